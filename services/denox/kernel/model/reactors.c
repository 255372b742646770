// The events of a plant's calendar, applied to a batch of schedules. simpy says when each is due.
#include "twins.h"
#include "work.h"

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
    PERIOD_EMISSIONS = 12, // and the other kinds of tally after it
    LEAD_TIME = 15,
};

typedef struct {
    double work_usd, reagent_usd, fan_usd, lost_power_usd, allowance_usd;
    double lost_mwh, sag_hours, rp_hours, hours;
    double lowest_removal, lowest_rp, highest_rp;
    double nearest_removal, nearest_floor, nearest_day; // where removal is lowest against its floor
    double reserve_removal, limit_hour;                 // the latter in the last span
    double low_rp, low_day; // the lowest RP in the latest spell, until `settle_low` judges it
    int64_t low_spell;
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
    Figures *figures;
    double *tallies; // [count][plant's tallies]
    Span *spans;     // room for the plant's spells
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

static double delay_of(const Batch *batch, int64_t at, int64_t outage) {
    bool delayed = batch->delays && 0 <= outage && outage < batch->outage_count;
    return delayed ? batch->delays[at * batch->outage_count + outage] : 0.0;
}

static void install(const Batch *batch, int64_t at, int slot, int64_t kind) {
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

static int64_t kept_up_count(const Batch *batch) {
    return batch->twins.count ? batch->twins.leader_count : batch->count;
}

static int64_t kept_up(const Batch *batch, int64_t number) {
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

static void copy_state(const Batch *batch, int64_t from, int64_t to) {
    int64_t tallies = batch->plant->tally_count;
    batch->reactors[to] = batch->reactors[from];
    for (int64_t tally = 0; tally < tallies; tally++)
        batch->tallies[to * tallies + tally] = batch->tallies[from * tallies + tally];
}

static void part_twins(Batch *batch) {
    Twins *twins = &batch->twins;
    int64_t before = twins->leader_count;
    part_ways(twins);
    for (int32_t *at = twins->leaders + before; at < twins->leaders + twins->leader_count; at++)
        copy_state(batch, twins->of[*at].former_leader, *at);
}

static void keep_up_every_state(Batch *batch) {
    for (int64_t at = 0; at < batch->twins.count; at++)
        if (!leads(&batch->twins, at)) copy_state(batch, batch->twins.of[at].leader, at);
    batch->twins.count = 0;
}

// A counting sort, which keeps each outage's pieces by rising owner.
static void sort_pieces(const Batch *batch) {
    const Batch of = *batch; // a copy, which no store below can be taken to change
    int64_t *first = of.first_due;
    memset(first, 0, sizeof *first * (size_t)(of.outage_count + 2));
    for (int64_t at = 0; at < of.piece_count; at++) first[of.outages[at] + 2]++;
    for (int64_t outage = 0; outage < of.outage_count; outage++)
        first[outage + 2] += first[outage + 1];
    for (int64_t at = 0; at < of.piece_count; at++)
        of.due[first[of.outages[at] + 1]++] = (Piece){of.owners[at], (uint8_t)of.slots[at],
                                                      (uint8_t)of.catalysts[at], of.changes[at]};
}

EXPORT void start_reactors(Batch *batch) {
    const Plant *plant = batch->plant;
    sort_pieces(batch);
    for (int64_t at = 0; at < batch->twins.count; at++)
        batch->twins.of[at] = (Twin){.deed = (uint64_t)batch->setpoint_of[at]};
    if (batch->twins.count) batch->twins.leader_count = 1, batch->twins.leaders[0] = 0;
    for (int64_t at = 0; at < kept_up_count(batch); at++) {
        Reactor *reactor = &batch->reactors[at];
        *reactor = (Reactor){.lowest_removal = INFINITY,
                             .lowest_rp = INFINITY,
                             .nearest_removal = INFINITY,
                             .low_rp = INFINITY,
                             .filled = plant->filled};
        for (int slot = 0; slot < plant->slots; slot++) {
            install(batch, at, slot, 0);
            reactor->born[slot] = -plant->age_hours[slot];
        }
    }
    part_twins(batch);
}

// A spell has one curve and one floor, and removal never falls as RP rises. So only the lowest RP
// of a spell needs to be judged.
static void settle_low(const Batch *batch, int64_t at) {
    Reactor *reactor = &batch->reactors[at];
    if (reactor->low_rp == INFINITY) return;
    const Spell *spell = &batch->plant->spells[reactor->low_spell];
    const Curve *curve = batch->setpoints[batch->setpoint_of[at]].of[spell->in_season];
    double removal = removal_at(curve, reactor->low_rp);
    reactor->lowest_removal = LESSER(reactor->lowest_removal, removal);
    reactor->lowest_rp = LESSER(reactor->lowest_rp, reactor->low_rp);
    if (removal < least(spell->floor)) reactor->broken |= 1 << FLOOR;
    if (removal - spell->floor < reactor->nearest_removal - reactor->nearest_floor) {
        reactor->nearest_removal = removal;
        reactor->nearest_floor = spell->floor;
        reactor->nearest_day = reactor->low_day;
    }
    reactor->low_rp = INFINITY;
}

INLINE void run_span(const Batch *batch, int64_t at, const Span *span) {
    const Plant *plant = batch->plant;
    Reactor *reactor = &batch->reactors[at];
    Passage passage = pass_span(plant, &batch->setpoints[batch->setpoint_of[at]], &reactor->layers,
                                __builtin_popcountll(reactor->filled), span);
    reactor->reagent_usd += passage.reagent_usd;
    reactor->fan_usd += passage.fan_usd;
    reactor->allowance_usd += passage.allowance_usd;
    reactor->sag_hours += passage.sag_hours;
    reactor->rp_hours += passage.rp_hours;
    reactor->hours += span->hours;
    reactor->limit_hour = passage.limit_hour;
    reactor->highest_rp = GREATER(reactor->highest_rp, passage.first_rp);
    if (reactor->low_spell != span->spell - plant->spells) {
        settle_low(batch, at);
        reactor->low_spell = span->spell - plant->spells;
    }
    double last_day = span->first_day + span->days;
    reactor->low_day = passage.last_rp < reactor->low_rp ? last_day : reactor->low_day;
    reactor->low_rp = LESSER(reactor->low_rp, passage.last_rp);
    add_to_tallies(plant->tallies, plant->tally_count, EMITTED_TONS, span->first_day,
                   passage.emitted_tons, batch->tallies + at * plant->tally_count);
}

// `outage` is the one that ends the run.
EXPORT void run_reactors(const Batch *batch, double first_day, double end_day, int64_t outage) {
    int64_t spans = cut_run(batch->plant, first_day, end_day, 1.0, batch->spans);
    for (int64_t number = 0, count = kept_up_count(batch); number < count; number++) {
        int64_t at = kept_up(batch, number);
        if (number + AHEAD < count) fetch_early(&batch->reactors[kept_up(batch, number + AHEAD)]);
        if (batch->hours_factors)
            spans = cut_run(batch->plant, first_day + delay_of(batch, at, outage - 1),
                            end_day + delay_of(batch, at, outage), batch->hours_factors[at],
                            batch->spans);
        for (const Span *span = batch->spans; span < batch->spans + spans; span++)
            run_span(batch, at, span);
    }
}

// Leaves in `due` those of an outage's pieces that are done on states that are kept up.
static int64_t keep_leaders_pieces(Batch *batch, Piece *due, int64_t count) {
    // With so few twins left, tracking them costs more than it saves.
    if (4 * batch->twins.leader_count > 3 * batch->twins.count) keep_up_every_state(batch);
    if (!batch->twins.count) return count;
    for (const Piece *piece = due; piece < due + count; piece++) {
        // A deed has eleven bits for each piece, never all 0, as long as they fit.
        uint64_t *deed = &batch->twins.of[piece->owner].deed;
        int64_t bits = 1 << 10 | piece->slot << 6 | piece->catalyst << 1 | piece->change;
        *deed = *deed >> 44 ? LIKE_NO_OTHER : *deed << 11 | (uint64_t)bits;
    }
    part_twins(batch);
    int64_t kept = 0;
    for (int64_t at = 0; at < count; at++)
        due[kept] = due[at], kept += leads(&batch->twins, due[at].owner);
    return kept;
}

// Returns the limits that any schedule breaks in this outage. `too_soon` has a bit for each
// catalyst that cannot have come.
EXPORT int64_t work_on_reactors(Batch *batch, int64_t outage, double first_day, double days,
                                int64_t most_pieces, int64_t oldest_first, int64_t too_soon) {
    const Plant *plant = batch->plant;
    Terms terms = terms_of(plant, first_day, days, 1.0);
    int64_t broken_by_any = 0, *first = batch->first_due + outage;
    Piece *due = batch->due + *first;
    int64_t count = keep_leaders_pieces(batch, due, first[1] - first[0]);
    for (int64_t next = 0; next < count;) {
        if (next + AHEAD < count) fetch_early(&batch->reactors[due[next + AHEAD].owner]);
        int64_t at = due[next].owner, worked = 0, broken = 0;
        Reactor *reactor = &batch->reactors[at];
        int pieces = 0;
        double usd = 0, work_days = 0;
        for (; next < count && due[next].owner == at; next++) {
            int slot = due[next].slot, catalyst = due[next].catalyst;
            bool change = due[next].change;
            if (worked >> slot & 1 || change != (reactor->filled >> slot & 1)) broken |= 1 << SLOT;
            if (too_soon >> catalyst & 1) broken |= 1 << LEAD_TIME;
            worked |= 1 << slot;
            pieces++;
            usd += piece_usd(plant, slot, catalyst, change);
            work_days += plant->work_days[catalyst];
            install(batch, at, slot, 1 + catalyst);
        }
        if (first_day < 0) broken |= 1 << OUTAGE_UNDER_WAY;
        if (pieces > most_pieces) broken |= 1 << LAYERS_PER_OUTAGE;
        if (oldest_first && passes_over(plant->slots, worked, reactor->filled, reactor->born))
            broken |= 1 << CHANGE_RULE;
        for (int64_t left = worked; left; left &= left - 1)
            reactor->born[__builtin_ctzll(left)] = reactor->hours;
        reactor->filled |= worked;
        if (batch->hours_factors)
            terms = terms_of(plant, first_day + delay_of(batch, at, outage), days,
                             batch->hours_factors[at]);
        double lost = lost_mwh(&terms, work_days);
        reactor->work_usd += usd * terms.discount;
        reactor->lost_mwh += lost;
        reactor->lost_power_usd += lost * terms.lost_usd_per_mwh;
        tally_work(plant, plant->tally_count, &terms, usd, pieces,
                   batch->tallies + at * plant->tally_count);
        reactor->broken |= broken;
        broken_by_any |= broken;
    }
    return broken_by_any;
}

static Figures figures_of(const Plant *plant, const Setpoints *setpoints, const Reactor *reactor) {
    double removal = setpoints->of[0]->target - reactor->sag_hours / reactor->hours;
    double inlet_tons = reactor->hours * plant->inlet_tons_per_h;
    removal = GREATER(0.0, removal);
    return (Figures){
        .cost_usd = reactor->work_usd + reactor->reagent_usd + reactor->fan_usd +
                    reactor->lost_power_usd + reactor->allowance_usd,
        .work_usd = reactor->work_usd,
        .reagent_usd = reactor->reagent_usd,
        .fan_usd = reactor->fan_usd,
        .lost_power_usd = reactor->lost_power_usd,
        .allowance_usd = reactor->allowance_usd,
        .nox_removed_tons = removal * inlet_tons,
        .generation_mwh = reactor->hours * plant->capacity_mw - reactor->lost_mwh,
        .avg_removal_pct = 100 * removal,
        .lowest_removal_pct = 100 * reactor->lowest_removal,
        .avg_rp = reactor->rp_hours / reactor->hours,
        .nox_inlet_tons = inlet_tons,
    };
}

EXPORT void close_reactors(const Batch *batch) {
    const Plant *plant = batch->plant;
    for (int64_t at = 0; at < batch->count; at++) {
        if (batch->twins.count && !leads(&batch->twins, at)) { // its leader comes before it
            copy_state(batch, batch->twins.of[at].leader, at);
            batch->figures[at] = batch->figures[batch->twins.of[at].leader];
            continue;
        }
        Reactor *reactor = &batch->reactors[at];
        const Setpoints *setpoints = &batch->setpoints[batch->setpoint_of[at]];
        settle_low(batch, at);
        batch->figures[at] = figures_of(plant, setpoints, reactor);
        if (plant->reserve_hours > 0) {
            double hours = plant->reserve_hours;
            if (batch->hours_factors)
                hours *= LESSER(batch->hours_factors[at], batch->full_time_factor);
            reactor->reserve_removal =
                removal_after_reserve(plant, setpoints, &reactor->layers, hours);
            if (reactor->reserve_removal < least(plant->floor)) reactor->broken |= 1 << RESERVE;
        }
        if (breaks_average(plant, setpoints, reactor->sag_hours, reactor->hours))
            reactor->broken |= 1 << AVERAGE;
        if (batch->figures[at].cost_usd > most(plant->max_cost_usd))
            reactor->broken |= 1 << PLANT_BUDGET;
        for (int64_t tally = 0; tally < plant->tally_count; tally++)
            if (batch->tallies[at * plant->tally_count + tally] > plant->tallies[tally].most)
                reactor->broken |= 1 << (PERIOD_EMISSIONS + plant->tallies[tally].kind);
    }
}

// The rule `oldest` for many choices at once. `born` is [count][slots].
EXPORT void check_oldest_first(int64_t count, int64_t slots, const int64_t *worked,
                               const int64_t *filled, const double *born, bool *broken) {
    for (int64_t at = 0; at < count; at++)
        broken[at] = passes_over(slots, worked[at], filled[at], born + at * slots);
}

// For the test that structs.py agrees with these.
EXPORT void model_sizes(int64_t *sizes) {
    int64_t all[] = {sizeof(Curve),     sizeof(Spell), sizeof(Tally),   sizeof(Plant),
                     sizeof(Setpoints), sizeof(Span),  sizeof(Reactor), sizeof(Figures),
                     sizeof(Piece),     sizeof(Batch)};
    memcpy(sizes, all, sizeof all);
}
