// The memory of one level of a search. The arena tracks every block, so a level can jump out from
// any depth, when it is cancelled or out of memory, and still free everything.
#pragma once
#include "interface.h"
#include <setjmp.h>

typedef struct Block {
    struct Block *older, *newer;
} Block;

typedef struct {
    const Request *request;
    Block *newest;
    int64_t checks_left, ending;
    jmp_buf escape;
} Arena;

static _Noreturn void abandon_level(Arena *arena, int ending) {
    arena->ending = ending;
    longjmp(arena->escape, 1);
}

static void check_for_cancel(Arena *arena) {
    if (arena->request->cancelled || --arena->checks_left == 0) abandon_level(arena, CANCELLED);
}

// Resizes memory from this arena, or allocates it if `memory` is null.
static void *resize(Arena *arena, void *memory, size_t bytes) {
    Block *block = realloc(memory ? (Block *)memory - 1 : NULL, sizeof(Block) + bytes);
    if (!block) abandon_level(arena, OUT_OF_MEMORY);
    if (!memory) *block = (Block){arena->newest, NULL};
    if (block->older) block->older->newer = block;
    *(block->newer ? &block->newer->older : &arena->newest) = block;
    return block + 1;
}

#define NEW(arena, type, count) ((type *)resize(arena, NULL, sizeof(type) * (size_t)(count)))
#define FILLED(arena, type, count, byte)                                                           \
    ((type *)memset(NEW(arena, type, count), byte, sizeof(type) * (size_t)(count)))

static void release(Arena *arena, void *memory) {
    if (!memory) return;
    Block *block = (Block *)memory - 1;
    if (block->older) block->older->newer = block->newer;
    *(block->newer ? &block->newer->older : &arena->newest) = block->older;
    free(block);
}

// Releases this memory and all that was allocated after it. Given null, it releases everything.
static void release_since(Arena *arena, void *memory) {
    for (bool reached = false; arena->newest && !reached;) {
        reached = arena->newest + 1 == memory;
        release(arena, arena->newest + 1);
    }
}

// An array that grows.
typedef struct {
    void *items;
    int64_t count, capacity;
} List;

// Returns the place for one more item.
INLINE void *append(Arena *arena, List *list, size_t item_bytes) {
    if (list->count == list->capacity) {
        list->capacity += 64 + list->capacity / 2;
        list->items = resize(arena, list->items, item_bytes * (size_t)list->capacity);
    }
    return (char *)list->items + item_bytes * (size_t)list->count++;
}
