// The entry points of the batch scorer.
#include "decay_margin.h"

int64_t score_batch(const Batch *batch) {
    return run_batch(batch);
}

int64_t find_decay_margin(DecayMargin *margin) {
    return search_margin(margin);
}
