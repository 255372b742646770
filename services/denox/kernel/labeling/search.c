// One step of effort: a bound and some walks for each part that is not yet proven.
#include "search.h"

EXPORT Search *open_search(const Question *asked) {
    Search *search = calloc(1, sizeof(Search));
    if (!search) return NULL;
    search->asked = *asked;
    bool by_periods = asked->list_by >> BY_PERIODS & 1;
    search->carried = by_periods ? asked->plant->resource_count : asked->own_resources;
    search->ceiling = asked->ceiling;
    search->least_crowded_out = INFINITY;
    const Plant *plant = asked->plant;
    double per_hour = (asked->tons + asked->inlet) * plant->inlet_tons_per_h +
                      asked->generation * plant->capacity_mw;
    search->noise = 1e-13 * per_hour * 24 * plant->horizon_days;
    return search;
}

EXPORT void close_search(Search *search) {
    for (int64_t at = 0; at < search->find_count; at++) free(search->finds[at]);
    free(search->finds);
    free(search);
}

// The ceiling to prune at. A tie with the best is no gain, and there can be millions.
static double pruning_ceiling(const Search *search) {
    if (search->asked.list_by || isinf(search->ceiling)) return search->ceiling;
    return search->ceiling - search->noise - 1e-12 * fabs(search->ceiling);
}

// Half of the allowance is for the bound, and half for the labels.
static int64_t cells_within(const Effort *effort, const Space *space, int pages) {
    int forks = space->most_legs > 1, several = space->most_pieces > 1;
    double tables = space->end * (pages * (1 + several) + forks) + space->most_pieces + 4;
    double cells = effort->memory_bytes / 2 / (tables * sizeof(FourSingles));
    return (int64_t)LESSER(cells, (double)effort->cells);
}

static int64_t width_within(const Effort *effort, const Space *space, int64_t width) {
    // Where routes fork, labels wait at many stops at once.
    double copies = 12 + (space->most_legs > 1 ? 0.75 * space->most_legs * space->end : 0);
    double bytes = copies * (double)label_bytes(space->search) + 1.5 * space->end * sizeof(Step);
    return (int64_t)LESSER(GREATER(1.0, effort->memory_bytes / 2 / bytes), (double)width);
}

static void advance(const Valuation *valuation, const Classes *classes, const Effort *effort,
                    Part *part) {
    const Space *space = valuation->space;
    Outlook outlook;
    look_ahead(valuation, classes, (int)effort->bands, &outlook);
    for (int at = 0; at < 2 && part->proven_below < pruning_ceiling(space->search); at++) {
        // A walk with no width gives the bound at the horizon's start.
        if (at && !effort->widths[at]) break;
        double ceiling = effort->widths[at] ? pruning_ceiling(space->search) : -INFINITY;
        double proven = walk(&outlook, ceiling, width_within(effort, space, effort->widths[at]));
        if (effort->most_pieces >= MAX_SLOTS)
            part->proven_below = GREATER(part->proven_below, proven);
    }
}

// The parts with the lowest bounds go first, as what they find prunes the others.
static void sort_parts(Part *parts, int64_t count) {
    for (int64_t at = 1; at < count; at++) {
        Part next = parts[at];
        int64_t to = at;
        for (; to > 0 && parts[to - 1].routes == next.routes &&
               parts[to - 1].proven_below > next.proven_below;
             to--)
            parts[to] = parts[to - 1];
        parts[to] = next;
    }
}

static void advance_all(Search *search, Part *parts, int64_t count, const Effort *effort) {
    Space space = {0};
    const Classes *classes = NULL;
    sort_parts(parts, count);
    for (Part *part = parts; part < parts + count; part++) {
        if (part->proven_below >= pruning_ceiling(search)) continue;
        if (part->routes != space.routes) {
            release_since(search, NULL);
            open_space(search, part->routes, effort->most_pieces, &space);
            bool two_pages = effort->with_tests || isfinite(space.plant->max_cost_usd);
            classes = lump(&space, cells_within(effort, &space, 1 + two_pages));
        }
        if (!(space.longest_hours > 0)) {
            part->proven_below = INFINITY;
            continue;
        }
        Block *mark = mark_memory(search);
        Valuation valuation;
        // Tests show that nothing is allowed, which is in doubt only until something is found.
        value_part(&space, part, effort->with_tests && isinf(search->ceiling), &valuation);
        advance(&valuation, classes, effort, part);
        release_since(search, mark);
    }
}

static int64_t ending_of_step(Search *search, Part *parts, int64_t count, const Effort *effort) {
    search->checks_left = effort->most_checks;
    switch (setjmp(search->escape)) {
    case FINISHED:
        advance_all(search, parts, count, effort);
        return FINISHED;
    case STOPPED:
        return STOPPED;
    case OUT_OF_MEMORY:
        return OUT_OF_MEMORY;
    default:
        return NOT_A_NUMBER;
    }
}

static void take_step(Climb *climb, const Effort *effort) {
    Search *search = climb->search;
    climb->ending = ending_of_step(search, climb->parts, climb->part_count, effort);
    release_since(search, NULL);
    double proven_below = INFINITY;
    for (int64_t at = 0; at < climb->part_count; at++)
        proven_below = LESSER(proven_below, climb->parts[at].proven_below);
    climb->exhausted = proven_below >= pruning_ceiling(search);
    climb->crowded = search->asked.list_by && isfinite(search->least_crowded_out);
    climb->find_count = search->find_count;
    climb->proven_below = LESSER(proven_below, search->least_crowded_out);
}

EXPORT void take_steps(Climb *const *climbs, int64_t count, const Effort *effort) {
    for (int64_t at = 0; at < count; at++) take_step(climbs[at], effort);
}

// For the test that structs.py agrees with these.
EXPORT void search_sizes(int64_t *sizes) {
    int64_t all[] = {sizeof(Stop), sizeof(Routes), sizeof(Question),
                     sizeof(Part), sizeof(Effort), sizeof(Climb)};
    memcpy(sizes, all, sizeof all);
}
