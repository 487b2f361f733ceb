// Memory for large arrays that rays read at random.
#pragma once

#include "base/memory.h"

// As list_resize, but what the list held may be lost. The items start on a cache line, and a large list is in huge
// pages where the system has them, which spares it most page faults and TLB misses.
#define list_renew(list, wanted, report) \
    (((wanted) <= (list)->capacity || \
      pages_renew(&(list)->items, &(list)->capacity, (wanted), sizeof(__typeof__((list)->items[0])), (report))) && \
     ((list)->count = (wanted), true))

bool pages_renew(void *items_pointer, size_t *capacity, size_t wanted, size_t size, Report *report);
