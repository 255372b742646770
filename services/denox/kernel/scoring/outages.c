// The work of an outage.
#include "reactors.h"

void part_twins(Batch *batch) {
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
void sort_pieces(const Batch *batch) {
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
        add_work_to_resources(plant, plant->resource_count, &terms, usd, pieces,
                              batch->resources + at * plant->resource_count);
        reactor->broken |= broken;
        broken_by_any |= broken;
    }
    return broken_by_any;
}
