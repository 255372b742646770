// The schedules that a search has found so far, by rising value.
#include "search.h"

enum { MOST_RIVALS = 2048 }; // that a find is held against: those just before it

struct Find {
    double value;
    int32_t figure_count, setpoint, outage_count, piece_count;
    // The figures listed by, signed so that less is better. After them, as int32_t, the timeline
    // and then the outage, slot, catalyst and action of each piece.
    double figures[];
};

typedef struct {
    double value;
    int64_t label;
} Ranked;

static int32_t *timeline_of(const Find *find) {
    return (int32_t *)(find->figures + find->figure_count);
}

static int write_figures(const Valuation *valuation, const Label *label, double *figures) {
    const Search *search = valuation->space->search;
    const Plant *plant = search->asked.plant;
    const double *totals = label->totals, hours = totals[HOURS];
    const double all[] = {
        [BY_COST] = totals[COST],
        [BY_TONS] = totals[SAG_HOURS] - valuation->part->setpoints.of[0]->target * hours,
        [BY_GENERATION] = totals[LOST_MWH] - plant->capacity_mw * hours,
        [BY_RP] = -totals[RP_HOURS] / hours,
        [BY_INLET] = hours,
        [BY_CHANGES] = totals[CHANGES],
    };
    int count = 0;
    for (int figure = BY_COST; figure <= BY_CHANGES; figure++)
        if (search->asked.list_by >> figure & 1) figures[count++] = all[figure];
    for (int64_t at = search->asked.own_resources; at < search->carried; at++)
        figures[count++] = label->more[plant->slots + at];
    return count;
}

static Find *new_find(const Valuation *valuation, const Label *label, const Trail *trail) {
    const Space *space = valuation->space;
    const Step *steps = trail->steps.items;
    const Visit *visits = trail->visits.items;
    int outages = 0, pieces = 0;
    for (int at = label->timeline; at; at = visits[at].before) outages++;
    for (int at = label->step; at; at = steps[at].before) pieces += pieces_in(steps[at].work);
    Find *find = malloc(sizeof(Find) + sizeof(double) * (size_t)(TOTALS + space->search->carried) +
                        sizeof(int32_t) * (size_t)(outages + 4 * pieces));
    if (!find) longjmp(space->search->escape, OUT_OF_MEMORY);
    *find = (Find){value_of(valuation, label->totals), 0, (int32_t)valuation->part->setpoint,
                   outages, pieces};
    find->figure_count = write_figures(valuation, label, find->figures);
    int32_t *timeline = timeline_of(find), *piece = timeline + outages + 4 * pieces;
    for (int at = label->timeline; at; at = visits[at].before)
        timeline[--outages] = (int32_t)space->routes->stops[visits[at].stop].number;
    for (int at = label->step; at; at = steps[at].before) {
        int32_t outage = (int32_t)space->routes->stops[steps[at].stop].number, along = 0;
        while (along < find->outage_count && timeline[along] != outage) along++;
        for (int slot = MAX_SLOTS - 1; slot >= 0; slot--) {
            if (!steps[at].work[slot]) continue;
            piece -= 4;
            piece[0] = find->outage_count ? along : outage, piece[1] = slot;
            piece[2] = steps[at].work[slot] - 1, piece[3] = steps[at].filled >> slot & 1;
        }
    }
    return find;
}

// In a list, whether it is as good in every figure; otherwise whether it is the same schedule.
static bool stands_for(const Find *find, const Find *other) {
    if (find->outage_count != other->outage_count) return false;
    size_t numbers = (size_t)find->outage_count;
    for (int at = 0; at < find->figure_count; at++)
        if (find->figures[at] > other->figures[at]) return false;
    if (!find->figure_count) {
        if (find->setpoint != other->setpoint || find->piece_count != other->piece_count)
            return false;
        numbers += 4 * (size_t)find->piece_count;
    }
    return !memcmp(timeline_of(find), timeline_of(other), sizeof(int32_t) * numbers);
}

static bool is_needed(Find *const *finds, int64_t count, const Find *find) {
    for (int64_t at = count - 1; at >= 0 && at >= count - MOST_RIVALS; at--)
        if (stands_for(finds[at], find)) return false;
    return true;
}

