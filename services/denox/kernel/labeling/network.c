// The runs between a plant's stops, and the operating hours between any two of them.
#include "search.h"

static double period_price(const Question *asked, int kind, double day) {
    const Plant *plant = asked->plant;
    double price = 0;
    for (int64_t at = 0; at < plant->resource_count; at++)
        if (plant->resources[at].kind == kind && holds_day(&plant->resources[at], day))
            price += asked->resource_prices[at];
    return price;
}

static Leg open_leg(const Space *space, int from, int to, Span *room) {
    Search *search = space->search;
    const Stop *stops = space->routes->stops;
    double end_day = to < space->end ? stops[to].first_day : space->plant->horizon_days;
    int count = (int)cut_run(space->plant, stops[from].end_day, end_day, 1.0, room);
    Span *spans = allocate(search, (sizeof(Span) + sizeof(double)) * (size_t)count);
    double *prices = (double *)(spans + count), hours = 0;
    for (int at = 0; at < count; at++) {
        spans[at] = room[at];
        prices[at] = period_price(&search->asked, EMITTED_TONS, room[at].first_day);
        hours += room[at].hours;
    }
    return (Leg){to, count, spans, prices, hours};
}

static void measure_ways(Space *space) {
    int size = space->end + 1;
    double *fewest = space->fewest_hours = NEW(space->search, double, size *size);
    double *most = space->most_hours = NEW(space->search, double, size *size);
    for (int at = 0; at < size * size; at++) fewest[at] = INFINITY, most[at] = -INFINITY;
    for (int stop = 0; stop < space->end; stop++) {
        check_for_stop(space->search);
        fewest[stop * size + stop] = most[stop * size + stop] = 0;
        for (int64_t at = space->routes->first_leg[stop]; at < space->routes->first_leg[stop + 1];
             at++) {
            const Leg *leg = &space->legs[at];
            for (int from = 0; from <= stop; from++) {
                int here = stop * size + from, there = leg->to * size + from;
                fewest[there] = LESSER(fewest[there], fewest[here] + leg->hours);
                most[there] = GREATER(most[there], most[here] + leg->hours);
            }
        }
    }
    space->longest_hours = most[space->end * size];
    space->shortest_hours = fewest[space->end * size];
    if (space->shortest_hours > 0) return;
    // A timeline without a running hour is not allowed, so it has at least one leg that runs.
    space->shortest_hours = INFINITY;
    for (int64_t at = 0; at < space->routes->first_leg[space->end]; at++)
        if (space->legs[at].hours > 0)
            space->shortest_hours = LESSER(space->shortest_hours, space->legs[at].hours);
}

void open_space(Search *search, const Routes *routes, int64_t most_pieces, Space *space) {
    const Plant *plant = search->asked.plant;
    int end = (int)routes->end;
    *space = (Space){.search = search, .plant = plant, .routes = routes, .end = end};
    space->legs = NEW(search, Leg, routes->first_leg[end]);
    space->terms = NEW(search, Terms, end);
    space->usd_prices = NEW(search, double, end);
    space->layer_prices = NEW(search, double, end);
    Span *room = NEW(search, Span, plant->segment_count);
    for (int at = 0; at < end; at++) {
        const Stop *stop = &routes->stops[at];
        space->terms[at] = terms_of(plant, stop->first_day, stop->end_day - stop->first_day, 1.0);
        space->usd_prices[at] = period_price(&search->asked, WORK_USD, stop->first_day);
        space->layer_prices[at] = period_price(&search->asked, LAYERS, stop->first_day);
        int64_t first = routes->first_leg[at], last = routes->first_leg[at + 1];
        for (int64_t leg = first; leg < last; leg++)
            space->legs[leg] = open_leg(space, at, (int)routes->leg_to[leg], room);
        space->most_legs = GREATER(space->most_legs, (int)(last - first));
        space->most_pieces = GREATER(space->most_pieces, (int)stop->most_pieces);
    }
    space->most_pieces = (int)LESSER(space->most_pieces, most_pieces);
    measure_ways(space);
}
