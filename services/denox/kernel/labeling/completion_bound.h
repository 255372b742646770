// The completion bound: a lower bound on what the rest of a schedule adds to each Lagrangian, for
// every cell at every stop. docs/internals/search.md derives it.
//
// It is a backward dynamic program over the cells. A cell gets the most optimistic figures of any
// of its states, and the rule `oldest` and the plant's own limits on a period's work are ignored,
// so no real schedule does better. With finer classes the bound nears the true cost to go.
//
// A class may hold layers that earn different prices as sets. So the tables count a layer's worth
// as earned when it goes in, and charge its fall in worth along each arc. A label's bound is the
// table's, less the worth of the layers that it holds.
//
// A bound is a float64 base plus a float32 table. The tables only add terms that are not negative,
// so their rounding error is relative, and a small margin covers it.
#pragma once
#include "aggregation.h"
#include "bands.h"

// The bounds of one group of Lagrangians at one stop. A cell's is base + margin x rest[cell].
typedef struct {
    f64x4 base;
    f32x4 *rest;
} Table;

typedef struct {
    const Objective *objective;
    const Classes *classes; // [end]
    double margin;
    // [end]: the bound once a stop's work is complete, and while more actions may follow there
    Table *after[MAX_GROUPS], *during[MAX_GROUPS];
} CompletionBound;

// What one slot's class contributes to a cell on an arc, or the sum of that for several slots.
typedef struct {
    f32x4 value;
    double strongest, weakest, in_reserve; // RP at the arc's end, and after the reserve
    int64_t next_cell;                     // at the stop that the arc leads to
} Share;

// The state of the backward pass for one group of Lagrangians.
typedef struct {
    const Network *network;
    const Classes *classes;
    const Lagrangians *lagrangians;
    Bands *bands;
    Share *shares[MAX_SLOTS];
    f64x4 *properties[MAX_SLOTS]; // for each class: the least of `properties_of` at the arc's end
    // The rest describes the current arc.
    const f32x4 *next; // the table of the stop that it leads to; null at the tail's end
    double least_rp, least_in_reserve;
    bool checks_layers;         // whether any layer limit holds at its end, or in the reserve
    bool merging;               // whether the stop's table already holds the bounds of other arcs
    f32x4 old_shift, new_shift; // these bring those bounds and this arc's to a common base
    f64x4 credit;               // the most that one action at the current stop can earn
} Pass;

// The integral over an arc's hours in the horizon of an RP that starts at 1.
static double rp_hours_along(const Arc *arc, double rate) {
    double sum = 0, rp = 1;
    for (const Span *span = arc->spans; span < arc->spans + arc->span_count; span++) {
        if (span->segment->in_tail) break;
        double lost = -expm1(-rate * span->wear_hours);
        sum += rp * lost / (rate * span->segment->wear);
        rp *= exp(-rate * span->wear_hours);
    }
    return sum;
}

