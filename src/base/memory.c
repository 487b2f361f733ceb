#include "base/memory.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ARENA_BLOCK_BYTES = 64 << 10, ARENA_BLOCK_BYTES_MAX = 32 << 20, HUGE_FROM = 4 << 20 };

struct ArenaBlock {
    struct ArenaBlock *next;
    alignas(max_align_t) char bytes[];
};

static bool too_large(size_t count, size_t size) {
    return size && count > SIZE_MAX / 4 / size;
}

void ask_for_huge_pages(void *memory, size_t bytes) {
    if (bytes < HUGE_FROM)
        return;
    size_t before = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
    (void)madvise((char *)memory - before, bytes + before, MADV_HUGEPAGE); // only advice
}

void *allocate(size_t count, size_t size, Report *report) {
    void *memory = too_large(count, size) ? NULL : calloc(count ? count : 1, size ? size : 1);
    if (!memory)
        report_out_of_memory(report);
    else
        ask_for_huge_pages(memory, count * size);
    return memory;
}

bool list_grow(void *items_pointer, size_t *capacity, size_t wanted, size_t size, Report *report) {
    size_t grown = *capacity + *capacity / 2 + 8;
    if (grown < wanted)
        grown = wanted;
    void *items;
    memcpy(&items, items_pointer, sizeof items);
    items = too_large(grown, size) || !size ? NULL : realloc(items, grown * size);
    if (!items)
        return report_out_of_memory(report);
    memcpy(items_pointer, &items, sizeof items);
    *capacity = grown;
    return true;
}

static char *add_block(Arena *arena, size_t bytes, Report *report) {
    struct ArenaBlock *block = allocate(1, sizeof *block + bytes, report);
    if (!block)
        return NULL;
    block->next = arena->blocks;
    arena->blocks = block;
    arena->total += bytes;
    return block->bytes;
}

static void *take_bytes(Arena *arena, size_t bytes, size_t alignment, Report *report) {
    if (bytes > ARENA_BLOCK_BYTES / 4)
        return add_block(arena, bytes, report);
    size_t padding = -(uintptr_t)arena->next % alignment;
    if (padding + bytes > arena->left || !arena->next) {
        size_t more = arena->total < ARENA_BLOCK_BYTES_MAX ? arena->total + ARENA_BLOCK_BYTES : ARENA_BLOCK_BYTES_MAX;
        char *block = add_block(arena, more, report);
        if (!block)
            return NULL;
        arena->next = block;
        arena->left = more;
        padding = 0;
    }
    arena->next += padding + bytes;
    arena->left -= padding + bytes;
    return arena->next - bytes;
}

// A type's alignment divides its size, so one of 24 or 40 bytes needs only 8.
void *arena_allocate(Arena *arena, size_t count, size_t size, Report *report) {
    if (too_large(count, size)) {
        report_out_of_memory(report);
        return NULL;
    }
    return take_bytes(arena, count * size, size % 16 == 8 ? 8 : alignof(max_align_t), report);
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size, Report *report) {
    void *copy = arena_allocate(arena, count, size, report);
    if (copy && count)
        memcpy(copy, items, count * size);
    return copy;
}

char *arena_text(Arena *arena, const char *text, size_t length, Report *report) {
    char *copy = take_bytes(arena, length + 1, 1, report);
    if (copy && length)
        memcpy(copy, text, length);
    return copy;
}

char *arena_printf(Arena *arena, Report *report, const char *format, ...) {
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    char *copy =
        !text.failed || report_out_of_memory(report) ? arena_text(arena, text.data, text.length, report) : NULL;
    buffer_free(&text);
    return copy;
}

void arena_free(Arena *arena) {
    while (arena->blocks) {
        struct ArenaBlock *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    *arena = (Arena){0};
}
