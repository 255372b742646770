// Takes a batch through the run between two outages.
#pragma once
#include "reactors.h"

enum { TOGETHER = 16 }; // schedules that share a queue of quadrature nodes

INLINE void account_for_span(const Scorer *scorer, int64_t at, const Span *span, Integrals sums) {
    const Plant *plant = scorer->batch.plant;
    const Setpoints *setpoints = setpoints_of(&scorer->batch, at);
    Reactor *reactor = reactor_at(scorer, at);
    const Segment *segment = span->segment;
    double *lowest = segment->in_tail ? NULL : &reactor->lowest_removal;
    reactor->violations |= violations_at(plant, mode_in(setpoints, segment), segment, sums.last_rp,
                                         LIMIT_FLOOR, lowest);
    double tons = add_span(plant, setpoints, span, __builtin_popcountll(reactor->filled), sums,
                           reactor->totals, reactor->sums);
    use_resources_for_span(plant, plant->resource_count, span, tons,
                           reactor->sums + plant->cost_columns);
    if (segment->is_limited)
        reactor->violations |=
            layer_violations(plant, &reactor->layers, contents_of(reactor), reactor->totals[CLOCK]);
}

// Runs up to TOGETHER of the groups' representatives through one span.
static void run_span(const Scorer *scorer, int64_t first, int64_t count, const Span *span) {
    Integrals sums[TOGETHER];
    Queue queue;
    queue.count = 0;
    const int32_t *some = scorer->groups.representatives + first;
    for (int at = 0; at < count; at++) {
        if (first + at + PREFETCH_AHEAD < scorer->groups.group_count)
            prefetch(reactor_at(scorer, some[at + PREFETCH_AHEAD]));
        integrate(scorer->batch.plant,
                  mode_in(setpoints_of(&scorer->batch, some[at]), span->segment),
                  &reactor_at(scorer, some[at])->layers, span, &sums[at], &queue);
    }
    flush(&queue);
    for (int at = 0; at < count; at++) account_for_span(scorer, some[at], span, sums[at]);
}

// Runs every schedule up to an outage. After the last outage, it runs them to the tail's end.
static void run_until(const Scorer *scorer, int64_t outage) {
    const Batch *batch = &scorer->batch;
    double first_day = outage ? batch->calendar[outage - 1].end_day : 0;
    double end_day =
        outage < batch->outage_count ? batch->calendar[outage].first_day : batch->plant->end_day;
    int spans = cut_run(batch->plant, first_day, end_day, 1.0, scorer->spans);
    // With scenarios each schedule has spans of its own, and no prefix is shared.
    int64_t count = scorer->groups.group_count, step = batch->hours_factors ? 1 : TOGETHER;
    for (int64_t first = 0; first < count; first += step) {
        if (batch->hours_factors)
            spans = cut_run(batch->plant, first_day + delay_of(batch, first, outage - 1),
                            end_day + delay_of(batch, first, outage), batch->hours_factors[first],
                            scorer->spans);
        for (const Span *span = scorer->spans; span < scorer->spans + spans; span++)
            run_span(scorer, first, MIN(step, count - first), span);
    }
}
