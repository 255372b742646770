// A schedule's reduced cost, which is its value at the request's prices, and the Lagrangian
// relaxations by which the completion bound takes account of the plant's averages and budget.
#pragma once
#include "network.h"

// A label carries two more totals than the physics has. PRICED is what the fleet's prices charge
// for period resources, sets and pooled outages. CHANGES counts the outages with changed work.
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

enum { MAX_GROUPS = 3 };

// What one subproblem minimises.
typedef struct {
    const Network *network;
    const Setpoints *setpoints;
    double weights[TOTALS]; // of the reduced cost
    // For each average, [end + 1]: the most sag that it allows from each stop on. It is null if the
    // average cannot bind.
    double *allowances[AVERAGES];
    // For the horizon and for the tail: the average that allows the least sag, and how much that
    // is. It is infinite if none can bind.
    int strictest[2];
    double most_sag[2];
    int lagrangian_count, groups;
    Lagrangians lagrangians[MAX_GROUPS];
} Objective;

// The weight of a dollar that is spent in the horizon, or in the tail.
INLINE f64x4 cost_weight(const f64x4 *weights, bool in_tail) {
    return in_tail ? weights[TOTAL_COST] : weights[TOTAL_COST] + weights[COST];
}

// The most NOx that can enter the reactor, in hours at full load. Rounding errors are relative to
// it.
static double most_inlet_hours(const Plant *plant) {
    double hours = 0;
    for (const Segment *segment = plant->segments; segment < reserve_of(plant); segment++)
        hours += segment->loads.inlet * most_hours_in(segment);
    return hours;
}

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

// Adds a spread of multipliers for the averages. Each Lagrangian has one for the horizon and one
// for the tail.
static void relax_averages(Objective *objective, bool with_tests) {
    const Plant *plant = objective->network->plant;
    const double *weights = objective->weights, layers[] = {0.15, 0.6, 2.0};
    double rows[3][TOTALS] = {0}, layer = mean_layer_usd(plant);
    bool is_used[3] = {0}, has_room[2];
    for (int in_tail = 0; in_tail < 2; in_tail++) {
        // With no sag to spare, the bands rule out sag directly.
        double allowance = objective->most_sag[in_tail];
        has_room[in_tail] = isfinite(allowance) && allowance > 1e-6 * most_inlet_hours(plant);
        if (!has_room[in_tail]) continue;
        double midway = (plant->horizon_days + (in_tail ? plant->end_day : 0)) / 2;
        double per_usd = (weights[TOTAL_COST] + !in_tail * weights[COST]) * discount(plant, midway);
        // An hour of sag saves what removal costs, and the whole allowance saves about a layer.
        double saved = plant->segments->rates->per_removed_ton * plant->inlet_tons_per_h;
        for (int at = 0; at < 3; at++) {
            double price = per_usd * (saved + layers[at] * layer / allowance);
            double multiplier = price - !in_tail * weights[SAG_HOURS];
            if (multiplier > 0)
                rows[at][SHORTFALL + objective->strictest[in_tail]] = multiplier,
                                     is_used[at] = true;
        }
    }
    for (int at = 0; at < 3; at++)
        if (is_used[at]) add_lagrangian(objective, false, 1, rows[at], 0);
    for (int in_tail = 0; in_tail < 2 && with_tests; in_tail++) {
        if (!has_room[in_tail]) continue;
        double shortfall[TOTALS] = {0};
        shortfall[SHORTFALL + objective->strictest[in_tail]] = 1;
        add_lagrangian(objective, true, 1, shortfall, 1e-9 * objective->most_sag[in_tail]);
    }
}

static void relax_budget(Objective *objective) {
    const Network *network = objective->network;
    const Plant *plant = network->plant;
    const double cost[TOTALS] = {[COST] = 1}, budget = most(plant->max_cost_usd) * (1 + 1e-12);
    add_lagrangian(objective, true, 1, cost, budget);
    // If removal or RP has a price, try multipliers near what a dollar of catalyst gains.
    double layer = mean_layer_usd(plant) * discount(plant, plant->horizon_days / 2);
    double gain = objective->weights[SAG_HOURS] * network->longest_hours * 0.02 +
                  network->request->prices.avg_rp * plant->highest_rp / plant->slot_count * 0.2;
    // Otherwise a dollar spent early gains what it saves in the tail.
    if (!gain && plant->end_day > plant->horizon_days)
        gain = objective->weights[TOTAL_COST] * layer;
    if (gain > 0 && layer > 0) {
        add_lagrangian(objective, false, gain / layer / 4, cost, budget);
        add_lagrangian(objective, false, gain / layer, cost, budget);
    }
}

