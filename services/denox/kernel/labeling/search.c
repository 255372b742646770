// One level of a plant's search. For each subproblem that is not yet proven, it builds a completion
// bound and runs the labeling once or twice.
//
// Each header in this folder is one module, with its functions. They are compiled as one unit, so
// a function can be called only after its file is included, and calls cannot go round in a circle.
#include "labeling.h"

// The reduced cost from which labels are dropped. A tie with the best schedule is no gain, and
// there can be millions, so values that differ from it only by rounding are dropped too.
static double pruning_cutoff(const Search *search) {
    if (search->request->list_by || isinf(search->cutoff)) return search->cutoff;
    const Plant *plant = search->plant;
    const Prices *prices = &search->request->prices;
    double per_ton = prices->nox_removed_tons + prices->nox_inlet_tons;
    for (int64_t at = plant->own_resource_count; at < plant->resource_count; at++)
        if (plant->resources[at].kind == NOX_RATE) // its use is a difference
            per_ton += search->request->share_prices[at - plant->own_resource_count] / 10;
    double noise = 1e-13 * (per_ton * plant->inlet_tons_per_h * most_inlet_hours(plant) +
                            prices->generation_mwh * plant->capacity_mw * 24 * plant->horizon_days);
    for (int64_t row = 0; row < search->stock.row_count; row++)
        noise += 1e-13 * search->stock.prices[row];
    return search->cutoff - noise - 1e-12 * fabs(search->cutoff);
}

// The level's cells, or as many as fit into half of the memory allowance.
static int64_t cells_within(const Network *network, const Level *level) {
    const Plant *plant = network->plant;
    bool has_budget = isfinite(plant->max_cost_usd),
         has_tail = plant->end_day > plant->horizon_days;
    int groups =
        1 + (level->with_tests || has_budget) + (level->with_tests && has_budget && has_tail);
    int forks = network->most_arcs > 1, several = network->most_actions > 1;
    double tables = network->end * (groups * (1 + several) + forks) + network->most_actions + 4;
    return MIN(network->request->memory_bytes / 2 / (tables * sizeof(f32x4)), level->cells);
}

// The beam's width, or as many labels as fit into the other half.
static int64_t width_within(const Network *network, int64_t width) {
    // Where the graph forks, labels wait at many stops at once.
    double copies = 12 + (network->most_arcs > 1 ? 0.75 * network->most_arcs * network->end : 0);
    double bytes = copies * label_bytes(network) + 1.5 * network->end * sizeof(Step);
    return MIN(MAX(1.0, network->request->memory_bytes / 2 / bytes), width);
}

static void solve_subproblem(Search *search, const Network *network, const Classes *classes,
                             const Level *level, Subproblem *subproblem) {
    void *mark = NEW(network->arena, char, 0);
    // A test shows that no schedule is allowed, which is in doubt only while there is no cutoff.
    bool with_tests = level->with_tests && isinf(search->cutoff);
    Objective objective = new_objective(network, &subproblem->setpoints, with_tests);
    CompletionBound bound = new_bound(&objective, classes, level->bands);
    // A list has its cutoff from the start, and so needs no narrow pass to find one.
    int first = search->request->list_by && level->widths[1] && isfinite(search->cutoff);
    for (int pass = first; pass < 2 && subproblem->proven_below < pruning_cutoff(search); pass++) {
        int64_t width = level->widths[pass];
        if (pass && !width) break;
        // A first pass of no width discards the first label, and so gives the root bound.
        double cutoff = width ? pruning_cutoff(search) : -INFINITY;
        bool gives_up = pass && search->gives_up && isfinite(cutoff);
        // Labels take longer than tables, so a finer bound is better than a wider beam.
        if (gives_up && !search->request->list_by) width /= 4;
        double proven = run_labeling(search, &bound, subproblem->setpoint, cutoff,
                                     width_within(network, width), gives_up);
        if (level->most_actions >= MAX_SLOTS)
            subproblem->proven_below = MAX(subproblem->proven_below, proven);
    }
    release_since(network->arena, mark);
}

// On each graph, the subproblems with the lowest bounds go first, as their schedules prune the
// rest.
static void sort_subproblems(Subproblem *all, int64_t count) {
    for (int64_t at = 1; at < count; at++) {
        Subproblem next = all[at], *to = &all[at];
        while (to > all && to[-1].graph == next.graph && to[-1].proven_below > next.proven_below)
            *to = to[-1], to--;
        *to = next;
    }
}

// It is not inlined, because a function that calls setjmp is optimised less well.
__attribute__((noinline)) static void solve_all(Search *search, Arena *arena, const Level *level) {
    Network network = {0};
    const Classes *classes = NULL;
    sort_subproblems(search->subproblems, search->subproblem_count);
    for (int64_t at = 0; at < search->subproblem_count; at++) {
        Subproblem *subproblem = &search->subproblems[at];
        if (subproblem->proven_below >= pruning_cutoff(search)) continue;
        if (subproblem->graph->stops != network.stops) {
            release_since(arena, NULL);
            network = new_network(arena, search, subproblem->graph, level->most_actions);
            classes = aggregate(&network, cells_within(&network, level));
        }
        if (network.longest_hours > 0)
            solve_subproblem(search, &network, classes, level, subproblem);
        else // a plant must operate at some time
            subproblem->proven_below = INFINITY;
    }
}

static void try_level(Search *search, Arena *arena, const Level *level) {
    if (!setjmp(arena->escape)) solve_all(search, arena, level);
}

void run_level(Search **searches, int64_t count, const Level *level) {
    for (; count--; searches++) {
        Search *search = *searches;
        Arena arena = {.request = search->request, .checks_left = search->request->most_checks};
        try_level(search, &arena, level);
        search->ending = arena.ending;
        release_since(&arena, NULL);
        double proven_below = INFINITY;
        for (int64_t at = 0; at < search->subproblem_count; at++)
            proven_below = MIN(proven_below, search->subproblems[at].proven_below);
        search->exhausted = proven_below >= pruning_cutoff(search);
        search->proven_below = MIN(proven_below, search->least_overflow);
    }
}
