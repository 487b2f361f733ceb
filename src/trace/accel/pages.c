#include "trace/accel/pages.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

bool pages_renew(void *items_pointer, size_t *capacity, size_t wanted, size_t size, Report *report) {
    if (wanted > SIZE_MAX / 4 / size)
        return report_out_of_memory(report);
    // A list that has grown once is likely to again.
    size_t bytes = (*capacity ? wanted + wanted / 4 : wanted) * size;
    size_t alignment = bytes >= HUGE_PAGE / 2 ? HUGE_PAGE : CACHE_LINE;
    bytes = (bytes + alignment - 1) / alignment * alignment;
    void *items = aligned_alloc(alignment, bytes), *old;
    if (!items)
        return report_out_of_memory(report);
#ifdef MADV_HUGEPAGE
    if (alignment == HUGE_PAGE)
        (void)madvise(items, bytes, MADV_HUGEPAGE); // only advice
#endif
    memcpy(&old, items_pointer, sizeof old);
    free(old);
    memcpy(items_pointer, &items, sizeof items);
    *capacity = bytes / size;
    return true;
}
