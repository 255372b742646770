// Dominance: drops a label if another one has the same future, and is at least as good so far.
#pragma once
#include "labels.h"

// A label is compared with at most this many others, so some that are dominated may stay.
enum { MOST_COMPARISONS = 64 };

// Labels have the same future if their layers and their clocks agree, to a millionth of an hour.
// Only those are compared: more RP is not always cheaper, since it can use more ammonia.
static void write_key(const Network *network, const Label *label, int64_t *key) {
    const Plant *plant = network->plant;
    for (int slot = 0; slot < plant->slot_count; slot++)
        *key++ = (int64_t)(label->installed_at[slot] * 0x1p20 + 0.3) * 64 +
                 kind_of(plant, label->origins[slot]);
    *key++ = (int64_t)(label->totals[CLOCK] * 0x1p20 + 0.3);
    *key++ = (int64_t)(label->totals[HOURS] * 0x1p20 + 0.3);
    *key = network->request->list_by ? label->visit : 0; // a list keeps timelines apart
}

// The set of totals that are listed by, or that one of the plant's limits may still cap.
static int compared_totals(const Objective *objective, int stop) {
    int compared = listed_totals(objective->network->request);
    Caps caps = caps_of(objective->network->plant);
    for (int at = 0; at < CAPS; at++) {
        const Cap *cap = &caps.each[at];
        bool can_bind = at < AVERAGES ? objective->allowances[at] != NULL : isfinite(cap->most);
        if (can_bind && (cap->in_tail || !stop_in_tail(objective->network, stop)))
            compared |= 1 << cap->total;
    }
    return compared;
}

// Writes all that a label must be no higher in, to dominate another. Returns how many numbers.
static int write_criteria(const Objective *objective, int compared, int stop, const Label *label,
                          double *criteria) {
    const Network *network = objective->network;
    const Plant *plant = network->plant;
    const double *totals = label->totals;
    int count = 0;
    if (!network->request->list_by) {
        double value = 0;
        for (int total = 0; total < TOTALS; total++)
            value += objective->weights[total] * totals[total];
        criteria[count++] = value;
        // The price of an RP hour lies between those on the shortest and the longest timeline.
        double spread = network->request->prices.avg_rp *
                        (1 / network->shortest_hours - 1 / network->longest_hours);
        if (spread > 0) criteria[count++] = value + spread * totals[RP_HOURS];
    }
    count += write_totals(compared, label, criteria + count);
    // The plant's own limit on a period no longer matters once the period is over.
    double day = network->stops[stop].end_day;
    for (int64_t at = 0; at < network->carried; at++)
        if (at >= plant->own_resource_count || plant->resources[at].end_day > day)
            criteria[count++] = resources_of(plant, label)[at];
    // Nor does a row of the warehouse that is closed. Its rows from today on all have one use.
    const Stock *stock = network->stock;
    double today = MAX(day_of(network, stop), 0.0);
    for (int64_t row = 0, done = -1; row < stock->carried; row++) {
        if (stock->items[row] == done) continue;
        if (stock->days[row] >= today) done = stock->items[row];
        if (stock->items[row] == done || lists_stock(network) || is_open(stock, row, day))
            criteria[count++] = sets_of(network, label)[row];
    }
    return count;
}

// `labels` has one label for each extension in the beam, with its work done. The extensions that
// are not dominated stay in the beam, and then point into `labels`.
static void drop_dominated(Labeling *labeling, int stop, const List *labels) {
    const Network *network = labeling->network;
    Arena *arena = network->arena;
    int compared = compared_totals(labeling->objective, stop);
    int64_t count = labels->count, buckets = 16, words = network->plant->slot_count + 3;
    double first[2 + 2 * TOTALS + network->carried + network->stock->carried];
    int size =
        count ? write_criteria(labeling->objective, compared, stop, labels->items, first) : 0;
    while (buckets < 2 * count) buckets *= 2;
    int64_t *keys = NEW(arena, int64_t, count *words);
    double *criteria = NEW(arena, double, count *size);
    // A hash table by key, with a chain of the undominated labels in each bucket.
    int32_t *firsts = FILLED(arena, int32_t, buckets, -1), *nexts = NEW(arena, int32_t, count);
    Extension *beam = labeling->beam.items;
    for (int32_t at = 0; at < count; at++) {
        const Label *label = label_at(labeling, labels, at);
        int64_t *key = keys + at * words;
        double *own = criteria + at * size;
        write_key(network, label, key);
        write_criteria(labeling->objective, compared, stop, label, own);
        int tries = 0;
        uint64_t hash = 0;
        for (int word = 0; word < words; word++)
            hash = (hash ^ hash >> 29 ^ key[word]) * 0x9e3779b97f4a7c15;
        int32_t *first = &firsts[hash >> 32 & (buckets - 1)];
        bool dominated = false;
        for (int32_t *link = first; *link >= 0 && !dominated && tries++ < MOST_COMPARISONS;) {
            const double *other = criteria + *link * size;
            bool alike = !memcmp(key, keys + *link * words, sizeof(int64_t) * words);
            bool better = false, worse = false;
            for (int one = 0; alike && one < size; one++)
                better |= other[one] > own[one], worse |= own[one] > other[one];
            dominated = alike && !better;
            if (better && !worse)
                beam[*link].label = -1, *link = nexts[*link];
            else
                link = &nexts[*link];
        }
        beam[at].label = dominated ? -1 : at;
        if (!dominated) nexts[at] = *first, *first = at;
    }
    labeling->beam.count = 0;
    for (int64_t at = 0; at < count; at++)
        if (beam[at].label >= 0) beam[labeling->beam.count++] = beam[at];
    release_since(arena, keys);
}
