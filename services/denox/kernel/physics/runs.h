// The integrals over a run.
#pragma once
#include "curves.h"

// The part of a run that lies in one segment.
typedef struct {
    double first_day, days, hours;
    double first_discount, last_discount, discount_per_hour;
    double paid_hours; // the integral of the discount factor
    const Segment *segment;
} Span;

// Over operating hours. What is paid is discounted.
typedef struct {
    double sag_hours, paid_sag_hours, paid_slip_hours, rp_hours;
    double first_rp, last_rp;
    double limit_hour; // when slip reaches its limit; infinite if it does not
} Integrals;

// What a span adds to a schedule's figures.
typedef struct {
    double reagent_usd, fan_usd, allowance_usd, emitted_tons;
    double sag_hours; // against the target outside the season, so the season can make it negative
    double rp_hours, first_rp, last_rp, limit_hour;
} Passage;

// The spans of the days in which the plant runs, at most one for each segment. Returns how many.
EXPORT int64_t cut_run(const Plant *plant, double first_day, double end_day, double hours_factor,
                       Span *spans);

INLINE const Curve *curve_in(const Setpoints *setpoints, const Span *span) {
    return setpoints->of[span->segment->in_season];
}

INLINE bool holds_day(const PeriodResource *resource, double day) {
    return resource->first_day <= day && day < resource->end_day;
}

INLINE void add_to_resources(const PeriodResource *resources, int64_t count, int kind, double day,
                             double amount, double *sums) {
    for (int64_t at = 0; at < count; at++)
        if (resources[at].kind == kind && holds_day(&resources[at], day)) sums[at] += amount;
}

INLINE int blocks_of(const Plant *plant) {
    return plant->slots > LANES ? 2 : 1;
}

// Hours in which so little decays that RP is a polynomial in the share of them that has passed.
typedef struct {
    Eight rp_terms;
    double hours, first_hour, first_discount, discount_decay;
    double first_rp, last_rp;
} Panel;

// The share of a panel at which RP falls to a level between its first and its last.
INLINE double share_until(const Panel *panel, double level) {
    Eight slopes = __builtin_shufflevector(panel->rp_terms, (Eight)0.0, 1, 2, 3, 4, 5, 6, 7, 8) *
                   (Eight){1, 2, 3, 4, 5, 6, 7, 0};
    double share = (panel->first_rp - level) / (panel->first_rp - panel->last_rp);
    // The chord is off by 0.05 at most, and each step of Newton's leaves a fifth of the square.
    for (int steps = 1; steps <= 3; steps++) {
        double step = (POLYNOMIAL(panel->rp_terms, share) - level) / POLYNOMIAL(slopes, share);
        share -= step;
        if (steps == 2 && fabs(step) < 3e-5) break;
    }
    return share > 0 ? LESSER(share, 1.0) : 0.0;
}

// The points at which a stretch is sampled, with their weights.
typedef struct {
    Eight rp, hours, paid_hours;
    const Curve *curve;
    int stretch;
    Integrals *sums;
} Nodes;

// A curve's response is a long chain of steps that each wait for the one before. Taken back to
// back, several chains overlap in the processor.
enum { QUEUE_ROOM = 32 };
typedef struct {
    int count;
    Nodes waiting[QUEUE_ROOM];
} Queue;

INLINE void add_nodes(const Nodes *nodes) {
    Response response = respond(nodes->curve, nodes->stretch, nodes->rp);
    nodes->sums->paid_slip_hours += sum_of(nodes->paid_hours * response.slip);
    if (nodes->stretch == 0 && nodes->curve->kind != TABLE) return;
    nodes->sums->sag_hours += sum_of(nodes->hours * response.sag);
    nodes->sums->paid_sag_hours += sum_of(nodes->paid_hours * response.sag);
}

INLINE void clear_queue(Queue *queue) {
    for (int at = 0; at < queue->count; at++) add_nodes(&queue->waiting[at]);
    queue->count = 0;
}

// By eight-point Gauss-Legendre, between two shares of a panel.
INLINE void add_stretch(const Curve *curve, int stretch, const Panel *panel, double begin,
                        double end, Integrals *sums, Queue *queue) {
    const Eight nodes = {0.019855071751231884, 0.10166676129318664, 0.2372337950418355,
                         0.4082826787521751,   0.591717321247825,   0.7627662049581645,
                         0.8983332387068134,   0.9801449282487681};
    const Eight weights = {0.05061426814518813, 0.11119051722668724, 0.15685332293894363,
                           0.181341891689181,   0.181341891689181,   0.15685332293894363,
                           0.11119051722668724, 0.05061426814518813};
    Eight share = begin + (end - begin) * nodes, hours = weights * ((end - begin) * panel->hours);
    Eight discount_decay = panel->discount_decay * share;
    Eight paid = hours * panel->first_discount * POLYNOMIAL(gentle_series, discount_decay);
    Nodes sampled = {POLYNOMIAL(panel->rp_terms, share), hours, paid, curve, stretch, sums};
    if (!queue) {
        add_nodes(&sampled);
        return;
    }
    queue->waiting[queue->count++] = sampled;
    if (queue->count == QUEUE_ROOM) clear_queue(queue);
}

