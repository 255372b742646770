// Labels, which are partial schedules, and the beam that limits how many go on from a stop.
#pragma once
#include "completion_bound.h"

typedef struct {
    int32_t step, visit;         // its latest entries in Labeling.steps and Labeling.visits
    uint16_t origins[MAX_SLOTS]; // of the layer in each slot
    double totals[TOTALS];
    // For each slot, totals[CLOCK] when its layer went in. The use of each carried resource
    // follows, and then that of each carried row of the warehouse.
    double installed_at[];
} Label;

// The work done at one stop, with a link to the step before it.
typedef struct {
    int32_t before, stop;
    uint8_t work[MAX_SLOTS];
} Step;

// A pooled outage on a timeline. Labels on the same timeline share their visits.
typedef struct {
    int32_t before, stop, last_child;
} Visit;

// A label with one choice of work at the current stop, and a lower bound on its completions.
typedef struct {
    double bound;
    int32_t label;
    uint8_t work[MAX_SLOTS];
} Extension;

// One forward pass over the stops.
typedef struct {
    const CompletionBound *bound;
    const Objective *objective;
    const Network *network;
    size_t label_bytes;
    int64_t width;
    double cutoff;
    List beam;              // the current stop's extensions
    double threshold;       // an extension needs a bound below this to enter the beam
    double least_discarded; // the lowest bound of any extension that was discarded, at any stop
    List steps, visits;     // the labels' histories, as trees whose root is entry 0
} Labeling;

INLINE size_t label_bytes(const Network *network) {
    int64_t for_sets = (network->stock->carried + 3) / 4; // four fit into a double
    return sizeof(Label) +
           sizeof(double) * (network->plant->slot_count + network->carried + for_sets);
}

INLINE Label *label_at(const Labeling *labeling, const List *labels, int64_t at) {
    return (Label *)((char *)labels->items + labeling->label_bytes * at);
}

INLINE Label *append_copy(const Labeling *labeling, List *labels, const Label *label) {
    size_t bytes = labeling->label_bytes;
    return memcpy(append(labeling->network->arena, labels, bytes), label, bytes);
}

INLINE double *resources_of(const Plant *plant, const Label *label) {
    return (double *)label->installed_at + plant->slot_count;
}

INLINE int16_t *sets_of(const Network *network, const Label *label) {
    return (int16_t *)(resources_of(network->plant, label) + network->carried);
}

INLINE bool lists_stock(const Network *network) {
    return network->request->list_by >> FIGURE_STOCK & 1;
}

INLINE int64_t filled_in(const Plant *plant, const Label *label) {
    int64_t filled = plant->filled_bits;
    for (int slot = 0; slot < plant->slot_count; slot++)
        filled |= (label->origins[slot] > 0) << slot;
    return filled;
}

// The totals behind the figures that a request lists by. Such a set of totals has the bit `total`
// if less of it is better, and the bit TOTALS + `total` if more is.
INLINE int listed_totals(const Request *request) {
    const int bits[][2] = {{FIGURE_COST_USD, COST},
                           {FIGURE_TOTAL_USD, TOTAL_COST},
                           {FIGURE_NOX_REMOVED_TONS, SAG_HOURS},
                           {FIGURE_GENERATION_MWH, TOTALS + MWH},
                           {FIGURE_AVG_RP, TOTALS + RP_HOURS},
                           {FIGURE_NOX_INLET_TONS, INLET_HOURS},
                           {FIGURE_CHANGED_OUTAGES, CHANGES}};
    int set = 0;
    for (size_t at = 0; at < sizeof bits / sizeof *bits; at++)
        set |= (request->list_by >> bits[at][0] & 1) << bits[at][1];
    return set;
}

// Writes a set of a label's totals, signed so that less is better. Returns how many.
INLINE int write_totals(int set, const Label *label, double *out) {
    for (int left = set; left; left &= left - 1) {
        int bit = __builtin_ctz(left);
        *out++ = bit < TOTALS ? label->totals[bit] : -label->totals[bit - TOTALS];
    }
    return __builtin_popcount(set);
}

// Whether a bound is low enough for the beam. If not, it counts as discarded.
INLINE bool admits(Labeling *labeling, double bound) {
    if (bound < labeling->threshold) return true;
    labeling->least_discarded = MIN(labeling->least_discarded, bound);
    return false;
}

// Cuts the beam down to the extensions with the lowest bounds, by Hoare's selection.
static void keep_lowest(Labeling *labeling, int64_t count) {
    if (labeling->beam.count <= count) return;
    Extension *beam = labeling->beam.items;
    for (int64_t low = 0, high = labeling->beam.count - 1; low < high;) {
        double pivot = beam[count].bound;
        int64_t left = low, right = high;
        while (left <= right) {
            while (beam[left].bound < pivot) left++;
            while (beam[right].bound > pivot) right--;
            if (left > right) break;
            Extension swapped = beam[left];
            beam[left++] = beam[right], beam[right--] = swapped;
        }
        if (right < count) low = left;
        if (count < left) high = right;
    }
    labeling->threshold = MIN(labeling->threshold, beam[count].bound);
    labeling->least_discarded = MIN(labeling->least_discarded, beam[count].bound);
    labeling->beam.count = count;
}
