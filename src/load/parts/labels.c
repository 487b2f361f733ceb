// Labels, and the numbers within their text.
#include "load/parts/parts.h"

#include <stdlib.h>
#include <string.h>

#include "load/keys/section.h"
#include "load/keys/value.h"
#include "timeline/symbol.h"

#define DIGITS "0123456789"

typedef LIST(LabelPiece) Pieces;

// Moves a text's start, and so its place, forward to a later byte.
static void advance(Node *text, const char *to) {
    text->column = node_text_place(text, (size_t)(to - text->text)).column;
    text->quoted = false;
    text->text = to;
}

static bool refuse_at(Loader *loader, Node text, const char *at, const char *what) {
    advance(&text, at);
    return node_error(loader, &text, "write a number as {=t}, {=t:.2f}, {=time:8.3e} or {=frame:04d}", "%s", what);
}

// Up to two digits; -1 where there are none.
static int read_count(const char **at) {
    int count = -1;
    for (int digits = 0; digits < 2 && strspn(*at, DIGITS); digits++)
        count = (count < 0 ? 0 : 10 * count) + *(*at)++ - '0';
    return count;
}

// [WIDTH][.PRECISION][STYLE], up to the closing brace.
static bool read_format(const char *at, LabelPiece *piece) {
    piece->zeros = *at == '0';
    piece->width = read_count(&at);
    if (*at == '.') {
        at++;
        if ((piece->precision = read_count(&at)) < 0)
            return false;
    }
    if (*at && strchr("fegd", *at))
        piece->style = *at++;
    return *at == '}';
}

// Reads the {=...} that the text starts with, and moves past it.
static bool read_number_piece(Loader *loader, Node *rest, LabelPiece *piece) {
    const char *start = rest->text + 2, *close = strchr(start, '}');
    size_t length = strcspn(start, ":}");
    if (!close)
        return refuse_at(loader, *rest, rest->text, "this {= has no closing }");
    if (start[length] == ':' && !read_format(start + length + 1, piece))
        return refuse_at(loader, *rest, start + length + 1, "this is not a number format");
    piece->formula = read_formula(loader, start, length, node_text_place(rest, 2));
    advance(rest, close + 1);
    return piece->formula != NULL;
}

static bool read_piece(Loader *loader, Node *rest, Pieces *pieces) {
    const char *open = strstr(rest->text, "{=");
    size_t length = open ? (size_t)(open - rest->text) : strlen(rest->text);
    bool escaped = open && length && open[-1] == '{'; // "{{=" stands for "{=" itself
    LabelPiece piece = {.width = -1, .precision = -1, .style = 'g'};
    piece.text = arena_text(&loader->animation->arena, rest->text, length, loader->report);
    advance(rest, rest->text + length + escaped);
    return piece.text && (!open || escaped || read_number_piece(loader, rest, &piece)) &&
           list_push(pieces, piece, loader->report);
}

static void read_label(Loader *loader, const Node *node, LabelSpec *label) {
    LabelDraft draft;
    if (read_section(loader, &LABEL_KEYS, node, &draft) && !draft.text && !draft.legend)
        node_error(loader, node, NULL, "a label needs text or legend");
    *label = draft.spec;
    if (draft.legend)
        read_link(loader, draft.legend, &label->legend);
    if (draft.attach)
        read_link(loader, draft.attach, &label->attach);
    if (label->offset.given && !node_find(node, "attach") && !node_find(node, "at") && !node_find(node, "position"))
        node_error(loader, node_find(node, "offset"), NULL, "offset does nothing without attach, at or position");
    if (!draft.text)
        return;
    Pieces pieces = {0};
    Node rest = *draft.text;
    for (bool more = true; more;)
        more = read_piece(loader, &rest, &pieces) && *rest.text;
    label->pieces =
        arena_copy(&loader->animation->arena, pieces.items, pieces.count, sizeof(LabelPiece), loader->report);
    label->piece_count = label->pieces ? pieces.count : 0;
    free(pieces.items);
}

// The first particles object's snapshots may have values of their own. Those never hide a name that formulas know.
static void name_snapshot_values(Loader *loader) {
    const Animation *animation = loader->animation;
    if (!animation->particle_files.count)
        return;
    const ParticleFacts *facts = particles_facts(animation->particle_files.items[0]);
    const char **names = arena_allocate(&loader->scratch, facts->value_count, sizeof *names, loader->report);
    for (size_t k = 0; names && k < facts->value_count; k++) {
        const char *name = facts->value_names[k];
        bool taken =
            formula_is_built_in(name) || symbols_find(timeline_symbols(animation->timeline), name, strlen(name), false);
        names[k] = taken ? "" : name;
    }
    loader->scope.columns = names;
    loader->scope.column_count = names ? facts->value_count : 0;
}

void read_labels(Loader *loader, const Node *list) {
    Animation *animation = loader->animation;
    if (!list || !(animation->labels = loader_allocate(loader, list->count, sizeof *animation->labels)))
        return;
    size_t outer = loader_enter(loader, "labels");
    loader->scope.data = true;
    name_snapshot_values(loader);
    for (size_t k = 0; k < list->count && !loader_stopped(loader); k++) {
        size_t mark = enter_entry(loader, list->entries[k].value, k);
        read_label(loader, list->entries[k].value, &animation->labels[animation->label_count++]);
        loader_leave(loader, mark);
    }
    loader->scope = (FormulaScope){0};
    loader_leave(loader, outer);
}
