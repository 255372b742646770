// What search.py passes to the labeling search, and gets back.
#pragma once
#include "../physics/interface.h"

// The work that may be done at a stop. Here and in Stop, work is written as one number for each
// slot: 1 + the catalyst that goes in, or 0.
typedef struct {
    int64_t most_actions; // -1 if locks and branches leave no choice, not even to do nothing
    int64_t must_work, oldest_first;
    int64_t may_add, may_change; // a bit for each slot
    uint32_t allowed[MAX_SLOTS]; // a bit for each catalyst
    uint8_t required[MAX_SLOTS];
} Choices;

// A node of the graph: the horizon's start, or an outage.
typedef struct {
    double first_day, end_day;
    int64_t number; // of the outage, among the plant's own or in the pool
    double price;   // for taking a pooled outage
    Choices choices;
    uint8_t current[MAX_SLOTS]; // the current plan's work, if changes to it are counted
} Stop;

// The stops by date, and the arcs between them. An arc is a run. Stop 0 is the horizon's start,
// and the number `end` stands for the tail's end. Each path between the two is a timeline.
typedef struct {
    int64_t end;
    const Stop *stops;        // [end]
    const int64_t *first_arc; // [end + 1]: where each stop's arcs begin in `arc_to`
    const int64_t *arc_to;
} Graph;

// Named as in the API's Prices. None is negative.
typedef struct {
    double cost_usd, nox_removed_tons, generation_mwh, avg_rp, nox_inlet_tons, changed_outages;
    double total_usd;
} Prices;

// What all searches of one request share.
typedef struct {
    Prices prices;
    const double *share_prices; // one for each of the fleet's period resources
    int64_t pooled;
    int64_t list_by; // a bit for each of the API's figures to list by; 0 to look for the best
    int64_t most_solutions;
    double memory_bytes;        // for each search
    int64_t most_checks;        // if above 0, a level acts as if cancelled at this check
    volatile int64_t cancelled; // another thread sets it to end every search
} Request;

// Rows of the plant's warehouse, by item and then by day.
typedef struct {
    int64_t row_count;
    int64_t carried; // by a label: all of them if they have limits or are listed by, or else none
    double longest_turnaround;
    const int64_t *items, *days;
    const int64_t
        *final_days; // after which no set can be left in time for a row; -1 if none ever can
    const double *prices, *limits; // no price is negative
} Stock;

// The schedules on one graph at one pair of setpoints.
typedef struct {
    const Graph *graph;
    Setpoints setpoints;
    int64_t setpoint;    // the pair's number, as in a schedule
    double proven_below; // no schedule that was left out has a lower reduced cost
} Subproblem;

// How much effort one level of the search may take.
typedef struct {
    int64_t cells, bands; // the size of the completion bound
    int64_t widths[2];    // of the beam, in each of two passes
    int64_t most_actions; // in an outage; below MAX_SLOTS the level finds plans but proves nothing
    int64_t with_tests;   // whether to spend a Lagrangian on testing that the average can be met
} Level;

// With pooled outages, `outage` counts along the schedule's timeline.
typedef struct {
    int32_t outage, slot, catalyst, change;
} LayerAction;

// A schedule that a search has found. Its arrays follow it in one block of memory, in this order.
typedef struct {
    double value; // its reduced cost
    int32_t setpoint, figure_count, outage_count, action_count;
    double *figures;   // those that are listed by, signed so that less is better
    int32_t *timeline; // empty unless outages are pooled
    LayerAction *actions;
    int64_t signs; // bits for the figures that are not negative, and for those that are positive
    bool is_new;   // it has not been compared with the rest of the pool
} Solution;

// How a level ended.
enum { FINISHED, CANCELLED, OUT_OF_MEMORY, NOT_A_NUMBER };

// One plant's search, and how it stands after its latest level.
typedef struct {
    const Request *request;
    const Plant *plant;
    Stock stock;
    Subproblem *subproblems; // those on the same graph stand together
    int64_t subproblem_count;
    int64_t outages_with_work; // in the current plan, if changes to it are counted
    double ceiling;            // the caller wants only reduced costs below it
    int64_t gives_up; // whether a wide pass ends once its beam overflows, as a later level will do
                      // better
    // The kernel updates the rest.
    double cutoff;         // starts at `ceiling`, and falls as solutions are found
    double least_overflow; // of the solutions that the pool had no room for; starts infinite
    double proven_below;
    int64_t ending;
    int64_t exhausted; // another level would add nothing
    Solution **pool;   // by rising reduced cost
    int64_t pool_size;
} Search;

// Runs one level of each of several searches.
EXPORT void run_level(Search **searches, int64_t count, const Level *level);
// Frees the pool.
EXPORT void close_search(Search *search);