// Fills a slot's shares for an arc, and returns what the slot adds to the base.
static f64x4 share_slot(Pass *pass, int stop, const Arc *arc, int slot) {
    const Plant *plant = pass->network->plant;
    const Classes *classes = &pass->classes[stop];
    const f64x4 *weights = pass->lagrangians->weights;
    int kinds = 1 + (int)plant->catalyst_count, count = classes->shape[slot];
    Share *shares = pass->shares[slot];
    f64x4 *properties = pass->properties[slot], per_layer = 0.0;
    double rp_hours[count], most_rp_hours = 0;
    const StockPrices *stock = pass->network->stock_prices;
    double falls[count]; // the least fall in worth among a class's layers
    for (const Span *span = arc->spans; span < arc->spans + arc->span_count; span++)
        per_layer += cost_weight(weights, span->segment->in_tail) *
                     (span->segment->rates->per_layer_hour * span->paid_hours);
    for (int at = 0; at < count; at++) {
        shares[at] = (Share){.weakest = plant->highest_rp};
        rp_hours[at] = 0, properties[at] = 1e300, falls[at] = stock ? INFINITY : 0;
        if (!pass->next) continue;
        const Classes *later = &pass->classes[arc->to];
        shares[at].next_cell =
            later->of_origin[slot][classes->samples[slot][at]] * later->strides[slot];
    }
    bool into_reserve = !pass->next && has_reserve(plant);
    double reserve_wear = into_reserve ? plant->reserve_hours * reserve_of(plant)->wear : 0;
    for (int kind = 0; kind < kinds; kind++) {
        double rate = plant->rate[layer_index(plant, slot, kind)];
        double left = exp(-rate * arc->wear_hours);
        double last_left = into_reserve ? left * exp(-rate * reserve_wear) : left;
        double per_rp = pass->network->request->prices.avg_rp ? rp_hours_along(arc, rate) : 0;
        double fall = stock ? worth_of(plant, &stock[stop], slot, kind) -
                                  worth_of(plant, &stock[arc->to], slot, kind)
                            : 0;
        for (int at = 0; at < count; at++) {
            double high = classes->strongest[slot][at * kinds + kind];
            double low = classes->weakest[slot][at * kinds + kind];
            if (isinf(low)) continue; // the class has no layer of this kind
            shares[at].strongest = MAX(shares[at].strongest, high * left * (1 + 1e-12));
            shares[at].weakest = MIN(shares[at].weakest, low * left * (1 - 1e-12));
            shares[at].in_reserve = MAX(shares[at].in_reserve, high * last_left);
            rp_hours[at] = MAX(rp_hours[at], high * per_rp);
            most_rp_hours = MAX(most_rp_hours, rp_hours[at]);
            falls[at] = MIN(falls[at], fall);
            if (!pass->checks_layers) continue;
            double age =
                classes->youngest[slot][at * kinds + kind] + arc->wear_hours + reserve_wear;
            f64x4 values = properties_of(plant, slot, kind, high * last_left, age);
            properties[at] = MIN(properties[at], values);
        }
    }
    // RP has a negative weight, so the base takes the best class's and the table the shortfall.
    bool filled = plant->filled_bits >> slot & 1;
    for (int at = 0; at < count; at++)
        shares[at].value =
            TO_F32(weights[RP_HOURS] * (rp_hours[at] - most_rp_hours) +
                   per_layer * (double)(!filled && at) + weights[PRICED] * falls[at]);
    return weights[RP_HOURS] * most_rp_hours + per_layer * (double)filled;
}

INLINE Share add_shares(Share a, Share b) {
    return (Share){a.value + b.value, a.strongest + b.strongest, a.weakest + b.weakest,
                   a.in_reserve + b.in_reserve, a.next_cell + b.next_cell};
}

// Writes each cell's bound for the current arc. It counts through the cells like an odometer, so
// that the sums over the leading slots are reused.
INLINE void fill_cells(const Pass *shared, const Classes *classes, bool checks_layers,
                       f32x4 *rest) {
    const Pass pass = *shared; // copies, so that the compiler need not reload their fields
    const Bands bands = *pass.bands;
    int last = (int)pass.network->plant->slot_count - 1, digits[MAX_SLOTS] = {0}, turned = 0;
    int count = classes->shape[last];
    Share so_far[MAX_SLOTS] = {{.next_cell = 0}};
    f64x4 room[MAX_SLOTS] = {most_properties(pass.network->plant)}; // under the layer limits
    while (turned >= 0) {
        for (int slot = turned; slot < last; slot++) {
            so_far[slot + 1] = add_shares(so_far[slot], pass.shares[slot][digits[slot]]);
            if (checks_layers) room[slot + 1] = room[slot] - pass.properties[slot][digits[slot]];
        }
        const Share outer = so_far[last], *inner = pass.shares[last];
        for (int at = 0; at < count; at++, rest++) {
            Share cell = add_shares(outer, inner[at]);
            f32x4 value = INFINITY;
            if (cell.strongest >= pass.least_rp && cell.in_reserve >= pass.least_in_reserve &&
                !(checks_layers && max_of(pass.properties[last][at] - room[last]) > 0)) {
                value = cell.value + bands.by_strongest[band_of(&bands, cell.strongest)];
                if (bands.weakest_matters) value += bands.by_weakest[band_of(&bands, cell.weakest)];
                if (pass.next) value += pass.next[cell.next_cell];
            }
            if (pass.merging) value = MIN(value + pass.new_shift, *rest + pass.old_shift);
            *rest = value;
        }
        for (turned = last - 1; turned >= 0 && ++digits[turned] == classes->shape[turned]; turned--)
            digits[turned] = 0;
    }
}

