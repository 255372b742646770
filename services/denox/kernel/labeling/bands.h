// Lower bounds on what a run adds to each Lagrangian, from nothing but the RP at the run's end.
// They are tabulated for equal bands of that RP.
//
// Going back in time from the run's end, ln(RP) rises at a rate between the plant's slowest and
// fastest. Sag and slip never rise with RP, so integrating along the steepest line gives a lower
// bound on each, and along the flattest line an upper bound.
#pragma once
#include "least_rp.h"

#define SLIP_RANGE 1.5 // how far the bands reach above the RP where sag ends; beyond, slip is 0
#define LOWEST_RP 1e-3 // ln(RP) needs a bottom; below it, sag is bounded by the whole target

// Antiderivatives, in ln(RP), of step functions that lie below or above a mode's sag and slip. They
// are summed from the top, so that they are exactly 0 where nothing sags.
typedef struct {
    double *least_sag, *most_sag, *least_slip; // [steps + 2]
    double sag_at_top;                         // it is left out of the sums
} Areas;

// The first band has no bottom, and the last no top.
typedef struct {
    const Objective *objective;
    int count, steps; // of bands in RP, and of the step functions' steps in ln(RP)
    double bottom, per_rp, ln_first, steps_per_ln;
    double *ln_tops;  // [count]
    Areas *areas;     // for each mode
    double *least_rp; // for each arc: no allowed run ends at a lower RP
    double least_in_reserve;
    double *room; // [own resources]: the most that one run's `emitted` can be
    // [count], for the current arc. A cell looks up the first by the band of its strongest state,
    // and the second by that of its weakest.
    f32x4 *by_strongest, *by_weakest;
    bool weakest_matters;
    f64x4 *sums; // [2][count]: the same in double precision, while they are added up
    // The least that the run uses: [count][horizon, tail] and [count][own resources].
    double *sags, *emitted;
} Bands;

INLINE int band_of(const Bands *bands, double rp) {
    double band = (rp - bands->bottom) * bands->per_rp, last = bands->count - 1;
    return (int)MIN(MAX(band, 0.0), last);
}

// Adds one load band to the areas. `top` is the RP at the end of the last step.
static void add_areas(const Bands *bands, const OperatingPoint *point, double top, Areas *areas) {
    const Curve *curve = point->curve;
    int steps = bands->steps;
    double width = point->weight / bands->steps_per_ln, sag_at_top = 0;
    double sag_above = 0, slip_above = 0, least_sag = 0, most_sag = 0, least_slip = 0;
    // The curve is sampled downwards from the top, up to eight RPs of one stretch at a time.
    for (int at = steps; at >= 0;) {
        f64x8 fall = (steps - at + (f64x8){0, 1, 2, 3, 4, 5, 6, 7}) * (1 / bands->steps_per_ln);
        f64x8 rp = top * point->rp_factor * exp_neg(fall);
        int stretch = stretch_at(curve, rp[0]);
        Response response = respond(curve, stretch, rp);
        if (at == steps) sag_at_top = response.sag[0];
        double least_rp = least_rp_of(curve, stretch);
        for (int lane = 0; lane < LANES && at >= 0 && !(rp[lane] < least_rp); lane++, at--) {
            double sag = response.sag[lane] - sag_at_top;
            areas->least_sag[at] += least_sag += sag_above * width;
            areas->most_sag[at] += most_sag += sag * width;
            areas->least_slip[at] += least_slip += slip_above * width;
            sag_above = sag, slip_above = response.slip[lane];
        }
    }
    areas->sag_at_top += point->weight * sag_at_top;
}

static Areas *areas_of_modes(const Bands *bands, double top) {
    const Network *network = bands->objective->network;
    const Mode **modes = bands->objective->setpoints->modes;
    Areas *areas = NEW(network->arena, Areas, network->plant->mode_count);
    for (int at = 0, size = bands->steps + 2; at < network->plant->mode_count; at++) {
        int first = 0; // in the season and outside it, a plant may have the same mode
        while (modes[first] != modes[at]) first++;
        if (first < at) {
            areas[at] = areas[first];
            continue;
        }
        double *all = FILLED(network->arena, double, 3 * size, 0);
        areas[at] = (Areas){all, all + size, all + 2 * size};
        FOR_POINTS(point, modes[at]) add_areas(bands, point, top, &areas[at]);
    }
    return areas;
}

// What these hours of a segment use of a resource that counts tons, if nothing sags.
INLINE double use_on_target(const Objective *objective, const PeriodResource *resource,
                            const Segment *segment, double hours) {
    double emitted = segment->loads.inlet - on_target_per_hour(objective->setpoints, segment);
    double tons = objective->network->plant->inlet_tons_per_h * emitted * hours;
    return tons * (1 - 1e-12) - allowed_tons(resource, segment, hours);
}

