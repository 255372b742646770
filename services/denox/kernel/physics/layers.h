// The layers in a reactor. Each one's RP decays as exp(-rate x operating hours).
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

INLINE int blocks_of(const Plant *plant) {
    return plant->slot_count > LANES ? 2 : 1;
}

// The index in Plant.rp and Plant.rate. Kind 0 is what the slot starts with, and kind 1 + c is a
// fresh layer of catalyst c.
INLINE int64_t layer_index(const Plant *plant, int slot, int kind) {
    return slot * (1 + plant->catalyst_count) + kind;
}

// Whether work broke the rule `oldest`, by skipping a slot that was due first. `installed_at` has
// the plant's count of operating hours when each layer went in.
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
