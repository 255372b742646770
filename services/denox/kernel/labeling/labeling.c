// One pass over a plant's stops at one pair of setpoints.
#include "labels.h"

static void arrive(Walk *walk, int stop, Label *label) {
    const Stop *rules = &walk->space->routes->stops[stop];
    label->totals[PRICED] += rules->price;
    label->totals[CHANGES] -= pieces_in(rules->current) > 0;
}

// Labels that came the same way go on sharing a place.
static void note(Walk *walk, int stop, const uint8_t *work, int64_t filled, Label *label) {
    Trail *trail = &walk->trail;
    if (pieces_in(work)) {
        Step *step = append(walk->search, &trail->steps, sizeof(Step));
        *step = (Step){.before = label->step, .stop = stop, .filled = filled};
        memcpy(step->work, work, MAX_SLOTS);
        label->step = (int32_t)trail->steps.count - 1;
    }
    if (!walk->search->asked.pooled || !stop) return;
    Visit *visits = trail->visits.items;
    int32_t child = visits[label->timeline].last_child;
    if (visits[child].stop != stop) {
        child = visits[label->timeline].last_child = (int32_t)trail->visits.count;
        *(Visit *)append(walk->search, &trail->visits, sizeof(Visit)) =
            (Visit){label->timeline, stop, 0};
    }
    label->timeline = child;
}

static Layers layers_of(const Plant *plant, const Label *label) {
    Layers layers = {0};
    Eight hours[SLOT_BLOCKS] = {0};
    for (int slot = 0; slot < plant->slots; slot++) {
        int64_t entry = slot * (1 + plant->catalysts) + kind_of(plant, label->origins[slot]);
        rp_of(&layers)[slot] = plant->rp[entry], rate_of(&layers)[slot] = plant->rate[entry];
        ((double *)hours)[slot] = label->totals[HOURS] - GREATER(label->more[slot], 0.0);
    }
    for (int block = 0; block < blocks_of(plant); block++)
        layers.rp[block] *= falling(layers.rate[block] * hours[block]);
    return layers;
}

// Returns whether the label can still keep to its limits.
static bool run_leg(const Walk *walk, const Leg *leg, Layers layers, int filled, Label *label) {
    const Plant *plant = walk->space->plant;
    const Valuation *valuation = walk->outlook->valuation;
    const Setpoints *setpoints = &valuation->part->setpoints;
    double *totals = label->totals, *resources = label->more + plant->slots;
    for (int at = 0; at < leg->span_count; at++) {
        const Span *span = &leg->spans[at];
        const Curve *curve = curve_in(setpoints, span);
        Integrals sums;
        integrate(plant, curve, &layers, span, &sums, NULL);
        if (removal_at(curve, sums.last_rp) < least(span->segment->floor)) return false;
        Passage passage = passage_of(plant, setpoints, filled, span, sums);
        totals[COST] += passage.reagent_usd + passage.fan_usd + passage.allowance_usd;
        totals[SAG_HOURS] += passage.sag_hours;
        totals[RP_HOURS] += passage.rp_hours;
        totals[HOURS] += span->hours;
        totals[PRICED] += passage.emitted_tons * leg->ton_prices[at];
        add_to_resources(plant->resources, walk->search->carried, EMITTED_TONS, span->first_day,
                         passage.emitted_tons, resources);
    }
    for (int64_t at = 0; at < walk->search->asked.own_resources; at++)
        if (resources[at] > plant->resources[at].most) return false;
    double shortfall = totals[SAG_HOURS] - spare_removal(plant, setpoints) * totals[HOURS];
    if (shortfall > valuation->credits[leg->to] || totals[COST] > most(plant->max_cost_usd))
        return false;
    if (leg->to < walk->space->end) return true;
    if (plant->reserve_hours > 0 &&
        removal_after_reserve(plant, setpoints, &layers, plant->reserve_hours) <
            least(plant->floor))
        return false;
    return totals[HOURS] > 0 && !breaks_average(plant, setpoints, totals[SAG_HOURS], totals[HOURS]);
}

static void run_on(Walk *walk, int stop, const Label *label, List *arrivals) {
    const Space *space = walk->space;
    size_t bytes = label_bytes(walk->search);
    Layers layers = layers_of(space->plant, label);
    int filled = __builtin_popcountll(filled_in(space->plant, label));
    for (int64_t at = space->routes->first_leg[stop]; at < space->routes->first_leg[stop + 1];
         at++) {
        const Leg *leg = &space->legs[at];
        Label *runner = memcpy(append(walk->search, &arrivals[leg->to], bytes), label, bytes);
        if (!run_leg(walk, leg, layers, filled, runner))
            arrivals[leg->to].count--;
        else if (leg->to < space->end)
            arrive(walk, leg->to, runner);
    }
}

static void pass_stop(Walk *walk, int stop, List *arrivals, List *worked) {
    Search *search = walk->search;
    const Plant *plant = walk->space->plant;
    size_t bytes = label_bytes(search);
    choose_work(walk, stop, &arrivals[stop]);
    const Child *children = walk->sieve.children.items;
    int64_t *filled = NEW(search, int64_t, walk->sieve.children.count);
    worked->count = 0;
    for (int64_t at = 0; at < walk->sieve.children.count; at++) {
        const Label *parent = label_at(search, &arrivals[stop], children[at].label);
        filled[at] = filled_in(plant, parent);
        do_work(walk, stop, children[at].work,
                memcpy(append(search, worked, bytes), parent, bytes));
    }
    release(search, arrivals[stop].items);
    drop_dominated(walk, stop, worked);
    keep_lowest(&walk->sieve, walk->width);
    for (int64_t at = 0; at < walk->sieve.children.count; at++) {
        if (at % 1024 == 0) check_for_stop(search);
        Label *label = label_at(search, worked, children[at].label);
        note(walk, stop, children[at].work, filled[children[at].label], label);
        run_on(walk, stop, label, arrivals);
    }
    release(search, filled);
}

// Hands its schedules to the finds. Every other one is worth at least what it returns, or is no
// better than one of those.
double walk(const Outlook *outlook, double ceiling, int64_t width) {
    const Space *space = outlook->valuation->space;
    Search *search = space->search;
    Block *mark = mark_memory(search);
    Walk walk = {outlook, space, search, ceiling, width, {.least_discarded = INFINITY}};
    *(Step *)append(search, &walk.trail.steps, sizeof(Step)) = (Step){0};
    *(Visit *)append(search, &walk.trail.visits, sizeof(Visit)) = (Visit){0};
    List *arrivals = NEW(search, List, space->end + 1), worked = {0};
    memset(arrivals, 0, sizeof(List) * (size_t)(space->end + 1));
    size_t bytes = label_bytes(search);
    Label *start = memset(append(search, &arrivals[0], bytes), 0, bytes);
    start->totals[CHANGES] = (double)search->asked.outages_with_work;
    for (int slot = 0; slot < space->plant->slots; slot++)
        start->more[slot] = -space->plant->age_hours[slot];
    for (int stop = 0; stop < space->end; stop++)
        if (arrivals[stop].count) pass_stop(&walk, stop, arrivals, &worked);
    double left_out = take_finds(outlook->valuation, &arrivals[space->end], &walk.trail);
    release_since(search, mark);
    return LESSER(walk.sieve.least_discarded, left_out);
}
