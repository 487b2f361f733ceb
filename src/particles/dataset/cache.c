#include "particles/dataset/cache.h"

#include <stdlib.h>

enum { BUDGET_BYTES = 256 << 20, SMALL_SNAPSHOT_BYTES = 4 << 20 };

void cache_start(Cache *cache, const ParticleData *data, Pool *pool) {
    ParticleData *shared = (ParticleData *)data; // a reader that is not indexing changes none of it
    *cache = (Cache){data, .reader = {&shared->options, &shared->plan, &shared->scratch, .indexing = false,
                                      .pool = pool, .may_be_cut = true}};
}

static void free_slots(CacheSlots *slots) {
    for (size_t k = 0; k < slots->count; k++)
        snapshot_free(&slots->items[k].snapshot);
    free(slots->items);
}

void cache_free(Cache *cache) {
    free_slots(&cache->slots);
    free_slots(&cache->unaveraged);
    free(cache->sums.items);
    steadier_free(&cache->steadier);
    reader_free(&cache->reader);
}

static size_t snapshot_bytes(const ParticleData *data) {
    size_t row_bytes = sizeof(Vec3) + sizeof(int64_t) + data->plan.channel_count * sizeof(double);
    return sizeof(CacheSlot) + data->facts.most_particles * row_bytes;
}

size_t cache_budget(const ParticleData *data) {
    return BUDGET_BYTES / snapshot_bytes(data);
}

static bool grow_slots(CacheSlots *slots, size_t count, Report *report) {
    size_t old_count = slots->count;
    if (count <= old_count)
        return true;
    if (!list_resize(slots, count, report))
        return false;
    memset(slots->items + old_count, 0, (count - old_count) * sizeof(CacheSlot));
    return true;
}

bool cache_reserve(Cache *cache, size_t more, Report *report) {
    const ParticleData *data = cache->data;
    size_t count = data->options.curve >= CURVE_SMOOTH || data->plan.derives_speed ? 4 : 2, budget = cache_budget(data);
    size_t averaged = (size_t)data->options.average;
    if (averaged > 1 && !grow_slots(&cache->unaveraged, 1 + (averaged < budget ? averaged : budget), report))
        return false;
    more += snapshot_bytes(data) < SMALL_SNAPSHOT_BYTES ? 2 : 0; // motion blur looks a little each way
    count += more < budget ? more : budget;
    // Growing empties it, and trails grow with each frame at first.
    return count <= cache->slots.count ||
           grow_slots(&cache->slots, count + (more > 2 ? (more < budget ? more : budget) / 2 : 0), report);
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
        return data_prepare((ParticleData *)cache->data, snapshot, index, false, &cache->steadier, reader->pool,
                            report);
    return result != READ_FAILED &&
           report_error(report, lines_place_of(&reader->lines, 0), "the file has changed since it was opened");
}

typedef bool SlotFiller(Cache *cache, size_t index, Snapshot *snapshot, Report *report);

static CacheSlot *find_slot(Cache *cache, CacheSlots *slots, size_t index, SlotFiller *fill, Report *report) {
    CacheSlot *slot = &slots->items[index % slots->count];
    if (slot->loaded && slot->index == index)
        return slot;
    slot->index = index;
    slot->has_speeds = false;
    slot->loaded = fill(cache, index, &slot->snapshot, report);
    if (!slot->loaded)
        cache->reader.file = NULL; // so that the next try starts afresh
    return slot->loaded ? slot : NULL;
}

// Each particle's step to another snapshot is taken the short way, with its molecule where that is whole. One that is
// not in the other snapshot counts as staying where it is.
static void add_steps(const Topology *topology, const Snapshot *from, const Snapshot *to, Vec3 *sums) {
    bool whole = from->centroids.count && from->centroids.count == to->centroids.count;
    double safe_square = cell_safe_square(&to->cell);
    for (size_t row = 0, cursor = 0; row < from->count; row++) {
        uint32_t other = snapshot_find(to, snapshot_id(from, row), &cursor);
        if (other == NO_ROW)
            continue;
        Vec3 start = whole ? from->centroids.items[topology->molecules[row]] : from->positions.items[row];
        Vec3 end = whole ? to->centroids.items[topology->molecules[row]] : to->positions.items[other];
        Vec3 step = vec_sub(to->positions.items[other], from->positions.items[row]);
        sums[row] =
            vec_add(sums[row], vec_add(step, cell_shift_between(&from->cell, start, &to->cell, end, safe_square)));
    }
}

// The run is centred on the snapshot, and is cut off at the data's ends.
static bool load_averaged(Cache *cache, size_t index, Snapshot *snapshot, Report *report) {
    const ParticleData *data = cache->data;
    size_t before = (size_t)(data->options.average - 1) / 2, after = (size_t)data->options.average / 2;
    const CacheSlot *slot = find_slot(cache, &cache->unaveraged, index, load, report);
    if (!slot || !snapshot_copy(snapshot, &slot->snapshot, report) ||
        !list_resize(&cache->sums, snapshot->count + 1, report))
        return false;
    memset(cache->sums.items, 0, snapshot->count * sizeof(Vec3));
    double taken = 0;
    for (size_t other = index > before ? index - before : 0; other <= index + after && other < data->snapshots;
         other++) {
        if (!(slot = find_slot(cache, &cache->unaveraged, other, load, report)))
            return false;
        if (other == index || snapshots_match(snapshot, &slot->snapshot))
            taken++;
        if (snapshots_match(snapshot, &slot->snapshot))
            add_steps(&data->topology, snapshot, &slot->snapshot, cache->sums.items);
    }
    for (size_t row = 0; row < snapshot->count; row++)
        snapshot->positions.items[row] =
            vec_add(snapshot->positions.items[row], vec_scale(cache->sums.items[row], 1 / taken));
    return true;
}

static CacheSlot *fill_slot(Cache *cache, size_t index, Report *report) {
    return find_slot(cache, &cache->slots, index, cache->data->options.average > 1 ? load_averaged : load, report);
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
