// Finds a curve's kinks, once, when Python packs it.
#include "curves.h"

void prepare_curve(Curve *curve) {
    curve->sag_rp = curve->slip_limit_rp = needed_rp(curve, curve->target);
    double pole = -log1p(-curve->target) / 2;
    if (curve->kind == HARMONIC && pole > 0) curve->steepness = 1 / log(curve->sag_rp / pole);
    if (curve->kind == FIRST_ORDER && curve->target > 1 - curve->slip_limit)
        curve->slip_limit_rp = MIN(curve->sag_rp, MAX(0.0, -log(curve->slip_limit)));
}
