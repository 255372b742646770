// The solution pool: the best schedules that a search has found so far. It outlives the levels, so
// its memory is not the arena's.
#pragma once
#include "labels.h"

// A solution is compared with at most this many of those just before it.
enum { MOST_POOL_COMPARISONS = 2048 };

// A finished label and its reduced cost.
typedef struct {
    double value;
    int64_t label;
} Ranked;

// Orders two solutions by setpoint, work and timeline. It gives 0 for the same schedule.
static int compare_schedules(const Solution *a, const Solution *b) {
    if (a->setpoint != b->setpoint) return a->setpoint - b->setpoint;
    if (a->action_count != b->action_count) return a->action_count - b->action_count;
    if (a->outage_count != b->outage_count) return a->outage_count - b->outage_count;
    size_t bytes = sizeof(int32_t) * a->outage_count + sizeof(LayerAction) * a->action_count;
    return memcmp(a->timeline, b->timeline, bytes);
}

// Writes the figures that are listed by, and returns how many. They are compared only between
// schedules on one timeline, which have equal hours, so the totals can stand for them.
static int write_figures(const Objective *objective, const Label *label, double *figures) {
    const Network *network = objective->network;
    Label shifted = *label; // sag is counted from a target, which differs between setpoints
    shifted.totals[SAG_HOURS] -=
        reference_target(objective->setpoints) * label->totals[INLET_HOURS];
    int count = write_totals(listed_totals(network->request), &shifted, figures);
    for (int64_t at = network->plant->own_resource_count; at < network->carried; at++)
        figures[count++] = resources_of(network->plant, label)[at];
    for (int64_t row = 0; row < network->stock->carried && lists_stock(network); row++)
        figures[count++] = sets_of(network, label)[row];
    return count;
}

// Follows a finished label's history back to the horizon's start, and writes out its schedule.
static Solution *new_solution(const Labeling *labeling, int setpoint, const Label *label) {
    const Network *network = labeling->network;
    const Step *steps = labeling->steps.items;
    const Visit *visits = labeling->visits.items;
    int outages = 0, actions = 0;
    for (int at = label->visit; at; at = visits[at].before) outages++;
    for (int at = label->step; at; at = steps[at].before) actions += actions_in(steps[at].work);
    int64_t most_figures = TOTALS + network->carried + network->stock->carried;
    Solution *solution = malloc(sizeof(Solution) + sizeof(double) * most_figures +
                                sizeof(int32_t) * outages + sizeof(LayerAction) * actions);
    if (!solution) abandon_level(network->arena, OUT_OF_MEMORY);
    double value = reduced_cost(labeling->objective, label->totals);
    double *figures = (double *)(solution + 1);
    int count = write_figures(labeling->objective, label, figures);
    int32_t *timeline = (int32_t *)(figures + count);
    LayerAction *work = (LayerAction *)(timeline + outages);
    *solution = (Solution){value,   setpoint, count, outages,       actions,
                           figures, timeline, work,  .is_new = true};
    for (int at = 0; at < count; at++)
        solution->signs |= (uint64_t)(2 * (figures[at] > 0) + (figures[at] >= 0)) << at % 32 * 2;

    for (int at = label->visit, place = outages; at; at = visits[at].before)
        timeline[--place] = network->stops[visits[at].stop].number;
    for (const Step *step = &steps[label->step]; step > steps; step = &steps[step->before]) {

        int32_t number = network->stops[step->stop].number, along = 0;
        while (along < outages && timeline[along] != number) along++;
        for (int slot = MAX_SLOTS - 1; slot >= 0; slot--)
            if (step->work[slot])
                work[--actions] =
                    (LayerAction){outages ? along : number, slot, step->work[slot] - 1};
    }
    // An action is a change if its slot is filled by then.
    for (int at = 0, filled = network->plant->filled_bits; at < solution->action_count; at++)
        work[at].change = filled >> work[at].slot & 1, filled |= 1 << work[at].slot;
    return solution;
}

