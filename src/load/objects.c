// Objects and lights.
#include "load/parts.h"

#include <stdio.h>
#include <string.h>

#include "base/limit.h"
#include "load/section.h"
#include "load/value.h"

// What an object takes from those round it.
typedef struct {
    const Node *named_materials;
    const MaterialSpec *material;
} Inherited;

size_t enter_entry(Loader *loader, const Node *entry, size_t index) {
    const Node *name = node_find(entry, "name");
    char number[24];
    snprintf(number, sizeof number, "%zu", index);
    return loader_enter(loader, node_has_text(name) ? name->text : number);
}

static void read_light(Loader *loader, const Node *node, LightSpec *light) {
    LightDraft draft = {0};
    read_section(loader, &LIGHT_KEYS, node, &draft);
    *light = draft.spec;
    light->place = node_place(node);
    light->inverse_square = draft.falloff == FALLOFF_INVERSE_SQUARE;
    light->attached_to_camera = draft.attach && same_word(draft.attach->text, "camera");
    if (draft.attach && !light->attached_to_camera)
        read_link(loader, draft.attach, &light->attach);
}

void read_lights(Loader *loader, const Node *list) {
    Animation *animation = loader->animation;
    if (!list || !(animation->lights = loader_allocate(loader, list->count, sizeof *animation->lights)))
        return;
    size_t outer = loader_enter(loader, "lights");
    for (size_t k = 0; k < list->count && !loader_stopped(loader); k++) {
        size_t mark = enter_entry(loader, list->entries[k].value, k);
        read_light(loader, list->entries[k].value, &animation->lights[animation->light_count++]);
        loader_leave(loader, mark);
    }
    loader_leave(loader, outer);
}

static ParticleKey particle_key(Loader *loader, const Node *node) {
    return node ? (ParticleKey){loader_keep(loader, node->text), node_text_place(node, 0)} : (ParticleKey){0};
}

static ParticleOptions particle_options(Loader *loader, const ObjectDraft *draft) {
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

const ParticlesSpec *read_particles(Loader *loader, const ObjectDraft *draft) {
    ParticlesSpec spec = draft->particles;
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

static void read_shape(Loader *loader, const Node *node, ObjectDraft *draft) {
    ObjectSpec *object = &draft->spec;
    if (object->shape == SHAPE_MESH && !(object->mesh = read_mesh(loader, node, draft)))
        object->shape = SHAPE_GROUP;
    if (object->shape == SHAPE_PARTICLES && !(object->particles = read_particles(loader, draft)))
        object->shape = SHAPE_GROUP;
}

static ObjectSpec *read_list(Loader *loader, const char *key, const Node *list, Inherited inherited, size_t *count);

static void read_object(Loader *loader, const Node *node, Inherited inherited, ObjectSpec *object) {
    ObjectDraft draft = {0};
    const Node *shape = node_find(node, "shape");
    loader->scope.last = shape && same_word(shape->text, "particles");
    read_section(loader, &OBJECT_KEYS, node, &draft);
    if (draft.material) {
        size_t mark = loader_enter(loader, "material");
        const MaterialSpec *own = read_material(loader, draft.material, inherited.named_materials);
        inherited.material = own ? own : inherited.material;
        loader_leave(loader, mark);
    }
    loader->scope.last = false;
    read_shape(loader, node, &draft);
    *object = draft.spec;
    object->name = draft.name ? loader_keep(loader, draft.name->text) : NULL;
    object->place = node_place(node);
    object->material = inherited.material;
    object->children = read_list(loader, "children", draft.children, inherited, &object->child_count);
}

static ObjectSpec *read_list(Loader *loader, const char *key, const Node *list, Inherited inherited, size_t *count) {
    ObjectSpec *objects = list ? loader_allocate(loader, list->count, sizeof *objects) : NULL;
    size_t outer = loader_enter(loader, key);
    for (size_t k = 0; objects && k < list->count && !loader_stopped(loader); k++) {
        size_t mark = enter_entry(loader, list->entries[k].value, k);
        read_object(loader, list->entries[k].value, inherited, &objects[(*count)++]);
        loader_leave(loader, mark);
    }
    loader_leave(loader, outer);
    return objects;
}

// Objects take far more memory than their text, so they are counted before any is made.
static bool count_objects(Loader *loader, const Node *list, size_t *count) {
    for (size_t k = 0; node_is(list, NODE_LIST) && k < list->count; k++) {
        const Node *object = list->entries[k].value;
        if (++*count > LIMIT_OBJECTS)
            return node_error(loader, object, NULL, "there are more objects than the limit of %d", LIMIT_OBJECTS);
        if (!count_objects(loader, node_find(object, "children"), count))
            return false;
    }
    return true;
}

void read_objects(Loader *loader, const Node *list, const Node *named_materials) {
    Inherited inherited = {named_materials, read_material(loader, NULL, NULL)};
    Animation *animation = loader->animation;
    size_t count = 0;
    if (inherited.material && count_objects(loader, list, &count))
        animation->objects = read_list(loader, "objects", list, inherited, &animation->object_count);
}
