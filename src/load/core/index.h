// Finds things by name in logarithmic time, whatever the names are.
#pragma once

#include "base/memory.h"

// Starts zeroed. Names must outlive it.
typedef struct {
    void *root;
} Index;

// NULL where the name is not there.
const void *index_get(const Index *index, const char *name);

// Replaces what the name stood for.
bool index_put(Index *index, const char *name, const void *item, Report *report);
void index_free(Index *index);
