// Prefix sharing. In a large batch, many schedules begin with the same setpoint and the same work.
// They form a group, and only its first member, the representative, is simulated. A group splits
// at the outage in which its members first differ.
#pragma once
#include "../simd.h"

#define UNIQUE_KEY UINT64_MAX // the action key of a schedule that must be simulated by itself

typedef struct {
    int32_t representative, former_representative;
    uint64_t action_key; // what the schedule does next; members with equal keys stay together
} Member;

typedef struct {
    int64_t member_count, group_count;
    Member *members;          // one for each schedule
    int32_t *representatives; // one for each group
} Groups;

INLINE bool represents(const Groups *groups, int64_t at) {
    return groups->members[at].representative == at;
}

// Gives each schedule a group of its own.
INLINE void dissolve_groups(Groups *groups) {
    for (int32_t at = 0; at < groups->member_count; at++)
        groups->members[at].representative = groups->representatives[at] = at;
    groups->group_count = groups->member_count;
}

// Splits the groups by their members' action keys, and clears those. New representatives are
// appended to the list, and the caller must give each the state of its former representative.
INLINE void split_groups(Groups *groups) {
    // A hash table of the new groups. A collision only makes two groups where one would do.
    enum { BUCKETS = 4096 };
    int32_t newest[BUCKETS];
    bool is_first = true;
    Member *members = groups->members;
    for (int32_t at = 0; at < groups->member_count; at++) {
        Member *member = &members[at];
        uint64_t key = member->action_key;
        int32_t former = member->representative;
        if (key == members[former].action_key && (key != UNIQUE_KEY || former == at)) continue;
        if (is_first) memset(newest, -1, sizeof newest), is_first = false;
        uint64_t hash = (key * 0x9e3779b97f4a7c15 + (uint64_t)former) * 0x9e3779b97f4a7c15;
        int32_t *bucket = &newest[hash >> 40 & (BUCKETS - 1)];
        member->former_representative = former;
        if (*bucket < 0 || members[*bucket].former_representative != former ||
            members[*bucket].action_key != key || key == UNIQUE_KEY)
            *bucket = groups->representatives[groups->group_count++] = at;
        member->representative = *bucket;
    }
    for (int64_t at = 0; at < groups->member_count; at++) members[at].action_key = 0;
}
