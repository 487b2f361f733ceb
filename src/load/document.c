#include "load/document.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/limit.h"
#include "base/text.h"
#include "load/core/parse.h"
#include "load/keys/section.h"
#include "load/keys/value.h"

// The files that led here through `scene`, the latest first.
typedef struct Chain {
    const struct Chain *outer;
    int depth;
    dev_t device;
    ino_t inode;
} Chain;

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && same_word(dot + 1, extension);
}

FrameRate document_fps(const Node *root) {
    const Node *node = node_find(node_find(root, "movie"), "fps");
    FrameRate fps;
    return node && frame_rate_parse(node->text, &fps) ? fps : (FrameRate){0};
}

static const Node *merge_section(Loader *loader, const Section *section, const Node *base, const Node *top);

static const Node *finish(Loader *loader, const Node *like, Entries *entries, bool whole) {
    const Node *node = whole ? node_collection(loader, like, like->kind, entries->items, entries->count) : NULL;
    free(entries->items);
    return node;
}

static const Node *join_lists(Loader *loader, const Node *base, const Node *top) {
    Entries all = {0};
    bool whole = true;
    for (size_t k = 0; whole && k < base->count + top->count; k++)
        whole = list_push(&all, k < base->count ? base->entries[k] : top->entries[k - base->count], loader->report);
    return finish(loader, top, &all, whole);
}

static bool index_entries(Loader *loader, const Node *map, Index *index) {
    for (size_t k = 0; k < map->count; k++)
        if (!index_put(index, map->entries[k].key->text, map->entries[k].value, loader->report))
            return false;
    return true;
}

static const Node *merge_named(Loader *loader, const Section *section, const Node *base, const Node *top) {
    Index in_base = {0}, in_top = {0};
    Entries all = {0};
    bool whole = index_entries(loader, base, &in_base) && index_entries(loader, top, &in_top);
    for (size_t k = 0; whole && k < base->count; k++)
        whole = index_get(&in_top, base->entries[k].key->text) || list_push(&all, base->entries[k], loader->report);
    for (size_t k = 0; whole && k < top->count; k++) {
        Entry entry = top->entries[k];
        const Node *earlier = index_get(&in_base, entry.key->text);
        if (section && node_is(earlier, NODE_MAP) && node_is(entry.value, NODE_MAP))
            entry.value = merge_section(loader, section, earlier, entry.value);
        whole = list_push(&all, entry, loader->report);
    }
    index_free(&in_base);
    index_free(&in_top);
    return finish(loader, top, &all, whole);
}

static const Node *merge_field(Loader *loader, const Field *field, const Node *base, const Node *top) {
    if (!field || !base || (!field->section && field->type != FIELD_NAMED))
        return top;
    if (top->kind == NODE_NULL)
        return base;
    if (field->type == FIELD_LIST)
        return base->kind == NODE_LIST && top->kind == NODE_LIST ? join_lists(loader, base, top) : top;
    if (field->section)
        base = section_spelled_out(loader, field->section, base);
    if (!node_is(base, NODE_MAP) || top->kind != NODE_MAP)
        return top;
    if (field->type == FIELD_NAMED)
        return merge_named(loader, field->section, base, top);
    return is_track(base) || is_track(top) ? top : merge_section(loader, field->section, base, top);
}

// Whether the later mapping leaves no place for one of the earlier one's keys.
static bool is_displaced(const Section *section, const char *name, const Node *top) {
    const Field *field = section_field(section, name);
    if (!field)
        return false;
    const Node *kind = section->has_kinds ? node_find(top, section->fields[0].name) : NULL;
    return node_find(top, field->name) || has_rival(field, top) ||
           (kind && !section_field_of_kind(section, name, find_choice(&section->fields[0], kind)));
}

static const Node *merge_section(Loader *loader, const Section *section, const Node *base, const Node *top) {
    Entries all = {0};
    bool whole = true;
    for (size_t k = 0; whole && k < base->count; k++)
        whole =
            is_displaced(section, base->entries[k].key->text, top) || list_push(&all, base->entries[k], loader->report);
    for (size_t k = 0; whole && k < top->count; k++) {
        Entry entry = top->entries[k];
        const Field *field = section_field(section, entry.key->text);
        entry.value = merge_field(loader, field, field ? node_find(base, field->name) : NULL, entry.value);
        whole = list_push(&all, entry, loader->report);
    }
    return finish(loader, top, &all, whole);
}

