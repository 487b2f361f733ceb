// The few snapshots that are in memory.
#pragma once

#include "particles/dataset/data.h"

typedef struct {
    Snapshot snapshot;
    size_t index;
    bool loaded, has_speeds;
} CacheSlot;

// A snapshot has the slot of its index modulo their count, so that any run of that many can be held at once.
typedef LIST(CacheSlot) CacheSlots;

typedef struct {
    const ParticleData *data;
    Reader reader;
    Steadier steadier;
    CacheSlots slots;
    CacheSlots unaveraged; // under `average`, what the others are made from
    LIST(Vec3) sums;
} Cache;

void cache_start(Cache *cache, const ParticleData *data, Pool *pool);
void cache_free(Cache *cache);

// How many snapshots fit in its budget.
size_t cache_budget(const ParticleData *data);

// Makes room for the snapshots round one moment, and for so many more as fit in a budget.
bool cache_reserve(Cache *cache, size_t more, Report *report);

// Sorted by id. It lasts until one that is more than the reserved run away is asked for.
const Snapshot *cache_get(Cache *cache, size_t index, Report *report);

// The same, with any speeds that must be derived from its neighbours.
const Snapshot *cache_get_with_speeds(Cache *cache, size_t index, Report *report);
