// How much faster a plant's catalyst could decay, before its plan breaks a limit.
#pragma once
#include "scorer.h"

// Scores the plan with all decay faster by so many steps. Returns its violations, or -1.
static int64_t violations_after(const Batch *plan, const DecayMargin *margin, int64_t steps) {
    double factors[MAX_SLOTS];
    for (int slot = 0; slot < MAX_SLOTS; slot++)
        factors[slot] = 1 + (double)steps / (double)margin->steps_per_unit;
    int64_t violations;
    Batch batch = *plan;
    batch.decay_factors = factors, batch.violations = &violations;
    return run_batch(&batch) < 0 ? -1 : violations;
}

// Faster decay only lowers RP, so a limit on the reactor or its NOx that breaks stays broken, and
// the strides may double. But cost rises with slip and falls with removal, so a budget may hold
// again further on. With one, each stride is 1 % of the rate of decay.
static int64_t bisect(const Batch *plan, DecayMargin *margin) {
    int64_t held = 0, broken = 0, violations = 0, unit = margin->steps_per_unit;
    while (!violations && broken < margin->most_steps) {
        held = broken;
        int64_t stride =
            isinf(plan->plant->max_cost_usd) ? MAX(held, unit / 50) : (unit + held) / 100;
        broken = MIN(held + stride, margin->most_steps);
        violations = violations_after(plan, margin, broken);
    }
    while (violations > 0 && broken - held > 1) {
        int64_t middle = (held + broken) / 2, found = violations_after(plan, margin, middle);
        if (found)
            broken = middle, violations = found;
        else
            held = middle;
    }
    margin->steps = held;
    return violations;
}

static int64_t search_margin(DecayMargin *margin) {
    const Plant *plant = margin->plant;
    size_t outages = margin->outage_count, actions = margin->action_count;
    size_t row = sizeof(Figures) + sizeof(double) * (plant->cost_columns + plant->resource_count);
    char *memory = calloc(1, row + outages * sizeof(Outage) + actions * (4 * sizeof(int32_t) + 1));
    if (!memory) return -1;
    Outage *calendar = (Outage *)(memory + row);
    int32_t *columns = (int32_t *)(calendar + outages), setpoint = 0;
    bool *changes = (bool *)(columns + 4 * actions);
    for (size_t at = 0; at < outages; at++) // locked, as the rules on work do not depend on decay
        calendar[at] = (Outage){margin->days[2 * at], margin->days[2 * at + 1], .locked = true};
    for (size_t at = 0; at < actions; at++) {
        for (size_t column = 0; column < 3; column++)
            columns[(1 + column) * actions + at] = margin->work[4 * at + column];
        changes[at] = margin->work[4 * at + 3];
    }
    Batch plan = {
        .plant = plant,
        .calendar = calendar,
        .modes = &margin->setpoints,
        .outage_count = outages,
        .count = 1,
        .action_count = actions,
        .setpoints = &setpoint,
        .owners = columns,
        .outages = columns + actions,
        .slots = columns + 2 * actions,
        .catalysts = columns + 3 * actions,
        .changes = changes,
        .blockage_rates = margin->blockage_rates,
        .rows = (double *)memory,
    };
    int64_t violations = bisect(&plan, margin);
    free(memory);
    return violations;
}
