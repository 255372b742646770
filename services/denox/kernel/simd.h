// Arithmetic on eight numbers at once. The compiler maps it to whatever the processor has.
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
#define INLINE static inline __attribute__((always_inline))

enum { LANES = 8 };
typedef double Eight __attribute__((ext_vector_type(8), aligned(8)));
typedef int64_t EightInts __attribute__((ext_vector_type(8)));
typedef double Four __attribute__((ext_vector_type(4), aligned(8)));
typedef float FourSingles __attribute__((ext_vector_type(4), aligned(4)));

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

INLINE double sum_of(Eight x) {
    Four half = x.lo + x.hi;
    return (half.x + half.z) + (half.y + half.w);
}

INLINE double greatest_of(Eight x) {
    Four half = GREATER(x.lo, x.hi);
    double first = GREATER(half.x, half.z), second = GREATER(half.y, half.w);
    return GREATER(first, second);
}

// exp(-x) for x >= 0, to a relative 1e-14. It is exactly 1 at 0.
INLINE Eight falling(Eight x) {
    const double rounder = 0x1.8p52; // adding it leaves the nearest whole number in the low bits
    x = LESSER(x, (Eight)700.0);
    Eight shifted = rounder - x * 1.4426950408889634, halvings = shifted - rounder;
    Eight r = (-x - halvings * 6.93147180369123816490e-01) - halvings * 1.90821492927058770002e-10;
    Eight r2 = r * r, r4 = r2 * r2;
    Eight low = r + r2 * (1.0 / 2 + r * (1.0 / 6));
    Eight middle = (1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720 + r * (1.0 / 5040));
    Eight high = (1.0 / 40320 + r * (1.0 / 362880)) + r2 * (1.0 / 3628800 + r * (1.0 / 39916800));
    Eight series = 1.0 + (low + r4 * (middle + r4 * high));
    return (Eight)((EightInts)series + ((EightInts)shifted << 52));
}

// The mean of exp(-t) for t from 0 to x, given left = exp(-x). A series keeps it exact near 0.
INLINE Eight mean_falling(Eight x, Eight left) {
    Eight series = 1.0 - x * (1.0 / 2 - x * (1.0 / 6 - x * (1.0 / 24)));
    return x < 1e-3 ? series : (1.0 - left) / GREATER(x, (Eight)1e-3);
}

// A polynomial that is exp(-x) to 2e-12 for x from 0 to GENTLE, interpolated at Chebyshev's nodes.
#define GENTLE 0.4
static const Eight gentle_series = {1.0,
                                    -0.9999999999957496,
                                    0.499999998958182,
                                    -0.16666662489518663,
                                    0.041666037141583186,
                                    -0.008328799380730166,
                                    0.0013720138093103228,
                                    -0.00016676112871546626};

// Of any type of x. Pairs of terms, as they need not wait for each other.
#define POLYNOMIAL(terms, x)                                                                       \
    (((terms[0] + terms[1] * (x)) + (terms[2] + terms[3] * (x)) * ((x) * (x))) +                   \
     ((terms[4] + terms[5] * (x)) + (terms[6] + terms[7] * (x)) * ((x) * (x))) *                   \
         (((x) * (x)) * ((x) * (x))))

// 1, x, x^2 and so on.
INLINE Eight powers_of(double x) {
    double x2 = x * x, x4 = x2 * x2;
    Eight powers;
    powers.lo = (Four){1.0, x, x2, x2 * x};
    powers.hi = powers.lo * x4;
    return powers;
}
