// Particles objects.
#include "load/parts/parts.h"

static ParticleKey particle_key(Loader *loader, const Node *node) {
    return node ? (ParticleKey){loader_keep(loader, node->text), node_text_place(node, 0)} : (ParticleKey){0};
}

static ParticleOptions particle_options(Loader *loader, const ParticlesDraft *draft) {
    ParticleOptions options = draft->options;
    options.file = (ParticleKey){node_path(loader, draft->file), node_text_place(draft->file, 0)};
    options.color_by = particle_key(loader, draft->color_by);
    options.colormap = particle_key(loader, draft->colormap);
    options.select = particle_key(loader, draft->select);
    options.columns.time = particle_key(loader, draft->columns.time);
    options.columns.id = particle_key(loader, draft->columns.id);
    options.columns.x = particle_key(loader, draft->columns.x);
    options.columns.y = particle_key(loader, draft->columns.y);
    options.columns.z = particle_key(loader, draft->columns.z);
    options.columns.radius = particle_key(loader, draft->columns.radius);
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
    ParticleData *data = particles_open(options, loader->report);
    if (!data)
        return NULL;
    animation->particle_files.items[animation->particle_files.count++] = data;
    const ParticleFacts *facts = particles_facts(data);
    for (size_t k = 0; k < facts->file_count; k++)
        loader_note_file(loader, facts->files[k]);
    return data;
}

const ParticlesSpec *read_particles(Loader *loader, const ParticlesDraft *draft) {
    ParticlesSpec spec = draft->spec;
    if (loader->opened) {
        particles_set_box(loader->opened, draft->options.box);
        spec.data = loader->opened;
        loader->opened = NULL;
    } else if (draft->file) {
        ParticleOptions options = particle_options(loader, draft);
        spec.data = open_particles(loader, &options);
    }
    return spec.data ? arena_copy(&loader->animation->arena, &spec, 1, sizeof spec, loader->report) : NULL;
}
