// Removal and slip as functions of reactor potential (RP).
//
// As RP rises, removal never falls and slip never rises. The completion bound rests on that.
#pragma once
#include "interface.h"

typedef struct {
    f64x8 sag, slip; // sag is the target less the removal: exactly 0 while the target holds
} Response;

// A curve is smooth within each of its stretches, which are numbered by falling RP.
INLINE double least_rp_of(const Curve *curve, int stretch) {
    if (curve->kind == TABLE) return curve->stretches[stretch].least_rp;
    return stretch == 0 ? curve->sag_rp : stretch == 1 ? curve->slip_limit_rp : 0.0;
}

INLINE int stretch_at(const Curve *curve, double rp) {
    int stretch = 0;
    while (rp < least_rp_of(curve, stretch)) stretch++;
    return stretch;
}

// Evaluates the curve at eight RPs, which all lie in the given stretch.
INLINE Response respond(const Curve *curve, int stretch, f64x8 rp) {
    const double target = curve->target, limit = curve->slip_limit;
    const f64x8 tiny = 1e-300; // keeps a target of 0 in an empty reactor from giving 0 / 0
    f64x8 removal = target, slip = limit;
    if (curve->kind == HARMONIC) {
        f64x8 left = exp_neg(2 * rp), room = 1 - target - left;
        if (stretch == 0) return (Response){0.0, target * left / MAX(room, tiny)};
        removal = limit * (1 - left) / (left + limit);
    } else if (curve->kind == FIRST_ORDER) {
        f64x8 left = exp_neg(rp), reacted = rp * mean_exp_neg(rp, left);
        if (stretch == 0) return (Response){0.0, target * left / MAX(reacted, tiny)};
        // A target above 1 - limit sags for want of NOx before slip reaches its limit.
        removal = stretch == 1 ? reacted : limit * reacted / left;
        slip = stretch == 1 ? left : slip;
    } else {
        const Stretch *part = &curve->stretches[stretch];
        f64x8 denominator = part->slip_denominator[0] + part->slip_denominator[1] * rp;
        removal = part->removal[0] + part->removal[1] * rp;
        slip = (part->slip_numerator[0] + part->slip_numerator[1] * rp) / MAX(denominator, tiny);
        slip = MIN(slip, (f64x8)limit);
        slip = MAX(slip, (f64x8)0.0);
    }
    return (Response){MAX(target - removal, (f64x8)0.0), slip};
}

INLINE double removal_at(const Curve *curve, double rp) {
    if (rp >= curve->sag_rp) return curve->target;
    return curve->target - respond(curve, stretch_at(curve, rp), rp).sag[0];
}

INLINE double needed_in_table(const Curve *curve, double removal) {
    double needed = INFINITY;
    for (const Stretch *part = curve->stretches;; part++) {
        if (part->removal[0] + part->removal[1] * part->least_rp < removal) {
            double rp = (removal - part->removal[0]) / part->removal[1];
            return part->removal[1] > 0 ? MIN(rp, needed) : needed;
        }
        if ((needed = part->least_rp) == 0) return 0;
    }
}

// The least RP that gives this removal; infinite if none does.
static inline double needed_rp(const Curve *curve, double removal) {
    if (removal > curve->target) return INFINITY;
    if (removal <= 0) return 0;
    if (curve->kind == TABLE) return needed_in_table(curve, removal);
    double for_slip = log1p(removal / curve->slip_limit), for_nox = -log1p(-removal);
    return curve->kind == HARMONIC ? (for_slip + for_nox) / 2 : MAX(for_slip, for_nox);
}
