// --set: replaces one value, by copying the nodes on the way to it.
#include "load/document.h"

#include <stdlib.h>
#include <string.h>

#include "base/limit.h"
#include "base/text.h"
#include "load/core/parse.h"
#include "load/keys/section.h"
#include "load/keys/value.h"

#define DIGITS "0123456789"

typedef struct {
    Loader *loader;
    const Node *root, *value;
    Node at; // the start of the override's text
    int depth;
} Setter;

// One part of a path, and the entry that it leads to.
typedef struct {
    const char *rest; // of the path, after this part
    size_t index;     // the node's count, for a new entry
} Step;

// What follows the name, where the path starts with it; else NULL. Names and times may hold dots themselves.
static const char *after_name(const char *path, const char *name) {
    size_t length = strlen(name);
    if (strncmp(path, name, length) != 0 || (path[length] && path[length] != '.'))
        return NULL;
    return path + length + (path[length] == '.');
}

static const char *first_part(Setter *setter, const char *path, bool timed) {
    size_t length = strcspn(path, ".");
    if (timed && length == strspn(path, DIGITS ":") && path[length] && strspn(path + length + 1, DIGITS))
        length += 1 + strcspn(path + length + 1, ".");
    return loader_format(setter->loader, "%.*s", (int)length, path);
}

static const Node *refuse(Setter *setter, const char *hint, const char *what, const char *part) {
    node_error(setter->loader, &setter->at, hint, "%s \"%.80s\"", what, part);
    return NULL;
}

// A copy with one entry replaced, added, or left out where the new value is null.
static const Node *with_entry(Setter *setter, const Node *node, size_t index, Entry entry) {
    Loader *loader = setter->loader;
    Entry *entries = entry.value ? allocate(node->count + 1, sizeof *entries, loader->report) : NULL;
    if (!entries)
        return NULL;
    size_t count = 0;
    for (size_t k = 0; k <= node->count; k++)
        if (k == index ? entry.value->kind != NODE_NULL : k < node->count)
            entries[count++] = k == index ? entry : node->entries[k];
    const Node *copy = node_collection(loader, node, node->kind, entries, count);
    free(entries);
    return copy;
}

static const Node *set_in(Setter *setter, const Field *field, const Node *node, const char *path);

static const char *after_own_name(const Node *item, const char *path) {
    const Node *name = node_find(item, "name");
    return node_has_text(name) ? after_name(path, name->text) : NULL;
}

static bool has_descendant(const Node *item, const char *path) {
    const Node *children = node_find(item, "children");
    for (size_t k = 0; node_is(children, NODE_LIST) && k < children->count; k++)
        if (after_own_name(children->entries[k].value, path) || has_descendant(children->entries[k].value, path))
            return true;
    return false;
}

// The index that a part such as "2" or "y" gives, or -1.
static long part_index(const char *part, const Field *field) {
    const char *letters = field->type == FIELD_COLOR ? "rgb" : "xyzw";
    if (*part && !part[strspn(part, DIGITS)])
        return strtol(part, NULL, 10);
    bool lettered = field->type == FIELD_COLOR || field->type == FIELD_VECTOR || field->type == FIELD_QUATERNION;
    const char *letter = lettered && strlen(part) == 1 ? strchr(letters, *part) : NULL;
    return letter ? letter - letters : -1;
}

static Step step_in_list(Setter *setter, const Field *field, const Node *list, const char *part, const char *path) {
    long index = part_index(part, field);
    const char *rest = after_name(path, part);
    if (index >= 0 && (size_t)index < list->count + (size_t)(!*rest && field->type == FIELD_LIST))
        return (Step){rest, (size_t)index};
    Step step = {0};
    for (size_t k = 0; k < list->count; k++) {
        rest = after_own_name(list->entries[k].value, path);
        if (rest && (!step.rest || rest > step.rest))
            step = (Step){rest, k};
    }
    for (size_t k = 0; !step.rest && k < list->count; k++)
        if (has_descendant(list->entries[k].value, path))
            step = (Step){loader_format(setter->loader, "children.%s", path), k};
    return step;
}

