// A batch of schedules on its way through a plant's calendar. simpy says when each event is due.
#pragma once
#include "../physics/work.h"
#include "prefix_sharing.h"

// Numbered as in the API.
enum {
    FLOOR = 1,
    RESERVE = 2,
    AVERAGE = 3,
    PLANT_BUDGET = 4,
    SLOT = 5,
    OUTAGE_UNDER_WAY = 6,
    LAYERS_PER_OUTAGE = 7,
    CHANGE_RULE = 8,
    PERIOD_EMISSIONS = 12, // and the other kinds of resource after it
    LEAD_TIME = 15,
};

typedef struct {
    double work_usd, reagent_usd, fan_usd, lost_power_usd, allowance_usd;
    double lost_mwh, sag_hours, rp_hours, hours;
    double lowest_removal, lowest_rp, highest_rp;
    double nearest_removal, nearest_floor, nearest_day; // where removal is lowest against its floor
    double reserve_removal, limit_hour;                 // the latter in the last span
    double low_rp, low_day; // the lowest RP in the latest segment, until `settle_low` judges it
    int64_t low_segment;
    int64_t filled, broken;           // bits, by slot and by limit
    int64_t padding[2];               // to a whole number of cache lines
    double born[SLOT_BLOCKS * LANES]; // `hours` when each layer went in
    Layers layers;
} Reactor;

// What a finished schedule is judged by.
typedef struct {
    double cost_usd, work_usd, reagent_usd, fan_usd, lost_power_usd, allowance_usd;
    double nox_removed_tons, generation_mwh, avg_removal_pct, lowest_removal_pct;
    double avg_rp, nox_inlet_tons;
} Figures;

typedef struct {
    int32_t owner;
    uint8_t slot, catalyst;
    bool change;
} Piece;

typedef struct {
    const Plant *plant;
    int64_t count, piece_count;
    Reactor *reactors;
    Figures *figures;  // [count], at the end
    int32_t *broken;   // [count], at the end
    double *resources; // [count][plant's resources]
    Span *spans;       // room for the plant's segments
    const Setpoints *setpoints;
    Piece *due;                                          // room for the pieces of work, by outage
    int64_t *first_due;                                  // room for [outage_count + 2] places in it
    const int32_t *setpoint_of;                          // [count]
    const int32_t *owners, *outages, *slots, *catalysts; // [piece_count], by rising owner
    const bool *changes;
    // All null where everything goes as planned.
    const double *decay_factors; // [count][slots], on the rate of decay
    const double *rate_shares;   // [slots][1 + catalysts]: the part of that rate which they scale
    const double *hours_factors; // [count]
    const double *delays;        // [count][outage_count], in days
    int64_t outage_count;
    double full_time_factor; // takes the plant's own operating hours to 24 a day
    Twins twins;             // with a count of 0 if every state is to be kept up
} Batch;

INLINE double delay_of(const Batch *batch, int64_t at, int64_t outage) {
    bool delayed = batch->delays && 0 <= outage && outage < batch->outage_count;
    return delayed ? batch->delays[at * batch->outage_count + outage] : 0.0;
}

INLINE void install(const Batch *batch, int64_t at, int slot, int64_t kind) {
    const Plant *plant = batch->plant;
    int64_t entry = slot * (1 + plant->catalysts) + kind;
    double rp = plant->rp[entry], rate = plant->rate[entry];
    if (batch->decay_factors) {
        double factor = batch->decay_factors[at * plant->slots + slot];
        double faster = rate * batch->rate_shares[entry] * (factor - 1);
        if (kind == 0) rp *= exp(-faster * plant->age_hours[slot]);
        rate += faster;
    }
    rp_of(&batch->reactors[at].layers)[slot] = rp;
    rate_of(&batch->reactors[at].layers)[slot] = rate;
}

INLINE int64_t kept_up_count(const Batch *batch) {
    return batch->twins.count ? batch->twins.leader_count : batch->count;
}

INLINE int64_t kept_up(const Batch *batch, int64_t number) {
    return batch->twins.count ? batch->twins.leaders[number] : number;
}

// The states of a batch outgrow the fastest caches, and are not taken in order. Most plants use
// only the first block of slots.
enum { AHEAD = 4 };
INLINE void fetch_early(const Reactor *reactor) {
    for (const double *line = &reactor->work_usd; line <= reactor->born; line += LANES)
        __builtin_prefetch(line, 1);
    __builtin_prefetch(reactor->layers.rp, 1);
    __builtin_prefetch(reactor->layers.rate, 1);
}

INLINE void copy_resources(const Batch *batch, int64_t from, int64_t to) {
    int64_t resources = batch->plant->resource_count;
    for (int64_t resource = 0; resource < resources; resource++)
        batch->resources[to * resources + resource] = batch->resources[from * resources + resource];
}

INLINE void copy_state(const Batch *batch, int64_t from, int64_t to) {
    batch->reactors[to] = batch->reactors[from];
    copy_resources(batch, from, to);
}

// running.c
void settle_low(const Batch *batch, int64_t at);
// working.c
void sort_pieces(const Batch *batch);
void part_twins(Batch *batch);
