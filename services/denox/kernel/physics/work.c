#include "work.h"

// The rule `oldest` for many choices at once. `born` is [count][slots].
EXPORT void check_oldest_first(int64_t count, int64_t slots, const int64_t *worked,
                               const int64_t *filled, const double *born, bool *broken) {
    for (int64_t at = 0; at < count; at++)
        broken[at] = passes_over(slots, worked[at], filled[at], born + at * slots);
}