// The bound after a stop's work is the least over its arcs. `before` has the later stops' bounds.
static Table after_work(Pass *pass, int stop, const Table *before) {
    const Network *network = pass->network;
    const Plant *plant = network->plant;
    Table table = {.rest = NEW(network->arena, f32x4, pass->classes[stop].cells)};
    for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++) {
        check_for_cancel(network->arena);
        pass->next = before[arc->to].rest;
        pass->least_rp = pass->bands->least_rp[arc - network->arcs[0]];
        bool into_reserve = arc->to == network->end && has_reserve(plant);
        pass->least_in_reserve = into_reserve ? pass->bands->least_in_reserve : 0;
        pass->checks_layers = plant->layer_limit_count && (into_reserve || ends_limited(arc));
        f64x4 base = bound_run(pass->bands, pass->lagrangians, arc) + before[arc->to].base;
        for (int slot = 0; slot < plant->slot_count; slot++)
            base += share_slot(pass, stop, arc, slot);
        if ((pass->merging = arc > network->arcs[stop])) {
            f64x4 least = MIN(base, table.base);
            pass->old_shift = TO_F32(table.base - least), pass->new_shift = TO_F32(base - least);
            base = least;
        }
        table.base = base;
        if (pass->checks_layers) // as a constant, so that other plants pay nothing for it
            fill_cells(pass, &pass->classes[stop], true, table.rest);
        else
            fill_cells(pass, &pass->classes[stop], false, table.rest);
    }
    return table;
}

// The least, over the layers that may go in, of the layer's price plus the bound in its cell.
INLINE f32x4 cheapest(const f32x4 *then, const int64_t *cells, const f32x4 *prices, int count) {
    f32x4 least = then[cells[0]] + prices[0];
    for (int at = 1; at < count; at++) least = MIN(least, then[cells[at]] + prices[at]);
    return least;
}

// What work of this cost, before discounting, adds to the Lagrangians at a stop.
INLINE f64x4 price_of_work(const f64x4 *weights, const StopPrices *prices, double usd, int actions,
                           double mwh) {
    const Downtime *downtime = &prices->downtime;
    return cost_weight(weights, downtime->in_tail) * outage_usd(downtime, 0, usd, mwh) +
           weights[PRICED] * (usd * prices->per_usd + actions * prices->per_layer) -
           weights[MWH] * (downtime->in_tail ? 0 : mwh);
}

// What putting in a layer adds to the Lagrangians, before anything is taken out. It is negative
// if the layer is worth more as a set than it costs.
static f64x4 price_of_layer(const Pass *pass, int stop, int slot, int catalyst) {
    const Plant *plant = pass->network->plant;
    const StopPrices *at_stop = &pass->network->prices[stop];
    // Several actions together lose at least the sum of what each would lose alone.
    double mwh = lost_mwh(&at_stop->downtime, plant->work_days[catalyst]);
    double usd = action_usd(plant, 0, slot, catalyst, -1);
    f64x4 price = price_of_work(pass->lagrangians->weights, at_stop, usd, 1, mwh);
    const StockPrices *stock = pass->network->stock_prices;
    double sets = stock ? net_set_price(plant, &stock[stop], slot, catalyst) : 0;
    return price + pass->lagrangians->weights[PRICED] * sets;
}

static f64x4 most_credit(const Pass *pass, int stop) {
    f64x4 credit = 0.0;
    for (int slot = 0; pass->network->stock_prices && slot < pass->network->plant->slot_count;
         slot++)
        for (uint32_t left = pass->network->stops[stop].choices.allowed[slot]; left;
             left &= left - 1)
            credit = MAX(credit, -price_of_layer(pass, stop, slot, __builtin_ctz(left)));
    return credit;
}

