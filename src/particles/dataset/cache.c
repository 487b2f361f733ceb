#include "particles/dataset/cache.h"

#include <stdlib.h>

enum { BUDGET_BYTES = 256 << 20, SMALL_SNAPSHOT_BYTES = 4 << 20 };

void cache_start(Cache *cache, const ParticleData *data, Pool *pool) {
    ParticleData *shared = (ParticleData *)data; // a reader that is not indexing changes none of it
    *cache = (Cache){
        data,
        {&shared->options, &shared->plan, &shared->scratch, .indexing = false, .pool = pool, .may_be_cut = true},
        {0}};
}

void cache_free(Cache *cache) {
    for (size_t k = 0; k < cache->slots.count; k++)
        snapshot_free(&cache->slots.items[k].snapshot);
    free(cache->slots.items);
    reader_free(&cache->reader);
}

bool cache_reserve(Cache *cache, size_t more, Report *report) {
    const ParticleData *data = cache->data;
    size_t row_bytes = sizeof(Vec3) + sizeof(int64_t) + data->plan.channel_count * sizeof(double);
    size_t bytes = sizeof(CacheSlot) + data->facts.most_particles * row_bytes;
    size_t count = data->options.curve >= CURVE_SMOOTH || data->plan.derives_speed ? 4 : 2;
    more += bytes < SMALL_SNAPSHOT_BYTES ? 2 : 0; // motion blur looks a little each way
    count += more < BUDGET_BYTES / bytes ? more : BUDGET_BYTES / bytes;
    size_t old_count = cache->slots.count;
    if (count <= old_count)
        return true;
    count += more > 2 ? more / 2 : 0; // as growing empties it, and trails grow with each frame at first
    if (!list_resize(&cache->slots, count, report))
        return false;
    memset(cache->slots.items + old_count, 0, (count - old_count) * sizeof(CacheSlot));
    return true;
}

static DataFile *file_with(const ParticleData *data, size_t index) {
    size_t low = 0, high = data->paths.count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (data->files[middle].first + data->files[middle].count <= index)
            low = middle + 1;
        else
            high = middle;
    }
    return &data->files[low];
}

static bool load(Cache *cache, size_t index, Snapshot *snapshot, Report *report) {
    Reader *reader = &cache->reader;
    DataFile *file = file_with(cache->data, index);
    reader->report = reader->lines.report = report;
    reader->previous_count = 0;
    if ((reader->file != file && !reader_open(reader, file)) || !file->format->seek(reader, index - file->first))
        return false;
    ReadResult result = reader_next(reader, snapshot);
    if (cache->data->guessed_cell.given)
        snapshot->cell = cache->data->guessed_cell;
    if (result == READ_OK)
        return snapshot_sort(snapshot, reader->pool, report);
    return result != READ_FAILED &&
           report_error(report, lines_place_of(&reader->lines, 0), "the file has changed since it was opened");
}

static CacheSlot *fill_slot(Cache *cache, size_t index, Report *report) {
    CacheSlot *slot = &cache->slots.items[index % cache->slots.count];
    if (slot->loaded && slot->index == index)
        return slot;
    slot->index = index;
    slot->has_speeds = false;
    slot->loaded = load(cache, index, &slot->snapshot, report);
    if (!slot->loaded)
        cache->reader.file = NULL; // so that the next try starts afresh
    return slot->loaded ? slot : NULL;
}

const Snapshot *cache_get(Cache *cache, size_t index, Report *report) {
    CacheSlot *slot = fill_slot(cache, index, report);
    return slot ? &slot->snapshot : NULL;
}

const Snapshot *cache_get_with_speeds(Cache *cache, size_t index, Report *report) {
    const ParticleData *data = cache->data;
    CacheSlot *slot = fill_slot(cache, index, report);
    if (!slot || !data->plan.derives_speed || slot->has_speeds)
        return slot ? &slot->snapshot : NULL;
    const Snapshot *before = NULL, *after = NULL;
    if ((index > 0 && !(before = cache_get(cache, index - 1, report))) ||
        (index + 1 < data->snapshots && !(after = cache_get(cache, index + 1, report))))
        return NULL;
    snapshot_derive_speeds(&slot->snapshot, (size_t)data->plan.speed, before, after);
    slot->has_speeds = true;
    return &slot->snapshot;
}
