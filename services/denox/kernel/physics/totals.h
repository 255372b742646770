// What a span or an outage adds to a schedule's totals, costs and period resources.
//
// The kernel knows no cost term. It computes physical quantities, and multiplies them by the
// prices that it is given for each cost column.
#pragma once
#include "runs.h"

#define AMMONIA_PER_NOX (17.031 / 46.0055) // by weight, at one mole for each mole

// Every figure of a schedule follows from these totals. Sag is counted from the target outside
// the season, so a higher target in the season makes it negative.
enum { COST, SAG_HOURS, RP_HOURS, LOST_MWH, HOURS, PLANT_TOTALS };

INLINE bool holds_day(const PeriodResource *resource, double day) {
    return resource->first_day <= day && day < resource->end_day;
}

// Adds an amount to those of the plant's first `count` resources that it counts against.
INLINE void use_resources(const Plant *plant, int64_t count, int kind, double day, double amount,
                          double *used) {
    for (int64_t at = 0; at < count; at++)
        if (plant->resources[at].kind == kind && holds_day(&plant->resources[at], day))
            used[at] += amount;
}

// Adds a span to the totals, and its cost to the first `columns` entries of `usd`. Returns the
// tons of NOx that it emits.
INLINE double add_span(const Plant *plant, const Setpoints *setpoints, const Span *span, int layers,
                       Integrals sums, double *totals, double *usd, int64_t columns) {
    double target = curve_in(setpoints, span)->target, inlet = plant->inlet_tons_per_h;
    totals[SAG_HOURS] += (setpoints->curves[0]->target - target) * span->hours + sums.sag_hours;
    totals[RP_HOURS] += sums.rp_hours;
    totals[HOURS] += span->hours;
    // These quantities are discounted.
    double hours = span->paid_hours, removal_hours = target * hours - sums.paid_sag_hours;
    double removed_tons = inlet * removal_hours, emitted_tons = inlet * (hours - removal_hours);
    double slip_tons = inlet * AMMONIA_PER_NOX * sums.paid_slip_hours;
    for (const Rates *rates = span->segment->rates; columns--; rates++)
        *usd++ += (rates->per_hour + rates->per_layer_hour * layers) * hours +
                  rates->per_removed_ton * removed_tons + rates->per_emitted_ton * emitted_tons +
                  rates->per_slip_ton * slip_tons;
    return inlet * ((1 - target) * span->hours + sums.sag_hours);
}

// An outage, with the prices of its first day, on which all of its work and lost power is paid.
typedef struct {
    double first_day, days, discount, mwh_per_day;
    const Rates *rates; // [cost columns]
} Downtime;

INLINE Downtime downtime_of(const Plant *plant, double first_day, double days,
                            double hours_factor) {
    const Segment *segment = &plant->segments[plant->segment_count - 1];
    while (segment > plant->segments && segment->first_day > first_day) segment--;
    return (Downtime){first_day, days, discount(plant, first_day),
                      hours_per_day_in(segment, hours_factor) * plant->capacity_mw, segment->rates};
}

// What it costs to put one layer in, before discounting.
INLINE double action_usd(const Plant *plant, int64_t column, int slot, int catalyst, bool change) {
    int64_t row = column * plant->slot_count + slot;
    return plant->work_usd[2 * (row * plant->catalyst_count + catalyst) + change];
}

// The output that is lost if work takes longer than the outage.
INLINE double lost_mwh(const Downtime *downtime, double work_days) {
    return MAX(0.0, work_days - downtime->days) * downtime->mwh_per_day;
}

INLINE double outage_usd(const Downtime *downtime, int64_t column, double work_usd, double mwh) {
    return (work_usd + mwh * downtime->rates[column].per_lost_mwh) * downtime->discount;
}

INLINE void use_resources_for_work(const Plant *plant, int64_t count, double day, double usd,
                                   int actions, double *used) {
    use_resources(plant, count, WORK_USD, day, usd, used);
    use_resources(plant, count, LAYERS, day, actions, used);
}
