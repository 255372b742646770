// State aggregation. At each stop, the layers that a slot may hold are sorted into a few classes
// of similar RP. A cell is one class for each slot, and the completion bound has an entry for each.
//
// Classes only ever merge, so a class at one stop lies within one class at every later stop. A
// slot that is still empty is class 0, which is never merged.
#pragma once
#include "network.h"

#define MOST_CLASSES 512.0 // of a slot: their extremes take memory beside the bound's tables

#define PROPERTY_WEIGHT 0.1 // in merging classes, against RP; found by trial
#define WORTH_WEIGHT 0.5    // the same for what a layer earns as a set

// The classes after the work at one stop.
typedef struct {
    int shape[MAX_SLOTS];              // how many each slot has
    int64_t strides[MAX_SLOTS], cells; // a cell's index is the sum of each class times its stride
    int16_t *of_origin[MAX_SLOTS];     // the class of each origin; -1 if the slot cannot hold it
    uint16_t *samples[MAX_SLOTS];      // one origin in each class
    // [classes][1 + catalysts]: the extremes of RP and of age among a class's layers of each kind
    double *strongest[MAX_SLOTS], *weakest[MAX_SLOTS], *youngest[MAX_SLOTS];
} Classes;

// The range of RP in a class, of what its layers earn as sets, and of their shares of the layer
// limits.
typedef struct {
    double low, high, least_worth, most_worth;
    f64x4 least, most;
    int number;
} Extent;

// Gives the slots nearly equal counts of classes, whose product is at most `cells`.
static void share_cells(int slots, int64_t cells, int *counts) {
    int each = (int)MIN(MOST_CLASSES, pow((double)cells, 1.0 / slots) + 1e-9);
    each = MAX(each, 1);
    double product = pow(each, slots);
    for (int slot = 0; slot < slots; slot++) {
        bool more = product / each * (each + 1) <= (double)cells;
        counts[slot] = each + more;
        if (more) product = product / each * (each + 1);
    }
}

// The RP of a layer of this origin, some hours of wear after it went in.
static double aged(const Plant *plant, int slot, int origin, double hours) {
    int64_t index = layer_index(plant, slot, kind_of(plant, origin));
    return plant->rp[index] * exp(-plant->rate[index] * hours);
}

// What a layer of this RP and age adds to each of the layer limits, signed so that less is better.
INLINE f64x4 properties_of(const Plant *plant, int slot, int kind, double rp, double age) {
    f64x4 values = 0.0;
    for (int at = 0; at < plant->layer_limit_count; at++) {
        const LayerLimit *limit = &plant->layer_limits[at];
        values[at] = limit->factors[layer_index(plant, slot, kind)] *
                     (limit->decays ? -rp : growth_by(limit->growth[slot] * age));
    }
    return values;
}

// The most that the sums of `properties_of` may be. It leaves room for rounding.
INLINE f64x4 most_properties(const Plant *plant) {
    f64x4 most = INFINITY;
    for (int at = 0; at < plant->layer_limit_count; at++) {
        double level = plant->layer_limits[at].level;
        most[at] = (plant->layer_limits[at].decays ? -level : level) + 1e-11 * level;
    }
    return most;
}

INLINE Extent joined(Extent a, Extent b) {
    return (Extent){MIN(a.low, b.low),
                    MAX(a.high, b.high),
                    MIN(a.least_worth, b.least_worth),
                    MAX(a.most_worth, b.most_worth),
                    MIN(a.least, b.least),
                    MAX(a.most, b.most),
                    a.number};
}

// Roughly how much RP a unit of reduced cost buys at a stop.
static double rp_per_dollar(const Network *network, int stop, double most_worth) {
    const Plant *plant = network->plant;
    const Prices *prices = &network->request->prices;
    double per_usd =
        (prices->cost_usd + prices->total_usd) * network->prices[stop].downtime.discount;
    double layer = MAX(most_worth, per_usd * mean_layer_usd(plant));
    return WORTH_WEIGHT * plant->highest_rp / plant->slot_count / layer;
}

