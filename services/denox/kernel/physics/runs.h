// Cuts the run between two outages into spans, and integrates sag, slip and RP over a span.
#pragma once
#include "curves.h"
#include "layers.h"

// The part of a run that lies in one segment. "Paid" hours are weighted by the discount factor.
typedef struct {
    double first_day, hours, paid_hours, wear_hours;
    double first_discount, last_discount, discount_per_hour;
    const Segment *segment;
} Span;

// Integrals over a span's operating hours, and the RP at its end. Sag and slip are added up over
// the load bands by their weights, so that multiplying by the inlet at full load gives tons.
typedef struct {
    double sag_hours, paid_sag_hours, paid_slip_hours, rp_hours, last_rp;
} Integrals;

INLINE double discount(const Plant *plant, double day) {
    return exp(-plant->discount_per_day * day);
}

INLINE double hours_per_day_in(const Segment *segment, double hours_factor) {
    return MIN(24.0, segment->hours_per_day * hours_factor);
}

// Writes a span for each segment in which the plant operates on these days. Returns how many.
static int cut_run(const Plant *plant, double first_day, double end_day, double hours_factor,
                   Span *spans) {
    int count = 0;
    for (int64_t at = 0; at < plant->segment_count; at++) {
        const Segment *segment = &plant->segments[at];
        double first = MAX(first_day, segment->first_day);
        double days = MIN(end_day, segment[1].first_day) - first;
        double hours_per_day = hours_per_day_in(segment, hours_factor);
        if (days <= 0 || hours_per_day <= 0) continue;
        double decay = plant->discount_per_day * days, first_discount = discount(plant, first);
        double hours = days * hours_per_day;
        spans[count++] = (Span){
            .first_day = first,
            .hours = hours,
            .wear_hours = hours * segment->wear,
            .paid_hours = first_discount * hours * (decay ? -expm1(-decay) / decay : 1.0),
            .first_discount = first_discount,
            .last_discount = discount(plant, first + days),
            .discount_per_hour = plant->discount_per_day / hours_per_day,
            .segment = segment,
        };
    }
    return count;
}

// A segment's operating hours if it has no outage.
INLINE double most_hours_in(const Segment *segment) {
    return (segment[1].first_day - segment->first_day) * segment->hours_per_day;
}

INLINE const Mode *mode_in(const Setpoints *setpoints, const Segment *segment) {
    return setpoints->modes[segment->mode];
}

#define FOR_POINTS(point, mode)                                                                    \
    for (const OperatingPoint *point = (mode)->points;                                             \
         point < (mode)->points + (mode)->point_count; point++)

// A part of a span in which so little decays that RP is a polynomial in the share of the panel's
// hours that has passed.
typedef struct {
    f64x8 rp_terms;
    double hours, highest_discount, discount_decay, first_rp, last_rp;
} Panel;

// The share of a panel at which RP falls to a level between its first and its last.
INLINE double share_until(const Panel *panel, double level) {
    f64x8 slopes = divided_by_x(panel->rp_terms) * (f64x8){1, 2, 3, 4, 5, 6, 7, 0};
    double share = (panel->first_rp - level) / (panel->first_rp - panel->last_rp);
    // The chord is off by 0.05 at most, and a Newton step leaves a fifth of the error's square.
    for (int steps = 1; steps <= 3; steps++) {
        double step = (POLYNOMIAL(panel->rp_terms, share) - level) / POLYNOMIAL(slopes, share);
        share -= step;
        if (steps == 2 && fabs(step) < 3e-5) break;
    }
    return share > 0 ? MIN(share, 1.0) : 0.0;
}

// The quadrature nodes in one stretch of a curve, with their weights and the sums that they add to.
typedef struct {
    f64x8 rp, hours, paid_hours;
    const Curve *curve;
    int stretch;
    Integrals *sums;
} Nodes;

// Evaluating a curve is a long chain of dependent instructions. A queue puts off the evaluations
// of several schedules and then runs them back to back, so that the processor overlaps them.
enum { QUEUE_SIZE = 32 };
typedef struct {
    int count;
    Nodes waiting[QUEUE_SIZE];
} Queue;

INLINE void add_nodes(const Nodes *nodes) {
    Response response = respond(nodes->curve, nodes->stretch, nodes->rp);
    nodes->sums->paid_slip_hours += sum_of(nodes->paid_hours * response.slip);
    if (nodes->stretch == 0 && nodes->curve->kind != TABLE) return;
    nodes->sums->sag_hours += sum_of(nodes->hours * response.sag);
    nodes->sums->paid_sag_hours += sum_of(nodes->paid_hours * response.sag);
}

INLINE void flush(Queue *queue) {
    for (int at = 0; at < queue->count; at++) add_nodes(&queue->waiting[at]);
    queue->count = 0;
}

