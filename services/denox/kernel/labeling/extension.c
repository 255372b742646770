// Every choice of work at a stop, each with its bound.
#include "labels.h"

enum { OVERSHOOT = 2 }; // children kept for each place in the beam, as many of them will merge

// The label in hand.
typedef struct {
    Walk *walk;
    int stop, most_pieces;
    const Stop *rules;
    const Classes *classes;
    const Label *label;
    int64_t required, filled, shares[MAX_SLOTS];
    double usd_room, layers_room; // within the plant's own limits on periods
    Four seen[MAX_PAGES];
    Child child;
    int64_t tried;
} Crew;

typedef struct {
    double cost, lost_mwh, priced;
} Charge;

INLINE Charge charge_for(const Space *space, int stop, const Bill *bill) {
    const Terms *terms = &space->terms[stop];
    double lost = lost_mwh(terms, bill->work_days);
    return (Charge){bill->usd * terms->discount + lost * terms->lost_usd_per_mwh, lost,
                    bill->usd * space->usd_prices[stop] + bill->pieces * space->layer_prices[stop]};
}

INLINE Bill with_piece(const Plant *plant, Bill bill, int64_t filled, int slot, int catalyst) {
    return (Bill){bill.worked | 1 << slot, bill.pieces + 1,
                  bill.usd + piece_usd(plant, slot, catalyst, filled >> slot & 1),
                  bill.work_days + plant->work_days[catalyst]};
}

INLINE bool differs(const Stop *rules, const uint8_t *work) {
    return memcmp(work, rules->current, MAX_SLOTS) != 0;
}

// The least value that any completion can have; infinite if none is allowed.
INLINE double bound_of(const Crew *crew, Table *const *tables, const Bill *bill, bool changed,
                       int64_t cell) {
    const Outlook *outlook = crew->walk->outlook;
    Charge charge = charge_for(crew->walk->space, crew->stop, bill);
    double bound = -INFINITY;
    for (int page = 0; page < outlook->valuation->pages; page++) {
        const Lenses *lenses = &outlook->valuation->lenses[page];
        Four rest = __builtin_convertvector(tables[page][crew->stop].rest[cell], Four);
        Four all = crew->seen[page] + lenses->weights[COST] * charge.cost +
                   lenses->weights[LOST_MWH] * charge.lost_mwh +
                   lenses->weights[PRICED] * charge.priced + rest * outlook->margin;
        if (changed) all += lenses->weights[CHANGES];
        for (int tests = lenses->tests; tests; tests &= tests - 1) {
            if (all[__builtin_ctz(tests)] > 0) return INFINITY;
            all[__builtin_ctz(tests)] = -INFINITY;
        }
        if (isnan(all.x) && page == 0) longjmp(crew->walk->search->escape, NOT_A_NUMBER);
        double first = GREATER(all.x, all.y), second = GREATER(all.z, all.w);
        bound = GREATER(bound, GREATER(first, second));
    }
    return bound;
}

INLINE bool passes(Sieve *sieve, double bound) {
    if (bound < sieve->threshold) return true;
    sieve->least_discarded = LESSER(sieve->least_discarded, bound);
    return false;
}

// Takes the work so far as the whole, if the rules allow that.
INLINE void offer(Crew *crew, const Bill *bill, int64_t cell) {
    Walk *walk = crew->walk;
    if (crew->required & ~bill->worked || bill->pieces < crew->rules->must_work) return;
    if (crew->rules->oldest_first &&
        passes_over(walk->space->plant->slots, bill->worked, crew->filled, crew->label->more))
        return;
    bool changed = walk->search->asked.changes > 0 && differs(crew->rules, crew->child.work);
    crew->child.bound = bound_of(crew, walk->outlook->after, bill, changed, cell);
    if (!passes(&walk->sieve, crew->child.bound)) return;
    *(Child *)append(walk->search, &walk->sieve.children, sizeof(Child)) = crew->child;
    if (walk->sieve.children.count >= 2 * OVERSHOOT * walk->width)
        keep_lowest(&walk->sieve, OVERSHOOT * walk->width);
}

