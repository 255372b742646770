// What a span or an outage adds to a schedule's totals, costs and period resources.
//
// The kernel knows no cost term. It computes physical quantities, and multiplies them by the
// prices that it is given for each cost column.
#pragma once
#include "runs.h"

#define AMMONIA_PER_NOX (17.031 / 46.0055) // by weight, at one mole for each mole

#define TOLERANCE 1e-9 // relative, as in model/limits/tolerance.py

// The lowest figure that still meets a minimum.
INLINE double least(double minimum) {
    return minimum * (1 - TOLERANCE);
}

// The highest figure that still meets a maximum.
INLINE double most(double maximum) {
    return maximum * (1 + TOLERANCE);
}

// A plant's average may be limited as a removal and as an outlet rate. Each holds over the horizon,
// and again over the tail. The number of an average is FORMS x in_tail + its form.
enum { AS_REMOVAL, AS_OUTLET, FORMS, AVERAGES = 2 * FORMS };

// Every figure of a schedule follows from these totals. NOx is counted in hours of the inlet at
// full load.
enum {
    // Of the horizon. Sag is counted from the reference target, so a higher one makes it negative.
    COST,
    SAG_HOURS,
    INLET_HOURS,
    RP_HOURS,
    MWH,
    HOURS,
    // Of the horizon and the tail together.
    TOTAL_COST,
    CLOCK,     // hours of wear
    SHORTFALL, // for each average: the NOx that it needs removed, less what is
    PLANT_TOTALS = SHORTFALL + AVERAGES
};

INLINE double reference_target(const Setpoints *setpoints) {
    return setpoints->modes[0]->target;
}

INLINE bool has_average(const Plant *plant, const Segment *segment, int form) {
    bool is_given =
        form == AS_REMOVAL ? plant->min_avg_removal > 0 : plant->max_avg_outlet < INFINITY;
    return is_given && segment->is_limited && (plant->averages_tail || !segment->in_tail);
}

// The NOx that an average needs removed in an hour of a segment.
INLINE double needed_per_hour(const Plant *plant, const Segment *segment, int form) {
    const Loads *loads = &segment->loads;
    return least(form == AS_REMOVAL ? plant->min_avg_removal * loads->inlet
                                    : loads->inlet - plant->max_avg_outlet * loads->heat);
}

// The NOx that is removed in an hour of a segment while nothing sags.
INLINE double on_target_per_hour(const Setpoints *setpoints, const Segment *segment) {
    return mode_in(setpoints, segment)->target * segment->loads.treated;
}

INLINE bool holds_day(const PeriodResource *resource, double day) {
    return resource->first_day <= day && day < resource->end_day;
}

INLINE bool counts_tons(const PeriodResource *resource) {
    return resource->kind == EMITTED_TONS || resource->kind == NOX_RATE;
}

INLINE double allowed_tons(const PeriodResource *resource, const Segment *segment, double hours) {
    return most(resource->allowed_tons_per_h) * segment->loads.heat * hours;
}

// Adds a span's emissions to those of the plant's first `count` resources that they count against.
INLINE void use_resources_for_span(const Plant *plant, int64_t count, const Span *span, double tons,
                                   double *used) {
    for (int64_t at = 0; at < count; at++) {
        const PeriodResource *resource = &plant->resources[at];
        if (holds_day(resource, span->first_day) && counts_tons(resource))
            used[at] += tons - allowed_tons(resource, span->segment, span->hours);
    }
}

