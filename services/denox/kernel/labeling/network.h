// A graph with what follows from it: each arc's spans, each stop's prices, and the hours of wear
// between any two stops.
#pragma once
#include "../physics/limits.h"
#include "stock.h"

// What the fleet's prices on periods charge for a span.
typedef struct {
    double per_ton; // emitted
    double credit;  // for the tons that rates allow
} SpanPrices;

typedef struct {
    int to, span_count;
    const Span *spans;
    const SpanPrices *prices; // one for each span
    double hours, wear_hours; // the first are of the horizon alone
} Arc;

// What work is charged at a stop.
typedef struct {
    Downtime downtime;
    double per_usd, per_layer; // the fleet's prices, from the periods that hold the stop
} StopPrices;

typedef struct {
    Arena *arena;
    const Request *request;
    const Plant *plant;
    const Stock *stock;
    const Stop *stops;
    int end, most_arcs, most_actions; // the last two are those of any one stop
    int64_t carried;                  // how many of the plant's period resources a label adds up
    Arc **arcs;                       // [end + 1]: a stop's arcs lie between its entry and the next
    StopPrices *prices;               // [end]
    StockPrices *stock_prices;        // [end + 1]; null if no set has a price
    double *least_wear, *most_wear;   // [to][from], both end + 1; infinite if there is no path
    double shortest_hours, longest_hours; // that a timeline operates within the horizon
} Network;

// A layer is identified by its origin. Origin 0 is what its slot starts with, and the others are
// numbered by the stop at which the layer went in, and then by its catalyst.
INLINE int first_origin(const Plant *plant, int stop) {
    return 1 + (stop - 1) * (int)plant->catalyst_count;
}

INLINE int stop_of(const Plant *plant, int origin) {
    return origin ? 1 + (origin - 1) / (int)plant->catalyst_count : 0;
}

// The kind of layer, as `layer_index` takes it.
INLINE int kind_of(const Plant *plant, int origin) {
    return origin ? 1 + (origin - 1) % (int)plant->catalyst_count : 0;
}

INLINE int actions_in(const uint8_t *work) {
    int actions = 0;
    for (int slot = 0; slot < MAX_SLOTS; slot++) actions += work[slot] > 0;
    return actions;
}

// A level may allow fewer actions than the stop does, but never fewer than the stop requires.
INLINE int most_actions_at(const Network *network, int stop) {
    const Choices *choices = &network->stops[stop].choices;
    int required = actions_in(choices->required), most = MAX(network->most_actions, required);
    return (int)MIN(choices->most_actions, most);
}

INLINE bool stop_in_tail(const Network *network, int stop) {
    return stop < network->end && network->prices[stop].downtime.in_tail;
}

// Only the horizon's work is compared with the current plan's.
INLINE bool penalises_changes(const Network *network, int stop) {
    return network->request->prices.changed_outages > 0 && !stop_in_tail(network, stop);
}

// Whether the plant's limits apply at the end of a run. They do in every span after such a one.
INLINE bool ends_limited(const Arc *arc) {
    return arc->span_count && arc->spans[arc->span_count - 1].segment->is_limited;
}

// The mean cost of adding a layer, at the prices of day 0. Guesses are scaled by it.
static double mean_layer_usd(const Plant *plant) {
    double usd = 0;
    for (int slot = 0; slot < plant->slot_count; slot++)
        for (int catalyst = 0; catalyst < plant->catalyst_count; catalyst++)
            usd += action_usd(plant, 0, slot, catalyst, -1);
    return usd / MAX(1, plant->slot_count * plant->catalyst_count);
}

// The sum of the fleet's prices on one kind of resource, over the periods that hold the day.
static double period_price(const Network *network, int kind, double day) {
    const Plant *plant = network->plant;
    double price = 0;
    for (int64_t at = plant->own_resource_count; at < plant->resource_count; at++)
        if (plant->resources[at].kind == kind && holds_day(&plant->resources[at], day))
            price += network->request->share_prices[at - plant->own_resource_count];
    return price;
}

static SpanPrices span_prices(const Network *network, const Span *span) {
    const Plant *plant = network->plant;
    SpanPrices prices = {0};
    for (int64_t at = plant->own_resource_count; at < plant->resource_count; at++) {
        const PeriodResource *resource = &plant->resources[at];
        if (!holds_day(resource, span->first_day) || !counts_tons(resource)) continue;
        double price = network->request->share_prices[at - plant->own_resource_count];
        prices.per_ton += price;
        prices.credit += price * allowed_tons(resource, span->segment, span->hours);
    }
    return prices;
}