static const Node *checked_root(Loader *loader, const Node *root) {
    if (node_is(root, NODE_NULL))
        return node_collection(loader, root, NODE_MAP, NULL, 0);
    if (root && root->kind != NODE_MAP) {
        node_error(loader, root, "`orrery init` prints a file to start from",
                   "this is not a keyframe file, which is a mapping of keys such as `objects:`");
        return NULL;
    }
    const Node *version = node_find(root, "orrery");
    if (node_is(version, NODE_NUMBER) && version->number > FORMAT_VERSION) {
        node_error(loader, version, "it needs a newer orrery",
                   "this file is in version %.20s of the format, and this program reads version %d", version->text,
                   FORMAT_VERSION);
        return NULL;
    }
    return root;
}

static const Node *open_file(Loader *loader, const char *path, const Node *asked, const Chain *outer);

static const Node *open_source(Loader *loader, const Source *source, const char *folder, bool ray, const Chain *chain) {
    Document *document =
        source && folder ? arena_allocate(&loader->scratch, 1, sizeof *document, loader->report) : NULL;
    if (!document)
        return NULL;
    *document = (Document){.source = source, .folder = folder};
    if (!source->text[strspn(source->text, " \t\n")])
        report_warning(loader->report, (Place){.source = source}, "this file is empty");
    const Node *root = checked_root(loader, ray ? parse_ray(loader, document) : parse_yaml(loader, document, 0));
    if (root && chain->depth == 0)
        root = apply_scene_override(loader, root);
    const Node *scene = node_find(root, "scene");
    if (root && node_has_text(scene) && *scene->text) {
        const char *path = node_path(loader, scene);
        const Node *base = path ? open_file(loader, path, scene, chain) : NULL;
        root = base ? merge_section(loader, &FILE_KEYS, base, root) : NULL;
    }
    document->fps = document_fps(root);
    return root;
}

static bool check_chain(Loader *loader, const Chain *chain, const Node *asked) {
    for (const Chain *outer = chain->outer; outer && chain->inode; outer = outer->outer)
        if (outer->inode == chain->inode && outer->device == chain->device)
            return node_error(loader, asked, NULL, "%s includes itself, so scenes would nest beyond the limit of %d",
                              asked->text, LIMIT_SCENE_DEPTH);
    return chain->depth <= LIMIT_SCENE_DEPTH ||
           node_error(loader, asked, NULL, "scenes nest beyond the limit of %d", LIMIT_SCENE_DEPTH);
}

static const Node *open_file(Loader *loader, const char *path, const Node *asked, const Chain *outer) {
    Chain chain = {.outer = outer, .depth = outer ? outer->depth + 1 : 0};
    struct stat status;
    if (strcmp(path, "-") != 0 && stat(path, &status) == 0) {
        chain.device = status.st_dev;
        chain.inode = status.st_ino;
    }
    if (asked && !check_chain(loader, &chain, asked))
        return NULL;
    Place place = asked ? node_place(asked) : NOWHERE;
    const Source *source = loader_read_text(loader, &loader->animation->arena, path, LIMIT_FILE_BYTES, place);
    // A pipe, such as /dev/fd/63, has no folder of its own.
    const char *slash =
        chain.inode && S_ISREG(status.st_mode) && strcmp(path, "/dev/stdin") != 0 ? strrchr(path, '/') : NULL;
    const char *folder = loader_format(loader, "%.*s", slash ? (int)(slash - path) + 1 : 0, path);
    return open_source(loader, source, folder, has_extension(path, "ray"), &chain);
}

const Node *document_from_file(Loader *loader, const char *path) {
    return open_file(loader, path, NULL, NULL);
}

static const Node *open_text(Loader *loader, const char *name, const char *text, int depth) {
    const Source *source = text_decode(&loader->animation->arena, name, text, strlen(text), loader->report);
    return open_source(loader, source, "", false, &(Chain){.depth = depth});
}

const Node *document_from_text(Loader *loader, const char *name, const char *text) {
    return open_text(loader, name, text, 0);
}

const Node *document_built_in(Loader *loader, const char *name, const char *text) {
    return open_text(loader, name, text, 1);
}
