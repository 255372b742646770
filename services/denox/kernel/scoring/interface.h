// What batch.py passes to the batch scorer, and gets back.
#pragma once
#include "../physics/interface.h"

typedef struct {
    double first_day, end_day;
    int64_t locked;
    int64_t too_soon; // a bit for each catalyst that cannot arrive in time
} Outage;

// The figures of a schedule other than its costs, named as in the API's Scores.
typedef struct {
    double nox_removed_tons, generation_mwh, avg_removal_pct, lowest_removal_pct;
    double avg_rp, nox_inlet_tons, total_usd;
} Figures;

typedef struct {
    const Plant *plant;
    const Outage *calendar; // [outage_count], by date
    const Setpoints *modes; // by the number of a setpoint
    int64_t outage_count, count, action_count;
    // The `count` schedules, in the columns of the model's Batch.
    const int32_t *setpoints;                            // [count]
    const int32_t *owners, *outages, *slots, *catalysts; // [action_count], by rising owner
    const bool *changes;                                 // [action_count]
    // A scenario for each schedule. All are null if everything goes as planned.
    const double *decay_factors;  // [count][slots], on the rate of decay
    const double *blockage_rates; // [slots]: the part of Plant.rate that they leave alone
    const double *hours_factors;  // [count]
    const double *delay_days;     // [count][outage_count]
    // The results. A row has the Figures, the cost columns, and the use of each period resource.
    double *rows;        // [count]
    int64_t *violations; // [count]
} Batch;

// Returns how many schedules it simulated to the end, which is fewer than `count` if some are
// equal, or -1 if memory ran out.
EXPORT int64_t score_batch(const Batch *batch);

// One plan, and the search for the fastest decay at which it keeps the plant's limits.
typedef struct {
    const Plant *plant;
    Setpoints setpoints;
    int64_t outage_count, action_count;
    const double *days;           // [outage_count][2]: the first day and the end day
    const int32_t *work;          // [action_count][4]: outage, slot, catalyst, and 1 for a change
    const double *blockage_rates; // as in Batch
    int64_t steps_per_unit, most_steps; // so many steps make decay twice as fast
    int64_t steps;                      // the result: the most at which no limit breaks
} DecayMargin;

// Returns the violations one step past the result, 0 if there are none up to `most_steps`, or -1 if
// memory ran out.
EXPORT int64_t find_decay_margin(DecayMargin *margin);
