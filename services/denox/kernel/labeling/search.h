// The priced search of one plant. A backward pass over classes of layers bounds what is still to
// come (outlook.c), and a forward walk keeps the partial schedules whose bound is low (walk.c).
#pragma once
#include "../physics/work.h"
#include "interface.h"
#include <setjmp.h>
#include <stdlib.h>

// The totals that a label carries. Every figure and limit is linear in them.
enum { COST, SAG_HOURS, RP_HOURS, LOST_MWH, HOURS, PRICED, CHANGES, TOTALS };

typedef struct Block Block;
typedef struct Find Find;

typedef struct Search {
    Question asked;
    int64_t carried; // the resources that labels carry
    double ceiling;  // nothing from here up is wanted any more
    double noise;    // values closer than this differ only by rounding
    double least_crowded_out;
    Find **finds;
    int64_t find_count;
    Block *blocks; // all memory of a step, so that it can end anywhere
    int64_t checks_left;
    jmp_buf escape;
} Search;

typedef struct {
    int to, span_count;
    const Span *spans;
    const double *ton_prices; // for each span, on what is emitted
    double hours;
} Leg;

// Routes with what follows from them. A layer is known by its origin: 0 for what a slot starts
// with, else by stop and catalyst.
typedef struct {
    Search *search;
    const Plant *plant;
    const Routes *routes;
    int end, most_legs, most_pieces;
    Leg *legs;
    Terms *terms;                      // [end]
    double *usd_prices, *layer_prices; // [end], of the periods that hold each stop
    double *fewest_hours, *most_hours; // [end + 1][end + 1], by to and from; infinite with no way
    double shortest_hours, longest_hours;
} Space;

// The classes of layers after the work at one stop. A cell is a class for each slot.
typedef struct {
    int shape[MAX_SLOTS];
    int64_t strides[MAX_SLOTS], cells;
    int16_t *of_origin[MAX_SLOTS];
    uint16_t *samples[MAX_SLOTS]; // an origin in each class
    // [classes][1 + catalysts]: the extremes of RP among a class's layers of each kind
    double *strongest[MAX_SLOTS], *weakest[MAX_SLOTS];
} Classes;

// Linear functions of the totals, none above the value of an allowed schedule. Each is the value
// plus a price on the shortfall against the plant's average or budget, which is negative when that
// limit holds. A test is a shortfall alone: above 0, nothing is allowed.
typedef struct {
    Four weights[TOTALS], offsets;
    int tests; // a bit for each
} Lenses;

enum { MAX_PAGES = 2 };

typedef struct {
    const Space *space;
    const Part *part;
    double weights[TOTALS];
    double *credits; // [end + 1]: the most sag that the average allows from each stop on
    int pages;
    Lenses lenses[MAX_PAGES];
} Valuation;

typedef struct {
    Four base;
    FourSingles *rest; // [cells]
} Table;

typedef struct {
    const Valuation *valuation;
    const Classes *classes;
    double margin;
    // [end]: the bound after a stop's work, and while more work may follow
    Table *after[MAX_PAGES], *during[MAX_PAGES];
} Outlook;

// A partial schedule.
typedef struct {
    int32_t step, timeline; // places in the Trail
    uint16_t origins[MAX_SLOTS];
    double totals[TOTALS];
    double more[]; // for each slot the hours at which its layer went in, and then the resources
} Label;

typedef struct {
    void *items;
    int64_t count, room;
} List;

typedef struct {
    int32_t before, stop;
    int64_t filled;
    uint8_t work[MAX_SLOTS];
} Step;

typedef struct {
    int32_t before, stop, last_child;
} Visit;

// How labels came about. Entry 0 of each list is the root.
typedef struct {
    List steps, visits;
} Trail;

// memory.c
void *allocate(Search *search, size_t bytes);
void release(Search *search, void *memory);
Block *mark_memory(Search *search);
void release_since(Search *search, Block *mark);
void grow(Search *search, List *list, size_t item_bytes);
void check_for_stop(Search *search);
#define NEW(search, type, count) ((type *)allocate(search, sizeof(type) * (size_t)(count)))

INLINE void *append(Search *search, List *list, size_t item_bytes) {
    if (list->count == list->room) grow(search, list, item_bytes);
    return (char *)list->items + item_bytes * (size_t)list->count++;
}

void open_space(Search *search, const Routes *routes, int64_t most_pieces, Space *space);
Classes *lump(const Space *space, int64_t cells);
void value_part(const Space *space, const Part *part, bool with_tests, Valuation *valuation);
double value_of(const Valuation *valuation, const double *totals);
void look_ahead(const Valuation *valuation, const Classes *classes, int bands, Outlook *outlook);
double walk(const Outlook *outlook, double ceiling, int64_t width);
double take_finds(const Valuation *valuation, const List *finished, const Trail *trail);

INLINE int first_origin(const Plant *plant, int stop) {
    return 1 + (stop - 1) * (int)plant->catalysts;
}

INLINE int stop_of(const Plant *plant, int origin) {
    return origin ? 1 + (origin - 1) / (int)plant->catalysts : 0;
}

// Its column in the plant's rp and rate.
INLINE int kind_of(const Plant *plant, int origin) {
    return origin ? 1 + (origin - 1) % (int)plant->catalysts : 0;
}

INLINE size_t label_bytes(const Search *search) {
    return sizeof(Label) + sizeof(double) * (size_t)(search->asked.plant->slots + search->carried);
}

INLINE Label *label_at(const Search *search, const List *labels, int64_t at) {
    return (Label *)((char *)labels->items + label_bytes(search) * (size_t)at);
}

INLINE int pieces_in(const uint8_t *work) {
    int pieces = 0;
    for (int slot = 0; slot < MAX_SLOTS; slot++) pieces += work[slot] > 0;
    return pieces;
}

INLINE int most_pieces_at(const Space *space, int stop) {
    const Stop *at = &space->routes->stops[stop];
    int required = pieces_in(at->required), most = GREATER(space->most_pieces, required);
    return (int)LESSER(at->most_pieces, most);
}
