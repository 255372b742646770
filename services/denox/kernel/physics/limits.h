// The limits on one plant. The batch scorer reports the violations that these functions return,
// and the search drops every label that has one. So the kernel gets a new limit only here:
// in `violations_at` if it holds at every moment, or in `caps_of` if it is on a whole schedule.
// A limit on a sum over the layers needs nothing here: it comes in Plant.layer_limits.
//
// A set of violations has a bit for each value of the API's enum Limit. hatch_build.py reads the
// constants LIMIT_ and FIGURE_ from the protos, and defines them for the compiler.
#pragma once
#include "totals.h"

INLINE double floor_at(const Segment *segment, const OperatingPoint *point) {
    return MAX(segment->min_removal, 1 - segment->max_outlet / point->inlet_nox);
}

// Checks the limits that hold at every moment and depend on RP alone, and lowers `lowest_removal`.
// It is called at the end of each span, where RP is lowest, and at the end of the reserve. Those
// two report the floor under different names.
INLINE int64_t violations_at(const Plant *plant, const Mode *mode, const Segment *segment,
                             double rp, int floor_limit, double *lowest_removal) {
    int64_t violations = (int64_t)(rp < least(plant->min_rp)) << LIMIT_MIN_RP;
    double emitted = segment->loads.inlet;
    FOR_POINTS(point, mode) {
        double removal = removal_at(point->curve, rp * point->rp_factor);
        violations |= (int64_t)(removal < least(floor_at(segment, point))) << floor_limit;
        emitted -= point->weight * removal;
        if (lowest_removal) *lowest_removal = MIN(*lowest_removal, removal);
    }
    if (emitted > most(plant->max_30day_outlet) * segment->loads.heat)
        violations |= 1 << LIMIT_ROLLING_RATE;
    return segment->is_limited ? violations : 0;
}

// Checks the limits on sums over the layers. Within a run, each sum only moves towards its limit.
INLINE int64_t layer_violations(const Plant *plant, const Layers *layers, Contents contents,
                                double clock) {
    int64_t violations = 0;
    for (int64_t at = 0; at < plant->layer_limit_count; at++) {
        const LayerLimit *limit = &plant->layer_limits[at];
        double sum = 0;
        for (int slot = 0; slot < plant->slot_count; slot++) {
            double age = clock - contents.installed_at[slot];
            sum += limit->factors[layer_index(plant, slot, contents.kinds[slot])] *
                   (limit->decays ? layers->slot_rp[slot] : growth_by(limit->growth[slot] * age));
        }
        if (limit->decays ? sum < limit->level : sum > limit->level)
            violations |= 1 << limit->limit;
    }
    return violations;
}

// A limit on a whole schedule: totals[total] <= most. The search's dominance rule compares it.
typedef struct {
    int limit, total;
    bool in_tail; // otherwise the total is complete once the tail begins
    double most;  // infinite if the plant has no such limit
} Cap;

enum { CAPS = AVERAGES + 1 };
typedef struct {
    Cap each[CAPS];
} Caps;

// The averages come first, by their numbers. One that the plant lacks has no shortfall.
INLINE Caps caps_of(const Plant *plant) {
    return (Caps){{
        {LIMIT_AVERAGE, SHORTFALL + AS_REMOVAL, false, 0},
        {LIMIT_AVERAGE, SHORTFALL + AS_OUTLET, false, 0},
        {LIMIT_AVERAGE, SHORTFALL + FORMS + AS_REMOVAL, true, 0},
        {LIMIT_AVERAGE, SHORTFALL + FORMS + AS_OUTLET, true, 0},
        {LIMIT_PLANT_BUDGET, COST, false, most(plant->max_cost_usd)},
    }};
}

// Checks the caps of the horizon, or those of the tail, once that part is over.
INLINE int64_t cap_violations(const Plant *plant, const double *totals, bool in_tail) {
    int64_t violations = 0;
    Caps caps = caps_of(plant);
    for (const Cap *cap = caps.each; cap < caps.each + CAPS; cap++)
        if (cap->in_tail == in_tail && totals[cap->total] > cap->most)
            violations |= (int64_t)1 << cap->limit;
    return violations;
}

// Checks the plant's own limits on periods, given their use before a day. The use of a rate can
// fall again, so it is checked only once its period is over.
INLINE int64_t period_violations(const Plant *plant, const double *used, double day) {
    const int limits[] = {LIMIT_PERIOD_EMISSIONS, LIMIT_PERIOD_BUDGET, LIMIT_PERIOD_LAYERS,
                          LIMIT_PERIOD_RATE}; // by kind
    int64_t violations = 0;
    for (int64_t at = 0; at < plant->own_resource_count; at++) {
        const PeriodResource *resource = &plant->resources[at];
        bool is_due = resource->kind != NOX_RATE || resource->end_day <= day;
        if (is_due && used[at] > most(resource->limit)) violations |= 1 << limits[resource->kind];
    }
    return violations;
}

INLINE const Segment *reserve_of(const Plant *plant) {
    return &plant->segments[plant->segment_count];
}

// Whether any limit must hold at the end of the reserve.
INLINE bool has_reserve(const Plant *plant) {
    return plant->reserve_hours > 0 && reserve_of(plant)->is_limited;
}

// Checks the caps and the reserve, at the end of the tail.
INLINE int64_t final_violations(const Plant *plant, const Setpoints *setpoints,
                                const double *totals, const Layers *layers, Contents contents,
                                double reserve_hours) {
    int64_t violations = cap_violations(plant, totals, false) | cap_violations(plant, totals, true);
    if (!has_reserve(plant)) return violations;
    const Segment *reserve = reserve_of(plant);
    double rp = 0, wear_hours = reserve_hours * reserve->wear;
    Layers worn;
    for (int block = 0; block < blocks_of(plant); block++)
        rp +=
            sum_of(worn.rp[block] = layers->rp[block] * exp_neg(layers->rate[block] * wear_hours));
    return violations | layer_violations(plant, &worn, contents, totals[CLOCK] + wear_hours) |
           violations_at(plant, mode_in(setpoints, reserve), reserve, rp, LIMIT_RESERVE, NULL);
}
