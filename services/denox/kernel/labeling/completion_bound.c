// A lower bound on the value still to come, for every state after every stop.
//
// It is a backward dynamic program over cells. A cell is given the kindest figures of any of its
// states, and `oldest` and the plant's own budgets for periods are ignored, so no real schedule
// does better. With finer classes the bound nears the true cost to go.
//
// Each lens's bound is a float64 base plus a float32 table. Tables only ever add terms that are not
// negative, so their rounding error is relative, and a small margin covers it.
#include "bands.h"

#define SINGLES(four) __builtin_convertvector(four, FourSingles)

// What a class of one slot, or a class of each of several, adds to a cell over a leg.
typedef struct {
    FourSingles value;
    double strongest, weakest, in_reserve; // RP at the leg's end, and after the reserve
    int64_t cell_ahead;
} Share;

typedef struct {
    const Space *space;
    const Classes *classes;
    const Lenses *lenses;
    Bands *bands;
    Share *shares[MAX_SLOTS];
    // Of the leg in hand:
    const FourSingles *ahead; // null before the horizon's end
    double least_rp, least_in_reserve;
    FourSingles old_shift, new_shift;
    bool merging;
} Pass;

// Returns what the slot adds to the base.
static Four share_slot(Pass *pass, int stop, const Leg *leg, int slot) {
    const Plant *plant = pass->space->plant;
    const Classes *classes = &pass->classes[stop];
    const Four *weights = pass->lenses->weights;
    int kinds = 1 + (int)plant->catalysts, count = classes->shape[slot];
    Share *shares = pass->shares[slot];
    double rp_hours[count], most_rp_hours = 0, fan_usd = 0;
    for (int at = 0; at < leg->span_count; at++)
        fan_usd += plant->fan_usd_per_hour * leg->spans[at].paid_hours;
    for (int at = 0; at < count; at++) {
        shares[at] = (Share){.weakest = plant->highest_rp};
        rp_hours[at] = 0;
        if (!pass->ahead) continue;
        const Classes *later = &pass->classes[leg->to];
        shares[at].cell_ahead =
            later->of_origin[slot][classes->samples[slot][at]] * later->strides[slot];
    }
    for (int kind = 0; kind < kinds; kind++) {
        double rate = plant->rate[slot * kinds + kind], lost = -expm1(-rate * leg->hours);
        double left = lost < 0.9 ? 1 - lost : exp(-rate * leg->hours);
        double reserve_left = pass->ahead ? 0 : left * exp(-rate * plant->reserve_hours);
        for (int at = 0; at < count; at++) {
            double high = classes->strongest[slot][at * kinds + kind];
            double low = classes->weakest[slot][at * kinds + kind];
            if (isinf(low)) continue;
            shares[at].strongest = GREATER(shares[at].strongest, high * left * (1 + 1e-12));
            shares[at].weakest = LESSER(shares[at].weakest, low * left * (1 - 1e-12));
            shares[at].in_reserve = GREATER(shares[at].in_reserve, high * reserve_left);
            rp_hours[at] = GREATER(rp_hours[at], high * lost / rate);
            most_rp_hours = GREATER(most_rp_hours, rp_hours[at]);
        }
    }
    bool filled = plant->filled >> slot & 1;
    for (int at = 0; at < count; at++)
        shares[at].value = SINGLES(weights[RP_HOURS] * (rp_hours[at] - most_rp_hours) +
                                   weights[COST] * (!filled && at ? fan_usd : 0));
    return weights[RP_HOURS] * most_rp_hours + weights[COST] * (filled ? fan_usd : 0);
}

INLINE Share joined(Share a, Share b) {
    return (Share){a.value + b.value, a.strongest + b.strongest, a.weakest + b.weakest,
                   a.in_reserve + b.in_reserve, a.cell_ahead + b.cell_ahead};
}

static void fill_cells(const Pass *shared, const Classes *classes, FourSingles *rest) {
    const Pass pass = *shared; // copies, which writing a cell cannot change
    const Bands bands = *pass.bands;
    int last = (int)pass.space->plant->slots - 1, digits[MAX_SLOTS] = {0}, fresh = 0;
    int count = classes->shape[last];
    Share so_far[MAX_SLOTS] = {{.cell_ahead = 0}};
    while (fresh >= 0) {
        for (int slot = fresh; slot < last; slot++)
            so_far[slot + 1] = joined(so_far[slot], pass.shares[slot][digits[slot]]);
        const Share outer = so_far[last], *inner = pass.shares[last];
        for (int at = 0; at < count; at++, rest++) {
            Share cell = joined(outer, inner[at]);
            FourSingles value = INFINITY;
            if (cell.strongest >= pass.least_rp && cell.in_reserve >= pass.least_in_reserve) {
                value = cell.value + bands.by_strongest[band_of(&bands, cell.strongest)];
                if (bands.weakest_matters) value += bands.by_weakest[band_of(&bands, cell.weakest)];
                if (pass.ahead) value += pass.ahead[cell.cell_ahead];
            }
            if (pass.merging) value = LESSER(value + pass.new_shift, *rest + pass.old_shift);
            *rest = value;
        }
        for (fresh = last - 1; fresh >= 0 && ++digits[fresh] == classes->shape[fresh]; fresh--)
            digits[fresh] = 0;
    }
}

