// Lower bounds on what a run adds to each Lagrangian, from nothing but the RP at the run's end.
// They are tabulated for equal bands of that RP.
//
// Going back in time from the run's end, ln(RP) rises at a rate between the plant's slowest and
// fastest. Sag and slip never rise with RP, so integrating along the steepest line gives a lower
// bound on each, and along the flattest line an upper bound.
#pragma once
#include "reduced_cost.h"

#define SLIP_RANGE 1.5   // how far the bands reach above the RP where sag ends; beyond, slip is 0
#define LOWEST_RP 1e-3   // ln(RP) needs a bottom; below it, sag is bounded by the whole target
#define SHORT_HOURS 10.0 // so few that RP hardly falls in them

// Antiderivatives, in ln(RP), of step functions that lie below or above a curve. They are summed
// from the top, so that they are exactly 0 where nothing sags.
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
    Areas areas[2];   // outside the season, and in it
    double *least_rp; // for each arc: no allowed run ends at a lower RP
    // [count], for the current arc. A cell looks up the first by the band of its strongest state,
    // and the second by that of its weakest.
    f32x4 *by_strongest, *by_weakest;
    bool weakest_matters;
    f64x4 *sums;            // [2][count]: the same in double precision, while they are added up
    double *sags, *emitted; // [count] and [count][own resources]: the least that the run uses
} Bands;

INLINE int band_of(const Bands *bands, double rp) {
    double band = (rp - bands->bottom) * bands->per_rp, last = bands->count - 1;
    return (int)MIN(MAX(band, 0.0), last);
}

// If a run ends below this RP, some span broke its floor, or used up the whole allowance of sag in
// its last hours alone.
static double least_rp_after(const Objective *objective, const Arc *arc) {
    double least_rp = 0, later_hours = 0, rate = objective->network->plant->fastest_rate;
    for (const Span *span = arc->spans + arc->span_count; span-- > arc->spans;) {
        const Curve *curve = curve_in(objective->setpoints, span);
        double hours = MIN(SHORT_HOURS, span->hours);
        double for_average = needed_rp(curve, curve->target - objective->sag_allowance[0] / hours);
        double for_floor = needed_rp(curve, least(span->segment->floor));
        if (isinf(for_average) || isinf(for_floor)) return INFINITY;
        double needed = MAX(for_floor, for_average * exp(-rate * hours));
        needed *= exp(-rate * later_hours) * (1 - 1e-9);
        least_rp = MAX(least_rp, needed);
        later_hours += span->hours;
    }
    return least_rp;
}

// `top` is the RP at the end of the last step.
static Areas areas_under(const Bands *bands, const Curve *curve, double top) {
    int steps = bands->steps, size = steps + 2;
    double *all = FILLED(bands->objective->network->arena, double, 3 * size, 0);
    Areas areas = {all, all + size, all + 2 * size};
    double width = 1 / bands->steps_per_ln, sag_above = 0, slip_above = 0;
    // The curve is sampled downwards from the top, up to eight RPs of one stretch at a time.
    for (int at = steps; at >= 0;) {
        f64x8 rp = top * exp_neg((steps - at + (f64x8){0, 1, 2, 3, 4, 5, 6, 7}) * width);
        int stretch = stretch_at(curve, rp[0]);
        Response response = respond(curve, stretch, rp);
        if (at == steps) areas.sag_at_top = response.sag[0];
        double least_rp = least_rp_of(curve, stretch);
        for (int lane = 0; lane < LANES && at >= 0 && !(rp[lane] < least_rp); lane++, at--) {
            double sag = response.sag[lane] - areas.sag_at_top;
            areas.least_sag[at] = areas.least_sag[at + 1] + sag_above * width;
            areas.most_sag[at] = areas.most_sag[at + 1] + sag * width;
            areas.least_slip[at] = areas.least_slip[at + 1] + slip_above * width;
            sag_above = sag, slip_above = response.slip[lane];
        }
    }
    return areas;
}

