// Memory that is given back however a search ends, and the ways that it can end early.
#include "search.h"

struct Block {
    Block *older, *newer;
};

static void link_in(Search *search, Block *block) {
    if (block->older) block->older->newer = block;
    *(block->newer ? &block->newer->older : &search->blocks) = block;
}

void *allocate(Search *search, size_t bytes) {
    Block *block = malloc(sizeof(Block) + bytes);
    if (!block) longjmp(search->escape, OUT_OF_MEMORY);
    *block = (Block){search->blocks, NULL};
    link_in(search, block);
    return block + 1;
}

void release(Search *search, void *memory) {
    if (!memory) return;
    Block *block = (Block *)memory - 1;
    if (block->older) block->older->newer = block->newer;
    *(block->newer ? &block->newer->older : &search->blocks) = block->older;
    free(block);
}

Block *mark_memory(Search *search) {
    return (Block *)allocate(search, 0) - 1;
}

// With no mark, all of it.
void release_since(Search *search, Block *mark) {
    for (bool reached = false; search->blocks && !reached;) {
        reached = search->blocks == mark;
        release(search, search->blocks + 1);
    }
}

void grow(Search *search, List *list, size_t item_bytes) {
    list->room = 64 + list->room + list->room / 2;
    size_t bytes = item_bytes * (size_t)list->room;
    if (!list->items) {
        list->items = allocate(search, bytes);
        return;
    }
    Block *block = realloc((Block *)list->items - 1, sizeof(Block) + bytes);
    if (!block) longjmp(search->escape, OUT_OF_MEMORY);
    link_in(search, block);
    list->items = block + 1;
}

void check_for_stop(Search *search) {
    if (*search->asked.stop || --search->checks_left == 0) longjmp(search->escape, STOPPED);
}
