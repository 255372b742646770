// The horizon's start, and its end.
#include "reactors.h"

EXPORT void start_reactors(Batch *batch) {
    const Plant *plant = batch->plant;
    sort_pieces(batch);
    for (int64_t at = 0; at < batch->twins.count; at++)
        batch->twins.of[at] = (Twin){.deed = (uint64_t)batch->setpoint_of[at]};
    if (batch->twins.count) batch->twins.leader_count = 1, batch->twins.leaders[0] = 0;
    for (int64_t at = 0; at < kept_up_count(batch); at++) {
        Reactor *reactor = &batch->reactors[at];
        *reactor = (Reactor){.lowest_removal = INFINITY,
                             .lowest_rp = INFINITY,
                             .nearest_removal = INFINITY,
                             .low_rp = INFINITY,
                             .filled = plant->filled};
        for (int slot = 0; slot < plant->slots; slot++) {
            install(batch, at, slot, 0);
            reactor->born[slot] = -plant->age_hours[slot];
        }
    }
    part_twins(batch);
}

static Figures figures_of(const Plant *plant, const Setpoints *setpoints, const Reactor *reactor) {
    double removal = setpoints->of[0]->target - reactor->sag_hours / reactor->hours;
    double inlet_tons = reactor->hours * plant->inlet_tons_per_h;
    removal = GREATER(0.0, removal);
    return (Figures){
        .cost_usd = reactor->work_usd + reactor->reagent_usd + reactor->fan_usd +
                    reactor->lost_power_usd + reactor->allowance_usd,
        .work_usd = reactor->work_usd,
        .reagent_usd = reactor->reagent_usd,
        .fan_usd = reactor->fan_usd,
        .lost_power_usd = reactor->lost_power_usd,
        .allowance_usd = reactor->allowance_usd,
        .nox_removed_tons = removal * inlet_tons,
        .generation_mwh = reactor->hours * plant->capacity_mw - reactor->lost_mwh,
        .avg_removal_pct = 100 * removal,
        .lowest_removal_pct = 100 * reactor->lowest_removal,
        .avg_rp = reactor->rp_hours / reactor->hours,
        .nox_inlet_tons = inlet_tons,
    };
}

EXPORT void close_reactors(const Batch *batch) {
    const Plant *plant = batch->plant;
    for (int64_t at = 0; at < batch->count; at++) {
        if (batch->twins.count && !leads(&batch->twins, at)) { // its leader comes before it
            int64_t leader = batch->twins.of[at].leader;
            batch->figures[at] = batch->figures[leader], batch->broken[at] = batch->broken[leader];
            copy_resources(batch, leader, at);
            continue;
        }
        Reactor *reactor = &batch->reactors[at];
        const Setpoints *setpoints = &batch->setpoints[batch->setpoint_of[at]];
        settle_low(batch, at);
        batch->figures[at] = figures_of(plant, setpoints, reactor);
        if (plant->reserve_hours > 0) {
            double hours = plant->reserve_hours;
            if (batch->hours_factors)
                hours *= LESSER(batch->hours_factors[at], batch->full_time_factor);
            reactor->reserve_removal =
                removal_after_reserve(plant, setpoints, &reactor->layers, hours);
            if (reactor->reserve_removal < least(plant->floor)) reactor->broken |= 1 << RESERVE;
        }
        if (breaks_average(plant, setpoints, reactor->sag_hours, reactor->hours))
            reactor->broken |= 1 << AVERAGE;
        if (batch->figures[at].cost_usd > most(plant->max_cost_usd))
            reactor->broken |= 1 << PLANT_BUDGET;
        for (int64_t resource = 0; resource < plant->resource_count; resource++)
            if (batch->resources[at * plant->resource_count + resource] >
                plant->resources[resource].most)
                reactor->broken |= 1 << (PERIOD_EMISSIONS + plant->resources[resource].kind);
        batch->broken[at] = (int32_t)reactor->broken;
    }
}

// For the test that structs.py agrees with these.
EXPORT void model_sizes(int64_t *sizes) {
    int64_t all[] = {sizeof(Curve),     sizeof(Segment), sizeof(PeriodResource), sizeof(Plant),
                     sizeof(Setpoints), sizeof(Span),    sizeof(Reactor),        sizeof(Figures),
                     sizeof(Piece),     sizeof(Batch)};
    memcpy(sizes, all, sizeof all);
}
