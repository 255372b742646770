#include "curves.h"

static double needed_in_table(const Curve *curve, double removal) {
    double needed = INFINITY;
    for (const Stretch *part = curve->stretches;; part++) {
        if (part->removal[0] + part->removal[1] * part->least_rp < removal) {
            double rp = (removal - part->removal[0]) / part->removal[1];
            return part->removal[1] > 0 ? LESSER(rp, needed) : needed;
        }
        if ((needed = part->least_rp) == 0) return 0;
    }
}

// The least RP that gives this removal; infinite if none does.
double needed_rp(const Curve *curve, double removal) {
    if (removal > curve->target) return INFINITY;
    if (removal <= 0) return 0;
    if (curve->kind == TABLE) return needed_in_table(curve, removal);
    double for_slip = log1p(removal / curve->slip_limit), for_nox = -log1p(-removal);
    return curve->kind == HARMONIC ? (for_slip + for_nox) / 2 : GREATER(for_slip, for_nox);
}

EXPORT void prepare_curve(Curve *curve) {
    curve->sag_rp = curve->limit_rp = needed_rp(curve, curve->target);
    double pole = -log1p(-curve->target) / 2;
    if (curve->kind == HARMONIC && pole > 0) curve->steepness = 1 / log(curve->sag_rp / pole);
    if (curve->kind == FIRST_ORDER && curve->target > 1 - curve->slip_limit)
        curve->limit_rp = LESSER(curve->sag_rp, GREATER(0.0, -log(curve->slip_limit)));
}

void trace_curve(const Curve *curve, int64_t count, const double *rp, double *sag, double *slip) {
    for (int64_t at = 0; at < count;) {
        int stretch = stretch_at(curve, rp[at]), alike = 1;
        double bottom = least_rp_of(curve, stretch);
        double top = stretch ? least_rp_of(curve, stretch - 1) : INFINITY;
        Eight some = rp[at];
        for (; alike < LANES && at + alike < count; alike++) {
            if (!(bottom <= rp[at + alike] && rp[at + alike] < top)) break;
            some[alike] = rp[at + alike];
        }
        Response response = respond(curve, stretch, some);
        for (int lane = 0; lane < alike; lane++, at++) {
            sag[at] = response.sag[lane];
            slip[at] = response.slip[lane];
        }
    }
}
