// Materials and the background, with their textures.
#include "load/parts/parts.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "load/keys/section.h"
#include "load/keys/value.h"
#include "media/picture.h"
#include "scene/texture.h"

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

// `color` tells a picture of colours from one of heights.
static const Texture *read_texture(Loader *loader, const Node *node, bool color) {
    const char *path = node ? read_file_name(loader, node) : NULL;
    if (!path)
        return NULL;
    bool srgb = color && loader->transfer == TRANSFER_SRGB;
    const Texture *texture = index_get(&loader->textures[srgb], path);
    if (texture)
        return texture;
    Buffer bytes = {0};
    Image image = {0};
    Place place = node_place(node);
    bool decoded = loader_read_bytes(loader, path, "image", PICTURE_MOST_BYTES, place, &bytes) &&
                   picture_decode(&(PictureFile){path, place, bytes.data, bytes.length, false}, &image, loader->report);
    buffer_free(&bytes);
    texture = decoded ? texture_create(&loader->animation->arena, &image, srgb, loader->report) : NULL;
    image_free(&image);
    return texture && index_put(&loader->textures[srgb], path, texture, loader->report) ? texture : NULL;
}

static void read_background_mapping(Loader *loader, const Node *map, BackgroundSpec *background) {
    BackgroundDraft draft = {0};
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
    else if (node->kind == NODE_MAP && !is_track(node))
        read_background_mapping(loader, node, background);
    else if (read_value(loader, &color, node, &background->top))
        background->bottom = background->top;
    loader_leave(loader, mark);
}

static const MaterialSpec *read_material_mapping(Loader *loader, const Node *map) {
    MaterialDraft draft = {0};
    read_section(loader, &MATERIAL_KEYS, map, &draft);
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