// Pieces go in by rising slot.
static void add_pieces(Crew *crew, Bill so_far, int first_slot, int64_t cell) {
    const Plant *plant = crew->walk->space->plant;
    const Stop *rules = crew->rules;
    if (so_far.pieces + 1 > crew->layers_room) return;
    if (++crew->tried % 4096 == 0) check_for_stop(crew->walk->search);
    for (int slot = first_slot; slot < plant->slots; slot++) {
        uint32_t catalysts = rules->allowed[slot];
        if (rules->required[slot]) catalysts &= 1u << (rules->required[slot] - 1);
        if (!((crew->filled >> slot & 1 ? rules->may_change : rules->may_add) >> slot & 1))
            catalysts = 0;
        const int16_t *fresh = crew->classes->of_origin[slot] + first_origin(plant, crew->stop);
        for (; catalysts; catalysts &= catalysts - 1) {
            int catalyst = __builtin_ctz(catalysts);
            Bill bill = with_piece(plant, so_far, crew->filled, slot, catalyst);
            if (bill.usd > crew->usd_room) continue;
            int64_t next =
                cell - crew->shares[slot] + fresh[catalyst] * crew->classes->strides[slot];
            crew->child.work[slot] = (uint8_t)(1 + catalyst);
            offer(crew, &bill, next);
            if (bill.pieces < crew->most_pieces &&
                passes(&crew->walk->sieve,
                       bound_of(crew, crew->walk->outlook->during, &bill, false, next)))
                add_pieces(crew, bill, slot + 1, next);
        }
        crew->child.work[slot] = 0;
        if (rules->required[slot]) return;
    }
}

// Returns the label's cell.
static int64_t take_up(Crew *crew, const Label *label) {
    const Plant *plant = crew->walk->space->plant;
    const Outlook *outlook = crew->walk->outlook;
    crew->label = label;
    crew->filled = filled_in(plant, label);
    double room[] = {INFINITY, INFINITY, INFINITY};
    for (int64_t at = 0; at < crew->walk->search->asked.own_resources; at++) {
        const PeriodResource *resource = &plant->resources[at];
        if (holds_day(resource, crew->rules->first_day))
            room[resource->kind] =
                LESSER(room[resource->kind], resource->most - label->more[plant->slots + at]);
    }
    crew->usd_room = room[WORK_USD], crew->layers_room = room[LAYERS];
    for (int page = 0; page < outlook->valuation->pages; page++) {
        const Lenses *lenses = &outlook->valuation->lenses[page];
        Four seen = lenses->offsets + outlook->after[page][crew->stop].base;
        for (int total = 0; total < TOTALS; total++)
            seen += lenses->weights[total] * label->totals[total];
        crew->seen[page] = seen;
    }
    int64_t cell = 0;
    for (int slot = 0; slot < plant->slots; slot++)
        cell += crew->shares[slot] =
            crew->classes->of_origin[slot][label->origins[slot]] * crew->classes->strides[slot];
    return cell;
}

// Leaves the most promising children in the sieve.
void choose_work(Walk *walk, int stop, const List *arrived) {
    Crew crew = {.walk = walk,
                 .stop = stop,
                 .most_pieces = most_pieces_at(walk->space, stop),
                 .rules = &walk->space->routes->stops[stop],
                 .classes = &walk->outlook->classes[stop]};
    for (int slot = 0; slot < MAX_SLOTS; slot++)
        crew.required |= (crew.rules->required[slot] > 0) << slot;
    walk->sieve.threshold = walk->ceiling;
    walk->sieve.children.count = 0;
    for (int64_t at = 0; at < arrived->count && crew.most_pieces >= 0; at++) {
        int64_t cell = take_up(&crew, label_at(walk->search, arrived, at));
        crew.child = (Child){.label = (int32_t)at};
        Bill none = {0};
        offer(&crew, &none, cell);
        if (crew.most_pieces) add_pieces(&crew, none, 0, cell);
    }
    keep_lowest(&walk->sieve, OVERSHOOT * walk->width);
}

void do_work(const Walk *walk, int stop, const uint8_t *work, Label *label) {
    const Space *space = walk->space;
    const Plant *plant = space->plant;
    int64_t filled = filled_in(plant, label);
    Bill bill = {0};
    for (int slot = 0; slot < plant->slots; slot++) {
        if (!work[slot]) continue;
        bill = with_piece(plant, bill, filled, slot, work[slot] - 1);
        label->origins[slot] = (uint16_t)(first_origin(plant, stop) + work[slot] - 1);
        label->more[slot] = label->totals[HOURS];
    }
    Charge charge = charge_for(space, stop, &bill);
    label->totals[COST] += charge.cost;
    label->totals[LOST_MWH] += charge.lost_mwh;
    label->totals[PRICED] += charge.priced;
    label->totals[CHANGES] += differs(&space->routes->stops[stop], work);
    if (bill.pieces)
        add_work_to_resources(plant, walk->search->carried, &space->terms[stop], bill.usd,
                              bill.pieces, label->more + plant->slots);
}
