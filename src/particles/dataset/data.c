#include "particles/dataset/data.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "particles/analysis/palette.h"
#include "particles/analysis/wraps.h"

enum { SHARED_BYTES = 1 << 20, MOST_THREADS = 16 };

typedef struct {
    ParticleData *data;
    Reader reader;
    Statistics statistics;
    Wraps wraps;
    Snapshot snapshots[2]; // the one being read, and the one before where that is needed
    bool regroups;
} Indexer;

// The first snapshot's speeds are not known until the next is read, and are left out of the statistics.
static void derive_speeds(Indexer *indexer) {
    Snapshot *snapshot = &indexer->snapshots[0];
    int channel = indexer->data->plan.speed;
    snapshot_derive_speeds(snapshot, (size_t)channel, &indexer->snapshots[1], NULL);
    for (size_t row = 0; !indexer->statistics.snapshots && row < snapshot->count; row++)
        snapshot->channels[channel].items[row] = NAN;
}

static bool take_snapshot(Indexer *indexer) {
    ParticleData *data = indexer->data;
    Reader *reader = &indexer->reader;
    Snapshot *snapshot = &indexer->snapshots[0];
    // Sorting the first is enough to catch a table whose time column went unnoticed.
    if ((data->plan.derives_speed || !data->snapshots) && !snapshot_sort(snapshot, reader->pool, reader->report))
        return false;
    if (snapshot->repeats_ids && reader_should_warn(reader, WARNED_OF_IDS))
        report_warning(reader->report, lines_place_of(&reader->lines, 0),
                       "an id comes twice in one snapshot, so its particles are not followed from one to the next%s",
                       reader->format == &TABLE_FORMAT ? "; `columns` can name the time and the id" : "");
    if (data->plan.derives_speed)
        derive_speeds(indexer);
    if (!statistics_add(&indexer->statistics, &data->plan, snapshot, reader->report))
        return false;
    wraps_watch(&indexer->wraps, &indexer->snapshots[1], snapshot);
    if (data->plan.derives_speed || !indexer->wraps.ruled_out) {
        Snapshot before = indexer->snapshots[1];
        indexer->snapshots[1] = *snapshot;
        *snapshot = before;
    }
    return reader_show_progress(reader);
}

static ReadResult index_file(Indexer *indexer, size_t file) {
    ParticleData *data = indexer->data;
    Reader *reader = &indexer->reader;
    LineReader *lines = &reader->lines;
    if (data->paths.count > 1 && data->files[file].input.size == 0 && data->snapshots) {
        report_warning(reader->report, (Place){.source = &(Source){.name = data->paths.items[file]}},
                       "this file is empty, so it is left out");
        return READ_END;
    }
    DataFile *data_file = &data->files[file];
    if (!reader_open(reader, data_file) || (indexer->regroups && !data_file->format->regroup(reader)))
        return READ_FAILED;
    ReadResult result;
    Bookmark start = lines_tell(lines);
    for (; (result = reader_next(reader, &indexer->snapshots[0])) == READ_OK; start = lines_tell(lines)) {
        if (!take_snapshot(indexer) || !list_push(&data_file->starts, start, reader->report))
            return READ_FAILED;
        data_file->count++;
        data->snapshots++;
    }
    if (result != READ_CUT_SHORT)
        return result;
    if (!data->snapshots) {
        report_error(reader->report, lines_place_of(lines, lines->number), "the file ends inside its first snapshot");
        return READ_FAILED;
    }
    report_warning(reader->report, lines_place_of(lines, start.lines_before + 1),
                   "the last snapshot is cut short, so it is left out");
    return READ_END;
}

static ReadResult index_files(Indexer *indexer) {
    ParticleData *data = indexer->data;
    statistics_free(&indexer->statistics);
    snapshot_clear(&indexer->snapshots[1]);
    indexer->wraps = (Wraps){0};
    data->snapshots = 0;
    indexer->reader.finished_bytes = 0;
    for (size_t file = 0; file < data->paths.count; file++) {
        data->files[file].first = data->snapshots;
        data->files[file].count = data->files[file].starts.count = 0;
        ReadResult result = index_file(indexer, file);
        if (result != READ_END)
            return result;
        indexer->reader.finished_bytes += data->files[file].input.size;
    }
    return READ_END;
}

static bool list_files(ParticleData *data, int64_t *total_bytes, Report *report) {
    const ParticleOptions *options = &data->options;
    const DataFormat *format;
    if (!files_expand(options->file, &data->arena, &data->paths, report) ||
        !detect_format(data->paths.items[0], options->format, options, &format, report))
        return false;
    if (!format && !options->columns.x.text)
        return report_error_with_hint(report, options->file.place, "`format` can say which it is",
                                      "%s does not look like an XYZ file, a LAMMPS dump, a PDB file or a table",
                                      data->paths.items[0]);
    data->files = arena_allocate(&data->arena, data->paths.count, sizeof *data->files, report);
    for (size_t k = 0; data->files && k < data->paths.count; k++) {
        struct stat status;
        Input input = {.path = data->paths.items[k],
                       .size = stat(data->paths.items[k], &status) == 0 ? status.st_size : 0};
        data->files[k] = (DataFile){.input = input, .format = format ? format : &TABLE_FORMAT};
        *total_bytes += input.size;
    }
    return data->files;
}

