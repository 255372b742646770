// What generator/climb.py passes to a search, and gets back. structs.py mirrors these.
#pragma once
#include "../physics/interface.h"

// The horizon's start, or an outage. Work is given for each slot as 1 + its catalyst, or 0.
typedef struct {
    double first_day, end_day;
    int64_t number; // as a schedule counts outages
    double price;
    int64_t most_pieces; // -1 if locks and branches leave no choice at all
    int64_t must_work, oldest_first, may_add, may_change;
    uint32_t allowed[MAX_SLOTS]; // a bit for each catalyst
    uint8_t required[MAX_SLOTS], current[MAX_SLOTS];
} Stop;

// The stops by date, and the legs from each. The stop numbered `end` is the horizon's end.
typedef struct {
    int64_t end;
    const Stop *stops;
    const int64_t *first_leg; // [end + 1]
    const int64_t *leg_to;
} Routes;

// As in the API's Prices and Figure.
enum { BY_COST = 1, BY_TONS, BY_GENERATION, BY_RP, BY_INLET, BY_CHANGES, BY_PERIODS };

typedef struct {
    const Plant *plant;
    double cost, tons, generation, rp, inlet, changes; // prices
    const double *resource_prices;
    // The plant's resources are its own limits and then the fleet's.
    int64_t own_resources;
    int64_t outages_with_work; // in the current plan
    int64_t pooled;
    int64_t list_by; // a bit for each figure; 0 to look for the best
    int64_t room;
    double ceiling;
    const volatile int64_t *stop; // another thread sets it to end the search
} Question;

// The schedules on some routes at some setpoints.
typedef struct {
    const Routes *routes;
    Setpoints setpoints;
    int64_t setpoint; // as a schedule numbers it
    double proven_below;
} Part;

typedef struct {
    int64_t cells, bands, widths[2];
    int64_t most_pieces; // fewer than the routes allow finds plans, and proves nothing
    int64_t with_tests;
    double memory_bytes;
    int64_t most_checks; // if above 0, stop at this check for a stop
} Effort;

// How a step ends.
enum { FINISHED, STOPPED, OUT_OF_MEMORY, NOT_A_NUMBER };

// A search through its steps of effort, and how it stands after the latest.
typedef struct {
    struct Search *search;
    Part *parts; // those on the same routes stand together
    int64_t part_count;
    int64_t ending;
    int64_t exhausted; // more effort would add nothing
    int64_t crowded;   // a list had no room for all that it found
    int64_t find_count;
    double proven_below;
} Climb;