static const char *list_hint(Setter *setter, const Node *list, const char *part) {
    for (size_t k = 0; k < list->count; k++) {
        const Node *name = node_find(list->entries[k].value, "name");
        if (name && text_nearest(part, &name->text, 1))
            return suggest(setter->loader, part, &name->text, 1);
    }
    return loader_format(setter->loader, "entries go by name or by index from 0, and this list has %u", list->count);
}

static const Node *set_in_list(Setter *setter, const Field *field, const Node *list, const char *path) {
    const char *part = first_part(setter, path, false);
    if (!part)
        return NULL;
    Step step = step_in_list(setter, field, list, part, path);
    if (!step.rest)
        return refuse(setter, list_hint(setter, list, part), "there is no entry", part);
    Field item = {.type = field->section ? FIELD_SECTION : FIELD_ANY, .section = field->section};
    const Node *old = step.index < list->count ? list->entries[step.index].value : NULL;
    return with_entry(setter, list, step.index, (Entry){.value = set_in(setter, &item, old, step.rest)});
}

static const Node *set_in_map(Setter *setter, const Field *field, const Node *map, const char *path) {
    bool named = field->type == FIELD_NAMED;
    const char *part = first_part(setter, path, field_moves(field) || field->type == FIELD_BACKGROUND);
    if (!part)
        return NULL;
    const Field *known = named ? NULL : section_field(field->section, part);
    Step step = {after_name(path, part), map->count};
    for (size_t k = 0; k < map->count; k++) {
        const char *key = map->entries[k].key->text;
        const char *rest = known ? (same_word(key, known->name) ? step.rest : NULL) : after_name(path, key);
        if (rest && rest >= step.rest)
            step = (Step){rest, k};
    }
    bool exists = step.index < map->count;
    if (named && !exists && *step.rest)
        return refuse(setter, NULL, field->section ? "there is no material" : "there is no value", part);
    Field inner = {.type = named ? FIELD_SECTION : FIELD_ANY, .section = named ? field->section : NULL};
    if (named && !field->section)
        inner = (Field){.name = part, .type = FIELD_NUMBER};
    Entry entry =
        exists ? map->entries[step.index] : (Entry){node_create(setter->loader, &setter->at, NODE_TEXT, part), NULL};
    entry.value = set_in(setter, known ? known : &inner, entry.value, step.rest);
    const Node *changed = with_entry(setter, map, step.index, entry);
    for (size_t k = changed && known ? changed->count : 0; changed && k-- > 0;) {
        const Node *key = changed->entries[k].key;
        if (is_rival(known, key->text) && node_find(changed, known->name))
            changed = with_entry(setter, changed, k, (Entry){key, &(Node){.kind = NODE_NULL}});
    }
    return changed;
}

// The list that a default or a single number stands for, so that one component can be set.
static const Node *components_of(Setter *setter, const Field *field, const Node *node) {
    bool single = node_is(node, NODE_NUMBER);
    if ((node && !single) || (!node && field->otherwise))
        return refuse(setter, "set the whole value", "there are no components to set in", field->name);
    Entry entries[VALUE_WIDTH] = {0};
    for (int k = 0; k < field_width(field); k++)
        entries[k].value = single ? node : node_number(setter->loader, &setter->at, field->initial[k]);
    return node_collection(setter->loader, &setter->at, NODE_LIST, entries, (size_t)field_width(field));
}

static const Node *named_material(const Setter *setter, const Node *name) {
    const Node *materials = node_find(setter->root, "materials");
    for (size_t k = 0; node_is(materials, NODE_MAP) && k < materials->count; k++)
        if (strcmp(materials->entries[k].key->text, name->text) == 0)
            return materials->entries[k].value;
    return NULL;
}

