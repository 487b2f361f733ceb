#include "load/core/parse.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "base/limit.h"
#include "load/core/literal.h"
#include "load/yaml/tidy.h"

enum { BYTES_PER_VALUE = 16 }; // an alias of a long text counts as many values

enum { FEW_KEYS = 8 };

// What an alias would bring with it.
typedef struct {
    const Node *node;
    size_t values, bytes;
    int levels;
} Anchor;

typedef struct {
    Loader *loader;
    const Document *document;
    int first_column; // where parsing starts in the first line
    const char *text;
    yaml_parser_t yaml;
    yaml_event_t event;
    Entries open; // those of every unfinished collection
    Index anchors;
    size_t bytes; // of text so far
    int depth, deepest;
} Parser;

static Node mark_place(const Parser *parser, yaml_mark_t mark) {
    int column = (int)mark.column + 1 + (mark.line ? 0 : parser->first_column);
    return (Node){.document = parser->document, .line = (int)mark.line + 1, .column = column};
}

static const char *syntax_hint(const Parser *parser) {
    static const char *const hints[][2] = {
        {"mapping values are not allowed", "check the indentation, put a space after each key's colon, and quote any "
                                           "text that holds \": \""},
        {"could not find expected ':'", "write each key as `key: value`, with a space after the colon"},
        {"found unexpected ':'", "put a space after the colon"},
        {"did not find expected ','",
         "a comma or a closing bracket is missing, or text that holds [ ] { } needs quotes"},
        {"did not find expected key", "check the indentation, and quote any text that starts with [ or {"},
        {"did not find expected '-'", "line up the dashes of a list, and the keys of each entry"},
        {"found unexpected end of stream", "a closing quote is missing"},
        {"found unknown escape", "within double quotes, write a backslash twice"},
    };
    for (size_t k = 0; k < COUNT_OF(hints); k++)
        if (strncmp(parser->yaml.problem, hints[k][0], strlen(hints[k][0])) == 0)
            return hints[k][1];
    return NULL;
}

static bool report_syntax(Parser *parser) {
    const yaml_parser_t *yaml = &parser->yaml;
    if (yaml->error == YAML_MEMORY_ERROR || !yaml->problem)
        return report_out_of_memory(parser->loader->report);
    yaml_mark_t mark = yaml->problem_mark;
    for (size_t k = 0; yaml->error == YAML_READER_ERROR && k < yaml->problem_offset && parser->text[k]; k++) {
        char byte = parser->text[k];
        mark.line += byte == '\n';
        mark.column = byte == '\n' ? 0 : mark.column + ((byte & 0xc0) != 0x80);
    }
    // What is left open is noticed only later, so its start is the place to show.
    if (yaml->context && (strstr(yaml->context, "simple key") || strstr(yaml->problem, "end of stream")))
        mark = yaml->context_mark;
    Node at = mark_place(parser, mark);
    if (!yaml->context || yaml->context_mark.line == mark.line)
        return node_error(parser->loader, &at, syntax_hint(parser), "this is not valid YAML: %s", yaml->problem);
    return node_error(parser->loader, &at, syntax_hint(parser), "this is not valid YAML: %s %s from line %zu",
                      yaml->problem, yaml->context, yaml->context_mark.line + 1);
}

static bool advance(Parser *parser) {
    yaml_event_delete(&parser->event);
    return !loader_stopped(parser->loader) &&
           (yaml_parser_parse(&parser->yaml, &parser->event) || report_syntax(parser));
}

static bool reach_depth(Parser *parser, const Node *at, int depth) {
    parser->deepest = depth > parser->deepest ? depth : parser->deepest;
    return depth <= LIMIT_NESTING ||
           node_error(parser->loader, at, NULL, "nesting is deeper than the limit of %d levels", LIMIT_NESTING);
}

static const Node *parse_scalar(Parser *parser, const Node *at) {
    Loader *loader = parser->loader;
    const char *text = (const char *)parser->event.data.scalar.value;
    size_t length = parser->event.data.scalar.length;
    Node *node = node_create(loader, at, NODE_TEXT, arena_text(&loader->scratch, text, length, loader->report));
    if (!node)
        return NULL;
    parser->bytes += length;
    node->quoted = parser->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
    const char *tag = (const char *)parser->event.data.scalar.tag;
    bool is_text = node->quoted || (tag && strcmp(tag, YAML_STR_TAG) == 0);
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
    const char *name = (const char *)parser->event.data.alias.anchor;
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
    while (parser->event.type != YAML_SEQUENCE_END_EVENT && parser->event.type != YAML_MAPPING_END_EVENT) {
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
    if (parser->event.type == YAML_SCALAR_EVENT)
        return parse_scalar(parser, at);
    return parse_collection(parser, at, parser->event.type == YAML_MAPPING_START_EVENT ? NODE_MAP : NODE_LIST);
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
    const yaml_event_t *event = &parser->event;
    Node at = mark_place(parser, event->start_mark);
    if (event->type == YAML_ALIAS_EVENT)
        return parse_alias(parser, &at);
    // The events of scalars, lists and mappings all begin with these two members.
    const char *anchor = (const char *)event->data.scalar.anchor, *tag = (const char *)event->data.scalar.tag;
    if (tag && strncmp(tag, "tag:yaml.org,", strlen("tag:yaml.org,")) != 0)
        node_error(parser->loader, &at, "quote text that starts with !", "the YAML tag %.80s means nothing here", tag);
    return anchor ? parse_anchored(parser, &at, anchor) : parse_content(parser, &at);
}

static const Node *parse_stream(Parser *parser) {
    Node start = mark_place(parser, (yaml_mark_t){0});
    const Node *root = node_create(parser->loader, &start, NODE_NULL, "");
    while (root && advance(parser)) {
        if (parser->event.type == YAML_STREAM_END_EVENT)
            return root;
        if (parser->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        const Node *next = advance(parser) ? parse_node(parser) : NULL;
        if (!next || root->kind == NODE_NULL)
            root = next;
        else if (next->kind != NODE_NULL)
            node_error(parser->loader, next, "remove the --- line above", "a keyframe file holds one YAML document");
    }
    return NULL;
}

const Node *parse_yaml(Loader *loader, const Document *document, size_t start) {
    Parser parser = {.loader = loader, .document = document};
    for (size_t k = 0; k < start; k++)
        parser.first_column += (document->source->text[k] & 0xc0) != 0x80;
    const Node *root = NULL;
    Buffer mended = {0};
    if ((parser.text = tidy_yaml(loader, document, start, &mended)) &&
        (yaml_parser_initialize(&parser.yaml) || report_out_of_memory(loader->report))) {
        yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)parser.text, strlen(parser.text));
        root = parse_stream(&parser);
        yaml_event_delete(&parser.event);
        yaml_parser_delete(&parser.yaml);
    }
    index_free(&parser.anchors);
    free(parser.open.items);
    buffer_free(&mended);
    return root;
}
