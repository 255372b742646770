// A run between two outages.
#include "reactors.h"

// A segment has one curve and one floor, and removal never falls as RP rises. So only the lowest RP
// of a segment needs to be judged.
void settle_low(const Batch *batch, int64_t at) {
    Reactor *reactor = &batch->reactors[at];
    if (reactor->low_rp == INFINITY) return;
    const Segment *segment = &batch->plant->segments[reactor->low_segment];
    const Curve *curve = batch->setpoints[batch->setpoint_of[at]].of[segment->in_season];
    double removal = removal_at(curve, reactor->low_rp);
    reactor->lowest_removal = LESSER(reactor->lowest_removal, removal);
    reactor->lowest_rp = LESSER(reactor->lowest_rp, reactor->low_rp);
    if (removal < least(segment->floor)) reactor->broken |= 1 << FLOOR;
    if (removal - segment->floor < reactor->nearest_removal - reactor->nearest_floor) {
        reactor->nearest_removal = removal;
        reactor->nearest_floor = segment->floor;
        reactor->nearest_day = reactor->low_day;
    }
    reactor->low_rp = INFINITY;
}

INLINE void add_passage(const Batch *batch, int64_t at, const Span *span, Integrals sums) {
    const Plant *plant = batch->plant;
    Reactor *reactor = &batch->reactors[at];
    const Setpoints *setpoints = &batch->setpoints[batch->setpoint_of[at]];
    int filled = __builtin_popcountll(reactor->filled);
    Passage passage = passage_of(plant, setpoints, filled, span, sums);
    reactor->reagent_usd += passage.reagent_usd;
    reactor->fan_usd += passage.fan_usd;
    reactor->allowance_usd += passage.allowance_usd;
    reactor->sag_hours += passage.sag_hours;
    reactor->rp_hours += passage.rp_hours;
    reactor->hours += span->hours;
    reactor->limit_hour = passage.limit_hour;
    reactor->highest_rp = GREATER(reactor->highest_rp, passage.first_rp);
    if (reactor->low_segment != span->segment - plant->segments) {
        settle_low(batch, at);
        reactor->low_segment = span->segment - plant->segments;
    }
    double last_day = span->first_day + span->days;
    reactor->low_day = passage.last_rp < reactor->low_rp ? last_day : reactor->low_day;
    reactor->low_rp = LESSER(reactor->low_rp, passage.last_rp);
    // Where removal can be level below the floor, its lowest is reached before the lowest RP.
    const Curve *curve = curve_in(setpoints, span);
    if (curve->kind == TABLE || curve->target < span->segment->floor) settle_low(batch, at);
    add_to_resources(plant->resources, plant->resource_count, EMITTED_TONS, span->first_day,
                     passage.emitted_tons, batch->resources + at * plant->resource_count);
}

enum { TOGETHER = 16 };

// For up to TOGETHER of the states that are kept up.
static void run_span(const Batch *batch, int64_t first, int64_t count, const Span *span) {
    Integrals sums[TOGETHER];
    Queue queue;
    queue.count = 0;
    for (int64_t number = first; number < first + count; number++) {
        if (number + AHEAD < kept_up_count(batch))
            fetch_early(&batch->reactors[kept_up(batch, number + AHEAD)]);
        int64_t at = kept_up(batch, number);
        const Curve *curve = curve_in(&batch->setpoints[batch->setpoint_of[at]], span);
        integrate(batch->plant, curve, &batch->reactors[at].layers, span, &sums[number - first],
                  &queue);
    }
    clear_queue(&queue);
    for (int64_t number = first; number < first + count; number++)
        add_passage(batch, kept_up(batch, number), span, sums[number - first]);
}

// `outage` is the one that ends the run.
EXPORT void run_reactors(const Batch *batch, double first_day, double end_day, int64_t outage) {
    int64_t spans = cut_run(batch->plant, first_day, end_day, 1.0, batch->spans);
    // With fortunes each schedule has spans of its own, and none has a twin.
    int64_t count = kept_up_count(batch), step = batch->hours_factors ? 1 : TOGETHER;
    for (int64_t first = 0; first < count; first += step) {
        if (batch->hours_factors)
            spans = cut_run(batch->plant, first_day + delay_of(batch, first, outage - 1),
                            end_day + delay_of(batch, first, outage), batch->hours_factors[first],
                            batch->spans);
        for (const Span *span = batch->spans; span < batch->spans + spans; span++)
            run_span(batch, first, LESSER(step, count - first), span);
    }
}
