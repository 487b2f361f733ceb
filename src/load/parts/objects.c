// Objects.
#include "load/parts/parts.h"

#include <string.h>

#include "base/limit.h"
#include "load/keys/section.h"
#include "load/keys/value.h"
#include "load/parts/models.h"

// What an object takes from those round it.
typedef struct {
    const Node *named_materials;
    const ObjectSpec *neighbour; // the one before it in its list, or else its parent
    const MaterialSpec *material;
    bool shadows, shadow_only;
} Inherited;

size_t enter_entry(Loader *loader, const Node *entry, size_t index) {
    const Node *name = node_find(entry, "name");
    return node_has_text(name) ? loader_enter(loader, name->text) : loader_enter_index(loader, index);
}

// Reads whatever needs more than the table of keys.
static bool read_shape(Loader *loader, const Node *node, ObjectDraft *draft) {
    ObjectSpec *object = &draft->spec;
    switch (object->kind) {
    case OBJECT_MESH:
        return (object->mesh = read_mesh(loader, node, draft));
    case OBJECT_MODEL:
        return (object->model = read_model(loader, &draft->model, draft->material != NULL));
    case OBJECT_PARTICLES:
        return (object->particles = read_particles(loader, &draft->particles));
    case OBJECT_ARROW:
    case OBJECT_CURVE:
    case OBJECT_SURFACE:
        return (object->diagram = read_diagram(loader, node, draft));
    case OBJECT_AXES:
    case OBJECT_SPHERE:
    case OBJECT_PLANE:
    case OBJECT_BOX:
    case OBJECT_CYLINDER:
    case OBJECT_CONE:
    case OBJECT_DISC:
    case OBJECT_TORUS:
    case OBJECT_SUPERQUADRIC:
    case OBJECT_GROUP:
        break;
    }
    return true;
}

// A lasting copy of a group of values: the one that is kept already, where that is the same.
static const void *keep_group(Loader *loader, const void *group, const void *kept, size_t size) {
    if (kept && memcmp(group, kept, size) == 0)
        return kept;
    return arena_copy(&loader->animation->arena, group, 1, size, loader->report);
}

// Only a want of memory leaves one NULL, and that stops the loader.
static void keep_groups(Loader *loader, const ObjectDraft *draft, const ObjectSpec *neighbour, ObjectSpec *object) {
    object->turn = keep_group(loader, &draft->turn, neighbour->turn, sizeof draft->turn);
    object->orbit = keep_group(loader, &draft->orbit, neighbour->orbit, sizeof draft->orbit);
    object->visibility = keep_group(loader, &draft->visibility, neighbour->visibility, sizeof draft->visibility);
    object->trail = keep_group(loader, &draft->trail, neighbour->trail, sizeof draft->trail);
    object->sizes = keep_group(loader, &draft->sizes, neighbour->sizes, sizeof draft->sizes);
}

static ObjectSpec *read_list(Loader *loader, const char *key, const Node *list, Inherited inherited, size_t *count);

static void read_object(Loader *loader, const Node *node, Inherited inherited, ObjectSpec *object) {
    ObjectDraft draft;
    size_t first_track = timeline_track_count(loader->animation->timeline);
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
    if (!read_shape(loader, node, &draft))
        draft.spec.kind = OBJECT_GROUP;
    *object = draft.spec;
    keep_groups(loader, &draft, inherited.neighbour, object);
    inherited.neighbour = object;
    object->name = draft.name ? loader_keep(loader, draft.name->text) : NULL;
    object->place = node_place(node);
    object->material = inherited.material;
    object->first_track = first_track;
    object->end_track = timeline_track_count(loader->animation->timeline);
    object->material_given = draft.material != NULL;
    object->shadows = inherited.shadows = draft.shadows_given ? object->shadows : inherited.shadows;
    object->shadow_only = inherited.shadow_only = draft.shadow_only_given ? object->shadow_only : inherited.shadow_only;
    object->children = read_list(loader, "children", draft.children, inherited, &object->child_count);
}

static ObjectSpec *read_list(Loader *loader, const char *key, const Node *list, Inherited inherited, size_t *count) {
    if (!list)
        return NULL;
    ObjectSpec *objects = loader_allocate(loader, list->count, sizeof *objects);
    size_t outer = loader_enter(loader, key);
    for (size_t k = 0; objects && k < list->count && !loader_stopped(loader); k++) {
        size_t mark = enter_entry(loader, list->entries[k].value, k);
        read_object(loader, list->entries[k].value, inherited, &objects[(*count)++]);
        inherited.neighbour = &objects[k];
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
    Inherited inherited = {named_materials, &(ObjectSpec){0}, read_material(loader, NULL, NULL), .shadows = true};
    Animation *animation = loader->animation;
    size_t count = 0;
    bool few = loader->node_count <= LIMIT_OBJECTS; // each object is at least one value
    if (inherited.material && (few || count_objects(loader, list, &count)))
        animation->objects = read_list(loader, "objects", list, inherited, &animation->object_count);
}
