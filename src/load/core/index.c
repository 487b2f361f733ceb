#include "load/core/index.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    const void *item;
} Pair;

static int compare_names(const void *a, const void *b) {
    return strcmp(((const Pair *)a)->name, ((const Pair *)b)->name);
}

const void *index_get(const Index *index, const char *name) {
    Pair *const *found = tfind(&(Pair){.name = name}, &index->root, compare_names);
    return found ? (*found)->item : NULL;
}

bool index_put(Index *index, const char *name, const void *item, Report *report) {
    Pair *pair = allocate(1, sizeof *pair, report);
    if (!pair)
        return false;
    pair->name = name;
    Pair **held = tsearch(pair, &index->root, compare_names);
    if (!held || *held != pair)
        free(pair);
    if (!held)
        return report_out_of_memory(report);
    (*held)->item = item;
    return true;
}

void index_free(Index *index) {
    tdestroy(index->root, free);
    index->root = NULL;
}
