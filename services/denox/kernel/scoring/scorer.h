// The batch scorer: takes all schedules of a batch through the plant's calendar together.
#pragma once
#include "outages.h"
#include "runs.h"

enum { CACHE_LINE = 64, WORTH_SHARING = 16 }; // bytes, and schedules

static void start_reactors(Scorer *scorer) {
    const Batch *batch = &scorer->batch;
    const Plant *plant = batch->plant;
    // All schedules start as one group, which is split by setpoint at once. But each scenario has
    // its own reactor from the start.
    Groups *groups = &scorer->groups;
    groups->member_count = batch->count, groups->group_count = 1, groups->representatives[0] = 0;
    for (int64_t at = 0; at < batch->count; at++)
        groups->members[at] = (Member){.action_key = batch->setpoints[at]};
    if (batch->count < WORTH_SHARING || batch->hours_factors) dissolve_groups(groups);
    for (int64_t at = 0; at < groups->group_count; at++) {
        Reactor *reactor = memset(reactor_at(scorer, at), 0, scorer->reactor_bytes);
        reactor->lowest_removal = INFINITY, reactor->filled = plant->filled_bits;
        for (int slot = 0; slot < plant->slot_count; slot++) {
            install(scorer, at, slot, 0);
            reactor->installed_at[slot] = -plant->age_hours[slot];
        }
    }
    split_reactors(scorer);
}

// Writes a schedule's Figures, and returns its violations.
static int64_t finish(const Batch *batch, int64_t at, Reactor *reactor, Figures *figures) {
    const Plant *plant = batch->plant;
    const Setpoints *setpoints = setpoints_of(batch, at);
    double *totals = reactor->totals, reserve_hours = plant->reserve_hours;
    double inlet_tons = totals[INLET_HOURS] * plant->inlet_tons_per_h;
    double sag = totals[SAG_HOURS] / totals[INLET_HOURS];
    double removal = MAX(0.0, reference_target(setpoints) - sag);
    *figures = (Figures){
        .nox_removed_tons = removal * inlet_tons,
        .generation_mwh = totals[MWH],
        .avg_removal_pct = 100 * removal,
        .lowest_removal_pct = isinf(reactor->lowest_removal) ? 0 : 100 * reactor->lowest_removal,
        .avg_rp = totals[RP_HOURS] / totals[HOURS],
        .nox_inlet_tons = inlet_tons,
        .total_usd = totals[TOTAL_COST],
    };
    reactor->sums[0] = totals[COST];
    if (batch->hours_factors)
        reserve_hours *= MIN(batch->hours_factors[at], 24 / reserve_of(plant)->hours_per_day);
    return reactor->violations |
           period_violations(plant, reactor->sums + plant->cost_columns, INFINITY) |
           final_violations(plant, setpoints, totals, &reactor->layers, contents_of(reactor),
                            reserve_hours);
}

static void write_results(const Scorer *scorer, size_t sums_bytes) {
    const Batch *batch = &scorer->batch;
    size_t row_bytes = sizeof(Figures) + sums_bytes;
    for (int64_t at = 0; at < batch->count; at++) {
        char *rows = (char *)batch->rows, *row = rows + at * row_bytes;
        if (represents(&scorer->groups, at)) {
            batch->violations[at] = finish(batch, at, reactor_at(scorer, at), (Figures *)row);
            memcpy(row + sizeof(Figures), reactor_at(scorer, at)->sums, sums_bytes);
        } else { // its representative comes before it, and so is written already
            int64_t from = scorer->groups.members[at].representative;
            batch->violations[at] = batch->violations[from];
            memcpy(row, rows + from * row_bytes, row_bytes);
        }
    }
}

static int64_t run_batch(const Batch *batch) {
    const Plant *plant = batch->plant;
    size_t count = batch->count, firsts = batch->outage_count + 2;
    size_t sums_bytes = sizeof(double) * (plant->cost_columns + plant->resource_count);
    // Reactors begin on cache lines, as a vector that straddles two lines is slower.
    Scorer scorer = {*batch, (sizeof(Reactor) + sums_bytes + CACHE_LINE - 1) & -CACHE_LINE};
    char *memory = malloc(2 * CACHE_LINE + count * (scorer.reactor_bytes + sizeof(Member)) +
                          plant->segment_count * sizeof(Span) + firsts * sizeof(int64_t) +
                          batch->action_count * sizeof(Action) + count * sizeof(int32_t));
    if (!memory) return -1;
    scorer.reactors = memory + -(uintptr_t)memory % CACHE_LINE;
    scorer.spans = (Span *)reactor_at(&scorer, count);
    scorer.first_action = (int64_t *)(scorer.spans + plant->segment_count);
    scorer.groups.members = (Member *)(scorer.first_action + firsts);
    scorer.actions = (Action *)(scorer.groups.members + count);
    scorer.groups.representatives = (int32_t *)(scorer.actions + batch->action_count);

    sort_actions(&scorer);
    start_reactors(&scorer);
    for (int64_t outage = 0; outage < batch->outage_count; outage++) {
        run_until(&scorer, outage);
        work_in(&scorer, outage);
    }
    run_until(&scorer, batch->outage_count);
    write_results(&scorer, sums_bytes);
    free(memory);
    return scorer.groups.group_count;
}