static Bands new_bands(const Objective *objective, int count) {
    const Network *network = objective->network;
    const Curve *const *curves = objective->setpoints->curves;
    Arena *arena = network->arena;
    // Above the top, either nothing sags or no state is so strong.
    double top = MAX(curves[0]->sag_rp, curves[1]->sag_rp) + SLIP_RANGE;
    top = MIN(top, network->plant->highest_rp * (1 + 1e-9) + 4 * LOWEST_RP);
    Bands bands = {.objective = objective, .count = count, .steps = 4 * count, .bottom = top * 0.9};
    const Arc *arcs = network->arcs[0];
    int64_t arc_count = network->arcs[network->end] - arcs;
    bands.least_rp = NEW(arena, double, arc_count);
    for (int64_t at = 0; at < arc_count; at++) {
        bands.least_rp[at] = least_rp_after(objective, &arcs[at]);
        if (arcs[at].span_count) bands.bottom = MIN(bands.bottom, bands.least_rp[at]);
    }
    bands.per_rp = (count - 1) / (top - bands.bottom);
    bands.ln_first = log(MAX(bands.bottom, LOWEST_RP));
    bands.steps_per_ln = bands.steps / (log(top) - bands.ln_first);
    bands.ln_tops = NEW(arena, double, count);
    for (int band = 0; band < count; band++)
        bands.ln_tops[band] = log(MAX(bands.bottom + (band + 1) / bands.per_rp, LOWEST_RP));
    bands.areas[0] = areas_under(&bands, curves[0], top);
    bands.areas[1] = curves[1] == curves[0] ? bands.areas[0] : areas_under(&bands, curves[1], top);
    bands.by_strongest = NEW(arena, f32x4, count);
    bands.by_weakest = NEW(arena, f32x4, count);
    bands.sums = NEW(arena, f64x4, 2 * count);
    bands.sags = NEW(arena, double, count);
    bands.emitted = NEW(arena, double, network->plant->own_resource_count *count);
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
// `later_hours` are those between the span's end and the run's.
static void add_least(Bands *bands, const Span *span, double later_hours, f64x4 sag_price,
                      f64x4 slip_price) {
    const Plant *plant = bands->objective->network->plant;
    const Areas *areas = &bands->areas[span->segment->in_season];
    double rate = plant->fastest_rate, fall = rate * span->hours, per_rate = 1 / rate;
    double target = curve_in(bands->objective->setpoints, span)->target;
    int64_t own = plant->own_resource_count;
    for (int band = 0; band < bands->count; band++) {
        double ln_end = bands->ln_tops[band] + rate * later_hours;
        double sag = areas->sag_at_top * span->hours * (1 - 1e-12) +
                     along(bands, areas->least_sag, ln_end, fall, per_rate, -1);
        double slip = along(bands, areas->least_slip, ln_end, fall, per_rate, -1);
        bands->sums[band] += sag_price * sag + slip_price * slip;
        bands->sags[band] += sag;
        double tons = plant->inlet_tons_per_h * ((1 - target) * span->hours + sag) * (1 - 1e-12);
        use_resources(plant, own, EMITTED_TONS, span->first_day, tons, bands->emitted + band * own);
    }
}

// For Lagrangians in which sag is a gain. Returns the most that any state can save in a span, and
// adds to each band how much less than that a state in it can.
static f64x4 add_most(Bands *bands, const Span *span, double later_hours, f64x4 saving) {
    const Objective *objective = bands->objective;
    const Areas *areas = &bands->areas[span->segment->in_season];
    double rate = objective->network->plant->slowest_rate, most = objective->sag_allowance[0];
    most = MIN(most, curve_in(objective->setpoints, span)->target * span->hours);
    if (most <= 1.0) return saving * most; // so little is not worth a pass over the bands
    bands->weakest_matters = true;
    for (int band = 0; band < bands->count; band++) {
        if (bands->bottom + band / bands->per_rp < LOWEST_RP) continue;
        double ln_end = (band ? bands->ln_tops[band - 1] : bands->ln_first) + rate * later_hours;
        double sag = areas->sag_at_top * span->hours +
                     along(bands, areas->most_sag, ln_end, rate * span->hours, 1 / rate, 1);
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
    memset(bands->sags, 0, sizeof(double) * count);
    memset(bands->emitted, 0, sizeof(double) * count * own);
    bands->weakest_matters = false;
    f64x4 base = 0.0;
    double later_hours = 0, inlet = plant->inlet_tons_per_h;
    for (int at = arc->span_count - 1; at >= 0; later_hours += arc->spans[at--].hours) {
        const Span *span = &arc->spans[at];
        const Rates *rates = span->segment->rates;
        // The constant is what the span would add with no layers, no sag and no slip.
        double totals[TOTALS] = {0};
        totals[PRICED] = arc->ton_prices[at] * add_span(plant, setpoints, span, 0, (Integrals){0},
                                                        totals, &totals[COST], 1);
        for (int total = 0; total < TOTALS; total++) base += weights[total] * totals[total];
        // Sag turns removed tons into emitted ones. Take the span's most optimistic discount.
        double usd = inlet * (rates->per_emitted_ton - rates->per_removed_ton);
        usd *= usd > 0 ? span->last_discount : span->first_discount;
        f64x4 price = weights[SAG_HOURS] + weights[PRICED] * (arc->ton_prices[at] * inlet) +
                      weights[COST] * usd;
        double slip_usd = inlet * AMMONIA_PER_NOX * rates->per_slip_ton * span->last_discount;
        add_least(bands, span, later_hours, MAX(price, none), weights[COST] * slip_usd);
        // Where sag has a negative price, the optimistic state of a cell is its weakest.
        if (max_of(-price) > 0) base -= add_most(bands, span, later_hours, MAX(-price, none));
    }
    for (int64_t band = 0; band < count; band++) {
        bool allowed = bands->sags[band] <= bands->objective->sag_allowance[0] &&
                       !period_violations(plant, bands->emitted + band * own);
        bands->by_strongest[band] = allowed ? TO_F32(bands->sums[band]) : INFINITY;
        bands->by_weakest[band] = TO_F32(bands->sums[count + band]);
    }
    return base;
}
