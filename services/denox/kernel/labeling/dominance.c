// The two ways that children are thinned out: by their bound, and by one that is as good.
#include "labels.h"

enum { MOST_RIVALS = 64 }; // that a label is held against, so some that are dominated may stay

void keep_lowest(Sieve *sieve, int64_t count) {
    if (sieve->children.count <= count) return;
    Child *children = sieve->children.items;
    for (int64_t low = 0, high = sieve->children.count - 1; low < high;) { // Hoare's selection
        double pivot = children[count].bound;
        int64_t left = low, right = high;
        while (left <= right) {
            while (children[left].bound < pivot) left++;
            while (children[right].bound > pivot) right--;
            if (left > right) break;
            Child swapped = children[left];
            children[left++] = children[right], children[right--] = swapped;
        }
        if (right < count) low = left;
        if (count < left) high = right;
    }
    sieve->threshold = LESSER(sieve->threshold, children[count].bound);
    sieve->least_discarded = LESSER(sieve->least_discarded, children[count].bound);
    sieve->children.count = count;
}

// Labels have the same future if their reactors and clocks are alike, to a millionth of an hour.
// Only those are compared: more RP is not always cheaper, since it can buy more ammonia.
static void write_key(const Walk *walk, const Label *label, int64_t *key) {
    const Plant *plant = walk->space->plant;
    for (int slot = 0; slot < plant->slots; slot++)
        key[slot] =
            (int64_t)(label->more[slot] * 0x1p20 + 0.3) * 64 + kind_of(plant, label->origins[slot]);
    key[plant->slots] = (int64_t)(label->totals[HOURS] * 0x1p20 + 0.3);
    key[plant->slots + 1] = walk->search->asked.list_by ? label->timeline : 0;
}

// What a label must be no worse in, to stand for another with the same future. Returns how many.
static int write_criteria(const Walk *walk, int stop, const Label *label, double *criteria) {
    const Valuation *valuation = walk->outlook->valuation;
    const Space *space = walk->space;
    const Question *asked = &walk->search->asked;
    const double *totals = label->totals;
    int count = 0;
    if (!asked->list_by) {
        double value = 0;
        for (int total = 0; total < TOTALS; total++)
            value += valuation->weights[total] * totals[total];
        criteria[count++] = value;
        // The price of an RP hour lies between those of the shortest and the longest timeline.
        double spread = asked->rp * (1 / space->shortest_hours - 1 / space->longest_hours);
        if (spread > 0) criteria[count++] = value + spread * totals[RP_HOURS];
    }
    if (asked->list_by >> BY_COST & 1 || isfinite(space->plant->max_cost_usd))
        criteria[count++] = totals[COST];
    if (asked->list_by >> BY_TONS & 1 || isfinite(valuation->credits[0]))
        criteria[count++] = totals[SAG_HOURS];
    if (asked->list_by >> BY_GENERATION & 1) criteria[count++] = totals[LOST_MWH];
    if (asked->list_by >> BY_RP & 1) criteria[count++] = -totals[RP_HOURS];
    if (asked->list_by >> BY_CHANGES & 1) criteria[count++] = totals[CHANGES];
    // The plant's own limit on a period no longer matters once that is over.
    double day = space->routes->stops[stop].end_day;
    for (int64_t at = 0; at < walk->search->carried; at++)
        if (at >= asked->own_resources || space->plant->resources[at].end_day > day)
            criteria[count++] = label->more[space->plant->slots + at];
    return count;
}

// `labels` are the sieve's children, with their work done. Those that stay are left in the sieve,
// each with its own place in `labels`.
void drop_dominated(Walk *walk, int stop, const List *labels) {
    Search *search = walk->search;
    Block *mark = mark_memory(search);
    int64_t count = labels->count, places = 16, most_criteria = TOTALS + search->carried;
    while (places < 2 * count) places *= 2;
    int words = (int)walk->space->plant->slots + 2;
    int64_t *keys = NEW(search, int64_t, count *words);
    double *criteria = NEW(search, double, count *most_criteria);
    int32_t *firsts = memset(NEW(search, int32_t, places), -1, sizeof(int32_t) * (size_t)places);
    int32_t *nexts = NEW(search, int32_t, count);
    Child *children = walk->sieve.children.items;
    for (int32_t at = 0; at < count; at++) {
        const Label *label = label_at(search, labels, at);
        int64_t *key = keys + (int64_t)at * words;
        double *own = criteria + at * most_criteria;
        write_key(walk, label, key);
        int size = write_criteria(walk, stop, label, own), rivals = 0;
        uint64_t hash = 0;
        for (int word = 0; word < words; word++)
            hash = (hash ^ hash >> 29 ^ (uint64_t)key[word]) * 0x9e3779b97f4a7c15;
        int32_t *first = &firsts[hash >> 32 & (uint64_t)(places - 1)];
        bool beaten = false;
        for (int32_t *link = first; *link >= 0 && !beaten && rivals++ < MOST_RIVALS;) {
            const double *other = criteria + *link * most_criteria;
            bool alike =
                !memcmp(key, keys + (int64_t)*link * words, sizeof(int64_t) * (size_t)words);
            bool better = false, worse = false;
            for (int one = 0; alike && one < size; one++)
                better |= own[one]<other[one], worse |= own[one]> other[one];
            beaten = alike && !better;
            if (better && !worse)
                children[*link].label = -1, *link = nexts[*link];
            else
                link = &nexts[*link];
        }
        children[at].label = beaten ? -1 : at;
        if (!beaten) nexts[at] = *first, *first = at;
    }
    walk->sieve.children.count = 0;
    for (int64_t at = 0; at < count; at++)
        if (children[at].label >= 0) children[walk->sieve.children.count++] = children[at];
    release_since(search, mark);
}
