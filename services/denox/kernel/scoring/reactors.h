// The state of each schedule of a batch, on its way through the plant's calendar.
#pragma once
#include "../physics/limits.h"
#include "interface.h"
#include "prefix_sharing.h"

typedef struct {
    Layers layers;
    double installed_at[SLOT_BLOCKS * LANES]; // like `kinds`, as in Contents
    uint8_t kinds[SLOT_BLOCKS * LANES];
    double totals[PLANT_TOTALS], lowest_removal;
    int64_t filled, violations; // bits, by slot and by limit
    double sums[];              // the cost columns, and then the use of each period resource
} Reactor;

// A layer action, in few bytes.
typedef struct {
    int32_t owner;
    uint8_t slot, catalyst;
    bool change;
} Action;

// A batch with its working memory.
typedef struct {
    Batch batch;
    size_t reactor_bytes;
    char *reactors;        // one for each schedule; only those of representatives are up to date
    Span *spans;           // room for those of any one run
    Action *actions;       // by outage, and then by owner
    int64_t *first_action; // [outage_count + 2]: where each outage's begin
    Groups groups;
} Scorer;

INLINE Reactor *reactor_at(const Scorer *scorer, int64_t at) {
    return (Reactor *)(scorer->reactors + scorer->reactor_bytes * (size_t)at);
}

INLINE Contents contents_of(const Reactor *reactor) {
    return (Contents){reactor->kinds, reactor->installed_at};
}

INLINE const Setpoints *setpoints_of(const Batch *batch, int64_t at) {
    return &batch->modes[batch->setpoints[at]];
}

INLINE double delay_of(const Batch *batch, int64_t at, int64_t outage) {
    bool delayed = 0 <= outage && outage < batch->outage_count;
    return delayed ? batch->delay_days[at * batch->outage_count + outage] : 0.0;
}

// Puts a layer of a kind into a slot. It decays as fast as the schedule's scenario says.
INLINE void install(const Scorer *scorer, int64_t at, int slot, int kind) {
    const Batch *batch = &scorer->batch;
    const Plant *plant = batch->plant;
    int64_t index = layer_index(plant, slot, kind);
    double rp = plant->rp[index], rate = plant->rate[index];
    if (batch->decay_factors) {
        double factor = batch->decay_factors[at * plant->slot_count + slot];
        double faster = (rate - batch->blockage_rates[slot]) * (factor - 1);
        if (kind == 0) rp *= exp(-faster * plant->age_hours[slot]);
        rate += faster;
    }
    Reactor *reactor = reactor_at(scorer, at);
    reactor->layers.slot_rp[slot] = rp, reactor->layers.slot_rate[slot] = rate;
    reactor->kinds[slot] = kind;
}

// A batch's reactors outgrow the fastest caches, and are not visited in order. Most plants use
// only the first block of slots.
enum { PREFETCH_AHEAD = 4 };
INLINE void prefetch(const Reactor *reactor) {
    const void *lines[] = {reactor->layers.rp, reactor->layers.rate, reactor->installed_at,
                           reactor->totals, reactor->sums};
    for (int at = 0; at < 5; at++) __builtin_prefetch(lines[at], 1);
}

INLINE void copy_reactor(const Scorer *scorer, int64_t from, int64_t to) {
    if (from != to) memcpy(reactor_at(scorer, to), reactor_at(scorer, from), scorer->reactor_bytes);
}

// Splits the groups by their action keys, and gives each new representative its reactor.
static void split_reactors(Scorer *scorer) {
    Groups *groups = &scorer->groups;
    int64_t next = groups->group_count;
    for (split_groups(groups); next < groups->group_count; next++) {
        int32_t at = groups->representatives[next];
        copy_reactor(scorer, groups->members[at].former_representative, at);
    }
}
