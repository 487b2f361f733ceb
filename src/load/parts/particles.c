// Particles objects.
#include "load/keys/section.h"
#include "load/parts/parts.h"

static ParticleKey particle_key(Loader *loader, const Node *node) {
    return node ? (ParticleKey){loader_keep(loader, node->text), node_text_place(node, 0)} : (ParticleKey){0};
}

static ParticleKey file_key(Loader *loader, const Node *node) {
    return node ? (ParticleKey){node_path(loader, node), node_text_place(node, 0)} : (ParticleKey){0};
}

static ParticleType read_type(Loader *loader, Entry entry) {
    TypeDraft draft = {.element = entry.value};
    if (!node_has_text(entry.value))
        read_section(loader, &TYPE_KEYS, entry.value, &draft);
    const double *color = draft.color.constant;
    return (ParticleType){particle_key(loader, entry.key),       particle_key(loader, draft.element),
                          particle_key(loader, draft.name).text, draft.color.given,
                          vec3(color[0], color[1], color[2]),    draft.radius};
}

static void read_types(Loader *loader, const Node *map, ParticleOptions *options) {
    ParticleType *types = map && map->count ? loader_allocate(loader, map->count, sizeof *types) : NULL;
    size_t outer = loader_enter(loader, "types");
    for (size_t k = 0; types && k < map->count && !loader_stopped(loader); k++) {
        size_t mark = loader_enter(loader, map->entries[k].key->text);
        types[options->type_count++] = read_type(loader, map->entries[k]);
        loader_leave(loader, mark);
    }
    loader_leave(loader, outer);
    options->types = types;
}

static ParticleOptions particle_options(Loader *loader, const ParticlesDraft *draft) {
    ParticleOptions options = draft->options;
    options.file = file_key(loader, draft->file);
    options.topology = file_key(loader, draft->topology);
    options.center = particle_key(loader, draft->center);
    options.align = particle_key(loader, draft->align);
    options.color_by = particle_key(loader, draft->color_by);
    options.colormap = particle_key(loader, draft->colormap);
    options.select = particle_key(loader, draft->select);
    options.columns.time = particle_key(loader, draft->columns.time);
    options.columns.id = particle_key(loader, draft->columns.id);
    options.columns.x = particle_key(loader, draft->columns.x);
    options.columns.y = particle_key(loader, draft->columns.y);
    options.columns.z = particle_key(loader, draft->columns.z);
    options.columns.radius = particle_key(loader, draft->columns.radius);
    read_types(loader, draft->types, &options);
    options.symbols = timeline_symbols(loader->animation->timeline);
    options.transfer = loader->transfer;
    options.threads = loader->options->threads;
    return options;
}

static ParticleData *open_particles(Loader *loader, const ParticleOptions *options) {
    Animation *animation = loader->animation;
    if (loader_stopped(loader) ||
        !list_reserve(&animation->particle_files, animation->particle_files.count + 1, loader->report))
        return NULL;
    loader_announce(loader, options->file.text);
    if (options->topology.text)
        loader_announce(loader, options->topology.text);
    ParticleData *data = particles_open(options, loader->report);
    if (!data)
        return NULL;
    animation->particle_files.items[animation->particle_files.count++] = data;
    return data;
}

// A bare file is opened early, to choose its defaults. That serves unless they change how it is read.
static ParticleData *find_data(Loader *loader, ParticleOptions *options) {
    ParticleData *early = loader->opened;
    loader->opened = NULL;
    if (early && particles_adopt(early, options))
        return early;
    if (early) {
        particles_close(early);
        loader->animation->particle_files.items[0] =
            loader->animation->particle_files.items[--loader->animation->particle_files.count];
        options->reopened = true;
    }
    ParticleData *data = open_particles(loader, options);
    for (size_t k = 0; data && k < particles_facts(data)->file_count; k++)
        loader_note_stream(loader, particles_facts(data)->files[k].path, particles_facts(data)->files[k].stamp);
    return data;
}

const ParticlesSpec *read_particles(Loader *loader, const ParticlesDraft *draft) {
    ParticlesSpec spec = draft->spec;
    if (draft->file) {
        ParticleOptions options = particle_options(loader, draft);
        if (options.file.text && (options.topology.text || !draft->topology))
            spec.data = find_data(loader, &options);
    }
    return spec.data ? arena_copy(&loader->animation->arena, &spec, 1, sizeof spec, loader->report) : NULL;
}
