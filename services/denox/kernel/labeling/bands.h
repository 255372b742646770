// Bounds on what a run adds to each lens, from nothing but the RP at its end.
#pragma once
#include "search.h"

// Antiderivatives in ln(RP), summed from the top so that they are exactly 0 where nothing sags,
// of step functions that lie below or above a curve.
typedef struct {
    double *least_sag, *most_sag, *least_slip;
    double sag_at_top; // it is left out of the sums
} Areas;

// Equal bands of RP. The first has no bottom, and the last no top.
typedef struct {
    const Valuation *valuation;
    int count, steps;
    double bottom, per_rp;
    double *ln_tops; // [count]
    double ln_first, steps_per_ln;
    Areas areas[2];   // as in Setpoints
    double *least_rp; // [legs]: no allowed run ends lower
    // For the leg in hand, [count]: by the band of a cell's strongest state, and of its weakest.
    FourSingles *by_strongest, *by_weakest;
    bool weakest_matters;
    Four *sums;
    double *sags, *emitted;
} Bands;

void open_bands(const Valuation *valuation, int count, Bands *bands);

// Fills by_strongest and by_weakest, with nothing negative, and returns the rest of the bound.
Four bound_run(Bands *bands, const Lenses *lenses, int64_t leg);

INLINE int band_of(const Bands *bands, double rp) {
    double band = (rp - bands->bottom) * bands->per_rp, last = bands->count - 1;
    return (int)LESSER(GREATER(band, 0.0), last);
}
