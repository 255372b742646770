// Going back from a run's end, ln(RP) rises at a rate between the plant's slowest and fastest.
// Sag and slip never rise with RP, so the two straight lines in ln(RP) enclose the true integrals.
#include "bands.h"

#define SLIP_RANGE 1.5 // of RP above where sag ends; beyond it slip is bounded by 0
#define LOWEST_RP 1e-3 // ln(RP) needs a bottom; below it sag is bounded by the whole target
#define SHORT_HOURS 10.0

// Lower, a span would break its floor, or sag too much in its last hours.
static double least_rp_after(const Valuation *valuation, const Leg *leg) {
    const Plant *plant = valuation->space->plant;
    double least_rp = 0, later_hours = 0;
    for (const Span *span = leg->spans + leg->span_count; span-- > leg->spans;) {
        const Curve *curve = curve_in(&valuation->part->setpoints, span);
        double hours = LESSER(SHORT_HOURS, span->hours), rate = plant->fastest_rate;
        double for_average = needed_rp(curve, curve->target - valuation->credits[0] / hours);
        double for_floor = needed_rp(curve, least(span->segment->floor));
        if (isinf(for_average) || isinf(for_floor)) return INFINITY;
        double needed = GREATER(for_floor, for_average * exp(-rate * hours));
        needed *= exp(-rate * later_hours) * (1 - 1e-9);
        least_rp = GREATER(least_rp, needed);
        later_hours += span->hours;
    }
    return least_rp;
}

static Areas areas_under(const Bands *bands, const Curve *curve, const double *rp) {
    int steps = bands->steps;
    double *all = NEW(bands->valuation->space->search, double, 5 * (steps + 2));
    double *sag = all + 3 * (steps + 2), *slip = sag + steps + 2;
    trace_curve(curve, steps + 1, rp, sag, slip);
    Areas areas = {all, all + steps + 2, all + 2 * (steps + 2), sag[steps]};
    for (int at = steps + 1; at >= steps; at--)
        areas.least_sag[at] = areas.most_sag[at] = areas.least_slip[at] = 0;
    double step = 1 / bands->steps_per_ln;
    for (int at = steps - 1; at >= 0; at--) {
        areas.least_sag[at] = areas.least_sag[at + 1] + (sag[at + 1] - sag[steps]) * step;
        areas.most_sag[at] = areas.most_sag[at + 1] + (sag[at] - sag[steps]) * step;
        areas.least_slip[at] = areas.least_slip[at + 1] + slip[at + 1] * step;
    }
    return areas;
}

void open_bands(const Valuation *valuation, int count, Bands *bands) {
    const Space *space = valuation->space;
    const Setpoints *setpoints = &valuation->part->setpoints;
    Search *search = space->search;
    // At the top either nothing sags, or no state is stronger.
    double top = GREATER(setpoints->of[0]->sag_rp, setpoints->of[1]->sag_rp) + SLIP_RANGE;
    top = LESSER(top, space->plant->highest_rp * (1 + 1e-9) + 4 * LOWEST_RP);
    int64_t legs = space->routes->first_leg[space->end];
    *bands =
        (Bands){.valuation = valuation, .count = count, .steps = 4 * count, .bottom = top * 0.9};
    bands->least_rp = NEW(search, double, legs);
    for (int64_t leg = 0; leg < legs; leg++) {
        bands->least_rp[leg] = least_rp_after(valuation, &space->legs[leg]);
        if (space->legs[leg].span_count)
            bands->bottom = LESSER(bands->bottom, bands->least_rp[leg]);
    }
    bands->per_rp = (count - 1) / (top - bands->bottom);
    bands->ln_first = log(GREATER(bands->bottom, LOWEST_RP));
    bands->steps_per_ln = bands->steps / (log(top) - bands->ln_first);
    bands->ln_tops = NEW(search, double, count);
    for (int band = 0; band < count; band++) {
        double rp = bands->bottom + (band + 1) / bands->per_rp;
        bands->ln_tops[band] = log(GREATER(rp, LOWEST_RP));
    }
    double *rp = NEW(search, double, bands->steps + LANES);
    for (int at = 0; at <= bands->steps; at += LANES) {
        Eight below = bands->steps - at - (Eight){0, 1, 2, 3, 4, 5, 6, 7};
        *(Eight *)(rp + at) = top * falling(GREATER(below, (Eight)0.0) / bands->steps_per_ln);
    }
    bands->areas[0] = bands->areas[1] = areas_under(bands, setpoints->of[0], rp);
    if (setpoints->of[1] != setpoints->of[0])
        bands->areas[1] = areas_under(bands, setpoints->of[1], rp);
    bands->by_strongest = NEW(search, FourSingles, count);
    bands->by_weakest = NEW(search, FourSingles, count);
    bands->sums = NEW(search, Four, 2 * count);
    bands->sags = NEW(search, double, count);
    bands->emitted = NEW(search, double, count * search->asked.own_resources);
}

INLINE double area_above(const Bands *bands, const double *areas, double ln_rp) {
    double place = (ln_rp - bands->ln_first) * bands->steps_per_ln, last = bands->steps;
    place = LESSER(GREATER(place, 0.0), last);
    int at = (int)place;
    return areas[at] + (place - at) * (areas[at + 1] - areas[at]);
}