// One run can use a resource's limit, plus all that the period's hours can earn under a rate.
static double *room_in_periods(const Objective *objective) {
    const Plant *plant = objective->network->plant;
    double *room = NEW(objective->network->arena, double, plant->own_resource_count);
    for (int64_t at = 0; at < plant->own_resource_count; at++) {
        const PeriodResource *resource = &plant->resources[at];
        room[at] = most(resource->limit);
        for (const Segment *segment = plant->segments; segment < reserve_of(plant); segment++)
            if (resource->kind == NOX_RATE && holds_day(resource, segment->first_day))
                room[at] -=
                    MIN(0.0, use_on_target(objective, resource, segment, most_hours_in(segment)));
    }
    return room;
}

static Bands new_bands(const Objective *objective, int count) {
    const Network *network = objective->network;
    const Plant *plant = network->plant;
    Arena *arena = network->arena;
    // Above the top, either nothing sags or no state is so strong.
    double top = 4 * LOWEST_RP;
    for (int at = 0; at < plant->mode_count; at++)
        FOR_POINTS(point, objective->setpoints->modes[at]) {
            top = MAX(top, (point->curve->sag_rp + SLIP_RANGE) / point->rp_factor);
        }
    top = MIN(top, plant->highest_rp * (1 + 1e-9) + 4 * LOWEST_RP);
    Bands bands = {.objective = objective, .count = count, .steps = 4 * count, .bottom = top * 0.9};
    const Arc *arcs = network->arcs[0];
    int64_t arc_count = network->arcs[network->end] - arcs;
    const double *needed = needed_by_segment(objective);
    bands.least_in_reserve = has_reserve(plant) ? needed[plant->segment_count] : 0;
    bands.least_rp = NEW(arena, double, arc_count);
    for (int64_t at = 0; at < arc_count; at++) {
        bands.least_rp[at] = least_rp_after(objective, needed, &arcs[at]);
        if (arcs[at].span_count) bands.bottom = MIN(bands.bottom, bands.least_rp[at]);
    }
    bands.per_rp = (count - 1) / (top - bands.bottom);
    bands.ln_first = log(MAX(bands.bottom, LOWEST_RP));
    bands.steps_per_ln = bands.steps / (log(top) - bands.ln_first);
    bands.ln_tops = NEW(arena, double, count);
    for (int band = 0; band < count; band++)
        bands.ln_tops[band] = log(MAX(bands.bottom + (band + 1) / bands.per_rp, LOWEST_RP));
    bands.areas = areas_of_modes(&bands, top);
    bands.room = room_in_periods(objective);
    bands.by_strongest = NEW(arena, f32x4, count);
    bands.by_weakest = NEW(arena, f32x4, count);
    bands.sums = NEW(arena, f64x4, 2 * count);
    bands.sags = NEW(arena, double, 2 * count);
    bands.emitted = NEW(arena, double, plant->own_resource_count *count);
    return bands;
}

INLINE double area_above(const Bands *bands, const double *areas, double ln_rp) {
    double place = (ln_rp - bands->ln_first) * bands->steps_per_ln, last = bands->steps;
    place = MIN(MAX(place, 0.0), last);
    int at = (int)place;
    return areas[at] + (place - at) * (areas[at + 1] - areas[at]);
}

// The integral over time of a step function, while ln(RP) falls by `fall` to `ln_end`. It is a
// difference of two areas, which loses digits when little decays, so `side` says which way to err.
INLINE double along(const Bands *bands, const double *areas, double ln_end, double fall,
                    double per_rate, double side) {
    double at_end = area_above(bands, areas, ln_end);
    if (at_end == 0) return 0;
    double area = at_end - area_above(bands, areas, ln_end + fall) + side * 1e-13 * (at_end + 1);
    return MAX(area, 0.0) * per_rate;
}

// Adds to each band the charge for the least sag and slip that a span can have in it.
// `later_hours` are those of wear between the span's end and the run's.
static void add_least(Bands *bands, const Span *span, double later_hours, f64x4 sag_price,
                      f64x4 slip_price) {
    const Plant *plant = bands->objective->network->plant;
    const Segment *segment = span->segment;
    const Areas *areas = &bands->areas[segment->mode];
    double rate = plant->fastest_rate, fall = rate * span->wear_hours;
    double per_rate = 1 / (rate * segment->wear), sags[bands->count];
    for (int band = 0; band < bands->count; band++) {
        double ln_end = bands->ln_tops[band] + rate * later_hours;
        sags[band] = areas->sag_at_top * span->hours * (1 - 1e-12) +
                     along(bands, areas->least_sag, ln_end, fall, per_rate, -1);
        double slip = along(bands, areas->least_slip, ln_end, fall, per_rate, -1);
        bands->sums[band] += sag_price * sags[band] + slip_price * slip;
        bands->sags[2 * band + segment->in_tail] += sags[band];
    }
    for (int64_t at = 0, own = plant->own_resource_count; at < own; at++) {
        const PeriodResource *resource = &plant->resources[at];
        if (!holds_day(resource, span->first_day) || !counts_tons(resource)) continue;
        double on_target = use_on_target(bands->objective, resource, segment, span->hours);
        for (int band = 0; band < bands->count; band++)
            bands->emitted[band * own + at] +=
                MAX(0.0, on_target) + plant->inlet_tons_per_h * sags[band] * (1 - 1e-12);
    }
}

