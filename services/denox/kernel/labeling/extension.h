// Label extension: tries every choice of work at a stop, depth first, and bounds each one.
#pragma once
#include "labels.h"

// The beam holds this many extensions for each label that may go on, as many will be dominated.
enum { OVERSHOOT = 2 };

// The state of extending one label.
typedef struct {
    Labeling *labeling;
    int stop, most_actions;
    const Choices *choices;
    const Classes *classes;
    const Label *label;
    int64_t required, filled;     // bits, by slot
    int64_t offsets[MAX_SLOTS];   // what each slot's class adds to the index of the label's cell
    double spare[RESOURCE_KINDS]; // what the plant's own limits on periods leave for this stop
    f64x4 so_far[MAX_GROUPS];     // the label's Lagrangians, less the worth of its layers as sets
    double next_day;              // of the first stop that can follow
    Extension extension;
    int64_t tried;
} Extender;

// The sum of some layer actions at one stop.
typedef struct {
    int64_t worked; // a bit for each slot
    int actions;
    double usd, days;
    double sets; // the sum of `net_set_price`
} Work;

INLINE Work with_action(const Network *network, int stop, Work work, const Label *label, int slot,
                        int catalyst) {
    const Plant *plant = network->plant;
    if (network->stock_prices)
        work.sets += net_set_price(plant, &network->stock_prices[stop], slot, catalyst);
    bool change = label->origins[slot] || plant->filled_bits >> slot & 1;
    int kind_out = change ? kind_of(plant, label->origins[slot]) : -1;
    return (Work){work.worked | 1 << slot, work.actions + 1,
                  work.usd + action_usd(plant, 0, slot, catalyst, kind_out),
                  work.days + plant->work_days[catalyst], work.sets};
}

INLINE bool changes_plan(const Network *network, int stop, const uint8_t *work) {
    return memcmp(work, network->stops[stop].current, MAX_SLOTS) != 0;
}

// A lower bound on the reduced cost of every completion of the label with this work, which leads
// to `cell`. It is the highest of the Lagrangians' bounds, or infinite if a feasibility test fails.
INLINE double bound_of(const Extender *extender, Table *const *tables, const Work *work,
                       bool changed, int64_t cell) {
    const Labeling *labeling = extender->labeling;
    const StopPrices *prices = &labeling->network->prices[extender->stop];
    double mwh = lost_mwh(&prices->downtime, work->days);
    double bound = -INFINITY;
    for (int group = 0; group < labeling->objective->groups; group++) {
        const Lagrangians *lagrangians = &labeling->objective->lagrangians[group];
        const f64x4 *weights = lagrangians->weights;
        const Table *table = &tables[group][extender->stop];
        f64x4 rest = __builtin_convertvector(table->rest[cell], f64x4);
        f64x4 all = extender->so_far[group] + table->base + weights[PRICED] * work->sets +
                    price_of_work(weights, prices, work->usd, work->actions, mwh) +
                    rest * labeling->bound->margin;
        if (changed) all += weights[CHANGES];
        for (int tests = lagrangians->tests; tests; tests &= tests - 1) {
            if (all[__builtin_ctz(tests)] > 0) return INFINITY;
            all[__builtin_ctz(tests)] = -INFINITY;
        }
        if (isnan(all.x) && group == 0) abandon_level(labeling->network->arena, NOT_A_NUMBER);
        bound = MAX(bound, max_of(all));
    }
    return bound;
}

// Adds a stop's work to the use of the warehouse's rows. The label is as it was before the work.
INLINE void move_sets(const Network *network, int stop, const Label *label, const uint8_t *work,
                      int16_t *used) {
    const Plant *plant = network->plant;
    for (int slot = 0; slot < plant->slot_count; slot++)
        if (work[slot])
            use_sets(plant, network->stock, day_of(network, stop), slot, work[slot] - 1,
                     kind_of(plant, label->origins[slot]), used);
}