// Integrates between two shares of a panel, by eight-point Gauss-Legendre quadrature.
INLINE void add_stretch(const Curve *curve, int stretch, const Panel *panel, double begin,
                        double end, Integrals *sums, Queue *queue) {
    const f64x8 nodes = {0.019855071751231884, 0.10166676129318664, 0.2372337950418355,
                         0.4082826787521751,   0.591717321247825,   0.7627662049581645,
                         0.8983332387068134,   0.9801449282487681};
    const f64x8 weights = {0.05061426814518813, 0.11119051722668724, 0.15685332293894363,
                           0.181341891689181,   0.181341891689181,   0.15685332293894363,
                           0.11119051722668724, 0.05061426814518813};
    f64x8 share = begin + (end - begin) * nodes, hours = weights * ((end - begin) * panel->hours);
    // The series is of a falling factor, so one that rises is followed back from the panel's end.
    f64x8 discount_decay = panel->discount_decay * share - MIN(panel->discount_decay, 0.0);
    f64x8 paid = hours * panel->highest_discount * POLYNOMIAL(exp_series, discount_decay);
    Nodes sampled = {POLYNOMIAL(panel->rp_terms, share), hours, paid, curve, stretch, sums};
    if (!queue) {
        add_nodes(&sampled);
        return;
    }
    queue->waiting[queue->count++] = sampled;
    if (queue->count == QUEUE_SIZE) flush(queue);
}

// The steepest curve that shorter panels are used for. It takes a slip limit near the inlet NOx.
#define MOST_STEEPNESS 300.0

// The integrand is smooth only between the curve's kinks, so each stretch is integrated apart.
INLINE void add_panel(const Curve *curve, const Panel *panel, Integrals *sums, Queue *queue) {
    double begin = 0;
    for (int stretch = stretch_at(curve, panel->first_rp);; stretch++) {
        double kink = least_rp_of(curve, stretch);
        bool passes = panel->last_rp < kink;
        if (passes && stretch && kink == least_rp_of(curve, stretch - 1)) continue;
        double end = passes ? share_until(panel, kink) : 1.0;
        end = MAX(begin, end);
        // On a steeper curve slip has a pole just past the first kink, so the parts shrink by
        // halves towards the end.
        double steepness = stretch ? 0 : MIN(curve->steepness, 1e12);
        for (double until = -1; until != end; begin = until, steepness /= 2) {
            until = steepness > MOST_STEEPNESS ? (begin + end) / 2 : end;
            add_stretch(curve, stretch, panel, begin, until, sums, queue);
        }
        if (!passes) return;
    }
}

// How many panels a span needs. RP may fall by about 2 in each, over which the quadrature is good
// to 1e-8. Above an RP of 20, slip is too small to need more of them.
INLINE int64_t panels_in(const Mode *mode, const Span *span, double rp, double fastest_rate) {
    double steepness = 0;
    FOR_POINTS(point, mode) {
        double own =
            MAX(MIN(rp * point->rp_factor, 20.0), MIN(point->curve->steepness, MOST_STEEPNESS));
        steepness = MAX(steepness, own);
    }
    double per_hour = fastest_rate * span->segment->wear * MAX(steepness / 2, 1 / SERIES_RANGE);
    per_hour = MAX(per_hour, fabs(span->discount_per_hour) * (1 / SERIES_RANGE));
    return 1 + (int64_t)(span->hours * per_hour);
}

// Runs the layers through a span, and leaves them as they are at its end. The queue may be null.
// If it is not, the sums are complete only after it is flushed.
INLINE void integrate(const Plant *plant, const Mode *mode, Layers *layers, const Span *span,
                      Integrals *sums, Queue *queue) {
    const int blocks = blocks_of(plant);
    const f64x8 mean_series = -divided_by_x(exp_series); // (1 - exp(-x)) / x
    double rp = sum_of(blocks > 1 ? layers->rp[0] + layers->rp[1] : layers->rp[0]);
    f64x8 rates = blocks > 1 ? MAX(layers->rate[0], layers->rate[1]) : layers->rate[0];
    int64_t panels = panels_in(mode, span, rp, max_of(MAX(rates.lo, rates.hi)));
    *sums = (Integrals){0};
    Panel panel = {.hours = panels > 1 ? span->hours / (double)panels : span->hours,
                   .highest_discount = span->first_discount,
                   .last_rp = rp};
    panel.discount_decay = span->discount_per_hour * panel.hours;
    if (panel.discount_decay < 0) panel.highest_discount *= exp(-panel.discount_decay);
    double wear_hours = panel.hours * span->segment->wear;
    for (int64_t at = 0; at < panels; at++) {
        if (at) {
            panel.highest_discount *= exp(-panel.discount_decay);
            // Subnormal numbers would slow the processor a hundredfold.
            for (int block = 0; block < blocks; block++)
                layers->rp[block] = layers->rp[block] < 1e-100 ? 0.0 : layers->rp[block];
        }
        f64x8 moments = 0.0, last_sum = 0.0, mean_sum = 0.0;
        for (int slot = 0; slot < plant->slot_count; slot++)
            moments += layers->slot_rp[slot] * powers_of(layers->slot_rate[slot] * wear_hours);
        for (int block = 0; block < blocks; block++) {
            f64x8 decay = layers->rate[block] * wear_hours;
            f64x8 mean_rp = layers->rp[block] * POLYNOMIAL(mean_series, decay);
            mean_sum += mean_rp;
            last_sum += layers->rp[block] -= decay * mean_rp;
        }
        panel.rp_terms = moments * exp_series;
        panel.first_rp = panel.last_rp, panel.last_rp = sum_of(last_sum);
        sums->rp_hours += sum_of(mean_sum) * panel.hours;
        FOR_POINTS(point, mode) {
            Panel band = panel;
            band.rp_terms *= point->rp_factor, band.hours *= point->weight;
            band.first_rp *= point->rp_factor, band.last_rp *= point->rp_factor;
            add_panel(point->curve, &band, sums, queue);
        }
    }
    sums->last_rp = panel.last_rp;
}
