// Allocation that reports its own failure: single blocks, growing lists, and arenas that are freed at once.
#pragma once

#include "base/report.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Zeroed; release with free().
void *allocate(size_t count, size_t size, Report *report);

// Touching a large block for the first time costs far less in huge pages. allocate() asks by itself.
void ask_for_huge_pages(void *memory, size_t bytes);

// Starts zeroed; release with free(list.items). Growing moves the items, and new ones are not cleared.
#define LIST(Type) \
    struct { \
        Type *items; \
        size_t count, capacity; \
    }

#define list_reserve(list, wanted, report) \
    ((wanted) <= (list)->capacity || \
     list_grow(&(list)->items, &(list)->capacity, (wanted), sizeof(__typeof__((list)->items[0])), (report)))
#define list_resize(list, wanted, report) (list_reserve(list, wanted, report) && ((list)->count = (wanted), true))
#define list_push(list, item, report) \
    (list_reserve(list, (list)->count + 1, report) && ((list)->items[(list)->count] = (item), ++(list)->count))

bool list_grow(void *items_pointer, size_t *capacity, size_t wanted, size_t size, Report *report);

// Starts zeroed. What it hands out is zeroed, never moves, and lasts until arena_free.
typedef struct {
    struct ArenaBlock *blocks;
    char *next;
    size_t left, total;
} Arena;

void *arena_allocate(Arena *arena, size_t count, size_t size, Report *report);
void *arena_copy(Arena *arena, const void *items, size_t count, size_t size, Report *report);
char *arena_text(Arena *arena, const char *text, size_t length, Report *report);
char *arena_printf(Arena *arena, Report *report, const char *format, ...) PRINTF_LIKE(3);
void arena_free(Arena *arena);
