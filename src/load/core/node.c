#include "load/core/node.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/limit.h"
#include "base/text.h"
#include "load/core/synonyms.h"

enum { MAX_LISTED = 16 };

Node *node_create(Loader *loader, const Node *at, NodeKind kind, const char *text) {
    Node *node = text ? arena_allocate(&loader->scratch, 1, sizeof *node, loader->report) : NULL;
    if (node)
        *node = (Node){.document = at->document, .text = text, .line = at->line, .column = at->column, .kind = kind};
    return node;
}

const Node *node_number(Loader *loader, const Node *at, double number) {
    Node *node = node_create(loader, at, NODE_NUMBER, "");
    if (node)
        node->number = number;
    return node;
}

const Node *node_collection(Loader *loader, const Node *at, NodeKind kind, const Entry *entries, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (!entries[k].value || (kind == NODE_MAP && !entries[k].key))
            return NULL;
    Node *node = node_create(loader, at, kind, "");
    if (!node || !(node->entries = arena_copy(&loader->scratch, entries, count, sizeof *entries, loader->report)))
        return NULL;
    node->count = (uint32_t)count;
    return node;
}

bool node_charge(Loader *loader, const Node *at, size_t count) {
    if (loader->node_count + count > LIMIT_NODES)
        node_error(loader, at, NULL, "the scene has more than the limit of %d values, with aliases expanded",
                   LIMIT_NODES);
    loader->node_count += count;
    return loader->node_count <= LIMIT_NODES;
}

const Node *node_find(const Node *map, const char *name) {
    for (size_t k = 0; node_is(map, NODE_MAP) && k < map->count; k++)
        if (same_word(map->entries[k].key->text, name))
            return map->entries[k].value;
    return NULL;
}

Place node_place(const Node *node) {
    return (Place){node->document->source, node->line, node->column};
}

Place node_text_place(const Node *node, size_t offset) {
    Place place = node_place(node);
    place.column += node->quoted;
    for (size_t k = 0; k < offset; k++)
        place.column += (node->text[k] & 0xc0) != 0x80;
    return place;
}

bool node_error(Loader *loader, const Node *node, const char *hint, const char *format, ...) {
    if (node->kind == NODE_BROKEN || loader_stopped(loader))
        return false;
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report_error_with_hint(loader->report, node_place(node), hint, "%s", text);
    if (loader_stopped(loader))
        report_note(loader->report, "stopping here: there may be more errors");
    return false;
}

static bool has_decimal_comma(const char *text) {
    const char *comma = strchr(text, ',');
    return comma && comma > text && strchr("0123456789", comma[-1]) && strspn(comma + 1, "0123456789");
}

bool node_mismatch(Loader *loader, const Node *node, const char *name, const char *expected) {
    const char *commas = "write a decimal with a point, as in 1.5: a comma separates values, within [ ]";
    if (node->kind == NODE_NULL)
        return node_error(loader, node, "a value that starts with # needs quotes", "%s has no value: it must be %s",
                          name, expected);
    if (node->kind == NODE_MAP)
        return node_error(loader, node, NULL, "%s must be %s, not a mapping", name, expected);
    if (node->kind == NODE_LIST)
        return node_error(loader, node, NULL, "%s must be %s, not a list of %u", name, expected, node->count);
    if (node->kind == NODE_NUMBER && !*node->text)
        return node_error(loader, node, NULL, "%s must be %s, not %g", name, expected, node->number);
    return node_error(loader, node, has_decimal_comma(node->text) ? commas : NULL, "%s must be %s, not \"%.80s\"", name,
                      expected, node->text);
}

const char *suggest(Loader *loader, const char *word, const char *const *candidates, size_t count) {
    const char *nearest = synonym_among(word, candidates, count);
    nearest = nearest ? nearest : text_nearest(word, candidates, count);
    if (nearest)
        return loader_format(loader, "did you mean %s?", nearest);
    const char *hint = count && count <= MAX_LISTED ? "the choices are" : NULL;
    for (size_t k = 0; hint && k < count; k++)
        hint = loader_format(loader, "%s%s %.80s", hint, k ? "," : "", candidates[k]);
    return hint;
}

const char *node_path(Loader *loader, const Node *node) {
    const char *folder = node->text[0] == '/' ? "" : node->document->folder;
    if (!*folder && strcmp(node->text, "-") == 0)
        folder = "./";
    const char *path = loader_format(loader, "%s%s", folder, node->text);
    if (path && access(path, F_OK) != 0 && errno == ENOENT && access(node->text, F_OK) == 0) {
        loader_announce(loader, path);
        node_error(loader, node, "a path starts at the folder of the file that names it, not at the current folder",
                   "cannot read %s: %s", path, strerror(ENOENT));
        return NULL;
    }
    return path ? loader_keep(loader, path) : NULL;
}
