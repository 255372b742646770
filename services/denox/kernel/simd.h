// Vector types and vector arithmetic. The compiler maps them to whatever the processor has.
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
#define INLINE static inline __attribute__((always_inline))

enum { LANES = 8 };
typedef double f64x8 __attribute__((ext_vector_type(8), aligned(8)));
typedef int64_t i64x8 __attribute__((ext_vector_type(8)));
typedef double f64x4 __attribute__((ext_vector_type(4), aligned(8)));
typedef float f32x4 __attribute__((ext_vector_type(4), aligned(4)));

// These take scalars or vectors. If either argument is NaN, they give the second.
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define TO_F32(vector) __builtin_convertvector(vector, f32x4)

INLINE double sum_of(f64x8 x) {
    f64x4 half = x.lo + x.hi;
    return (half.x + half.z) + (half.y + half.w);
}

INLINE double max_of(f64x4 x) {
    double first = MAX(x.x, x.z), second = MAX(x.y, x.w);
    return MAX(first, second);
}

// exp(-x) for x >= 0, to a relative 1e-14. It is exactly 1 at 0.
INLINE f64x8 exp_neg(f64x8 x) {
    const double rounder = 0x1.8p52; // adding it leaves the nearest whole number in the low bits
    x = MIN(x, (f64x8)700.0);
    f64x8 shifted = rounder - x * 1.4426950408889634, exponent = shifted - rounder;
    f64x8 r = (-x - exponent * 6.93147180369123816490e-01) - exponent * 1.90821492927058770002e-10;
    f64x8 r2 = r * r, r4 = r2 * r2;
    f64x8 low = r + r2 * (1.0 / 2 + r * (1.0 / 6));
    f64x8 middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
    f64x8 high = (1.0 / 40320 + r * (1.0 / 362880)) + r2 * (1.0 / 3628800 + r * (1.0 / 39916800));
    f64x8 series = 1.0 + (low + r4 * (middle + r4 * high));
    return (f64x8)((i64x8)series + ((i64x8)shifted << 52));
}

// The mean of exp(-t) for t from 0 to x, given left = exp(-x). A series keeps it exact near 0.
INLINE f64x8 mean_exp_neg(f64x8 x, f64x8 left) {
    f64x8 series = 1.0 - x * (1.0 / 2 - x * (1.0 / 6 - x * (1.0 / 24)));
    return x < 1e-3 ? series : (1.0 - left) / MAX(x, (f64x8)1e-3);
}

// The coefficients of a polynomial that is exp(-x) to 2e-12 for x from 0 to SERIES_RANGE. It
// interpolates at Chebyshev's nodes.
#define SERIES_RANGE 0.4
static const f64x8 exp_series = {1.0,
                                 -0.9999999999957496,
                                 0.499999998958182,
                                 -0.16666662489518663,
                                 0.041666037141583186,
                                 -0.008328799380730166,
                                 0.0013720138093103228,
                                 -0.00016676112871546626};

// A polynomial of degree 7 at a scalar or a vector x. Estrin's scheme lets the pairs of terms be
// computed in parallel.
#define POLYNOMIAL(terms, x)                                                                       \
    (((terms[0] + terms[1] * (x)) + (terms[2] + terms[3] * (x)) * ((x) * (x))) +                   \
     ((terms[4] + terms[5] * (x)) + (terms[6] + terms[7] * (x)) * ((x) * (x))) *                   \
         (((x) * (x)) * ((x) * (x))))

// The coefficients of (p(x) - p(0)) / x, given those of p.
INLINE f64x8 divided_by_x(f64x8 terms) {
    return __builtin_shufflevector(terms, (f64x8)0.0, 1, 2, 3, 4, 5, 6, 7, 8);
}

// 1, x, x^2 and so on.
INLINE f64x8 powers_of(double x) {
    double x2 = x * x, x4 = x2 * x2;
    f64x8 powers;
    powers.lo = (f64x4){1.0, x, x2, x2 * x};
    powers.hi = powers.lo * x4;
    return powers;
}
