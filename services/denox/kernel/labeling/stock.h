// The rows of a plant's warehouse: what they charge for a set at each stop, and a label's use of
// them. They are those of model/stock.py.
#pragma once
#include "../physics/layers.h"
#include "arena.h"

// The prices at one stop. A set that is left earns what one that is taken on that day costs.
typedef struct {
    double taken[MAX_CATALYSTS];    // by the catalyst that goes in
    double left[1 + MAX_CATALYSTS]; // by 1 + the item, so that the first is 0
} StockPrices;

INLINE int64_t left_item(const Plant *plant, int slot, int kind) {
    return plant->left_items[layer_index(plant, slot, kind)];
}

// What a layer would earn if it came out at this stop. It never rises from one stop to the next.
INLINE double worth_of(const Plant *plant, const StockPrices *prices, int slot, int kind) {
    return prices->left[1 + left_item(plant, slot, kind)];
}

INLINE bool counts_in(const Stock *stock, int64_t row, int64_t item, double day) {
    return stock->items[row] == item && stock->days[row] >= MAX(day, 0.0);
}

static bool has_prices(const Stock *stock) {
    for (int64_t row = 0; row < stock->row_count; row++)
        if (stock->prices[row] > 0) return true;
    return false;
}

static double set_price(const Stock *stock, int64_t item, double day) {
    double price = 0;
    // From the last row back, so that rounding cannot make an earlier day's price the lower.
    for (int64_t row = stock->row_count - 1; row >= 0; row--)
        if (counts_in(stock, row, item, day)) price += stock->prices[row];
    return price;
}

static StockPrices stock_prices(const Plant *plant, const Stock *stock, double day) {
    StockPrices prices = {0};
    for (int catalyst = 0; catalyst < plant->catalyst_count; catalyst++) {
        int64_t item = plant->used_items[catalyst];
        if (item < 0) continue;
        prices.taken[catalyst] = set_price(stock, item, day - plant->turnaround_days[catalyst]);
        prices.left[1 + item] = set_price(stock, item, day);
    }
    return prices;
}

// The price of the set that a layer takes, less the layer's own worth.
INLINE double net_set_price(const Plant *plant, const StockPrices *prices, int slot, int catalyst) {
    return prices->taken[catalyst] - worth_of(plant, prices, slot, 1 + catalyst);
}

// Adds one action on a day to the use of each row. `kind_out` is the slot's kind before it.
INLINE void use_sets(const Plant *plant, const Stock *stock, double day, int slot, int catalyst,
                     int kind_out, int16_t *used) {
    int64_t taken = plant->used_items[catalyst], left = left_item(plant, slot, kind_out);
    double take_day = day - plant->turnaround_days[catalyst];
    for (int64_t row = 0; row < stock->carried; row++)
        used[row] += counts_in(stock, row, taken, take_day) - counts_in(stock, row, left, day);
}

// Whether a row is past its limit for good, if no set can be left before `day`.
INLINE bool falls_short(const Stock *stock, const int16_t *used, double day) {
    bool is_short = false;
    for (int64_t row = 0; row < stock->carried; row++)
        is_short |= stock->final_days[row] < day && used[row] > stock->limits[row];
    return is_short;
}

// Whether work from this day on can still change a row's use.
INLINE bool is_open(const Stock *stock, int64_t row, double day) {
    return stock->days[row] >= day - stock->longest_turnaround;
}