static Arc new_arc(const Network *network, int from, int to, Span *scratch) {
    const Stop *stops = network->stops;
    double end_day = to < network->end ? stops[to].first_day : network->plant->end_day;
    int count = cut_run(network->plant, stops[from].end_day, end_day, 1.0, scratch);
    Span *spans = resize(network->arena, NULL, (sizeof(Span) + sizeof(SpanPrices)) * count);
    SpanPrices *prices = (SpanPrices *)(spans + count);
    Arc arc = {to, count, spans, prices};
    for (int at = 0; at < count; at++) {
        spans[at] = scratch[at];
        prices[at] = span_prices(network, &spans[at]);
        arc.hours += spans[at].segment->in_tail ? 0 : spans[at].hours;
        arc.wear_hours += spans[at].wear_hours;
    }
    return arc;
}

// Finds the least and the most wear on any path between each pair of stops.
static void measure_wear(Network *network) {
    int end = network->end, size = end + 1, pairs = size * size;
    double *least = network->least_wear = NEW(network->arena, double, pairs);
    double *most = network->most_wear = NEW(network->arena, double, pairs);
    for (int at = 0; at < pairs; at++) least[at] = INFINITY, most[at] = -INFINITY;
    for (int stop = 0; stop < end; stop++) {
        check_for_cancel(network->arena);
        least[stop * size + stop] = most[stop * size + stop] = 0;
        for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++) {
            for (int from = 0; from <= stop; from++) {
                int here = stop * size + from, there = arc->to * size + from;
                least[there] = MIN(least[there], least[here] + arc->wear_hours);
                most[there] = MAX(most[there], most[here] + arc->wear_hours);
            }
        }
    }
}

// Finds the fewest and the most operating hours that a timeline has within the horizon.
static void measure_timelines(Network *network) {
    int end = network->end;
    double *fewest = FILLED(network->arena, double, 2 * (end + 1), 0), *most = fewest + end + 1;
    double least_running = INFINITY;
    for (int stop = end - 1; stop >= 0; stop--) {
        fewest[stop] = INFINITY;
        for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++) {
            if (arc->hours > 0) least_running = MIN(least_running, arc->hours);
            fewest[stop] = MIN(fewest[stop], arc->hours + fewest[arc->to]);
            most[stop] = MAX(most[stop], arc->hours + most[arc->to]);
        }
    }
    network->longest_hours = most[0];
    // A timeline without an operating hour is not allowed, so it has at least one arc that runs.
    network->shortest_hours = fewest[0] > 0 ? fewest[0] : least_running;
}

// The first day of a stop. Nothing follows the tail's end.
INLINE double day_of(const Network *network, int stop) {
    return stop < network->end ? network->stops[stop].first_day : INFINITY;
}

static Network new_network(Arena *arena, const Search *search, const Graph *graph,
                           int most_actions) {
    int end = (int)graph->end;
    const Plant *plant = search->plant;
    Network network = {arena, arena->request, plant, &search->stock, graph->stops, end};
    bool by_periods = arena->request->list_by >> FIGURE_PERIOD_SHARES & 1;
    network.carried = by_periods ? plant->resource_count : plant->own_resource_count;
    network.prices = NEW(arena, StopPrices, end);
    network.arcs = NEW(arena, Arc *, end + 1);
    Arc *arc = network.arcs[0] = NEW(arena, Arc, graph->first_arc[end]);
    Span *scratch = NEW(arena, Span, plant->segment_count);
    for (int at = 0; at < end; at++) {
        double day = graph->stops[at].first_day;
        Downtime downtime = downtime_of(plant, day, graph->stops[at].end_day - day, 1.0);
        double per_usd = period_price(&network, WORK_USD, day) * downtime.escalation;
        network.prices[at] = (StopPrices){downtime, per_usd, period_price(&network, LAYERS, day)};
        for (int64_t number = graph->first_arc[at]; number < graph->first_arc[at + 1]; number++)
            *arc++ = new_arc(&network, at, (int)graph->arc_to[number], scratch);
        network.arcs[at + 1] = arc;
        network.most_arcs = MAX(network.most_arcs, arc - network.arcs[at]);
        network.most_actions = MAX(network.most_actions, graph->stops[at].choices.most_actions);
    }
    network.most_actions = MIN(network.most_actions, most_actions);
    if (has_prices(network.stock)) {
        network.stock_prices = NEW(arena, StockPrices, end + 1);
        for (int at = 0; at <= end; at++)
            network.stock_prices[at] = stock_prices(plant, network.stock, day_of(&network, at));
    }
    measure_wear(&network);
    measure_timelines(&network);
    return network;
}
