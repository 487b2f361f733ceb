#include "load/core/parse.h"

#include <stdlib.h>
#include <string.h>

#include "base/limit.h"
#include "load/core/literal.h"
#include "load/yaml/events.h"
#include "load/yaml/tidy.h"

enum { BYTES_PER_VALUE = 16 }; // an alias of a long text counts as many values

enum { FEW_KEYS = 8 };

#define STANDARD_TAG "tag:yaml.org,"

// What an alias would bring with it.
typedef struct {
    const Node *node;
    size_t values, bytes;
    int levels;
} Anchor;

typedef struct {
    Loader *loader;
    const Document *document;
    Events *events;
    const Event *event;
    Entries open; // those of every unfinished collection
    Index anchors;
    size_t bytes; // of text so far
    int depth, deepest;
} Parser;

static bool advance(Parser *parser) {
    return !loader_stopped(parser->loader) && (parser->event = events_next(parser->events));
}

static bool reach_depth(Parser *parser, const Node *at, int depth) {
    parser->deepest = depth > parser->deepest ? depth : parser->deepest;
    return depth <= LIMIT_NESTING ||
           node_error(parser->loader, at, NULL, "nesting is deeper than the limit of %d levels", LIMIT_NESTING);
}

static const Node *parse_scalar(Parser *parser, const Node *at) {
    Loader *loader = parser->loader;
    const char *text = parser->event->text, *tag = parser->event->tag;
    size_t length = parser->event->length;
    Node *node = node_create(loader, at, NODE_TEXT, arena_text(&loader->scratch, text, length, loader->report));
    if (!node)
        return NULL;
    parser->bytes += length;
    node->quoted = parser->event->quoted;
    bool is_text = node->quoted || (tag && strcmp(tag, STANDARD_TAG "2002:str") == 0);
    if (strlen(text) != length)
        node_error(loader, node, NULL, "text cannot hold a zero byte");
    else if (!is_text && (!*text || strcmp(text, "~") == 0 || same_word(text, "null")))
        node->kind = NODE_NULL;
    else if (strcmp(text, TIDY_BROKEN) == 0 && loader_failed(loader))
        node->kind = NODE_BROKEN;
    else if (parse_number(text, text + length, &node->number))
        node->kind = NODE_NUMBER;
    return node;
}

static const Node *parse_alias(Parser *parser, const Node *at) {
    const char *name = parser->event->anchor;
    const Anchor *anchor = index_get(&parser->anchors, name);
    if (!anchor) {
        node_error(parser->loader, at, NULL, "no value marked &%.80s ends before this alias", name);
        return node_create(parser->loader, at, NODE_BROKEN, "");
    }
    bool allowed = node_charge(parser->loader, at, anchor->values + anchor->bytes / BYTES_PER_VALUE) &&
                   reach_depth(parser, at, parser->depth + anchor->levels);
    return allowed ? anchor->node : NULL;
}

static bool is_merge(const Node *key) {
    return !key->quoted && strcmp(key->text, "<<") == 0;
}

static bool merge_in(Parser *parser, const Node *map, Index *keys) {
    if (map->kind != NODE_MAP)
        node_mismatch(parser->loader, map, "what << merges", "a mapping");
    for (size_t k = 0; map->kind == NODE_MAP && k < map->count; k++) {
        const Node *key = map->entries[k].key;
        if (!index_get(keys, key->text) && (!index_put(keys, key->text, key, parser->loader->report) ||
                                            !list_push(&parser->open, map->entries[k], parser->loader->report)))
            return false;
    }
    return true;
}

// Refuses repeated keys among the open entries from `first` on, and puts what `<<` names in its place.
static bool settle_keys(Parser *parser, size_t first, Index *keys) {
    Loader *loader = parser->loader;
    const Node *merged = NULL;
    size_t kept = first;
    for (size_t k = first; k < parser->open.count; k++) {
        Entry entry = parser->open.items[k];
        const Node *earlier = index_get(keys, entry.key->text);
        if (entry.key->kind == NODE_LIST || entry.key->kind == NODE_MAP)
            node_mismatch(loader, entry.key, "a key", "a name or a time");
        else if (earlier)
            node_error(loader, entry.key, NULL, "%.80s is given twice: also on line %d", earlier->text, earlier->line);
        else if (!index_put(keys, entry.key->text, entry.key, loader->report))
            return false;
        else if (is_merge(entry.key))
            merged = entry.value;
        else
            parser->open.items[kept++] = entry;
    }
    parser->open.count = kept;
    if (!node_is(merged, NODE_LIST))
        return !merged || merge_in(parser, merged, keys);
    for (size_t k = 0; k < merged->count; k++)
        if (!merge_in(parser, merged->entries[k].value, keys))
            return false;
    return true;
}

