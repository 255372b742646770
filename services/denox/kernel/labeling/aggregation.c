// Sorts the layers that a slot may hold into a few classes of similar RP, stop by stop.
//
// Classes only ever merge, so a class at one stop lies within one class at every later stop. A
// slot that is still empty is class 0, apart from all others.
#include "search.h"

#define MOST_CLASSES 512.0 // of a slot: their extremes take memory beside the tables

typedef struct {
    double low, high;
    int number;
} Extent;

static void share_cells(int slots, int64_t cells, int *counts) {
    int each = (int)LESSER(MOST_CLASSES, pow((double)cells, 1.0 / slots) + 1e-9);
    each = GREATER(each, 1);
    double product = pow(each, slots);
    for (int slot = 0; slot < slots; slot++) {
        bool more = product / each * (each + 1) <= (double)cells;
        counts[slot] = each + more;
        if (more) product = product / each * (each + 1);
    }
}

// The RP of a layer of this origin, some hours after it went in.
static double aged(const Plant *plant, int slot, int origin, double hours) {
    int64_t entry = slot * (1 + plant->catalysts) + kind_of(plant, origin);
    return plant->rp[entry] * exp(-plant->rate[entry] * hours);
}

// Joins the neighbours that make the narrowest class until `limit` are left. Returns how many.
static int merge(const Space *space, int stop, int slot, int16_t *of_origin, int count, int limit) {
    const Plant *plant = space->plant;
    const Stop *stops = space->routes->stops;
    int apart = !(plant->filled >> slot & 1), origins = first_origin(plant, stop + 1);
    int left = count - apart;
    limit = GREATER(1, limit - apart);
    if (left <= limit) return count;
    // Layers are compared a while ahead, which allows for their rates of decay.
    double hours_per_day = space->longest_hours / plant->horizon_days;
    double ahead = (plant->horizon_days - stops[stop].end_day) * hours_per_day / 2;
    ahead = LESSER(GREATER(ahead, 0.0), 0.25 / plant->slowest_rate);
    Extent *extents = allocate(space->search, (sizeof(Extent) + sizeof(int)) * (size_t)count);
    int *renumbered = (int *)(extents + count);
    for (int at = 0; at < count; at++) extents[at] = (Extent){INFINITY, 0, at};
    for (int origin = apart; origin < origins; origin++) {
        if (of_origin[origin] < 0) continue;
        double days = stops[stop].end_day - stops[stop_of(plant, origin)].end_day;
        double rp = aged(plant, slot, origin, GREATER(days, 0.0) * hours_per_day + ahead);
        Extent *extent = &extents[of_origin[origin]];
        extent->low = LESSER(extent->low, rp), extent->high = GREATER(extent->high, rp);
    }
    Extent *sorted = extents + apart;
    for (int at = 1; at < left; at++) { // they are nearly in order already
        Extent next = sorted[at];
        int to = at;
        for (; to > 0 && sorted[to - 1].low > next.low; to--) sorted[to] = sorted[to - 1];
        sorted[to] = next;
    }
    renumbered[0] = 0;
    for (int at = 0; at < left; at++) renumbered[sorted[at].number] = apart + at;
    for (; left > limit; left--) {
        int best = 0;
        double narrowest = INFINITY;
        for (int at = 0; at + 1 < left; at++) {
            double width = GREATER(sorted[at].high, sorted[at + 1].high) - sorted[at].low;
            if (width < narrowest) narrowest = width, best = at;
        }
        sorted[best].high = GREATER(sorted[best].high, sorted[best + 1].high);
        memmove(sorted + best + 1, sorted + best + 2, sizeof(Extent) * (size_t)(left - best - 2));
        for (int at = 0; at < count; at++) renumbered[at] -= renumbered[at] > apart + best;
    }
    for (int origin = 0; origin < origins; origin++)
        if (of_origin[origin] >= 0) of_origin[origin] = (int16_t)renumbered[of_origin[origin]];
    release(space->search, extents);
    return apart + left;
}

static void describe(const Space *space, int stop, int slot, Classes *classes) {
    const Plant *plant = space->plant;
    int kinds = 1 + (int)plant->catalysts, count = classes->shape[slot];
    size_t entries = (size_t)(count * kinds);
    double *strongest =
        allocate(space->search, 2 * sizeof(double) * entries + sizeof(uint16_t) * (size_t)count);
    double *weakest = strongest + entries;
    uint16_t *samples = (uint16_t *)(weakest + entries);
    for (size_t at = 0; at < entries; at++) strongest[at] = 0, weakest[at] = INFINITY;
    for (int origin = first_origin(plant, stop + 1) - 1; origin >= 0; origin--) {
        int number = classes->of_origin[slot][origin];
        if (number < 0) continue;
        samples[number] = (uint16_t)origin;
        int way = stop * (space->end + 1) + stop_of(plant, origin);
        double fewest = space->fewest_hours[way], most = space->most_hours[way];
        if (isinf(fewest)) continue;
        int entry = number * kinds + kind_of(plant, origin);
        double high = aged(plant, slot, origin, fewest);
        double low = most > fewest ? aged(plant, slot, origin, most) : high;
        strongest[entry] = GREATER(strongest[entry], high);
        weakest[entry] = LESSER(weakest[entry], low);
    }
    classes->strongest[slot] = strongest, classes->weakest[slot] = weakest;
    classes->samples[slot] = samples;
}

// Classes for each stop, with about this many cells.
Classes *lump(const Space *space, int64_t cells) {
    const Plant *plant = space->plant;
    int limits[MAX_SLOTS];
    share_cells((int)plant->slots, cells, limits);
    Classes *all = NEW(space->search, Classes, space->end);
    for (int stop = 0; stop < space->end; stop++) {
        check_for_stop(space->search);
        Classes *classes = &all[stop];
        classes->cells = 1;
        for (int slot = (int)plant->slots - 1; slot >= 0; slot--) {
            int16_t *of_origin = NEW(space->search, int16_t, first_origin(plant, stop + 1));
            int count = 1, first = first_origin(plant, stop);
            of_origin[0] = 0;
            if (stop) {
                count = classes[-1].shape[slot];
                memcpy(of_origin, classes[-1].of_origin[slot], sizeof(int16_t) * (size_t)first);
                for (int catalyst = 0; catalyst < plant->catalysts; catalyst++) {
                    bool allowed = space->routes->stops[stop].allowed[slot] >> catalyst & 1;
                    of_origin[first + catalyst] = (int16_t)(allowed ? count++ : -1);
                }
                count = merge(space, stop, slot, of_origin, count, limits[slot]);
            }
            classes->of_origin[slot] = of_origin;
            classes->shape[slot] = count;
            classes->strides[slot] = classes->cells;
            classes->cells *= count;
            describe(space, stop, slot, classes);
        }
    }
    return all;
}
