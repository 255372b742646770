// A plant as Python hands it to the kernel.
//
// hatch_build.py derives Python's bindings from the three files named interface.h. It reads no
// preprocessor line, so they hold only plain enums, structs and function declarations.
#pragma once
#include "../simd.h"

enum { MAX_SLOTS = 12, MAX_CATALYSTS = 32 };

enum { HARMONIC, FIRST_ORDER, TABLE };

// The part of a vendor's table between two kinks. There removal is a line in reactor potential
// (RP), and slip is a ratio of two lines. A line is its value at an RP of 0, and its slope.
typedef struct {
    double least_rp;
    double removal[2], slip_numerator[2], slip_denominator[2];
} Stretch;

// A reactor at one setpoint. Removal and slip are shares of the inlet NOx.
typedef struct {
    int64_t kind;
    double target, slip_limit;
    const Stretch *stretches; // of a table, by falling RP; the last begins at 0
    // Filled by prepare_curve:
    double sag_rp;        // below it, removal sags under the target
    double slip_limit_rp; // below it, slip is at its limit
    double steepness; // 1 / how far ln(RP) can fall past sag_rp before slip's formula has a pole
} Curve;

EXPORT void prepare_curve(Curve *curve);

// A load band that has ammonia, as in model/modes.py.
typedef struct {
    const Curve *curve;
    double rp_factor, weight, inlet_nox;
} OperatingPoint;

// How a plant operates at one setpoint and one set of loads.
typedef struct {
    double target;
    int64_t point_count;
    const OperatingPoint *points;
} Mode;

// A plant's modes at one pair of setpoints.
typedef struct {
    const Mode **modes; // [Plant.mode_count]
} Setpoints;

// Means over the load bands, as shares of full load. `treated` is the inlet that gets ammonia.
typedef struct {
    double inlet, treated, heat, output;
} Loads;

// Dollars for one unit of each quantity, as in model/costs.py. None is negative.
typedef struct {
    double per_hour, per_layer_hour, per_removed_ton, per_emitted_ton, per_slip_ton, per_lost_mwh;
} Rates;

// Days with constant conditions, as in model/periods.py. A segment lasts until the next begins.
typedef struct {
    double first_day, hours_per_day, min_removal, max_outlet, wear;
    int64_t in_tail, is_limited;
    int64_t mode; // its index in Setpoints.modes
    Loads loads;
    const Rates *rates; // [cost columns]
} Segment;

enum { EMITTED_TONS, WORK_USD, LAYERS, NOX_RATE, RESOURCE_KINDS };

// A quantity that is added up over a period, and has a limit there.
typedef struct {
    int64_t kind;
    double first_day, end_day, limit;
    double allowed_tons_per_h; // by a NOX_RATE at full load. They count as negative use.
} PeriodResource;

// A limit on a sum over the layers, as in model/properties.py. If the property decays, a layer has
// its factor times its RP, and `level` is a minimum. Otherwise it has its factor times
// exp(growth x age), and `level` is a maximum.
enum { MAX_LAYER_LIMITS = 4 };
typedef struct {
    int64_t limit, decays;
    double level;          // it includes the tolerance
    const double *factors; // [slots][1 + catalysts]
    const double *growth;  // [slots]
} LayerLimit;

// A field that plant.py does not mention is filled by its name from the model's Plant, or else from
// that plant's Settings or Slots. So the parameter of a new limit needs only a field here.
typedef struct {
    int64_t slot_count, catalyst_count, segment_count, mode_count, layer_limit_count;
    int64_t filled_bits; // a bit for each slot that holds a layer at the horizon's start
    // Cost column 0 is the whole cost, and each of the others is one term of the table of costs.
    int64_t cost_columns;
    // [slots][1 + catalysts]: what a slot starts with, and then a fresh layer of each catalyst
    const double *rp, *rate;
    const double *age_hours;                 // [slots]
    const double *install_usd, *removal_usd; // [cost columns][slots][1 + catalysts]
    const double *work_days;                 // [catalysts]
    // Items are numbered as in the model's Catalysts, and -1 is none.
    const int64_t *used_items, *turnaround_days; // [catalysts]
    const int64_t *left_items; // [slots][1 + catalysts]; an empty slot leaves none
    const Segment *segments;   // one more follows the last: the reserve
    const LayerLimit *layer_limits;
    // The plant's own resources come first, and only they limit it. The fleet's follow.
    const PeriodResource *resources;
    int64_t own_resource_count, resource_count;
    int64_t max_layers_per_outage, oldest_first; // the rules for outages that are not locked
    int64_t averages_tail;
    double discount_per_day, escalation_per_day; // the first is net of the second, so of any sign
    double horizon_days, end_day, highest_rp, fastest_rate, slowest_rate;
    double capacity_mw, inlet_tons_per_h, reserve_hours;
    double min_avg_removal, max_avg_outlet, max_30day_outlet, min_rp, max_cost_usd;
} Plant;
