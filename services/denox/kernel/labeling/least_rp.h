// The least RP that the plant's limits allow at the end of each run, and of the reserve.
#pragma once
#include "reduced_cost.h"

#define SHORT_HOURS 10.0 // so few that RP hardly falls in them

// An RP below which a segment's mode breaks the 30-day limit, by bisection.
static double rp_for_rolling_rate(const Plant *plant, const Mode *mode, const Segment *segment) {
    if (isinf(plant->max_30day_outlet)) return 0;
    double most_emitted = most(plant->max_30day_outlet) * segment->loads.heat + 1e-13;
    double low = 0, high = 2 * plant->highest_rp;
    for (int halvings = 0; halvings < 24; halvings++) {
        double rp = (low + high) / 2, emitted = segment->loads.inlet;
        FOR_POINTS(point, mode) {
            emitted -= point->weight * removal_at(point->curve, rp * point->rp_factor);
        }
        *(emitted > most_emitted ? &low : &high) = rp;
    }
    return low;
}

// For each segment and then the reserve: the RP that the limits of every moment need.
static double *needed_by_segment(const Objective *objective) {
    const Plant *plant = objective->network->plant;
    double *needed = NEW(objective->network->arena, double, plant->segment_count + 1);
    double *for_rate = NEW(objective->network->arena, double, plant->mode_count);
    for (int64_t at = 0, modes = 0; at <= plant->segment_count; at++) {
        const Segment *segment = &plant->segments[at];
        const Mode *mode = mode_in(objective->setpoints, segment);
        // Modes are numbered in the order in which the segments first use them.
        if (segment->mode == modes) for_rate[modes++] = rp_for_rolling_rate(plant, mode, segment);
        double rp = MAX(least(plant->min_rp), for_rate[segment->mode]);
        FOR_POINTS(point, mode) {
            double for_floor = needed_rp(point->curve, least(floor_at(segment, point)));
            rp = MAX(rp, for_floor / point->rp_factor);
        }
        needed[at] = segment->is_limited ? rp * (1 - 1e-9) : 0;
    }
    return needed;
}

// If a run ends below this RP, some span broke a limit at its end, or used up the whole allowance
// of sag in its last hours alone.
static double least_rp_after(const Objective *objective, const double *needed, const Arc *arc) {
    const Plant *plant = objective->network->plant;
    double least_rp = 0, later_hours = 0, rate = plant->fastest_rate;
    for (const Span *span = arc->spans + arc->span_count; span-- > arc->spans;) {
        const Segment *segment = span->segment;
        double hours = MIN(SHORT_HOURS, span->hours), for_average = 0;
        FOR_POINTS(point, mode_in(objective->setpoints, segment)) {
            double sag = objective->most_sag[segment->in_tail] / (hours * point->weight);
            double rp = needed_rp(point->curve, point->curve->target - sag) / point->rp_factor;
            for_average = MAX(for_average, rp);
        }
        double at_end = needed[segment - plant->segments];
        if (isinf(for_average) || isinf(at_end)) return INFINITY;
        at_end = MAX(at_end, for_average * exp(-rate * hours * segment->wear));
        least_rp = MAX(least_rp, at_end * exp(-rate * later_hours) * (1 - 1e-9));
        later_hours += span->wear_hours;
    }
    return least_rp;
}