static bool conclude(ParticleData *data, Statistics *statistics, Report *report) {
    const ParticleOptions *options = &data->options;
    Place file = {.source = &(Source){.name = options->file.text}};
    if (!statistics->most_particles)
        return report_error(report, file, "there are no particles in it");
    statistics_keep_selected(statistics);
    if (!column_plan_check_names(&data->plan, options, report) ||
        !sizes_choose(&data->sizes, statistics, &data->plan, report) ||
        !coloring_choose(&data->coloring, statistics, &data->plan, options, data->sizes.has_elements, report))
        return false;
    bool has_cell = !bounds_empty(statistics->cells);
    if (options->box && !has_cell)
        report_warning(report, options->file.place, "%s has no cell, so there is no box to draw", options->file.text);
    data->facts = (ParticleFacts){
        .snapshots = statistics->snapshots,
        .most_particles = statistics->most_particles,
        .outline = data->sizes.outline,
        .outline_radius = data->sizes.largest_radius,
        .radius = data->sizes.typical_radius,
        .has_cell = has_cell && (statistics->has_periodic_cell || !data->files[0].format->has_crystal_cell),
        .has_elements = data->sizes.has_elements,
        .has_types = !data->sizes.has_elements && data->plan.species != NO_CHANNEL,
        .has_timestep = statistics->has_timestep,
        .has_time = statistics->has_time,
        .flat = data->sizes.flat,
        .file_count = data->paths.count,
        .files = data->paths.items,
    };
    particles_set_box(data, options->box);
    return true;
}

static bool read_through(ParticleData *data, Report *report) {
    Indexer indexer = {.data = data};
    indexer.reader = (Reader){&data->options,   &data->plan,      &data->scratch,
                              .indexing = true, .report = report, .progress.stage = STAGE_INDEXING};
    bool ready = list_files(data, &indexer.reader.progress.total, report);
    if (ready && indexer.reader.progress.total > SHARED_BYTES) {
        int threads = data->options.threads ? data->options.threads : usable_cores();
        ready = (indexer.reader.pool = pool_create(threads < MOST_THREADS ? threads : MOST_THREADS, report));
    }
    ReadResult result = ready ? index_files(&indexer) : READ_FAILED;
    if (result == READ_UNGROUPED) {
        indexer.regroups = true;
        result = index_files(&indexer);
    }
    data->guessed_cell = wraps_cell(&indexer.wraps);
    bool shown = indexer.reader.progress.done > 0;
    indexer.reader.progress.done = indexer.reader.progress.total;
    bool read = result == READ_END && (!shown || report_progress(report, indexer.reader.progress)) &&
                conclude(data, &indexer.statistics, report);
    pool_destroy(indexer.reader.pool);
    reader_free(&indexer.reader);
    statistics_free(&indexer.statistics);
    snapshot_free(&indexer.snapshots[0]);
    snapshot_free(&indexer.snapshots[1]);
    return read;
}

ParticleData *particles_open(const ParticleOptions *options, Report *report) {
    if (options->colormap.text && colormap_named(options->colormap.text) == NO_COLORMAP) {
        report_error(report, options->colormap.place, "there is no colour map '%s'", options->colormap.text);
        return NULL;
    }
    ParticleData *data = allocate(1, sizeof *data, report);
    if (!data)
        return NULL;
    data->options = *options;
    if (read_through(data, report))
        return data;
    particles_close(data);
    return NULL;
}

void particles_close(ParticleData *data) {
    if (!data)
        return;
    for (size_t k = 0; data->files && k < data->paths.count; k++)
        data_file_free(&data->files[k]);
    free(data->paths.items);
    scratch_close(&data->scratch);
    column_plan_free(&data->plan);
    coloring_free(&data->coloring);
    arena_free(&data->arena);
    free(data);
}

const ParticleFacts *particles_facts(const ParticleData *data) {
    return &data->facts;
}

void particles_set_box(ParticleData *data, bool box) {
    const Sizes *sizes = &data->sizes;
    Bounds cells = box ? sizes->cells : BOUNDS_EMPTY;
    if (sizes->flat && !bounds_empty(cells))
        cells.low.z = cells.high.z = bounds_middle(sizes->bounds).z;
    data->options.box = box;
    data->facts.outline_count = bounds_empty(cells) ? OUTLINE_POINTS : 0;
    data->facts.bounds = bounds_join(sizes->bounds, cells);
}