// Most mappings have a few keys, with nothing to refuse or merge, and comparing them costs less than an index.
static bool keys_are_plain(const Parser *parser, size_t first) {
    const Entry *entries = parser->open.items;
    if (parser->open.count - first > FEW_KEYS)
        return false;
    for (size_t k = first; k < parser->open.count; k++) {
        if (!node_has_text(entries[k].key) || is_merge(entries[k].key))
            return false;
        for (size_t earlier = first; earlier < k; earlier++)
            if (strcmp(entries[earlier].key->text, entries[k].key->text) == 0)
                return false;
    }
    return true;
}

static const Node *parse_node(Parser *parser);

static const Node *parse_collection(Parser *parser, const Node *at, NodeKind kind) {
    size_t first = parser->open.count;
    if (!reach_depth(parser, at, ++parser->depth) || !advance(parser))
        return NULL;
    while (parser->event->kind != EVENT_CLOSE) {
        Entry entry = {0};
        if (kind == NODE_MAP && (!(entry.key = parse_node(parser)) || !advance(parser)))
            return NULL;
        entry.value = parse_node(parser);
        if (!entry.value || !list_push(&parser->open, entry, parser->loader->report) || !advance(parser))
            return NULL;
    }
    parser->depth--;
    Index keys = {0};
    bool settled = kind == NODE_LIST || keys_are_plain(parser, first) || settle_keys(parser, first, &keys);
    index_free(&keys);
    size_t count = parser->open.count - first;
    parser->open.count = first;
    return settled ? node_collection(parser->loader, at, kind, count ? &parser->open.items[first] : NULL, count) : NULL;
}

static const Node *parse_content(Parser *parser, const Node *at) {
    if (!node_charge(parser->loader, at, 1))
        return NULL;
    if (parser->event->kind == EVENT_SCALAR)
        return parse_scalar(parser, at);
    return parse_collection(parser, at, parser->event->kind == EVENT_MAP ? NODE_MAP : NODE_LIST);
}

static const Node *parse_anchored(Parser *parser, const Node *at, const char *anchor_name) {
    Loader *loader = parser->loader;
    const char *name = loader_format(loader, "%s", anchor_name);
    size_t values = loader->node_count, bytes = parser->bytes;
    int deepest = parser->deepest;
    parser->deepest = parser->depth;
    const Node *node = name ? parse_content(parser, at) : NULL;
    Anchor anchor = {node, loader->node_count - values, parser->bytes - bytes, parser->deepest - parser->depth};
    parser->deepest = deepest > parser->deepest ? deepest : parser->deepest;
    const Anchor *kept = node ? arena_copy(&loader->scratch, &anchor, 1, sizeof anchor, loader->report) : NULL;
    return kept && index_put(&parser->anchors, name, kept, loader->report) ? node : NULL;
}

// From the current event to the node's last.
static const Node *parse_node(Parser *parser) {
    const Event *event = parser->event;
    Node at = {.document = parser->document, .line = event->line, .column = event->column};
    if (event->kind == EVENT_ALIAS)
        return parse_alias(parser, &at);
    if (event->tag && strncmp(event->tag, STANDARD_TAG, strlen(STANDARD_TAG)) != 0)
        node_error(parser->loader, &at, "quote text that starts with !", "the YAML tag %.80s means nothing here",
                   event->tag);
    return event->anchor ? parse_anchored(parser, &at, event->anchor) : parse_content(parser, &at);
}

static const Node *parse_stream(Parser *parser, const Node *start) {
    const Node *root = node_create(parser->loader, start, NODE_NULL, "");
    while (root && advance(parser)) {
        if (parser->event->kind == EVENT_END)
            return root;
        const Node *next = advance(parser) ? parse_node(parser) : NULL;
        if (!next || root->kind == NODE_NULL)
            root = next;
        else if (next->kind != NODE_NULL)
            node_error(parser->loader, next, "remove the --- line above", "a keyframe file holds one YAML document");
    }
    return NULL;
}

const Node *parse_yaml(Loader *loader, const Document *document, size_t start) {
    Node at = {.document = document, .line = 1, .column = 1};
    for (size_t k = 0; k < start; k++)
        at.column += (document->source->text[k] & 0xc0) != 0x80;
    Buffer mended = {0};
    const char *text = tidy_yaml(loader, document, start, &mended);
    Parser parser = {loader, document, .events = text ? events_open(loader, document, text, at.column - 1) : NULL};
    const Node *root = parser.events ? parse_stream(&parser, &at) : NULL;
    events_close(parser.events);
    index_free(&parser.anchors);
    free(parser.open.items);
    buffer_free(&mended);
    return root;
}