static bool lacks_sets(const Extender *extender) {
    const Network *network = extender->labeling->network;
    int16_t used[network->stock->carried];
    memcpy(used, sets_of(network, extender->label), sizeof used);
    move_sets(network, extender->stop, extender->label, extender->extension.work, used);
    return falls_short(network->stock, used, extender->next_day);
}

// Offers the beam the work so far as the stop's whole work, if the rules allow that.
INLINE void offer(Extender *extender, const Work *work, int64_t cell) {
    Labeling *labeling = extender->labeling;
    const Network *network = labeling->network;
    Extension *extension = &extender->extension;
    if (extender->required & ~work->worked || work->actions < extender->choices->must_work) return;
    if (extender->choices->oldest_first &&
        passes_over(network->plant, work->worked, extender->filled, extender->label->installed_at))
        return;
    bool changed = penalises_changes(network, extender->stop) &&
                   changes_plan(network, extender->stop, extension->work);
    extension->bound = bound_of(extender, labeling->bound->after, work, changed, cell);
    if (!admits(labeling, extension->bound)) return;
    if (network->stock->carried && lacks_sets(extender)) return;
    *(Extension *)append(network->arena, &labeling->beam, sizeof(Extension)) = *extension;
    if (labeling->beam.count >= 2 * OVERSHOOT * labeling->width)
        keep_lowest(labeling, OVERSHOOT * labeling->width);
}

// Tries each further action in `first_slot` or a later one, so that each set is met only once.
static void add_actions(Extender *extender, Work so_far, int first_slot, int64_t cell) {
    Labeling *labeling = extender->labeling;
    const Plant *plant = labeling->network->plant;
    const Choices *choices = extender->choices;
    const Classes *classes = extender->classes;
    if (so_far.actions + 1 > extender->spare[LAYERS]) return;
    if (++extender->tried % 4096 == 0) check_for_cancel(labeling->network->arena);
    for (int slot = first_slot; slot < plant->slot_count; slot++) {
        uint32_t catalysts = choices->allowed[slot];
        if (choices->required[slot]) catalysts &= 1u << (choices->required[slot] - 1);
        if (!((extender->filled >> slot & 1 ? choices->may_change : choices->may_add) >> slot & 1))
            catalysts = 0;
        const int16_t *fresh = classes->of_origin[slot] + first_origin(plant, extender->stop);
        for (; catalysts; catalysts &= catalysts - 1) {
            int catalyst = __builtin_ctz(catalysts);
            Work work = with_action(labeling->network, extender->stop, so_far, extender->label,
                                    slot, catalyst);
            if (work.usd > extender->spare[WORK_USD]) continue;
            int64_t next =
                cell - extender->offsets[slot] + fresh[catalyst] * classes->strides[slot];
            extender->extension.work[slot] = 1 + catalyst;
            offer(extender, &work, next);
            if (work.actions < extender->most_actions &&
                admits(labeling, bound_of(extender, labeling->bound->during, &work, false, next)))
                add_actions(extender, work, slot + 1, next);
        }
        extender->extension.work[slot] = 0;
        if (choices->required[slot]) return;
    }
}

static double worth_of_layers(const Network *network, int stop, const Label *label) {
    const Plant *plant = network->plant;
    double sum = 0;
    for (int slot = 0; network->stock_prices && slot < plant->slot_count; slot++)
        sum += worth_of(plant, &network->stock_prices[stop], slot,
                        kind_of(plant, label->origins[slot]));
    return sum;
}