// For Lagrangians in which sag is a gain. Returns the most that any state can save in a span, and
// adds to each band how much less than that a state in it can.
static f64x4 add_most(Bands *bands, const Span *span, double later_hours, f64x4 saving) {
    const Objective *objective = bands->objective;
    const Segment *segment = span->segment;
    const Areas *areas = &bands->areas[segment->mode];
    double rate = objective->network->plant->slowest_rate, per_rate = 1 / (rate * segment->wear);
    double most = on_target_per_hour(objective->setpoints, segment) * span->hours;
    most = MIN(most, objective->most_sag[segment->in_tail]);
    if (most <= 1.0) return saving * most; // so little is not worth a pass over the bands
    bands->weakest_matters = true;
    for (int band = 0; band < bands->count; band++) {
        if (bands->bottom + band / bands->per_rp < LOWEST_RP) continue;
        double ln_end = (band ? bands->ln_tops[band - 1] : bands->ln_first) + rate * later_hours;
        double sag = areas->sag_at_top * span->hours +
                     along(bands, areas->most_sag, ln_end, rate * span->wear_hours, per_rate, 1);
        if (band == 0) most = MIN(most, sag);
        bands->sums[bands->count + band] += saving * MAX(0.0, most - sag);
    }
    return saving * most;
}

// Bounds an arc, all but for what depends on single slots. Fills by_strongest and by_weakest with
// entries that are not negative, and returns the constant to add to them.
static f64x4 bound_run(Bands *bands, const Lagrangians *lagrangians, const Arc *arc) {
    const Plant *plant = bands->objective->network->plant;
    const Setpoints *setpoints = bands->objective->setpoints;
    const f64x4 *weights = lagrangians->weights, none = 0.0;
    int64_t count = bands->count, own = plant->own_resource_count;
    memset(bands->sums, 0, sizeof(f64x4) * 2 * count);
    memset(bands->sags, 0, sizeof(double) * 2 * count);
    memset(bands->emitted, 0, sizeof(double) * count * own);
    bands->weakest_matters = false;
    f64x4 base = 0.0;
    double later_hours = 0, inlet = plant->inlet_tons_per_h;
    for (int at = arc->span_count - 1; at >= 0; later_hours += arc->spans[at--].wear_hours) {
        const Span *span = &arc->spans[at];
        const Rates *rates = span->segment->rates;
        // The constant is what the span would add with no layers, no sag and no slip.
        double totals[TOTALS] = {0};
        double tons = add_span(plant, setpoints, span, 0, (Integrals){0}, totals, NULL);
        totals[PRICED] = arc->prices[at].per_ton * tons - arc->prices[at].credit;
        for (int total = 0; total < TOTALS; total++) base += weights[total] * totals[total];
        // Sag turns removed tons into emitted ones. Take the span's most optimistic discount.
        double usd = inlet * (rates->per_emitted_ton - rates->per_removed_ton);
        double least_discount = MIN(span->first_discount, span->last_discount);
        usd *= usd > 0 ? least_discount : MAX(span->first_discount, span->last_discount);
        bool in_tail = span->segment->in_tail;
        f64x4 per_usd = cost_weight(weights, in_tail);
        f64x4 price = weights[PRICED] * (arc->prices[at].per_ton * inlet) + per_usd * usd;
        if (!in_tail) price += weights[SAG_HOURS];
        for (int form = 0; form < FORMS; form++)
            if (has_average(plant, span->segment, form))
                price += weights[SHORTFALL + FORMS * in_tail + form];
        double slip_usd = inlet * AMMONIA_PER_NOX * rates->per_slip_ton * least_discount;
        add_least(bands, span, later_hours, MAX(price, none), per_usd * slip_usd);
        // Where sag has a negative price, the optimistic state of a cell is its weakest.
        if (max_of(-price) > 0) base -= add_most(bands, span, later_hours, MAX(-price, none));
    }
    for (int64_t band = 0; band < count; band++) {
        const double *sags = bands->sags + 2 * band, *most_sag = bands->objective->most_sag;
        bool allowed = sags[0] <= most_sag[0] && sags[1] <= most_sag[1];
        for (int64_t at = 0; at < own; at++)
            allowed &= bands->emitted[band * own + at] <= bands->room[at];
        bands->by_strongest[band] = allowed ? TO_F32(bands->sums[band]) : INFINITY;
        bands->by_weakest[band] = TO_F32(bands->sums[count + band]);
    }
    return base;
}