// The least that it costs to take out a layer of this class.
static double least_removal_usd(const Plant *plant, const Classes *classes, int slot, int number) {
    int kinds = 1 + (int)plant->catalyst_count;
    double usd = INFINITY;
    for (int kind = 0; kind < kinds; kind++)
        if (isfinite(classes->weakest[slot][number * kinds + kind]))
            usd = MIN(usd, layer_usd(plant, plant->removal_usd, 0, slot, kind));
    return isinf(usd) ? 0 : usd;
}

// Lowers each cell of `best` to the bound for putting one of these catalysts into a slot, and going
// on from the table `then`. The action is charged `pass->credit` more, so that it is not negative.
static void work_slot(const Pass *pass, int stop, int slot, uint32_t catalysts, const f32x4 *then,
                      f32x4 *best) {
    const Plant *plant = pass->network->plant;
    const Choices *choices = &pass->network->stops[stop].choices;
    const StopPrices *at_stop = &pass->network->prices[stop];
    const Classes *classes = &pass->classes[stop];
    const f64x4 *weights = pass->lagrangians->weights;
    f32x4 prices[MAX_CATALYSTS];
    int64_t cells[MAX_CATALYSTS], stride = classes->strides[slot];
    int options = 0, count = classes->shape[slot];
    for (catalysts &= choices->allowed[slot]; catalysts; catalysts &= catalysts - 1, options++) {
        int catalyst = __builtin_ctz(catalysts);
        prices[options] = TO_F32(price_of_layer(pass, stop, slot, catalyst) + pass->credit);
        cells[options] = classes->of_origin[slot][first_origin(plant, stop) + catalyst] * stride;
    }
    if (!options) return;
    // What it costs to clear the slot. Only class 0 can be an empty slot, which takes an addition.
    f32x4 clearing[count];
    for (int at = 0; at < count; at++) {
        bool change = at || plant->filled_bits >> slot & 1;
        double usd = change ? least_removal_usd(plant, classes, slot, at) : 0;
        bool may = (change ? choices->may_change : choices->may_add) >> slot & 1;
        clearing[at] = may ? TO_F32(price_of_work(weights, at_stop, usd, 0, 0)) : INFINITY;
    }
    // What follows does not depend on the slot's class, so it is found once for all of them.
    for (int64_t outer = 0, end = classes->cells; outer < end; outer += stride * count) {
        for (int64_t cell = outer; cell < outer + stride; cell++) {
            f32x4 installed = cheapest(then + cell, cells, prices, options), *entry = best + cell;
            for (int at = 0; at < count; at++, entry += stride)
                *entry = MIN(*entry, installed + clearing[at]);
        }
    }
}

// A copy of a table. Given null, it is a table in which nothing is allowed.
static f32x4 *copy_of(const Pass *pass, int stop, const f32x4 *rest) {
    int64_t cells = pass->classes[stop].cells;
    f32x4 *copy = NEW(pass->network->arena, f32x4, cells);
    if (rest) return memcpy(copy, rest, sizeof(f32x4) * cells);
    for (int64_t cell = 0; cell < cells; cell++) copy[cell] = INFINITY;
    return copy;
}

// Charges the credit for actions that are not done, as the base counts it as earned by all of them.
static void forgo_credit(const Pass *pass, int stop, int actions, f32x4 *rest) {
    if (max_of(pass->credit) <= 0) return;
    f32x4 forgone = TO_F32(pass->credit * (double)actions);
    for (int64_t cell = 0; cell < pass->classes[stop].cells; cell++) rest[cell] += forgone;
}

// The bound for doing exactly this work and going on from `then`. With no work it is `then` itself.
static f32x4 *with_work(const Pass *pass, int stop, const uint8_t *work, f32x4 *then) {
    f32x4 *rest = then;
    for (int slot = 0; slot < pass->network->plant->slot_count; slot++) {
        if (!work[slot]) continue;
        f32x4 *worked = copy_of(pass, stop, NULL);
        if (work[slot] <= MAX_CATALYSTS)
            work_slot(pass, stop, slot, 1u << (work[slot] - 1), rest, worked);
        if (rest != then) release(pass->network->arena, rest);
        rest = worked;
    }
    return rest;
}