// Adds the plain reduced cost, and then a spread of multipliers for each limit that can bind.
// Any multiplier that is not negative gives a valid bound. These are guesses at the tightest.
static void choose_multipliers(Objective *objective, bool with_tests) {
    add_lagrangian(objective, false, 0, (double[TOTALS]){0}, 0);
    relax_averages(objective, with_tests);
    if (isfinite(objective->network->plant->max_cost_usd)) relax_budget(objective);
}

INLINE bool counts_towards(const Plant *plant, const Segment *segment, int average) {
    return segment->in_tail == average / FORMS && has_average(plant, segment, average % FORMS);
}

// An average cannot bind if the floor alone removes enough in every segment.
static bool can_bind(const Plant *plant, const Setpoints *setpoints, int average) {
    for (const Segment *segment = plant->segments; segment < reserve_of(plant); segment++) {
        if (!counts_towards(plant, segment, average)) continue;
        double at_floor = 0;
        FOR_POINTS(point, mode_in(setpoints, segment)) {
            at_floor += point->weight * floor_at(segment, point);
        }
        if (needed_per_hour(plant, segment, average % FORMS) > least(at_floor)) return true;
    }
    return false;
}

// Each hour on target earns some sag for other hours. This is the most that any path earns.
static double *sag_allowances(const Network *network, const Setpoints *setpoints, int average) {
    const Plant *plant = network->plant;
    double *allowance = NEW(network->arena, double, network->end + 1);
    allowance[network->end] = 0;
    for (int stop = network->end - 1; stop >= 0; stop--) {
        allowance[stop] = -INFINITY;
        for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++) {
            double sum = allowance[arc->to];
            for (const Span *span = arc->spans; span < arc->spans + arc->span_count; span++)
                if (counts_towards(plant, span->segment, average))
                    sum += span->hours * (on_target_per_hour(setpoints, span->segment) -
                                          needed_per_hour(plant, span->segment, average % FORMS));
            allowance[stop] = MAX(allowance[stop], sum);
        }
    }
    // This covers rounding, which is a thousand times smaller.
    double rounding = 1e-12 * most_inlet_hours(plant);
    for (int at = 0; at <= network->end; at++) allowance[at] += rounding;
    return allowance;
}

static Objective new_objective(const Network *network, const Setpoints *setpoints,
                               bool with_tests) {
    const Plant *plant = network->plant;
    const Prices *prices = &network->request->prices;
    double removal = prices->nox_removed_tons * plant->inlet_tons_per_h;
    double inlet = prices->nox_inlet_tons * plant->inlet_tons_per_h;
    Objective objective = {
        .network = network,
        .setpoints = setpoints,
        .weights = {[COST] = prices->cost_usd,
                    [TOTAL_COST] = prices->total_usd,
                    [SAG_HOURS] = removal,
                    [INLET_HOURS] = inlet - removal * reference_target(setpoints),
                    // Average RP is a ratio. Where timelines differ in hours, this is optimistic.
                    [RP_HOURS] = -prices->avg_rp / network->shortest_hours,
                    [MWH] = -prices->generation_mwh,
                    [PRICED] = 1,
                    [CHANGES] = prices->changed_outages},
        .most_sag = {INFINITY, INFINITY},
    };
    for (int average = 0; average < AVERAGES; average++) {
        if (!can_bind(plant, setpoints, average)) continue;
        double sag = *(objective.allowances[average] = sag_allowances(network, setpoints, average));
        int in_tail = average / FORMS;
        if (sag < objective.most_sag[in_tail])
            objective.most_sag[in_tail] = sag, objective.strictest[in_tail] = average;
    }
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