// The integrand is smooth only between kinks, so each stretch is integrated apart.
INLINE void add_panel(const Curve *curve, const Panel *panel, Integrals *sums, Queue *queue) {
    double begin = 0;
    for (int stretch = stretch_at(curve, panel->first_rp);; stretch++) {
        double kink = least_rp_of(curve, stretch);
        bool passes = panel->last_rp < kink;
        if (passes && stretch && kink == least_rp_of(curve, stretch - 1)) continue;
        double end = passes ? share_until(panel, kink) : 1.0;
        if (kink < curve->limit_rp)
            sums->limit_hour = LESSER(sums->limit_hour, panel->first_hour + begin * panel->hours);
        add_stretch(curve, stretch, panel, begin, end = GREATER(begin, end), sums, queue);
        if (!passes) return;
        begin = end;
    }
}

// Enough that RP falls by about 2 at most in each, over which the rule is good to 1e-8. Above an RP
// of 20, slip is too small to need more of them.
INLINE int64_t panels_in(const Curve *curve, const Span *span, double rp, double fastest_rate) {
    double steepness = GREATER(LESSER(rp, 20.0), LESSER(curve->steepness, 300.0));
    double per_hour = fastest_rate * GREATER(steepness / 2, 1 / GENTLE);
    per_hour = GREATER(per_hour, span->discount_per_hour * (1 / GENTLE));
    return 1 + (int64_t)(span->hours * per_hour);
}

// Runs the layers through a span, and leaves them as they are at its end. With a queue, the sums
// are whole only once that is cleared.
INLINE void integrate(const Plant *plant, const Curve *curve, Layers *layers, const Span *span,
                      Integrals *sums, Queue *queue) {
    const int blocks = blocks_of(plant);
    const Eight mean_series =
        -__builtin_shufflevector(gentle_series, (Eight)0.0, 1, 2, 3, 4, 5, 6, 7, 8);
    double rp = sum_of(blocks > 1 ? layers->rp[0] + layers->rp[1] : layers->rp[0]);
    Eight rates = blocks > 1 ? GREATER(layers->rate[0], layers->rate[1]) : layers->rate[0];
    int64_t panels = panels_in(curve, span, rp, greatest_of(rates));
    *sums = (Integrals){.first_rp = rp, .limit_hour = INFINITY};
    Panel panel = {.hours = panels > 1 ? span->hours / (double)panels : span->hours,
                   .first_discount = span->first_discount,
                   .last_rp = rp};
    panel.discount_decay = span->discount_per_hour * panel.hours;
    for (int64_t at = 0; at < panels; at++) {
        if (at) {
            panel.first_hour = (double)at * panel.hours;
            panel.first_discount *= exp(-panel.discount_decay);
            // Numbers too near 0 for a full double would slow the processor a hundredfold.
            for (int block = 0; block < blocks; block++)
                layers->rp[block] = layers->rp[block] < 1e-100 ? 0.0 : layers->rp[block];
        }
        Eight moments = 0.0, last_sum = 0.0, mean_sum = 0.0;
        for (int slot = 0; slot < plant->slots; slot++)
            moments += rp_of(layers)[slot] * powers_of(rate_of(layers)[slot] * panel.hours);
        for (int block = 0; block < blocks; block++) {
            Eight decay = layers->rate[block] * panel.hours;
            Eight mean_rp = layers->rp[block] * POLYNOMIAL(mean_series, decay);
            mean_sum += mean_rp;
            last_sum += layers->rp[block] -= decay * mean_rp;
        }
        panel.rp_terms = moments * gentle_series;
        panel.first_rp = panel.last_rp, panel.last_rp = sum_of(last_sum);
        sums->rp_hours += sum_of(mean_sum) * panel.hours;
        add_panel(curve, &panel, sums, queue);
    }
    sums->last_rp = panel.last_rp;
}

INLINE Passage passage_of(const Plant *plant, const Setpoints *setpoints, int filled,
                          const Span *span, Integrals sums) {
    const Curve *curve = curve_in(setpoints, span);
    double paid_removal = curve->target * span->paid_hours - sums.paid_sag_hours;
    double allowance_usd_per_hour = span->segment->allowance_usd_per_ton * plant->inlet_tons_per_h;
    return (Passage){
        .reagent_usd = plant->reagent_usd_per_hour * (paid_removal + sums.paid_slip_hours),
        .fan_usd = plant->fan_usd_per_hour * filled * span->paid_hours,
        .allowance_usd = allowance_usd_per_hour * (span->paid_hours - paid_removal),
        .emitted_tons =
            plant->inlet_tons_per_h * ((1 - curve->target) * span->hours + sums.sag_hours),
        .sag_hours = (setpoints->of[0]->target - curve->target) * span->hours + sums.sag_hours,
        .rp_hours = sums.rp_hours,
        .first_rp = sums.first_rp,
        .last_rp = sums.last_rp,
        .limit_hour = sums.limit_hour,
    };
}