// Returns the bound on arriving at a stop, in a new table. `during` must start equal to `after`.
static Table before_work(Pass *pass, int stop, Table after, Table *during) {
    Arena *arena = pass->network->arena;
    const Stop *at = &pass->network->stops[stop];
    const f64x4 *weights = pass->lagrangians->weights;
    int most = most_actions_at(pass->network, stop), required = actions_in(at->choices.required);
    // A label starts with every outage that has work counted as changed. Arriving undoes that.
    Table before = {after.base + weights[PRICED] * at->price -
                    weights[CHANGES] * (double)(actions_in(at->current) > 0)};
    if (most < 0) return (Table){before.base, copy_of(pass, stop, NULL)};
    pass->credit = most_credit(pass, stop);
    before.base -= pass->credit * (double)most;
    during->base -= pass->credit * (double)MAX(most - 1, 0);
    f32x4 *with_more[MAX_SLOTS + 1] = {after.rest}; // the bound with up to 0, 1, ... more actions
    int deepest = required ? most - 1 : most;
    for (int actions = 1; actions <= deepest; actions++) {
        check_for_cancel(arena);
        // The last round stands for the stop's first action, which a branch can demand.
        bool optional = !(at->choices.must_work && !required && actions == most);
        with_more[actions] = copy_of(pass, stop, optional ? with_more[actions - 1] : NULL);
        forgo_credit(pass, stop, 1, with_more[actions]);
        for (int slot = 0; slot < pass->network->plant->slot_count; slot++)
            work_slot(pass, stop, slot, UINT32_MAX, with_more[actions - 1], with_more[actions]);
    }
    during->rest = with_more[MAX(most - 1, 0)];
    before.rest = most ? with_work(pass, stop, at->choices.required, with_more[most - required])
                       : copy_of(pass, stop, after.rest);
    for (int actions = 1; actions < most - 1; actions++) release(arena, with_more[actions]);
    if (penalises_changes(pass->network, stop)) {
        // Either the current plan's work is kept, or any work is done and the penalty is paid.
        f32x4 *kept = with_work(pass, stop, at->current, after.rest);
        int not_done = most - actions_in(at->current); // with too many, the work cannot be kept
        f32x4 penalty = TO_F32(weights[CHANGES]);
        f32x4 forgone = not_done < 0 ? INFINITY : TO_F32(pass->credit * (double)not_done);
        for (int64_t cell = 0; cell < pass->classes[stop].cells; cell++)
            before.rest[cell] = MIN(before.rest[cell] + penalty, kept[cell] + forgone);
        if (kept != after.rest) release(arena, kept);
    }
    return before;
}

static CompletionBound new_bound(const Objective *objective, const Classes *classes, int count) {
    const Network *network = objective->network;
    Arena *arena = network->arena;
    int end = network->end;
    // Each stop rounds to float32 up to a hundred times, and twice more for each of its arcs.
    CompletionBound bound = {objective, classes, 1 - (6e-6 + 1.2e-7 * network->most_arcs) * end};
    Bands bands = new_bands(objective, count);
    Pass pass = {.network = network, .classes = classes, .bands = &bands};
    for (int slot = 0; slot < network->plant->slot_count; slot++) {
        pass.shares[slot] = NEW(arena, Share, first_origin(network->plant, end));
        pass.properties[slot] = NEW(arena, f64x4, first_origin(network->plant, end));
    }
    // A stop's table in `before` is released as soon as the earliest arc into it has been bounded.
    int *earliest_from = NEW(arena, int, end + 1);
    for (int stop = end - 1; stop >= 0; stop--)
        for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++)
            earliest_from[arc->to] = stop;
    Table *before = FILLED(arena, Table, end + 1, 0);
    for (int group = 0; group < objective->groups; group++) {
        Table *after = bound.after[group] = NEW(arena, Table, end);
        Table *during = bound.during[group] = NEW(arena, Table, end);
        pass.lagrangians = &objective->lagrangians[group];
        for (int stop = end - 1; stop >= 0; stop--) {
            during[stop] = after[stop] = after_work(&pass, stop, before);
            for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++)
                if (earliest_from[arc->to] == stop) release(arena, before[arc->to].rest);
            if (stop) before[stop] = before_work(&pass, stop, after[stop], &during[stop]);
        }
    }
    return bound;
}
