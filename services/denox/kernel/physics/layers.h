// The layers in a reactor. Each one's RP decays as exp(-rate x hours of wear).
#pragma once
#include "interface.h"

enum { SLOT_BLOCKS = 2 };

// Slots that the plant does not have hold zeros.
typedef union {
    struct {
        f64x8 rp[SLOT_BLOCKS], rate[SLOT_BLOCKS];
    };
    struct {
        double slot_rp[SLOT_BLOCKS * LANES], slot_rate[SLOT_BLOCKS * LANES];
    };
} Layers;

// Which layers those are. The clock is the plant's hours of wear since the horizon's start.
typedef struct {
    const uint8_t *kinds;       // [slots], as `layer_index` takes them
    const double *installed_at; // [slots]: the clock when each went in
} Contents;

// exp(x), but finite even for a layer that has long been blocked.
INLINE double growth_by(double x) {
    return x ? exp(MIN(x, 600.0)) : 1.0;
}

INLINE int blocks_of(const Plant *plant) {
    return plant->slot_count > LANES ? 2 : 1;
}

// The index in Plant.rp and Plant.rate. Kind 0 is what the slot starts with, and kind 1 + c is a
// fresh layer of catalyst c.
INLINE int64_t layer_index(const Plant *plant, int slot, int kind) {
    return slot * (1 + plant->catalyst_count) + kind;
}

// Whether work broke the rule `oldest`, by skipping a slot that was due first. `installed_at` is as
// in Contents.
INLINE bool passes_over(const Plant *plant, int64_t worked, int64_t filled,
                        const double *installed_at) {
    const double same_age_hours = 1e-6;
    for (int slot = 0; slot < plant->slot_count; slot++) {
        if (!(worked >> slot & 1)) continue;
        for (int other = 0; other < plant->slot_count; other++) {
            if (worked >> other & 1 || (filled >> slot & 1) != (filled >> other & 1)) continue;
            double older_by = filled >> slot & 1 ? installed_at[slot] - installed_at[other] : 0.0;
            if (older_by > same_age_hours || (older_by >= -same_age_hours && other > slot))
                return true;
        }
    }
    return false;
}
