// One forward pass of the labeling algorithm. At each stop it extends the labels by every choice
// of work, drops the dominated ones, keeps the best that fit the beam, and runs those on.
#pragma once
#include "dominance.h"
#include "extension.h"
#include "pool.h"

// Adds a stop to a label's history.
static void record(Labeling *labeling, int stop, const uint8_t *work, Label *label) {
    Arena *arena = labeling->network->arena;
    if (actions_in(work)) {
        Step *step = append(arena, &labeling->steps, sizeof(Step));
        *step = (Step){.before = label->step, .stop = stop};
        memcpy(step->work, work, MAX_SLOTS);
        label->step = labeling->steps.count - 1;
    }
    if (!arena->request->pooled || !stop) return;
    // Stops are passed in order, so if this timeline has the visit already, it is the last child.
    Visit *visits = labeling->visits.items;
    int32_t child = visits[label->visit].last_child;
    if (visits[child].stop != stop) {
        child = visits[label->visit].last_child = labeling->visits.count;
        *(Visit *)append(arena, &labeling->visits, sizeof(Visit)) = (Visit){label->visit, stop, 0};
    }
    label->visit = child;
}

static Layers layers_of(const Plant *plant, const Label *label, uint8_t *kinds) {
    Layers layers = {0};
    f64x8 hours[SLOT_BLOCKS] = {0};
    for (int slot = 0; slot < plant->slot_count; slot++) {
        int64_t index =
            layer_index(plant, slot, kinds[slot] = kind_of(plant, label->origins[slot]));
        layers.slot_rp[slot] = plant->rp[index], layers.slot_rate[slot] = plant->rate[index];
        // The RP of a layer that was there at the horizon's start already allows for its age then.
        ((double *)hours)[slot] = label->totals[CLOCK] - MAX(label->installed_at[slot], 0.0);
    }
    for (int block = 0; block < blocks_of(plant); block++)
        layers.rp[block] *= exp_neg(layers.rate[block] * hours[block]);
    return layers;
}

// Runs a label along an arc, to its arrival at the next stop. Returns whether it can still keep
// to the plant's limits.
static bool run_arc(const Objective *objective, const Arc *arc, Layers layers, const uint8_t *kinds,
                    int filled, Label *label) {
    const Network *network = objective->network;
    const Plant *plant = network->plant;
    const Setpoints *setpoints = objective->setpoints;
    double *totals = label->totals, *used = resources_of(plant, label);
    for (int at = 0; at < arc->span_count; at++) {
        const Span *span = &arc->spans[at];
        const Mode *mode = mode_in(setpoints, span->segment);
        Integrals sums;
        integrate(plant, mode, &layers, span, &sums, NULL);
        if (violations_at(plant, mode, span->segment, sums.last_rp, LIMIT_FLOOR, NULL))
            return false;
        double tons = add_span(plant, setpoints, span, filled, sums, totals, NULL);
        totals[PRICED] += tons * arc->prices[at].per_ton - arc->prices[at].credit;
        use_resources_for_span(plant, network->carried, span, tons, used);
    }
    Contents contents = {kinds, label->installed_at};
    if (ends_limited(arc) && layer_violations(plant, &layers, contents, totals[CLOCK]))
        return false;
    if (falls_short(network->stock, sets_of(network, label), day_of(network, arc->to)))
        return false;
    if (arc->to == network->end)
        return totals[HOURS] > 0 && !period_violations(plant, used, INFINITY) &&
               !final_violations(plant, setpoints, totals, &layers, contents, plant->reserve_hours);
    // Dominance no longer compares what is over, so that must be checked now.
    const Stop *next = &network->stops[arc->to];
    if (period_violations(plant, used, next->end_day)) return false;
    if (stop_in_tail(network, arc->to) && cap_violations(plant, totals, false)) return false;
    totals[PRICED] += next->price;
    totals[CHANGES] -= actions_in(next->current) > 0;
    // The rest only saves time: it drops a label that is sure to break a cap at the end.
    for (int average = 0; average < AVERAGES; average++) {
        const double *allowance = objective->allowances[average];
        if (allowance && totals[SHORTFALL + average] > allowance[arc->to]) return false;
    }
    return totals[COST] <= most(plant->max_cost_usd);
}

// Sends a copy of a label along each of a stop's arcs.
static void run_on(const Labeling *labeling, int stop, const Label *label, List *arrivals) {
    const Network *network = labeling->network;
    uint8_t kinds[MAX_SLOTS];
    Layers layers = layers_of(network->plant, label, kinds);
    int filled = __builtin_popcountll(filled_in(network->plant, label));
    for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++) {
        Label *copy = append_copy(labeling, &arrivals[arc->to], label);
        if (!run_arc(labeling->objective, arc, layers, kinds, filled, copy))
            arrivals[arc->to].count--;
    }
}

// `arrivals` has the labels that wait at each stop, and `worked` is scratch space.
static void pass_stop(Labeling *labeling, int stop, List *arrivals, List *worked) {
    const Network *network = labeling->network;
    extend_labels(labeling, stop, &arrivals[stop]);
    const Extension *beam = labeling->beam.items;
    worked->count = 0;
    for (int64_t at = 0; at < labeling->beam.count; at++) {
        const Label *parent = label_at(labeling, &arrivals[stop], beam[at].label);
        do_work(network, stop, beam[at].work, append_copy(labeling, worked, parent));
    }
    release(network->arena, arrivals[stop].items);
    drop_dominated(labeling, stop, worked);
    keep_lowest(labeling, labeling->width);
    for (int64_t at = 0; at < labeling->beam.count; at++) {
        if (at % 1024 == 0) check_for_cancel(network->arena);
        Label *label = label_at(labeling, worked, beam[at].label);
        record(labeling, stop, beam[at].work, label);
        run_on(labeling, stop, label, arrivals);
    }
}

// Adds the schedules that it finds to the pool. Every other schedule of the subproblem is no better
// than one of those, or has a reduced cost of at least the number that it returns.
static double run_labeling(Search *search, const CompletionBound *bound, int setpoint,
                           double cutoff, int64_t width, bool gives_up) {
    const Network *network = bound->objective->network;
    Arena *arena = network->arena;
    size_t bytes = label_bytes(network);
    Labeling labeling = {bound, bound->objective, network, bytes, width, cutoff};
    labeling.least_discarded = INFINITY;
    List *arrivals = FILLED(arena, List, network->end + 1, 0), worked = {0};
    *(Step *)append(arena, &labeling.steps, sizeof(Step)) = (Step){0};
    *(Visit *)append(arena, &labeling.visits, sizeof(Visit)) = (Visit){0};
    Label *start = memset(append(arena, &arrivals[0], bytes), 0, bytes);
    // A timeline that skips an outage with work changes it, so all count as changed until reached.
    start->totals[CHANGES] = search->outages_with_work;
    for (int slot = 0; slot < network->plant->slot_count; slot++)
        start->installed_at[slot] = -network->plant->age_hours[slot];
    for (int stop = 0; stop < network->end; stop++) {
        if (arrivals[stop].count) pass_stop(&labeling, stop, arrivals, &worked);
        if (gives_up && labeling.least_discarded < cutoff) {
            release_since(arena, arrivals);
            return -INFINITY;
        }
    }
    double left_out = add_to_pool(search, &labeling, setpoint, &arrivals[network->end]);
    release_since(arena, arrivals);
    return MIN(labeling.least_discarded, left_out);
}
