// What work costs, and the rules that both the simulator and the search apply.
#pragma once
#include "runs.h"

// The terms of work in one outage. All of it is paid on the first day.
typedef struct {
    double first_day, days, discount, lost_mwh_per_day, lost_usd_per_mwh;
} Terms;

INLINE Terms terms_of(const Plant *plant, double first_day, double days, double hours_factor) {
    const Segment *segment = &plant->segments[plant->segment_count - 1];
    while (segment > plant->segments && segment->first_day > first_day) segment--;
    double hours_per_day = LESSER(24.0, segment->hours_per_day * hours_factor);
    double factor = discount(plant, first_day);
    return (Terms){first_day, days, factor, hours_per_day * plant->capacity_mw,
                   plant->electricity_usd_per_mwh * factor};
}

// Before discounting.
INLINE double piece_usd(const Plant *plant, int slot, int catalyst, bool change) {
    double usd = plant->install_usd[slot * plant->catalysts + catalyst];
    return change ? usd + plant->disposal_usd[slot] : usd;
}

INLINE double lost_mwh(const Terms *terms, double work_days) {
    return GREATER(0.0, work_days - terms->days) * terms->lost_mwh_per_day;
}

INLINE void add_work_to_resources(const Plant *plant, int64_t count, const Terms *terms, double usd,
                                  int pieces, double *sums) {
    add_to_resources(plant->resources, count, WORK_USD, terms->first_day, usd, sums);
    add_to_resources(plant->resources, count, LAYERS, terms->first_day, pieces, sums);
}

// Whether work passed over a slot that was due first. `born` is the plant's count of operating
// hours when each layer went in.
INLINE bool passes_over(int64_t slots, int64_t worked, int64_t filled, const double *born) {
    const double same_age_hours = 1e-6;
    for (int slot = 0; slot < slots; slot++) {
        if (!(worked >> slot & 1)) continue;
        for (int other = 0; other < slots; other++) {
            if (worked >> other & 1 || (filled >> slot & 1) != (filled >> other & 1)) continue;
            double older_by = filled >> slot & 1 ? born[slot] - born[other] : 0.0;
            if (older_by > same_age_hours || (older_by >= -same_age_hours && other > slot))
                return true;
        }
    }
    return false;
}

// The reserve is run as the horizon's last day is.
INLINE const Curve *reserve_curve(const Plant *plant, const Setpoints *setpoints) {
    return setpoints->of[plant->segments[plant->segment_count - 1].in_season];
}

INLINE double removal_after_reserve(const Plant *plant, const Setpoints *setpoints,
                                    const Layers *layers, double reserve_hours) {
    Eight rp = 0.0;
    for (int block = 0; block < blocks_of(plant); block++)
        rp += layers->rp[block] * falling(layers->rate[block] * reserve_hours);
    return removal_at(reserve_curve(plant, setpoints), sum_of(rp));
}

// How far removal may sag below the target outside the season, on average.
INLINE double spare_removal(const Plant *plant, const Setpoints *setpoints) {
    return setpoints->of[0]->target - least(plant->min_average);
}

INLINE bool breaks_average(const Plant *plant, const Setpoints *setpoints, double sag_hours,
                           double hours) {
    return plant->min_average > 0 && sag_hours > spare_removal(plant, setpoints) * hours;
}
