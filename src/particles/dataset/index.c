// PairChunk the snapshots of each file, and gathers the statistics that the defaults are chosen from.
#include "particles/analysis/wraps.h"
#include "particles/dataset/data.h"

enum {
    SHARED_BYTES = 1 << 20,
    MAX_THREADS = 16,
    // Of binary files, so many snapshots are looked at as have about so many rows in all.
    SPREAD_ROWS = 400000,
    MIN_SPREAD = 8,
    MAX_SPREAD = 4096,
};

typedef struct {
    ParticleData *data;
    Reader reader;
    Statistics *statistics;
    Wraps wraps;
    Steadier steadier;
    Snapshot snapshots[2]; // the one being read, and the one before where that is needed
    bool regroups;
} Indexer;

// With no snapshot before, the speeds are left out of the statistics.
static void derive_speeds(Indexer *indexer) {
    Snapshot *snapshot = &indexer->snapshots[0];
    int channel = indexer->data->plan.speed;
    snapshot_derive_speeds(snapshot, (size_t)channel, &indexer->snapshots[1], NULL);
    for (size_t row = 0; !indexer->snapshots[1].count && row < snapshot->count; row++)
        snapshot->channels[channel].items[row] = NAN;
}

static bool needs_one_before(const Indexer *indexer) {
    return indexer->data->plan.derives_speed || !indexer->wraps.ruled_out;
}

static void keep_as_one_before(Indexer *indexer) {
    Snapshot before = indexer->snapshots[1];
    indexer->snapshots[1] = indexer->snapshots[0];
    indexer->snapshots[0] = before;
}

// Sorting the first is enough to catch a table whose time column went unnoticed.
static bool prepare(Indexer *indexer, size_t index) {
    ParticleData *data = indexer->data;
    Reader *reader = &indexer->reader;
    return (data->bound && !data->plan.derives_speed && !data_transforms(data)) ||
           data_prepare(data, &indexer->snapshots[0], index, true, &indexer->steadier, reader->pool, reader->report);
}

static bool take_snapshot(Indexer *indexer, size_t index) {
    ParticleData *data = indexer->data;
    Reader *reader = &indexer->reader;
    Snapshot *snapshot = &indexer->snapshots[0];
    if (!prepare(indexer, index))
        return false;
    if (snapshot->repeats_ids && reader_should_warn(reader, WARNED_OF_IDS))
        report_warning(reader->report, lines_place_of(&reader->lines, 0),
                       "an id comes twice in one snapshot, so its particles are not followed from one to the next%s",
                       reader->format == &TABLE_FORMAT ? "; `columns` can name the time and the id" : "");
    if (data->plan.derives_speed)
        derive_speeds(indexer);
    if (data->options.backbone && !data->options.color_by.text && data->topology.backbone.count)
        indexer->statistics->tubes = &data->topology;
    if (!statistics_add(indexer->statistics, &data->plan, snapshot, index, reader->report))
        return false;
    wraps_watch(&indexer->wraps, &indexer->snapshots[1], snapshot);
    if (needs_one_before(indexer))
        keep_as_one_before(indexer);
    return reader_show_progress(reader);
}

static ReadResult read_through(Indexer *indexer, DataFile *file) {
    Reader *reader = &indexer->reader;
    LineReader *lines = &reader->lines;
    ReadResult result;
    Bookmark start = lines_tell(lines);
    for (; (result = reader_next(reader, &indexer->snapshots[0])) == READ_OK; start = lines_tell(lines))
        if (!take_snapshot(indexer, file->first + file->count++) || !list_push(&file->starts, start, reader->report))
            return READ_FAILED;
    if (result != READ_CUT_SHORT)
        return result;
    if (!file->first && !file->count) {
        report_error(reader->report, lines_place_of(lines, lines->number), "the file ends inside its first snapshot");
        return READ_FAILED;
    }
    if (reader_warns(reader))
        report_warning(reader->report, lines_place_of(lines, start.lines_before + 1),
                       "the last snapshot is cut short, so it is left out");
    return READ_END;
}

static bool read_at(Indexer *indexer, size_t number) {
    Reader *reader = &indexer->reader;
    return !report_cancelled(reader->report) && reader->format->seek(reader, number) &&
           reader_next(reader, &indexer->snapshots[0]) == READ_OK;
}

