// The limits on one plant. The batch scorer reports the violations that these functions return,
// and the search drops every label that has one. So the kernel gets a new limit only here:
// in `violations_at` if it holds at every moment, or in `caps_of` if it is on a whole schedule.
//
// A set of violations has a bit for each value of the API's enum Limit. hatch_build.py reads the
// constants LIMIT_ and FIGURE_ from the protos, and defines them for the compiler.
#pragma once
#include "totals.h"

#define TOLERANCE 1e-9 // relative, as in model/limits/tolerance.py

// The lowest figure that still meets a minimum.
INLINE double least(double minimum) {
    return minimum * (1 - TOLERANCE);
}

// The highest figure that still meets a maximum.
INLINE double most(double maximum) {
    return maximum * (1 + TOLERANCE);
}

// Checks the limits that hold at every moment. It is called at the end of each span, where RP is
// lowest, and at the end of the reserve. Those two report the floor under different names.
INLINE int64_t violations_at(const Plant *plant, double rp, double removal, double floor,
                             int floor_limit) {
    return (int64_t)(removal < least(floor)) << floor_limit;
}

// A limit on a whole schedule: sign x totals[total] <= most + most_per_hour x totals[HOURS].
// The search reads the total and the sign too, to know what its dominance rule must compare.
typedef struct {
    int limit, total, sign;
    double most, most_per_hour; // `most` is infinite if the plant has no such limit
} Cap;

enum { CAPS = 2 };
typedef struct {
    Cap each[CAPS];
} Caps;

// How far removal may sag below the target outside the season, on average.
INLINE double spare_removal(const Plant *plant, const Setpoints *setpoints) {
    return setpoints->curves[0]->target - least(plant->min_average);
}

INLINE Caps caps_of(const Plant *plant, const Setpoints *setpoints) {
    double spare = spare_removal(plant, setpoints);
    return (Caps){{
        {LIMIT_AVERAGE, SAG_HOURS, 1, plant->min_average > 0 ? 0 : INFINITY, spare},
        {LIMIT_PLANT_BUDGET, COST, 1, most(plant->max_cost_usd), 0},
    }};
}

// Checks the plant's own limits on periods. Use only rises, so this may be called at any time.
INLINE int64_t period_violations(const Plant *plant, const double *used) {
    const int limits[] = {LIMIT_PERIOD_EMISSIONS, LIMIT_PERIOD_BUDGET,
                          LIMIT_PERIOD_LAYERS}; // by kind
    int64_t violations = 0;
    for (int64_t at = 0; at < plant->own_resource_count; at++)
        if (used[at] > most(plant->resources[at].limit))
            violations |= 1 << limits[plant->resources[at].kind];
    return violations;
}

// The reserve runs at the setpoint of the horizon's last day.
INLINE const Curve *reserve_curve(const Plant *plant, const Setpoints *setpoints) {
    return setpoints->curves[plant->segments[plant->segment_count - 1].in_season];
}

// Checks the caps and the reserve, at the horizon's end.
INLINE int64_t final_violations(const Plant *plant, const Setpoints *setpoints,
                                const double *totals, const Layers *layers, double reserve_hours) {
    int64_t violations = 0;
    Caps caps = caps_of(plant, setpoints);
    for (const Cap *cap = caps.each; cap < caps.each + CAPS; cap++)
        if (cap->sign * totals[cap->total] > cap->most + cap->most_per_hour * totals[HOURS])
            violations |= (int64_t)1 << cap->limit;
    if (plant->reserve_hours == 0) return violations;
    double rp = 0;
    for (int block = 0; block < blocks_of(plant); block++)
        rp += sum_of(layers->rp[block] * exp_neg(layers->rate[block] * reserve_hours));
    double removal = removal_at(reserve_curve(plant, setpoints), rp);
    return violations | violations_at(plant, rp, removal, plant->floor, LIMIT_RESERVE);
}
