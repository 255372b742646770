// What the parts of a walk share.
#pragma once
#include "search.h"

// A label with one choice of work at the stop in hand.
typedef struct {
    double bound;
    int32_t label;
    uint8_t work[MAX_SLOTS];
} Child;

// Discards children, and remembers how good a discarded one could have been.
typedef struct {
    double threshold, least_discarded;
    List children;
} Sieve;

typedef struct {
    const Outlook *outlook;
    const Space *space;
    Search *search;
    double ceiling;
    int64_t width;
    Sieve sieve;
    Trail trail;
} Walk;

// What the work of a stop adds to a label.
typedef struct {
    int64_t worked;
    int pieces;
    double usd, work_days;
} Bill;

// sieve.c
void keep_lowest(Sieve *sieve, int64_t count);
void drop_dominated(Walk *walk, int stop, const List *labels);

// crew.c
void choose_work(Walk *walk, int stop, const List *arrived);
void do_work(const Walk *walk, int stop, const uint8_t *work, Label *label);

INLINE int64_t filled_in(const Plant *plant, const Label *label) {
    int64_t filled = plant->filled;
    for (int slot = 0; slot < plant->slots; slot++) filled |= (label->origins[slot] > 0) << slot;
    return filled;
}