// Adds a span to the totals, and returns the tons of NOx that it emits. Unless `usd` is null, it
// gets the horizon's cost in each column after the first.
INLINE double add_span(const Plant *plant, const Setpoints *setpoints, const Span *span, int layers,
                       Integrals sums, double *totals, double *usd) {
    const Segment *segment = span->segment;
    const Loads *loads = &segment->loads;
    double on_target = on_target_per_hour(setpoints, segment), inlet = plant->inlet_tons_per_h;
    // These quantities are discounted.
    double hours = span->paid_hours, removal_hours = on_target * hours - sums.paid_sag_hours;
    double removed_tons = inlet * removal_hours;
    double emitted_tons = inlet * (loads->inlet * hours - removal_hours);
    double slip_tons = inlet * AMMONIA_PER_NOX * sums.paid_slip_hours;
    int64_t columns = usd && !segment->in_tail ? plant->cost_columns : 1;
    double cost = 0;
    for (int64_t column = 0; column < columns; column++) {
        const Rates *rates = &segment->rates[column];
        *(column ? &usd[column] : &cost) +=
            (rates->per_hour + rates->per_layer_hour * layers) * hours +
            rates->per_removed_ton * removed_tons + rates->per_emitted_ton * emitted_tons +
            rates->per_slip_ton * slip_tons;
    }
    totals[TOTAL_COST] += cost;
    totals[CLOCK] += span->wear_hours;
    for (int form = 0; form < FORMS; form++)
        if (has_average(plant, segment, form))
            totals[SHORTFALL + FORMS * segment->in_tail + form] +=
                (needed_per_hour(plant, segment, form) - on_target) * span->hours + sums.sag_hours;
    if (!segment->in_tail) {
        double reference = reference_target(setpoints) * loads->inlet;
        totals[COST] += cost;
        totals[SAG_HOURS] += (reference - on_target) * span->hours + sums.sag_hours;
        totals[INLET_HOURS] += loads->inlet * span->hours;
        totals[RP_HOURS] += sums.rp_hours;
        totals[MWH] += plant->capacity_mw * loads->output * span->hours;
        totals[HOURS] += span->hours;
    }
    return inlet * ((loads->inlet - on_target) * span->hours + sums.sag_hours);
}

// An outage, with the prices of its first day, on which all of its work and lost power is paid.
typedef struct {
    double first_day, days, discount, escalation, mwh_per_day;
    const Rates *rates; // [cost columns]
    bool in_tail;
} Downtime;

INLINE Downtime downtime_of(const Plant *plant, double first_day, double days,
                            double hours_factor) {
    const Segment *segment = &plant->segments[plant->segment_count - 1];
    while (segment > plant->segments && segment->first_day > first_day) segment--;
    double mw = plant->capacity_mw * segment->loads.output;
    return (Downtime){first_day,
                      days,
                      discount(plant, first_day),
                      plant->escalation_per_day ? exp(plant->escalation_per_day * first_day) : 1.0,
                      hours_per_day_in(segment, hours_factor) * mw,
                      segment->rates,
                      segment->in_tail};
}

// Adds work to the plant's first `count` resources. A budget is in the money of the day.
INLINE void use_resources_for_work(const Plant *plant, int64_t count, const Downtime *downtime,
                                   double usd, int actions, double *used) {
    for (int64_t at = 0; at < count; at++) {
        const PeriodResource *resource = &plant->resources[at];
        if (holds_day(resource, downtime->first_day) && !counts_tons(resource))
            used[at] += resource->kind == WORK_USD ? usd * downtime->escalation : actions;
    }
}

// A cost of work at the prices of day 0, from Plant.install_usd or Plant.removal_usd.
INLINE double layer_usd(const Plant *plant, const double *table, int64_t column, int slot,
                        int kind) {
    return table[layer_index(plant, column * plant->slot_count + slot, kind)];
}

// What it costs to put one layer in. `kind_out` is that of the layer that it replaces, or -1.
INLINE double action_usd(const Plant *plant, int64_t column, int slot, int catalyst, int kind_out) {
    double usd = layer_usd(plant, plant->install_usd, column, slot, 1 + catalyst);
    return kind_out < 0 ? usd : usd + layer_usd(plant, plant->removal_usd, column, slot, kind_out);
}

// The output that is lost if work takes longer than the outage.
INLINE double lost_mwh(const Downtime *downtime, double work_days) {
    return MAX(0.0, work_days - downtime->days) * downtime->mwh_per_day;
}

INLINE double outage_usd(const Downtime *downtime, int64_t column, double work_usd, double mwh) {
    return (work_usd + mwh * downtime->rates[column].per_lost_mwh) * downtime->discount;
}

// Adds an outage's discounted cost and its lost output to the totals.
INLINE void add_outage(const Downtime *downtime, double usd, double mwh, double *totals) {
    totals[TOTAL_COST] += usd;
    if (!downtime->in_tail) totals[COST] += usd, totals[MWH] -= mwh;
}