// The bound after a stop's work: the best of its legs.
static Table after_work(Pass *pass, int stop, const Table *before) {
    const Space *space = pass->space;
    const Plant *plant = space->plant;
    const Setpoints *setpoints = &pass->bands->valuation->part->setpoints;
    Table table = {.rest = NEW(space->search, FourSingles, pass->classes[stop].cells)};
    int64_t first = space->routes->first_leg[stop];
    for (int64_t at = first; at < space->routes->first_leg[stop + 1]; at++) {
        check_for_stop(space->search);
        const Leg *leg = &space->legs[at];
        bool ends = leg->to == space->end;
        pass->ahead = ends ? NULL : before[leg->to].rest;
        pass->least_rp = pass->bands->least_rp[at];
        pass->least_in_reserve = 0;
        if (ends && plant->reserve_hours > 0)
            pass->least_in_reserve =
                needed_rp(reserve_curve(plant, setpoints), least(plant->floor)) * (1 - 1e-9);
        Four base = bound_run(pass->bands, pass->lenses, at);
        if (!ends) base += before[leg->to].base;
        for (int slot = 0; slot < plant->slots; slot++) base += share_slot(pass, stop, leg, slot);
        if ((pass->merging = at > first)) {
            Four least = LESSER(base, table.base);
            pass->old_shift = SINGLES(table.base - least), pass->new_shift = SINGLES(base - least);
            base = least;
        }
        table.base = base;
        fill_cells(pass, &pass->classes[stop], table.rest);
    }
    return table;
}

// Lowers `best` to the bound for putting one of these catalysts into a slot, and then `then`.
static void work_slot(const Pass *pass, int stop, int slot, uint32_t catalysts,
                      const FourSingles *then, FourSingles *best) {
    const Space *space = pass->space;
    const Plant *plant = space->plant;
    const Stop *rules = &space->routes->stops[stop];
    const Classes *classes = &pass->classes[stop];
    const Terms *terms = &space->terms[stop];
    const Four *weights = pass->lenses->weights;
    Four per_usd = weights[COST] * terms->discount + weights[PRICED] * space->usd_prices[stop];
    Four per_mwh = weights[COST] * terms->lost_usd_per_mwh + weights[LOST_MWH];
    FourSingles prices[32];
    int64_t fresh[32], stride = classes->strides[slot];
    int choices = 0, count = classes->shape[slot];
    for (catalysts &= rules->allowed[slot]; catalysts; catalysts &= catalysts - 1, choices++) {
        int catalyst = __builtin_ctz(catalysts);
        // Several pieces lose at least the sum of what each would alone.
        prices[choices] = SINGLES(per_usd * piece_usd(plant, slot, catalyst, false) +
                                  per_mwh * lost_mwh(terms, plant->work_days[catalyst]) +
                                  weights[PRICED] * space->layer_prices[stop]);
        fresh[choices] = classes->of_origin[slot][first_origin(plant, stop) + catalyst] * stride;
    }
    if (!choices) return;
    FourSingles change = INFINITY, first = INFINITY;
    if (rules->may_change >> slot & 1) change = SINGLES(per_usd * plant->disposal_usd[slot]);
    if (plant->filled >> slot & 1)
        first = change;
    else if (rules->may_add >> slot & 1)
        first = 0.0f;
    enum { AT_ONCE = 64 };
    FourSingles installed[AT_ONCE];
    for (int64_t outer = 0; outer < classes->cells; outer += stride * count) {
        for (int64_t from = outer; from < outer + stride; from += AT_ONCE) {
            int64_t width = LESSER(AT_ONCE, outer + stride - from);
            for (int64_t at = 0; at < width; at++) {
                FourSingles least = then[from + fresh[0] + at] + prices[0];
                for (int choice = 1; choice < choices; choice++)
                    least = LESSER(least, then[from + fresh[choice] + at] + prices[choice]);
                best[from + at] = LESSER(best[from + at], least + first);
                installed[at] = least + change;
            }
            for (FourSingles *row = best + from + stride; row < best + from + count * stride;
                 row += stride)
                for (int64_t at = 0; at < width; at++) row[at] = LESSER(row[at], installed[at]);
        }
    }
}

