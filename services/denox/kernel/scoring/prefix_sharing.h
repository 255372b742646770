// Schedules that have done the same so far are twins, and a large batch has many. Only the first
// of them, their leader, has a state that is kept up.
#pragma once
#include "../simd.h"

#define LIKE_NO_OTHER UINT64_MAX

typedef struct {
    int32_t leader, former_leader;
    uint64_t deed; // what it does next: equal for two twins only if they stay twins
} Twin;

typedef struct {
    int64_t count, leader_count;
    Twin *of;         // [count]
    int32_t *leaders; // room for `count`
} Twins;

INLINE bool leads(const Twins *twins, int64_t at) {
    return twins->of[at].leader == at;
}

// Twins whose deeds differ part ways, and the deeds are cleared. New leaders are added to the list:
// each must be given the state of its former leader.
INLINE void part_ways(Twins *twins) {
    enum { PLACES = 4096 };
    int32_t newest[PLACES]; // by a hash of its former leader and its deed
    bool is_first = true;
    for (int32_t at = 0; at < twins->count; at++) {
        Twin *twin = &twins->of[at];
        if (twin->deed == twins->of[twin->leader].deed &&
            (twin->deed != LIKE_NO_OTHER || leads(twins, at)))
            continue;
        if (is_first) memset(newest, -1, sizeof newest), is_first = false;
        uint64_t hash =
            (twin->deed * 0x9e3779b97f4a7c15 + (uint64_t)twin->leader) * 0x9e3779b97f4a7c15;
        int32_t *place = &newest[hash >> 40 & (PLACES - 1)];
        twin->former_leader = twin->leader;
        if (*place < 0 || twins->of[*place].former_leader != twin->leader ||
            twins->of[*place].deed != twin->deed || twin->deed == LIKE_NO_OTHER)
            *place = twins->leaders[twins->leader_count++] = at;
        twin->leader = *place;
    }
    for (int64_t at = 0; at < twins->count; at++) twins->of[at].deed = 0;
}
