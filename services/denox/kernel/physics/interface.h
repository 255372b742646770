// A plant as the kernel sees it. structs.py mirrors these, field by field.
#pragma once
#include "../simd.h"

enum { MAX_SLOTS = 12, SLOT_BLOCKS = 2 };
#define TOLERANCE 1e-9

enum { HARMONIC, FIRST_ORDER, TABLE };

// A table between two kinks, where removal is a line in RP and slip a ratio of two lines.
typedef struct {
    double least_rp;
    double removal[2], slip_above[2], slip_below[2];
} Stretch;

// A reactor at one setpoint. Removal and slip are shares of the inlet NOx.
typedef struct {
    int64_t kind;
    double target, slip_limit;
    const Stretch *stretches; // of a table, by falling RP; the last begins at 0
    // Filled by prepare_curve:
    double sag_rp;    // below it removal sags
    double limit_rp;  // below it slip is at its limit
    double steepness; // 1 / how far ln(RP) can fall past sag_rp before slip's formula has a pole
} Curve;

// Days in which no period begins or ends. It lasts until the next one begins.
typedef struct {
    double first_day, hours_per_day, floor, allowance_usd_per_ton;
    int64_t in_season;
} Segment;

enum { EMITTED_TONS, WORK_USD, LAYERS };

// Something that is added up over a period.
typedef struct {
    int64_t kind;
    double first_day, end_day;
    double most; // the plant's own limit, with the tolerance in it, or infinite
} PeriodResource;

typedef struct {
    int64_t slots, catalysts, filled; // `filled` has a bit for each slot, at the horizon's start
    // [slots][1 + catalysts]: what a slot starts with, and then a fresh layer of each catalyst
    const double *rp, *rate;
    const double *age_hours, *disposal_usd; // [slots]
    const double *install_usd;              // [slots][catalysts]
    const double *work_days;                // [catalysts]
    const Segment *segments;
    int64_t segment_count;
    const PeriodResource *resources;
    int64_t resource_count;
    double horizon_days, reserve_hours, floor, min_average, max_cost_usd;
    double capacity_mw, inlet_tons_per_h, discount_per_day;
    double reagent_usd_per_hour, fan_usd_per_hour, electricity_usd_per_mwh;
    double highest_rp, fastest_rate, slowest_rate;
} Plant;

// Outside the season, and in it.
typedef struct {
    const Curve *of[2];
} Setpoints;

// Slots that the plant does not have hold zeros.
typedef struct {
    Eight rp[SLOT_BLOCKS], rate[SLOT_BLOCKS];
} Layers;

INLINE double *rp_of(Layers *layers) {
    return (double *)layers->rp;
}

INLINE double *rate_of(Layers *layers) {
    return (double *)layers->rate;
}

INLINE double least(double minimum) {
    return minimum * (1 - TOLERANCE);
}

INLINE double most(double maximum) {
    return maximum * (1 + TOLERANCE);
}

INLINE double discount(const Plant *plant, double day) {
    return exp(-plant->discount_per_day * day);
}