// Prepares the extender for a label, and returns the label's cell.
static int64_t begin_label(Extender *extender, const Label *label) {
    const Labeling *labeling = extender->labeling;
    const Plant *plant = labeling->network->plant;
    extender->label = label;
    extender->filled = filled_in(plant, label);
    for (int kind = 0; kind < RESOURCE_KINDS; kind++) extender->spare[kind] = INFINITY;
    for (int64_t at = 0; at < plant->own_resource_count; at++) {
        const PeriodResource *resource = &plant->resources[at];
        double *spare = &extender->spare[resource->kind];
        if (holds_day(resource, labeling->network->stops[extender->stop].first_day))
            *spare = MIN(*spare, most(resource->limit) - resources_of(plant, label)[at]);
    }
    extender->spare[WORK_USD] /= labeling->network->prices[extender->stop].downtime.escalation;
    double worth = worth_of_layers(labeling->network, extender->stop, label);
    for (int group = 0; group < labeling->objective->groups; group++) {
        const Lagrangians *lagrangians = &labeling->objective->lagrangians[group];
        f64x4 sum = lagrangians->offsets - lagrangians->weights[PRICED] * worth;
        for (int total = 0; total < TOTALS; total++)
            sum += lagrangians->weights[total] * label->totals[total];
        extender->so_far[group] = sum;
    }
    const Classes *classes = extender->classes;
    int64_t cell = 0;
    for (int slot = 0; slot < plant->slot_count; slot++)
        cell += extender->offsets[slot] =
            classes->of_origin[slot][label->origins[slot]] * classes->strides[slot];
    return cell;
}

// Fills the beam with the most promising extensions of the labels that have arrived at a stop.
static void extend_labels(Labeling *labeling, int stop, const List *arrived) {
    Extender extender = {labeling, stop, most_actions_at(labeling->network, stop),
                         &labeling->network->stops[stop].choices, &labeling->bound->classes[stop]};
    for (int slot = 0; slot < MAX_SLOTS; slot++)
        extender.required |= (extender.choices->required[slot] > 0) << slot;
    const Network *network = labeling->network;
    extender.next_day = INFINITY;
    for (const Arc *arc = network->arcs[stop]; arc < network->arcs[stop + 1]; arc++)
        extender.next_day = MIN(extender.next_day, day_of(network, arc->to));
    labeling->threshold = labeling->cutoff;
    labeling->beam.count = 0;
    for (int64_t at = 0; at < arrived->count && extender.most_actions >= 0; at++) {
        int64_t cell = begin_label(&extender, label_at(labeling, arrived, at));
        extender.extension = (Extension){.label = at};
        Work none = {0};
        offer(&extender, &none, cell);
        if (extender.most_actions) add_actions(&extender, none, 0, cell);
    }
    keep_lowest(labeling, OVERSHOOT * labeling->width);
}

// Applies an extension's work to a copy of its label.
static void do_work(const Network *network, int stop, const uint8_t *chosen, Label *label) {
    const Plant *plant = network->plant;
    const StopPrices *prices = &network->prices[stop];
    Work work = {0};
    if (network->stock->carried) move_sets(network, stop, label, chosen, sets_of(network, label));
    for (int slot = 0; slot < plant->slot_count; slot++) {
        if (!chosen[slot]) continue;
        work = with_action(network, stop, work, label, slot, chosen[slot] - 1);
        if (network->stock_prices) {
            const StockPrices *sets = &network->stock_prices[stop];
            double left = worth_of(plant, sets, slot, kind_of(plant, label->origins[slot]));
            label->totals[PRICED] += sets->taken[chosen[slot] - 1] - left;
        }
        label->origins[slot] = first_origin(plant, stop) + chosen[slot] - 1;
        label->installed_at[slot] = label->totals[CLOCK];
    }
    double mwh = lost_mwh(&prices->downtime, work.days);
    add_outage(&prices->downtime, outage_usd(&prices->downtime, 0, work.usd, mwh), mwh,
               label->totals);
    label->totals[PRICED] += work.usd * prices->per_usd + work.actions * prices->per_layer;
    label->totals[CHANGES] += !prices->downtime.in_tail && changes_plan(network, stop, chosen);
    if (work.actions)
        use_resources_for_work(plant, network->carried, &prices->downtime, work.usd, work.actions,
                               resources_of(plant, label));
}