// Merges the two nearby classes that make the narrowest one, until `limit` of the `count`
// are left. Returns how many there are then. Any merging is valid; a good one tightens the bound.
static int merge(const Network *network, int stop, int slot, int16_t *of_origin, int count,
                 int limit) {
    const Plant *plant = network->plant;
    const Stop *stops = network->stops;
    int empty = !(plant->filled_bits >> slot & 1), origins = first_origin(plant, stop + 1);
    int left = count - empty;
    limit = MAX(1, limit - empty);
    if (left <= limit) return count;
    // Layers are compared some time ahead, which allows for their different rates of decay.
    double hours_per_day = network->most_wear[network->end * (network->end + 1)] / plant->end_day;
    double ahead = (plant->end_day - stops[stop].end_day) * hours_per_day / 2;
    ahead = MIN(MAX(ahead, 0.0), 0.25 / plant->slowest_rate);
    Extent *extents = resize(network->arena, NULL, (sizeof(Extent) + sizeof(int)) * count);
    int *renumbered = (int *)(extents + count);
    for (int at = 0; at < count; at++)
        extents[at] = (Extent){INFINITY, 0, INFINITY, 0, INFINITY, -INFINITY, at};
    double most_worth = 0;
    for (int origin = empty; origin < origins; origin++) {
        if (of_origin[origin] < 0) continue;
        double days = stops[stop].end_day - stops[stop_of(plant, origin)].end_day;
        double hours = MAX(days, 0.0) * hours_per_day + ahead,
               rp = aged(plant, slot, origin, hours);
        double age = origin ? hours : hours + plant->age_hours[slot];
        f64x4 values = properties_of(plant, slot, kind_of(plant, origin), rp, age);
        Extent *extent = &extents[of_origin[origin]];
        double worth = 0;
        if (network->stock_prices)
            worth = worth_of(plant, &network->stock_prices[stop], slot, kind_of(plant, origin));
        most_worth = MAX(most_worth, worth);
        *extent = joined(*extent, (Extent){rp, rp, worth, worth, values, values});
    }
    Extent *sorted = extents + empty;
    for (int at = 1; at < left; at++) { // an insertion sort, as they are nearly in order already
        Extent next = sorted[at];
        int to = at;
        for (; to > 0 && sorted[to - 1].low > next.low; to--) sorted[to] = sorted[to - 1];
        sorted[to] = next;
    }
    renumbered[0] = 0;
    for (int at = 0; at < left; at++) renumbered[sorted[at].number] = empty + at;
    // A range in a property is weighed as a share of its limit. Layers that
    // are alike in that need not be neighbours in RP.
    f64x4 scale = PROPERTY_WEIGHT * plant->highest_rp / most_properties(plant);
    scale = MIN(MAX(scale, -scale), (f64x4)1e30);
    double rp_per_worth = most_worth ? rp_per_dollar(network, stop, most_worth) : 0;
    int reach = plant->layer_limit_count || most_worth ? 2 * (int)plant->catalyst_count : 1;
    for (; left > limit; left--) {
        int kept = 0, gone = 1;
        double narrowest = INFINITY;
        for (int at = 0; at + 1 < left; at++) {
            for (int other = at + 1; other < left && other <= at + reach; other++) {
                Extent both = joined(sorted[at], sorted[other]);
                double width = both.high - both.low + max_of((both.most - both.least) * scale);
                width += (both.most_worth - both.least_worth) * rp_per_worth;
                if (width < narrowest) narrowest = width, kept = at, gone = other;
            }
        }
        sorted[kept] = joined(sorted[kept], sorted[gone]);
        memmove(sorted + gone, sorted + gone + 1, sizeof(Extent) * (left - gone - 1));
        for (int at = 0; at < count; at++)
            renumbered[at] = renumbered[at] == empty + gone
                                 ? empty + kept
                                 : renumbered[at] - (renumbered[at] > empty + gone);
    }
    for (int origin = 0; origin < origins; origin++)
        if (of_origin[origin] >= 0) of_origin[origin] = renumbered[of_origin[origin]];
    release(network->arena, extents);
    return empty + left;
}

// Finds the extremes in each of a slot's classes, over every path that leads to the stop.
static void find_extremes(const Network *network, int stop, int slot, Classes *classes) {
    const Plant *plant = network->plant;
    int kinds = 1 + (int)plant->catalyst_count, count = classes->shape[slot], size = count * kinds;
    double *strongest = classes->strongest[slot] = NEW(network->arena, double, 3 * size + count);
    double *weakest = classes->weakest[slot] = strongest + size;
    double *youngest = classes->youngest[slot] = weakest + size;
    classes->samples[slot] = (uint16_t *)(youngest + size);
    for (int at = 0; at < size; at++) strongest[at] = 0, weakest[at] = youngest[at] = INFINITY;
    for (int origin = first_origin(plant, stop + 1) - 1; origin >= 0; origin--) {
        int number = classes->of_origin[slot][origin];
        if (number < 0) continue;
        classes->samples[slot][number] = origin;
        int pair = stop * (network->end + 1) + stop_of(plant, origin);
        double fewest = network->least_wear[pair], most = network->most_wear[pair];
        if (isinf(fewest)) continue;
        int entry = number * kinds + kind_of(plant, origin);
        double high = aged(plant, slot, origin, fewest);
        double low = most > fewest ? aged(plant, slot, origin, most) : high;
        strongest[entry] = MAX(strongest[entry], high);
        weakest[entry] = MIN(weakest[entry], low);
        youngest[entry] = MIN(youngest[entry], origin ? fewest : fewest + plant->age_hours[slot]);
    }
}

// Returns the classes of each stop, with about this many cells at each.
static Classes *aggregate(const Network *network, int64_t cells) {
    const Plant *plant = network->plant;
    int limits[MAX_SLOTS];
    share_cells((int)plant->slot_count, cells, limits);
    Classes *all = NEW(network->arena, Classes, network->end);
    for (int stop = 0; stop < network->end; stop++) {
        check_for_cancel(network->arena);
        Classes *classes = &all[stop];
        classes->cells = 1;
        for (int slot = (int)plant->slot_count - 1; slot >= 0; slot--) {
            int16_t *of_origin = NEW(network->arena, int16_t, first_origin(plant, stop + 1));
            int count = 1, first = first_origin(plant, stop);
            of_origin[0] = 0;
            if (stop) { // the previous stop's classes, and a new one for each layer that may go in
                count = classes[-1].shape[slot];
                memcpy(of_origin, classes[-1].of_origin[slot], sizeof(int16_t) * first);
                uint32_t allowed = network->stops[stop].choices.allowed[slot];
                for (int catalyst = 0; catalyst < plant->catalyst_count; catalyst++)
                    of_origin[first + catalyst] = allowed >> catalyst & 1 ? count++ : -1;
                count = merge(network, stop, slot, of_origin, count, limits[slot]);
            }
            classes->of_origin[slot] = of_origin;
            classes->shape[slot] = count;
            classes->strides[slot] = classes->cells;
            classes->cells *= count;
            find_extremes(network, stop, slot, classes);
        }
    }
    return all;
}