// The integral along a line in ln(RP). A difference is only as exact as its terms, which matters
// when little decays, so `side` says which way to err.
INLINE double along(const Bands *bands, const double *areas, double ln_end, double rise,
                    double per_rate, double side) {
    double at_end = area_above(bands, areas, ln_end);
    if (at_end == 0) return 0;
    double area = at_end - area_above(bands, areas, ln_end + rise) + side * 1e-13 * (at_end + 1);
    return GREATER(area, 0.0) * per_rate;
}

// Adds a span for each band, as strong as the band allows.
static void add_least(Bands *bands, const Span *span, double later_hours, Four sag_price,
                      Four slip_price) {
    const Plant *plant = bands->valuation->space->plant;
    const Areas *areas = &bands->areas[span->segment->in_season];
    double rate = plant->fastest_rate, rise = rate * span->hours, per_rate = 1 / rate;
    double target = curve_in(&bands->valuation->part->setpoints, span)->target;
    int64_t own_resources = bands->valuation->space->search->asked.own_resources;
    for (int band = 0; band < bands->count; band++) {
        double ln_end = bands->ln_tops[band] + rate * later_hours;
        double sag = areas->sag_at_top * span->hours * (1 - 1e-12) +
                     along(bands, areas->least_sag, ln_end, rise, per_rate, -1);
        double slip = along(bands, areas->least_slip, ln_end, rise, per_rate, -1);
        bands->sums[band] += sag_price * sag + slip_price * slip;
        bands->sags[band] += sag;
        double tons = plant->inlet_tons_per_h * ((1 - target) * span->hours + sag);
        add_to_resources(plant->resources, own_resources, EMITTED_TONS, span->first_day, tons,
                         bands->emitted + band * own_resources);
    }
}

// Adds, for each band, how much less than the first band it can save by sagging. Returns the most
// that the first can.
static Four add_most(Bands *bands, const Span *span, double later_hours, Four saving) {
    const Valuation *valuation = bands->valuation;
    const Areas *areas = &bands->areas[span->segment->in_season];
    double rate = valuation->space->plant->slowest_rate, most = valuation->credits[0];
    most = LESSER(most, curve_in(&valuation->part->setpoints, span)->target * span->hours);
    if (most <= 1.0) return saving * most; // so little is not worth a pass over the table
    bands->weakest_matters = true;
    for (int band = 0; band < bands->count; band++) {
        if (bands->bottom + band / bands->per_rp < LOWEST_RP) continue;
        double ln_end = (band ? bands->ln_tops[band - 1] : bands->ln_first) + rate * later_hours;
        double sag = areas->sag_at_top * span->hours +
                     along(bands, areas->most_sag, ln_end, rate * span->hours, 1 / rate, 1);
        if (band == 0) most = LESSER(most, sag);
        bands->sums[bands->count + band] += saving * GREATER(0.0, most - sag);
    }
    return saving * most;
}

static bool breaks_a_limit(const Bands *bands, int band) {
    const Space *space = bands->valuation->space;
    int64_t own_resources = space->search->asked.own_resources;
    for (int64_t at = 0; at < own_resources; at++)
        if (bands->emitted[band * own_resources + at] * (1 - 1e-12) >
            space->plant->resources[at].most)
            return true;
    return bands->sags[band] > bands->valuation->credits[0];
}

Four bound_run(Bands *bands, const Lenses *lenses, int64_t number) {
    const Space *space = bands->valuation->space;
    const Plant *plant = space->plant;
    const Setpoints *setpoints = &bands->valuation->part->setpoints;
    const Leg *leg = &space->legs[number];
    const Four *weights = lenses->weights, none = 0.0;
    size_t count = (size_t)bands->count;
    memset(bands->sums, 0, sizeof(Four) * 2 * count);
    memset(bands->sags, 0, sizeof(double) * count);
    memset(bands->emitted, 0, sizeof(double) * count * (size_t)space->search->asked.own_resources);
    bands->weakest_matters = false;
    Four base = 0.0;
    double later_hours = 0, reagent = plant->reagent_usd_per_hour;
    for (int at = leg->span_count - 1; at >= 0; later_hours += leg->spans[at--].hours) {
        const Span *span = &leg->spans[at];
        double target = curve_in(setpoints, span)->target;
        double allowance = span->segment->allowance_usd_per_ton * plant->inlet_tons_per_h;
        Four emission = weights[PRICED] * (leg->ton_prices[at] * plant->inlet_tons_per_h);
        base += weights[COST] * (span->paid_hours * (reagent * target + allowance * (1 - target)));
        base += span->hours * (weights[HOURS] + emission * (1 - target) +
                               weights[SAG_HOURS] * (setpoints->of[0]->target - target));
        // Sag costs allowances and saves reagent, at the kinder end of the span's discounts. Where
        // it saves more than its price, the kindest state of a cell is its weakest.
        double net = allowance - reagent;
        net *= net > 0 ? span->last_discount : span->first_discount;
        Four price = weights[SAG_HOURS] + emission + weights[COST] * net;
        Four saving = GREATER(-price, none);
        add_least(bands, span, later_hours, GREATER(price, none),
                  weights[COST] * (reagent * span->last_discount));
        if (saving.x + saving.y + saving.z + saving.w > 0)
            base -= add_most(bands, span, later_hours, saving);
    }
    for (size_t band = 0; band < count; band++) {
        Four least = breaks_a_limit(bands, (int)band) ? (Four)INFINITY : bands->sums[band];
        bands->by_strongest[band] = __builtin_convertvector(least, FourSingles);
        bands->by_weakest[band] = __builtin_convertvector(bands->sums[count + band], FourSingles);
    }
    return base;
}
