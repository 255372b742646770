// What a label is worth at given prices, and the lenses through which that is bounded.
#include "search.h"

typedef struct {
    Valuation *valuation;
    int count;
} Rack;

// The lens `with_value` x value + `price` x (`row` . totals - `limit`).
static void add_lens(Rack *rack, bool with_value, double price, const double *row, double limit) {
    Lenses *page = &rack->valuation->lenses[rack->count / 4];
    // The rest of the page is filled too, so that no lane is left undefined.
    for (int lane = rack->count++ % 4; lane < 4; lane++) {
        for (int total = 0; total < TOTALS; total++)
            page->weights[total][lane] =
                (with_value ? rack->valuation->weights[total] : 0) + price * row[total];
        page->offsets[lane] = -price * limit;
        page->tests = (page->tests & ~(1 << lane)) | !with_value << lane;
    }
}

static double layer_usd(const Plant *plant) {
    double sum = 0;
    int64_t count = plant->slots * plant->catalysts;
    for (int64_t at = 0; at < count; at++) sum += plant->install_usd[at];
    return count ? sum / (double)count * discount(plant, plant->horizon_days / 2) : 0;
}

// The plain value first, then a spread of prices on each limit that can bind. Any prices give
// true bounds; these are guesses at the tightest.
static void choose_lenses(Valuation *valuation, bool with_tests) {
    const Space *space = valuation->space;
    const Plant *plant = space->plant;
    const Question *asked = &space->search->asked;
    const double *weights = valuation->weights, none[TOTALS] = {0};
    double layer = layer_usd(plant), credit = valuation->credits[0];
    Rack rack = {valuation, 0};
    add_lens(&rack, true, 0, none, 0);
    // With no sag to spare the bound rules sag out directly.
    if (isfinite(credit) && credit > 1e-6 * space->longest_hours) {
        double shortfall[TOTALS] = {[SAG_HOURS] = 1,
                                    [HOURS] = -spare_removal(plant, &valuation->part->setpoints)};
        // Sag saves reagent, and the whole allowance saves something like a layer.
        double reagent = plant->reagent_usd_per_hour * discount(plant, plant->horizon_days / 2);
        const double layers[] = {0.15, 0.6, 2.0};
        for (int at = 0; at < 3; at++) {
            double price = asked->cost * (reagent + layers[at] * layer / credit);
            if (price > weights[SAG_HOURS])
                add_lens(&rack, true, price - weights[SAG_HOURS], shortfall, 0);
        }
        if (with_tests) add_lens(&rack, false, 1, shortfall, 1e-9 * credit);
    }
    if (isfinite(plant->max_cost_usd)) {
        const double cost[TOTALS] = {[COST] = 1}, budget = most(plant->max_cost_usd) * (1 + 1e-12);
        add_lens(&rack, false, 1, cost, budget);
        // Around what a dollar of catalyst buys, where something other than cost is wanted.
        double gain = weights[SAG_HOURS] * space->longest_hours * 0.02 +
                      asked->rp * plant->highest_rp / (double)plant->slots * 0.2;
        if (gain > 0 && layer > 0) {
            add_lens(&rack, true, gain / layer / 4, cost, budget);
            add_lens(&rack, true, gain / layer, cost, budget);
        }
    }
    valuation->pages = (rack.count + 3) / 4;
}

static double *credits_of(const Space *space, const Setpoints *setpoints) {
    const Plant *plant = space->plant;
    double *credits = NEW(space->search, double, space->end + 1);
    // An average that is not above the floor cannot bind.
    credits[space->end] = plant->min_average > plant->floor ? 0 : INFINITY;
    for (int stop = space->end - 1; stop >= 0; stop--) {
        credits[stop] = -INFINITY;
        for (int64_t at = space->routes->first_leg[stop]; at < space->routes->first_leg[stop + 1];
             at++) {
            const Leg *leg = &space->legs[at];
            double credit = credits[leg->to];
            for (const Span *span = leg->spans; span < leg->spans + leg->span_count; span++)
                credit +=
                    (curve_in(setpoints, span)->target - least(plant->min_average)) * span->hours;
            credits[stop] = GREATER(credits[stop], credit);
        }
    }
    // For rounding, which is a thousandth of this.
    for (int stop = 0; stop <= space->end; stop++) credits[stop] += 1e-12 * space->longest_hours;
    return credits;
}

void value_part(const Space *space, const Part *part, bool with_tests, Valuation *valuation) {
    const Plant *plant = space->plant;
    const Question *asked = &space->search->asked;
    double tons = asked->tons * plant->inlet_tons_per_h;
    double inlet = asked->inlet * plant->inlet_tons_per_h;
    double power = asked->generation * plant->capacity_mw;
    *valuation = (Valuation){
        .space = space,
        .part = part,
        .weights = {[COST] = asked->cost,
                    [SAG_HOURS] = tons,
                    [RP_HOURS] = -asked->rp / space->shortest_hours, // optimistic if hours vary
                    [LOST_MWH] = asked->generation,
                    [HOURS] = inlet - power - tons * part->setpoints.of[0]->target,
                    [PRICED] = 1,
                    [CHANGES] = asked->changes},
        .credits = credits_of(space, &part->setpoints),
    };
    choose_lenses(valuation, with_tests);
}

// Of a finished schedule.
double value_of(const Valuation *valuation, const double *totals) {
    double value = -valuation->space->search->asked.rp * totals[RP_HOURS] / totals[HOURS];
    for (int total = 0; total < TOTALS; total++)
        if (total != RP_HOURS) value += valuation->weights[total] * totals[total];
    return value;
}
