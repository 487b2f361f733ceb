#include "particles/dataset/data.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "particles/analysis/palette.h"
#include "system/foreign.h"

// A binary format has no columns for positions, ids or times to choose among. The radius may be any that it has.
static void ignore_columns(ParticleOptions *options, Report *report) {
    ParticleKey *keys[] = {&options->columns.x, &options->columns.y, &options->columns.z, &options->columns.id,
                           &options->columns.time};
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        if (keys[k]->text && !options->reopened)
            report_warning(report, keys[k]->place,
                           "this is ignored: %s is not a table, so only its radius can be chosen", options->file.text);
        keys[k]->text = NULL;
    }
}

static bool list_files(ParticleData *data, Report *report) {
    const ParticleOptions *options = &data->options;
    const DataFormat *format;
    if (!files_expand(options->file, &data->arena, &data->paths, report) ||
        !detect_format(data->paths.items[0], options->format, options, &format, report))
        return false;
    if (format && format->holds == HOLDS_TOPOLOGY)
        return report_error_with_hint(report, options->file.place,
                                      "give a trajectory too; in a keyframe file, this one is the `topology`",
                                      "%s is a topology, which has no positions", data->paths.items[0]);
    if (!format && foreign_refuse_unless_compressed(data->paths.items[0], options->file.place, report))
        return false;
    if (!format && !options->columns.x.text)
        return report_error_with_hint(report, options->file.place, "`format` can say which it is",
                                      "%s does not look like a trajectory, a structure or a table",
                                      data->paths.items[0]);
    if (format && format->is_binary)
        ignore_columns(&data->options, report);
    data->files = arena_allocate(&data->arena, data->paths.count, sizeof *data->files, report);
    for (size_t k = 0; data->files && k < data->paths.count; k++) {
        struct stat status;
        Input input = {.path = data->paths.items[k],
                       .size = stat(data->paths.items[k], &status) == 0 ? status.st_size : 0};
        data->files[k] = (DataFile){.input = input, .format = format ? format : &TABLE_FORMAT};
    }
    return data->files;
}

static bool list_stamps(ParticleData *data, Report *report) {
    size_t count = data->paths.count + (data->options.topology.text != NULL);
    StreamedFile *files = arena_allocate(&data->arena, count, sizeof *files, report);
    for (size_t k = 0; files && k < count; k++) {
        const Input *input = k < data->paths.count ? &data->files[k].input : &data->topology_file.input;
        files[k] = (StreamedFile){input->path, input->stamp};
    }
    data->facts.file_count = count;
    return (data->facts.files = files);
}

static void warn_of_idle_keys(const ParticleData *data, bool has_cell, Report *report) {
    const ParticleOptions *options = &data->options;
    if (options->box && !has_cell)
        report_warning(report, options->file.place, "%s has no cell, so there is no box to draw", options->file.text);
    for (size_t k = 0; k < options->type_count; k++)
        if (!data->matched_rules[k])
            report_warning(report, options->types[k].key.place, "no particle has the type, element or name '%s'",
                           options->types[k].key.text);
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
    if (!options->reopened)
        warn_of_idle_keys(data, has_cell, report);
    data->kinds = statistics->species.values.count;
    data->fewest_particles = statistics->fewest_particles;
    data->facts = (ParticleFacts){
        .snapshots = data->snapshots,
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
        .has_colors = data->coloring.kind != COLORS_PLAIN,
        .colors_asked = options->color_by.text || options->type_count,
        .value_count = data->plan.value_count,
        .value_names = data->plan.value_names,
    };
    particles_set_box(data, options->box);
    return list_stamps(data, report);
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
    Statistics statistics = {0};
    bool opened = list_files(data, report) && (!options->topology.text || data_read_topology(data, report)) &&
                  data_index(data, &statistics, report) && conclude(data, &statistics, report);
    statistics_free(&statistics);
    if (opened)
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
    topology_free(&data->topology);
    free(data->landmarks.items);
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

static bool same_key(ParticleKey a, ParticleKey b) {
    return a.text && b.text ? strcmp(a.text, b.text) == 0 : a.text == b.text;
}

bool particles_adopt(ParticleData *data, const ParticleOptions *options) {
    ParticleOptions *own = &data->options;
    bool lacks_bonds = options->bonds && data->files[0].format->lists_bonds && !data->topology.path;
    bool is_timed = data->plan.color.uses_time || data->plan.select.uses_time; // and so may name what was loaded before
    if (is_timed || !same_key(own->topology, options->topology) || !same_key(own->color_by, options->color_by) ||
        !same_key(own->select, options->select) || !same_key(own->center, options->center) ||
        !same_key(own->align, options->align) || own->type_count != options->type_count ||
        own->whole != options->whole || lacks_bonds)
        return false;
    own->curve = options->curve;
    own->bonds = options->bonds;
    particles_set_box(data, options->box);
    return true;
}
