// Materials and the background, with their textures.
#include "load/parts/parts.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "load/keys/section.h"
#include "load/keys/value.h"
#include "load/parts/textures.h"

static const char *missing_file_hint(const char *name) {
    if (strstr(name, "://"))
        return "only local files are read";
    return strchr(name, '\\') ? "put / between folders" : NULL;
}

const char *read_file_name(Loader *loader, const Node *node) {
    const char *path = node_path(loader, node);
    if (!path || !loader_note_file(loader, path))
        return NULL;
    struct stat status;
    if (stat(path, &status) != 0)
        node_error(loader, node, missing_file_hint(node->text), "cannot read %s: %s", path, strerror(errno));
    else if (!S_ISREG(status.st_mode))
        node_error(loader, node, NULL, "cannot read %s: it is not a regular file", path);
    else
        return path;
    return NULL;
}

static void read_background_mapping(Loader *loader, const Node *map, BackgroundSpec *background) {
    BackgroundDraft draft;
    bool whole = read_section(loader, &BACKGROUND_KEYS, map, &draft);
    *background = draft.spec;
    background->image = read_texture(loader, draft.image, true);
    background->kind = background->image ? BACKGROUND_IMAGE : BACKGROUND_GRADIENT;
    if (whole && !draft.image && !(draft.spec.top.given && draft.spec.bottom.given))
        node_error(loader, map, NULL, "background needs both top and bottom, or an image");
}

void read_background(Loader *loader, const Node *node) {
    static const Field color = {.name = "background", .type = FIELD_COLOR};
    BackgroundSpec *background = &loader->animation->background;
    if (!node)
        return;
    size_t mark = loader_enter(loader, "background");
    if (same_word(node->text, "transparent"))
        background->kind = BACKGROUND_TRANSPARENT;
    else if (same_word(node->text, "environment"))
        background->kind = BACKGROUND_ENVIRONMENT;
    else if (node->kind == NODE_MAP && !is_track(node))
        read_background_mapping(loader, node, background);
    else if (read_value(loader, &color, node, &background->top))
        background->bottom = background->top;
    background->place = node_place(node);
    loader_leave(loader, mark);
}

static MaterialKinds kinds_that_take(const Node *key) {
#define IF_NAMED(NAME, name, kinds, ...) \
    if (same_word(key->text, #name)) \
        return kinds;
    MATERIAL_PARAMETERS(IF_NAMED)
#undef IF_NAMED
    return same_word(key->text, "gloss") || same_word(key->text, "fresnel") ? FOR_CLASSIC : FOR_BOTH;
}

// The last entry that makes the material physical, or NULL.
static const Entry *physical_entry(const Node *map) {
    for (size_t k = node_is(map, NODE_MAP) ? map->count : 0; k-- > 0;)
        if (kinds_that_take(map->entries[k].key) == FOR_PHYSICAL)
            return &map->entries[k];
    return NULL;
}

// A file that builds on a `scene`, or a --set, replaces the classic weights that came before it. Any other is an error.
static const Node *without_classic_weights(Loader *loader, const Node *map, const Entry *physical) {
    Entries kept = {0};
    bool whole = true;
    for (const Entry *entry = map->entries; whole && entry < map->entries + map->count; entry++) {
        if (kinds_that_take(entry->key) != FOR_CLASSIC)
            whole = list_push(&kept, *entry, loader->report);
        else if (entry > physical || entry->value->document == physical->value->document)
            node_error(loader, entry->key, "take it out, or take out roughness and metallic",
                       "%s cannot go with %s: a physical material works out its own highlights and reflections",
                       entry->key->text, physical->key->text);
    }
    const Node *node = whole ? node_collection(loader, map, NODE_MAP, kept.items, kept.count) : NULL;
    free(kept.items);
    return node;
}

static void read_emission_map(Loader *loader, const Node *file, MaterialSpec *spec) {
    MaterialMaps maps = {.maps[MAP_EMISSION].texture = read_texture(loader, file, true), .clear_is_dark = true};
    spec->maps = arena_copy(&loader->animation->arena, &maps, 1, sizeof maps, loader->report);
    for (int c = 0; c < 3 && !spec->emission.given; c++)
        spec->emission.constant[c] = 1;
}

static const MaterialSpec *read_material_mapping(Loader *loader, const Node *map) {
    MaterialDraft draft;
    const Entry *physical = physical_entry(map);
    read_section(loader, &MATERIAL_KEYS, physical ? without_classic_weights(loader, map, physical) : map, &draft);
    draft.spec.physical = physical != NULL;
    if (draft.emission_file)
        read_emission_map(loader, draft.emission_file, &draft.spec);
    draft.spec.pattern.image = read_texture(loader, draft.pattern_file, true);
    draft.spec.bump.image = read_texture(loader, draft.bump_file, false);
    return arena_copy(&loader->animation->arena, &draft.spec, 1, sizeof draft.spec, loader->report);
}

void read_named_materials(Loader *loader, const Node *map) {
    size_t outer = loader_enter(loader, "materials");
    for (size_t k = 0; map && k < map->count && !loader_stopped(loader); k++) {
        const char *name = map->entries[k].key->text;
        size_t mark = loader_enter(loader, name);
        index_put(&loader->materials, name, read_material_mapping(loader, map->entries[k].value), loader->report);
        loader_leave(loader, mark);
    }
    loader_leave(loader, outer);
}

static void refuse_material(Loader *loader, const Node *name, const Node *named) {
    size_t count = named ? named->count : 0;
    const char **names = arena_allocate(&loader->scratch, count, sizeof *names, loader->report);
    if (!names)
        return;
    for (size_t k = 0; k < count; k++)
        names[k] = named->entries[k].key->text;
    const char *hint = suggest(loader, name->text, names, count);
    node_error(loader, name, hint ? hint : "define it under materials, or give a mapping such as {color: red}",
               "there is no material named \"%.80s\"", name->text);
}

const MaterialSpec *read_material(Loader *loader, const Node *node, const Node *named) {
    if (!node_has_text(node))
        return read_material_mapping(loader, node);
    const MaterialSpec *material = index_get(&loader->materials, node->text);
    if (!material)
        refuse_material(loader, node, named);
    return material;
}
