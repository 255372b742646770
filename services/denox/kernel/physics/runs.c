#include "runs.h"

int64_t cut_run(const Plant *plant, double first_day, double end_day, double hours_factor,
                Span *spans) {
    int64_t count = 0;
    for (int64_t at = 0; at < plant->segment_count; at++) {
        const Segment *segment = &plant->segments[at];
        double next = at + 1 < plant->segment_count ? segment[1].first_day : plant->horizon_days;
        double first = GREATER(first_day, segment->first_day), days = LESSER(end_day, next) - first;
        double hours_per_day = LESSER(24.0, segment->hours_per_day * hours_factor);
        if (days <= 0 || hours_per_day <= 0) continue;
        double decay = plant->discount_per_day * days, first_discount = discount(plant, first);
        double hours = days * hours_per_day;
        spans[count++] = (Span){
            .first_day = first,
            .days = days,
            .hours = hours,
            .first_discount = first_discount,
            .last_discount = discount(plant, first + days),
            .discount_per_hour = plant->discount_per_day / hours_per_day,
            .paid_hours = first_discount * hours * (decay > 0 ? -expm1(-decay) / decay : 1.0),
            .segment = segment,
        };
    }
    return count;
}
