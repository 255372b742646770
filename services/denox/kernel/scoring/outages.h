// Does each schedule's work in an outage, and checks the rules on that work.
#pragma once
#include "reactors.h"

// Sorts the layer actions by outage. A counting sort keeps each outage's by rising owner.
static void sort_actions(const Scorer *scorer) {
    const Batch batch = scorer->batch; // a copy, so that the compiler need not reload its fields
    int64_t *first = memset(scorer->first_action, 0, sizeof *first * (batch.outage_count + 2));
    Action *sorted = scorer->actions;
    for (int64_t at = 0; at < batch.action_count; at++) first[batch.outages[at] + 2]++;
    for (int64_t outage = 0; outage < batch.outage_count; outage++)
        first[outage + 2] += first[outage + 1];
    for (int64_t at = 0; at < batch.action_count; at++)
        sorted[first[batch.outages[at] + 1]++] =
            (Action){batch.owners[at], batch.slots[at], batch.catalysts[at], batch.changes[at]};
}

// Splits the groups by what their members do in an outage. Moves the representatives' actions to
// the front, and returns how many those are.
static int64_t keep_representatives_actions(Scorer *scorer, Action *actions, int64_t count) {
    Groups *groups = &scorer->groups;
    if (groups->group_count == groups->member_count) return count;
    // When most schedules are alone in their group, sharing costs more than it saves.
    if (4 * groups->group_count > 3 * groups->member_count) {
        for (int64_t at = 0; at < groups->member_count; at++)
            copy_reactor(scorer, groups->members[at].representative, at);
        dissolve_groups(groups);
        return count;
    }
    for (const Action *action = actions; action < actions + count; action++) {
        // An action key has eleven bits for each action, never all 0, as long as they fit.
        uint64_t *key = &groups->members[action->owner].action_key;
        uint64_t bits = 1 << 10 | action->slot << 6 | action->catalyst << 1 | action->change;
        *key = *key >> 44 ? UNIQUE_KEY : *key << 11 | bits;
    }
    split_reactors(scorer);
    int64_t kept = 0;
    for (int64_t at = 0; at < count; at++)
        actions[kept] = actions[at], kept += represents(groups, actions[at].owner);
    return kept;
}

// Does one schedule's actions in an outage.
INLINE void work_on(const Scorer *scorer, const Outage *outage, const Downtime *downtime,
                    const Action *actions, int count) {
    const Plant *plant = scorer->batch.plant;
    Reactor *reactor = reactor_at(scorer, actions->owner);
    int64_t worked = 0, violations = (outage->first_day < 0) << LIMIT_OUTAGE_UNDER_WAY;
    double work_days = 0, usd[plant->cost_columns];
    memset(usd, 0, sizeof usd);
    for (const Action *action = actions; action < actions + count; action++) {
        if (worked >> action->slot & 1 || action->change != (reactor->filled >> action->slot & 1))
            violations |= 1 << LIMIT_SLOT;
        if (outage->too_soon >> action->catalyst & 1) violations |= 1 << LIMIT_LEAD_TIME;
        worked |= 1 << action->slot;
        work_days += plant->work_days[action->catalyst];
        int kind_out = action->change ? reactor->kinds[action->slot] : -1;
        for (int64_t column = 0; column < plant->cost_columns; column++)
            usd[column] += action_usd(plant, column, action->slot, action->catalyst, kind_out);
        install(scorer, action->owner, action->slot, 1 + action->catalyst);
    }
    if (!outage->locked) {
        if (count > plant->max_layers_per_outage) violations |= 1 << LIMIT_LAYERS_PER_OUTAGE;
        if (plant->oldest_first &&
            passes_over(plant, worked, reactor->filled, reactor->installed_at))
            violations |= 1 << LIMIT_CHANGE_RULE;
    }
    for (int64_t left = worked; left; left &= left - 1)
        reactor->installed_at[__builtin_ctzll(left)] = reactor->totals[CLOCK];
    reactor->filled |= worked, reactor->violations |= violations;
    double mwh = lost_mwh(downtime, work_days);
    add_outage(downtime, outage_usd(downtime, 0, usd[0], mwh), mwh, reactor->totals);
    for (int64_t column = 1; column < plant->cost_columns && !downtime->in_tail; column++)
        reactor->sums[column] += outage_usd(downtime, column, usd[column], mwh);
    use_resources_for_work(plant, plant->resource_count, downtime, usd[0], count,
                           reactor->sums + plant->cost_columns);
}

static void work_in(Scorer *scorer, int64_t number) {
    const Batch *batch = &scorer->batch;
    const Outage *outage = &batch->calendar[number];
    double days = outage->end_day - outage->first_day;
    Downtime downtime = downtime_of(batch->plant, outage->first_day, days, 1.0);
    const int64_t *first = scorer->first_action + number;
    Action *actions = scorer->actions + *first;
    int64_t count = keep_representatives_actions(scorer, actions, first[1] - first[0]);
    for (int64_t begin = 0, end = 0; begin < count; begin = end) {
        if (begin + PREFETCH_AHEAD < count)
            prefetch(reactor_at(scorer, actions[begin + PREFETCH_AHEAD].owner));
        int64_t at = actions[begin].owner;
        while (end < count && actions[end].owner == at) end++;
        if (batch->hours_factors)
            downtime = downtime_of(batch->plant, outage->first_day + delay_of(batch, at, number),
                                   days, batch->hours_factors[at]);
        work_on(scorer, outage, &downtime, actions + begin, (int)(end - begin));
    }
}