// A copy of a table, or with none a table in which nothing is allowed.
static FourSingles *copy_of(const Pass *pass, int stop, const FourSingles *rest) {
    int64_t cells = pass->classes[stop].cells;
    FourSingles *copy = NEW(pass->space->search, FourSingles, cells);
    if (rest) return memcpy(copy, rest, sizeof(FourSingles) * (size_t)cells);
    for (int64_t cell = 0; cell < cells; cell++) copy[cell] = INFINITY;
    return copy;
}

// The bound for doing exactly this work, and then `then`. It is `then` itself if there is none.
static FourSingles *with_work(const Pass *pass, int stop, const uint8_t *work, FourSingles *then) {
    FourSingles *rest = then;
    for (int slot = 0; slot < pass->space->plant->slots; slot++) {
        if (!work[slot]) continue;
        FourSingles *worked = copy_of(pass, stop, NULL);
        if (work[slot] <= 32) work_slot(pass, stop, slot, 1u << (work[slot] - 1), rest, worked);
        if (rest != then) release(pass->space->search, rest);
        rest = worked;
    }
    return rest;
}

// The bound on arriving at a stop, in a table of its own. Also fills `during`.
static Table before_work(const Pass *pass, int stop, Table after, Table *during) {
    Search *search = pass->space->search;
    const Stop *rules = &pass->space->routes->stops[stop];
    const Four *weights = pass->lenses->weights;
    int most = most_pieces_at(pass->space, stop), required = pieces_in(rules->required);
    // A label starts with every outage that has work counted as changed.
    Table before = {after.base + weights[PRICED] * rules->price -
                    weights[CHANGES] * (double)(pieces_in(rules->current) > 0)};
    *during = after;
    if (most < 0) return (Table){before.base, copy_of(pass, stop, NULL)};
    FourSingles *with_more[MAX_SLOTS + 1] = {after.rest}; // up to 0, 1, ... further pieces
    int deepest = required ? most - 1 : most;
    for (int pieces = 1; pieces <= deepest; pieces++) {
        check_for_stop(search);
        // The last round stands for the first piece.
        bool optional = !(rules->must_work && !required && pieces == most);
        with_more[pieces] = copy_of(pass, stop, optional ? with_more[pieces - 1] : NULL);
        for (int slot = 0; slot < pass->space->plant->slots; slot++)
            work_slot(pass, stop, slot, UINT32_MAX, with_more[pieces - 1], with_more[pieces]);
    }
    during->rest = with_more[GREATER(most - 1, 0)];
    before.rest = most ? with_work(pass, stop, rules->required, with_more[most - required])
                       : copy_of(pass, stop, after.rest);
    for (int pieces = 1; pieces < most - 1; pieces++) release(search, with_more[pieces]);
    if (search->asked.changes > 0) {
        FourSingles *kept = with_work(pass, stop, rules->current, after.rest);
        FourSingles penalty = SINGLES(weights[CHANGES]);
        for (int64_t cell = 0; cell < pass->classes[stop].cells; cell++)
            before.rest[cell] = LESSER(before.rest[cell] + penalty, kept[cell]);
        if (kept != after.rest) release(search, kept);
    }
    return before;
}

void look_ahead(const Valuation *valuation, const Classes *classes, int count, Outlook *outlook) {
    const Space *space = valuation->space;
    Search *search = space->search;
    // Each stop rounds some dozens of times, and once more for each leg.
    double margin = 1 - (6e-6 + 1.2e-7 * space->most_legs) * space->end;
    *outlook = (Outlook){.valuation = valuation, .classes = classes, .margin = margin};
    Bands bands;
    open_bands(valuation, count, &bands);
    Pass pass = {.space = space, .classes = classes, .bands = &bands};
    for (int slot = 0; slot < space->plant->slots; slot++)
        pass.shares[slot] = NEW(search, Share, first_origin(space->plant, space->end));
    int *earliest_from = NEW(search, int, space->end + 1);
    for (int stop = space->end - 1; stop >= 0; stop--)
        for (int64_t at = space->routes->first_leg[stop]; at < space->routes->first_leg[stop + 1];
             at++)
            earliest_from[space->legs[at].to] = stop;
    Table *before = NEW(search, Table, space->end + 1);
    before[space->end].rest = NULL;
    for (int page = 0; page < valuation->pages; page++) {
        Table *after = outlook->after[page] = NEW(search, Table, space->end);
        Table *during = outlook->during[page] = NEW(search, Table, space->end);
        pass.lenses = &valuation->lenses[page];
        for (int stop = space->end - 1; stop >= 0; stop--) {
            during[stop] = after[stop] = after_work(&pass, stop, before);
            for (int64_t at = space->routes->first_leg[stop];
                 at < space->routes->first_leg[stop + 1]; at++)
                if (earliest_from[space->legs[at].to] == stop)
                    release(search, before[space->legs[at].to].rest);
            if (stop) before[stop] = before_work(&pass, stop, after[stop], &during[stop]);
        }
    }
}