// From the first snapshot to the last. Many files share the spread between them.
static bool read_spread(Indexer *indexer, const DataFile *file) {
    const ParticleData *data = indexer->data;
    size_t files = data->paths.count, rows = indexer->statistics->most_particles;
    for (size_t number = 0, taken = 0; number < file->count; taken++) {
        size_t wanted = (size_t)clamp(SPREAD_ROWS / (rows + 1.0), MIN_SPREAD, MAX_SPREAD);
        if (rows && (size_t)(file - data->files) % (1 + (files - 1) / wanted) && file != &data->files[files - 1]) {
            snapshot_clear(&indexer->snapshots[1]);
            break;
        }
        if (!read_at(indexer, number) || !take_snapshot(indexer, file->first + number))
            return false;
        rows = indexer->statistics->most_particles;
        wanted = (size_t)clamp(SPREAD_ROWS / (rows + 1.0), MIN_SPREAD, MAX_SPREAD) / files;
        size_t next = wanted < 2 ? file->count : (taken + 1) * (file->count - 1) / (wanted - 1);
        if (next > number + 1 && next < file->count && needs_one_before(indexer)) {
            if (!read_at(indexer, next - 1) || !prepare(indexer, file->first + next - 1))
                return false;
            keep_as_one_before(indexer);
        }
        number = next > number ? next : number + 1;
    }
    return true;
}

static ReadResult index_file(Indexer *indexer, DataFile *file) {
    Reader *reader = &indexer->reader;
    if (indexer->data->paths.count > 1 && file->input.size == 0 && file->first) {
        file->input.stamp = file_stamp_path(file->input.path);
        if (reader_warns(reader))
            report_warning(reader->report, (Place){.source = &(Source){.name = file->input.path}},
                           "this file is empty, so it is left out");
        return READ_END;
    }
    if (!reader_open(reader, file) || (indexer->regroups && !file->format->regroup(reader)))
        return READ_FAILED;
    if (!file->format->is_binary)
        return read_through(indexer, file);
    return read_spread(indexer, file) ? READ_END : READ_FAILED;
}

static ReadResult index_files(Indexer *indexer) {
    ParticleData *data = indexer->data;
    const ParticleOptions *options = &data->options;
    statistics_free(indexer->statistics);
    snapshot_clear(&indexer->snapshots[1]);
    indexer->wraps = (Wraps){.ruled_out = options->center.text || options->align.text};
    indexer->reader.finished_bytes = 0;
    data->snapshots = data->landmarks.count = 0;
    data->bound = false;
    if (!options->topology.text)
        topology_free(&data->topology);
    for (DataFile *file = data->files; file < data->files + data->paths.count; file++) {
        file->first = data->snapshots;
        file->count = file->starts.count = 0;
        ReadResult result = index_file(indexer, file);
        if (result != READ_END)
            return result;
        data->snapshots += file->count;
        indexer->reader.finished_bytes += file->input.size;
    }
    return READ_END;
}

bool data_index(ParticleData *data, Statistics *statistics, Report *report) {
    Indexer indexer = {.data = data, .statistics = statistics};
    Reader *reader = &indexer.reader;
    *reader = (Reader){&data->options,   &data->plan,      &data->scratch,
                       .indexing = true, .report = report, .progress.stage = STAGE_INDEXING};
    for (size_t k = 0; k < data->paths.count; k++)
        reader->progress.total += data->files[k].input.size;
    if (reader->progress.total > SHARED_BYTES && !data->files[0].format->is_binary) {
        int threads = data->options.threads ? data->options.threads : usable_cores();
        if (!(reader->pool = pool_create(threads < MAX_THREADS ? threads : MAX_THREADS, report)))
            return false;
    }
    ReadResult result = index_files(&indexer);
    if (result == READ_UNGROUPED) {
        indexer.regroups = true;
        result = index_files(&indexer);
    }
    data->guessed_cell = wraps_cell(&indexer.wraps);
    bool shown = reader->progress.done > 0;
    reader->progress.done = reader->progress.total;
    bool read = result == READ_END && (!shown || report_progress(report, reader->progress));
    pool_destroy(reader->pool);
    reader_free(reader);
    steadier_free(&indexer.steadier);
    snapshot_free(&indexer.snapshots[0]);
    snapshot_free(&indexer.snapshots[1]);
    return read;
}
