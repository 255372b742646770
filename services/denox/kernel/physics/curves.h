// Removal and slip as functions of reactor potential (RP).
//
// As RP rises, removal never falls and slip never rises. The search's bounds rest on that.
#pragma once
#include "interface.h"

typedef struct {
    Eight sag, slip; // sag is the target less the removal: exactly 0 while the target holds
} Response;

// A curve is smooth within each of its stretches, which are numbered by falling RP.
INLINE double least_rp_of(const Curve *curve, int stretch) {
    if (curve->kind == TABLE) return curve->stretches[stretch].least_rp;
    return stretch == 0 ? curve->sag_rp : stretch == 1 ? curve->limit_rp : 0.0;
}

INLINE int stretch_at(const Curve *curve, double rp) {
    int stretch = 0;
    while (rp < least_rp_of(curve, stretch)) stretch++;
    return stretch;
}

INLINE Response respond(const Curve *curve, int stretch, Eight rp) {
    const double target = curve->target, limit = curve->slip_limit;
    const Eight tiny = 1e-300; // keeps a target of 0 in an empty reactor from giving 0 / 0
    Eight removal = target, slip = limit;
    if (curve->kind == HARMONIC) {
        Eight left = falling(2 * rp), room = 1 - target - left;
        if (stretch == 0) return (Response){0.0, target * left / GREATER(room, tiny)};
        removal = limit * (1 - left) / (left + limit);
    } else if (curve->kind == FIRST_ORDER) {
        Eight left = falling(rp), reacted = rp * mean_falling(rp, left);
        if (stretch == 0) return (Response){0.0, target * left / GREATER(reacted, tiny)};
        // A target above 1 - limit sags for want of NOx before slip reaches its limit.
        removal = stretch == 1 ? reacted : limit * reacted / left;
        slip = stretch == 1 ? left : slip;
    } else {
        const Stretch *part = &curve->stretches[stretch];
        Eight below = part->slip_below[0] + part->slip_below[1] * rp;
        removal = part->removal[0] + part->removal[1] * rp;
        slip = (part->slip_above[0] + part->slip_above[1] * rp) / GREATER(below, tiny);
        slip = LESSER(slip, (Eight)limit);
        slip = GREATER(slip, (Eight)0.0);
    }
    return (Response){GREATER(target - removal, (Eight)0.0), slip};
}

INLINE double removal_at(const Curve *curve, double rp) {
    if (rp >= curve->sag_rp) return curve->target;
    return curve->target - respond(curve, stretch_at(curve, rp), rp).sag[0];
}

EXPORT double needed_rp(const Curve *curve, double removal);
EXPORT void trace_curve(const Curve *curve, int64_t count, const double *rp, double *sag,
                        double *slip);