// The list or mapping that the path goes on into, where the file has none or has a short form of it.
static const Node *open_up(Setter *setter, const Field *field, const Node *node, const char *path) {
    if (field->type == FIELD_MATERIAL && node_has_text(node))
        node = named_material(setter, node);
    else if (field->type == FIELD_SECTION)
        node = section_spelled_out(setter->loader, field->section, node);
    if (node_is(node, NODE_LIST) || node_is(node, NODE_MAP))
        return node;
    const char *part = first_part(setter, path, false);
    if (part && field_moves(field) && field_width(field) > 1 && part_index(part, field) >= 0)
        return components_of(setter, field, node);
    return node_collection(setter->loader, &setter->at, field->type == FIELD_LIST ? NODE_LIST : NODE_MAP, NULL, 0);
}

static const Node *set_in(Setter *setter, const Field *field, const Node *node, const char *path) {
    if (!path || !*path)
        return path ? setter->value : NULL;
    if (++setter->depth > LIMIT_NESTING) {
        node_error(setter->loader, &setter->at, NULL, "nesting is deeper than the limit of %d levels", LIMIT_NESTING);
        return NULL;
    }
    node = open_up(setter, field, node, path);
    return node ? (node->kind == NODE_LIST ? set_in_list : set_in_map)(setter, field, node, path) : NULL;
}

// Text that a shell has already unquoted, and that YAML would take for something else.
static bool is_literal(const char *path, const char *value) {
    bool text = has_extension(path, "text") || has_extension(path, "file");
    return value[0] == '#' || value[0] == '=' || (text && value[0] && !strchr("\"'", value[0]));
}

static const Node *apply(Loader *loader, const Node *root, const Override *change, Document *document) {
    const char *text = change->flag ? change->value : loader_format(loader, "%s=%s", change->path, change->value);
    const char *name = change->flag ? change->flag : "--set";
    const Source *source =
        text ? text_decode(&loader->animation->arena, name, text, strlen(text), loader->report) : NULL;
    if (!source)
        return NULL;
    *document = (Document){.source = source, .folder = ""};
    size_t start = change->flag ? 0 : strcspn(source->text, "=") + 1;
    Setter setter = {loader, root, .at = {.document = document, .line = 1, .column = 1}};
    Node value_place = {.document = document, .line = 1, .column = (int)start + 1};
    setter.value = is_literal(change->path, source->text + start)
                       ? node_create(loader, &value_place, NODE_TEXT, source->text + start)
                       : parse_yaml(loader, document, start);
    if (!*change->path)
        return refuse(&setter, NULL, "a key must come before the", "=");
    if (change->flag && node_is(setter.value, NODE_NULL))
        return refuse(&setter, NULL, "a value is needed for", change->flag);
    return setter.value ? set_in(&setter, &(Field){.type = FIELD_SECTION, .section = &FILE_KEYS}, root, change->path)
                        : NULL;
}

static const Node *apply_all(Loader *loader, const Node *root, bool scene) {
    size_t count = loader->options->override_count;
    Document *documents = arena_allocate(&loader->scratch, count, sizeof *documents, loader->report);
    if (!documents)
        return NULL;
    for (size_t k = 0; k < count; k++) {
        const Override *change = &loader->options->overrides[k];
        if (same_word(change->path, "scene") != scene)
            continue;
        buffer_printf(&loader->recipe, "set %s %zu %s\n", change->path, strlen(change->value), change->value);
        const Node *changed = apply(loader, root, change, &documents[k]);
        root = changed ? changed : root;
    }
    // A time in frames on the command line goes by the rate that the movie ends up with.
    for (size_t k = 0; k < count; k++)
        documents[k].fps = document_fps(root);
    return root;
}

const Node *apply_scene_override(Loader *loader, const Node *root) {
    return apply_all(loader, root, true);
}

const Node *apply_overrides(Loader *loader, const Node *root) {
    return apply_all(loader, root, false);
}
