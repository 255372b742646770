// Finds out which build of the kernel this processor can run.
#include "simd.h"

#ifdef __x86_64__
#include <cpuid.h>

static bool has(unsigned bits, unsigned wanted) {
    return (bits & wanted) == wanted;
}

// 4 for x86-64-v4 (AVX-512), 3 for x86-64-v3 (AVX2), else 0.
EXPORT int64_t processor_level(void) {
    unsigned a, b, c, d, saved, unused;
    unsigned basics = bit_FMA | bit_MOVBE | bit_OSXSAVE | bit_AVX | bit_F16C;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has(c, basics)) return 0;
    __asm__("xgetbv" : "=a"(saved), "=d"(unused) : "c"(0)); // the registers that the system saves
    if (!has(saved, 0x06) || !__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 0;
    if (!has(b, bit_AVX2 | bit_BMI | bit_BMI2)) return 0;
    unsigned wide = bit_AVX512F | bit_AVX512DQ | bit_AVX512CD | bit_AVX512BW | bit_AVX512VL;
    return has(saved, 0xe6) && has(b, wide) ? 4 : 3;
}
#else
EXPORT int64_t processor_level(void) {
    return 0;
}
#endif