// In this order a find comes after those that dominate it.
static int compare_finds(const void *one, const void *other) {
    const Find *a = *(Find *const *)one, *b = *(Find *const *)other;
    if (a->value != b->value) return a->value < b->value ? -1 : 1;
    for (int at = 0; at < a->figure_count; at++)
        if (a->figures[at] != b->figures[at]) return a->figures[at] < b->figures[at] ? -1 : 1;
    if (a->setpoint != b->setpoint) return a->setpoint - b->setpoint;
    if (a->piece_count != b->piece_count) return a->piece_count - b->piece_count;
    if (a->outage_count != b->outage_count) return a->outage_count - b->outage_count;
    size_t numbers = (size_t)(a->outage_count + 4 * a->piece_count);
    return memcmp(timeline_of(a), timeline_of(b), sizeof(int32_t) * numbers);
}

static int compare_ranks(const void *one, const void *other) {
    const Ranked *a = one, *b = other;
    if (a->value != b->value) return a->value < b->value ? -1 : 1;
    return a->label < b->label ? -1 : 1;
}

// Keeps the best that there is room for.
static void tidy(Search *search) {
    Find **finds = search->finds;
    qsort(finds, (size_t)search->find_count, sizeof(Find *), compare_finds);
    int64_t kept = 0;
    for (int64_t at = 0; at < search->find_count; at++) {
        Find *find = finds[at];
        bool full = kept == search->asked.room;
        if ((!full || find->value < search->least_crowded_out) && is_needed(finds, kept, find)) {
            if (!full) {
                finds[kept++] = find;
                continue;
            }
            search->least_crowded_out = find->value;
        }
        free(find);
    }
    search->find_count = kept;
    search->ceiling = LESSER(search->ceiling, search->least_crowded_out);
    if (kept && !search->asked.list_by) search->ceiling = finds[0]->value;
}

// Takes in finished labels. Returns a value that none of those left out is below.
double take_finds(const Valuation *valuation, const List *finished, const Trail *trail) {
    Search *search = valuation->space->search;
    Ranked *ranked = NEW(search, Ranked, finished->count);
    int64_t wanted = 0, earlier = search->find_count;
    double left_out = INFINITY;
    for (int64_t at = 0; at < finished->count; at++) {
        double value = value_of(valuation, label_at(search, finished, at)->totals);
        if (value < search->asked.ceiling)
            ranked[wanted++] = (Ranked){value, at};
        else
            left_out = LESSER(left_out, value);
    }
    if (!wanted) return left_out;
    qsort(ranked, (size_t)wanted, sizeof(Ranked), compare_ranks);
    size_t room = (size_t)(earlier + LESSER(wanted, 2 * search->asked.room + 1));
    Find **finds = realloc(search->finds, sizeof(Find *) * room);
    if (!finds) longjmp(search->escape, OUT_OF_MEMORY);
    search->finds = finds;
    for (int64_t at = 0; at < wanted; at++) {
        if ((size_t)search->find_count == room) {
            left_out = LESSER(left_out, ranked[at].value);
            break;
        }
        Find *find = new_find(valuation, label_at(search, finished, ranked[at].label), trail);
        if (is_needed(finds + earlier, search->find_count - earlier, find))
            finds[search->find_count++] = find;
        else
            free(find);
    }
    tidy(search);
    return left_out;
}

// Returns how many numbers `write_finds` writes.
EXPORT int64_t count_numbers(const Search *search) {
    int64_t count = 0;
    for (int64_t at = 0; at < search->find_count; at++)
        count += 3 + search->finds[at]->outage_count + 4 * search->finds[at]->piece_count;
    return count;
}

// For each find: its setpoint, the length of its timeline and its count of pieces; and then those.
EXPORT void write_finds(const Search *search, double *values, int32_t *numbers) {
    for (int64_t at = 0; at < search->find_count; at++) {
        const Find *find = search->finds[at];
        values[at] = find->value;
        *numbers++ = find->setpoint, *numbers++ = find->outage_count,
        *numbers++ = find->piece_count;
        size_t count = (size_t)(find->outage_count + 4 * find->piece_count);
        numbers = (int32_t *)memcpy(numbers, timeline_of(find), sizeof(int32_t) * count) + count;
    }
}