// In a list, a solution makes another redundant if it has the same timeline and is as good in
// every figure. Otherwise it does so only if it is the same schedule.
static bool makes_redundant(const Solution *solution, const Solution *other) {
    if (!solution->figure_count) return !compare_schedules(solution, other);
    if (solution->signs & ~other->signs || solution->outage_count != other->outage_count)
        return false;
    for (int at = 0; at < solution->figure_count; at++)
        if (solution->figures[at] > other->figures[at]) return false;
    return !memcmp(solution->timeline, other->timeline, sizeof(int32_t) * other->outage_count);
}

static bool is_needed(Solution *const *pool, int64_t count, const Solution *solution) {
    for (int64_t at = count - 1; at >= 0 && at >= count - MOST_POOL_COMPARISONS; at--)
        if (makes_redundant(pool[at], solution)) return false;
    return true;
}

// In this order a solution comes after those that make it redundant.
static int compare_solutions(const void *one, const void *other) {
    const Solution *a = *(Solution *const *)one, *b = *(Solution *const *)other;
    if (a->value != b->value) return a->value < b->value ? -1 : 1;
    for (int at = 0; at < a->figure_count; at++)
        if (a->figures[at] != b->figures[at]) return a->figures[at] < b->figures[at] ? -1 : 1;
    return compare_schedules(a, b);
}

static int compare_ranks(const void *one, const void *other) {
    const Ranked *a = one, *b = other;
    if (a->value != b->value) return a->value < b->value ? -1 : 1;
    return a->label < b->label ? -1 : 1;
}

// Sorts the pool, keeps the best solutions that there is room for, and lowers the cutoff.
static void trim_pool(Search *search, Arena *arena) {
    Solution **pool = search->pool;
    qsort(pool, search->pool_size, sizeof *pool, compare_solutions);
    int64_t kept = 0, new_count = 0;
    Solution **new_ones = NEW(arena, Solution *, search->pool_size);
    for (int64_t at = 0; at < search->pool_size; at++) {
        Solution *solution = pool[at];
        bool full = kept == search->request->most_solutions;
        if ((!full || solution->value < search->least_overflow) &&
            (solution->is_new ? is_needed(pool, kept, solution)
                              : is_needed(new_ones, new_count, solution))) {
            if (!full) {
                if (solution->is_new) new_ones[new_count++] = solution;
                solution->is_new = false;
                pool[kept++] = solution;
                continue;
            }
            search->least_overflow = solution->value;
        }
        free(solution);
    }
    search->pool_size = kept;
    search->cutoff = MIN(search->cutoff, search->least_overflow);
    if (kept && !search->request->list_by) search->cutoff = pool[0]->value;
}

// Adds finished labels to the pool. Returns a reduced cost that none of those left out is below.
static double add_to_pool(Search *search, const Labeling *labeling, int setpoint,
                          const List *finished) {
    Arena *arena = labeling->network->arena;
    Ranked *ranked = NEW(arena, Ranked, finished->count);
    int64_t wanted = 0, earlier = search->pool_size;
    double left_out = INFINITY;
    for (int64_t at = 0; at < finished->count; at++) {
        double value = reduced_cost(labeling->objective, label_at(labeling, finished, at)->totals);
        if (value < search->ceiling)
            ranked[wanted++] = (Ranked){value, at};
        else
            left_out = MIN(left_out, value);
    }
    if (!wanted) return left_out;
    qsort(ranked, wanted, sizeof(Ranked), compare_ranks);
    int64_t capacity = earlier + MIN(wanted, 2 * search->request->most_solutions + 1), next = 0;
    Solution **pool = realloc(search->pool, sizeof *pool * capacity);
    if (!pool) abandon_level(arena, OUT_OF_MEMORY);
    search->pool = pool;
    for (; next < wanted && search->pool_size < capacity; next++) {
        const Label *label = label_at(labeling, finished, ranked[next].label);
        Solution *solution = new_solution(labeling, setpoint, label);
        if (is_needed(pool + earlier, search->pool_size - earlier, solution))
            pool[search->pool_size++] = solution;
        else
            free(solution);
    }
    trim_pool(search, arena);
    return next < wanted ? MIN(left_out, ranked[next].value) : left_out;
}

void close_search(Search *search) {
    for (int64_t at = 0; at < search->pool_size; at++) free(search->pool[at]);
    free(search->pool);
}
