// A schedule's reduced cost, which is its value at the request's prices, and the Lagrangian
// relaxations by which the completion bound takes account of the plant's average and budget.
#pragma once
#include "network.h"

// A label carries two more totals than the physics has. PRICED is what the fleet's prices charge
// for period resources and pooled outages, and CHANGES counts the outages with changed work.
enum { PRICED = PLANT_TOTALS, CHANGES, TOTALS };

// A group of four linear functions of the totals, one in each lane of a vector.
//
// A Lagrangian is the reduced cost plus a multiplier times the excess over one limit. An allowed
// schedule has no excess, so its Lagrangian is at most its reduced cost. A feasibility test is the
// excess alone: where even its lower bound is above 0, no completion is allowed.
typedef struct {
    f64x4 weights[TOTALS], offsets;
    int tests; // a bit for each lane that holds a feasibility test
} Lagrangians;

enum { MAX_GROUPS = 2 };

// What one subproblem minimises.
typedef struct {
    const Network *network;
    const Setpoints *setpoints;
    double weights[TOTALS]; // of the reduced cost
    // [end + 1]: the most hours of sag that the average allows from each stop on. They are
    // infinite if the average cannot bind.
    double *sag_allowance;
    int lagrangian_count, groups;
    Lagrangians lagrangians[MAX_GROUPS];
} Objective;

// Adds the function multiplier x (row . totals - limit), plus the reduced cost unless it is a test.
static void add_lagrangian(Objective *objective, bool is_test, double multiplier, const double *row,
                           double limit) {
    Lagrangians *group = &objective->lagrangians[objective->lagrangian_count / 4];
    // The group's later lanes get copies, so that none is left undefined.
    for (int lane = objective->lagrangian_count++ % 4; lane < 4; lane++) {
        for (int total = 0; total < TOTALS; total++)
            group->weights[total][lane] =
                (is_test ? 0 : objective->weights[total]) + multiplier * row[total];
        group->offsets[lane] = -multiplier * limit;
        group->tests = (group->tests & ~(1 << lane)) | is_test << lane;
    }
    objective->groups = (objective->lagrangian_count + 3) / 4;
}

// Adds the plain reduced cost, and then a spread of multipliers for each limit that can bind.
// Any multiplier that is not negative gives a valid bound. These are guesses at the tightest.
static void choose_multipliers(Objective *objective, bool with_tests) {
    const Network *network = objective->network;
    const Plant *plant = network->plant;
    const Prices *prices = &network->request->prices;
    const double *weights = objective->weights, none[TOTALS] = {0};
    // The guesses are scaled by the mean cost of adding a layer, midway through the horizon.
    double midway = discount(plant, plant->horizon_days / 2), layer = 0;
    double kinds = plant->slot_count * plant->catalyst_count;
    for (int at = 0; at < kinds; at++) layer += plant->work_usd[2 * at] * midway / kinds;
    add_lagrangian(objective, false, 0, none, 0);
    double allowance = objective->sag_allowance[0];
    // With no sag to spare, the bands rule out sag directly.
    if (isfinite(allowance) && allowance > 1e-6 * network->longest_hours) {
        double excess[TOTALS] = {[SAG_HOURS] = 1,
                                 [HOURS] = -spare_removal(plant, objective->setpoints)};
        // An hour of sag saves what removal costs, and the whole allowance saves about a layer.
        double saved = plant->segments->rates->per_removed_ton * plant->inlet_tons_per_h * midway;
        const double layers[] = {0.15, 0.6, 2.0};
        for (int at = 0; at < 3; at++) {
            double price = prices->cost_usd * (saved + layers[at] * layer / allowance);
            if (price > weights[SAG_HOURS])
                add_lagrangian(objective, false, price - weights[SAG_HOURS], excess, 0);
        }
        if (with_tests) add_lagrangian(objective, true, 1, excess, 1e-9 * allowance);
    }
    if (isfinite(plant->max_cost_usd)) {
        const double cost[TOTALS] = {[COST] = 1}, budget = most(plant->max_cost_usd) * (1 + 1e-12);
        add_lagrangian(objective, true, 1, cost, budget);
        // If removal or RP has a price, try multipliers near what a dollar of catalyst gains.
        double gain = weights[SAG_HOURS] * network->longest_hours * 0.02 +
                      prices->avg_rp * plant->highest_rp / plant->slot_count * 0.2;
        if (gain > 0 && layer > 0) {
            add_lagrangian(objective, false, gain / layer / 4, cost, budget);
            add_lagrangian(objective, false, gain / layer, cost, budget);
        }
    }
}

// Each hour on target earns some sag for other hours. This is the most that any path earns.
static double *sag_allowances(const Network *network, const Setpoints *setpoints) {
    double average = network->plant->min_average;
    double *allowance = NEW(network->arena, double, network->end + 1);
    // An average that is not above the floor cannot bind.
    allowance[network->end] = average > network->plant->floor ? 0 : INFINITY;
    for (int stop = network->end - 1; stop >= 0; stop--) {
        allowance[stop] = -INFINITY;
        for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++) {
            double sum = allowance[arc->to];
            for (const Span *span = arc->spans; span < arc->spans + arc->span_count; span++)
                sum += (curve_in(setpoints, span)->target - least(average)) * span->hours;
            allowance[stop] = MAX(allowance[stop], sum);
        }
    }
    // This covers rounding, which is a thousand times smaller.
    for (int at = 0; at <= network->end; at++) allowance[at] += 1e-12 * network->longest_hours;
    return allowance;
}

static Objective new_objective(const Network *network, const Setpoints *setpoints,
                               bool with_tests) {
    const Plant *plant = network->plant;
    const Prices *prices = &network->request->prices;
    double removal = prices->nox_removed_tons * plant->inlet_tons_per_h;
    double inlet = prices->nox_inlet_tons * plant->inlet_tons_per_h;
    double power = prices->generation_mwh * plant->capacity_mw;
    Objective objective = {
        .network = network,
        .setpoints = setpoints,
        .weights = {[COST] = prices->cost_usd,
                    [SAG_HOURS] = removal,
                    // Average RP is a ratio. Where timelines differ in hours, this is optimistic.
                    [RP_HOURS] = -prices->avg_rp / network->shortest_hours,
                    [LOST_MWH] = prices->generation_mwh,
                    [HOURS] = inlet - power - removal * setpoints->curves[0]->target,
                    [PRICED] = 1,
                    [CHANGES] = prices->changed_outages},
        .sag_allowance = sag_allowances(network, setpoints),
    };
    choose_multipliers(&objective, with_tests);
    return objective;
}

// The exact reduced cost of a finished schedule.
static double reduced_cost(const Objective *objective, const double *totals) {
    double value = -objective->network->request->prices.avg_rp * totals[RP_HOURS] / totals[HOURS];
    for (int total = 0; total < TOTALS; total++)
        if (total != RP_HOURS) value += objective->weights[total] * totals[total];
    return value;
}
