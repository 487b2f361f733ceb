// Labels, and the numbers within their text.
#include "load/parts.h"

#include <stdlib.h>
#include <string.h>

#include "load/section.h"
#include "load/value.h"

#define DIGITS "0123456789"

typedef LIST(LabelPiece) Pieces;

static bool refuse_at(Loader *loader, const Node *text, const char *at, const char *what) {
    Node place = *text;
    place.column = node_text_place(text, (size_t)(at - text->text)).column;
    return node_error(loader, &place, "write a number as {=t}, {=t:.2f}, {=time:8.3e} or {=frame:d}", "%s", what);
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

// Reads the {=...} at `open`, and returns what follows it; NULL on failure.
static const char *read_number_piece(Loader *loader, const Node *text, const char *open, LabelPiece *piece) {
    const char *start = open + 2, *close = strchr(start, '}');
    size_t length = strcspn(start, ":}");
    if (!close)
        refuse_at(loader, text, open, "this {= has no closing }");
    else if (start[length] == ':' && !read_format(start + length + 1, piece))
        refuse_at(loader, text, start + length + 1, "this is not a number format");
    else if ((piece->formula = read_formula(loader, text, (size_t)(start - text->text), length)))
        return close + 1;
    return NULL;
}

static void read_pieces(Loader *loader, const Node *text, Pieces *pieces) {
    for (const char *at = text->text; at && (*at || !pieces->count);) {
        const char *open = strstr(at, "{=");
        size_t length = open ? (size_t)(open - at) : strlen(at);
        LabelPiece piece = {.width = -1, .precision = -1, .style = 'g'};
        piece.text = arena_text(&loader->animation->arena, at, length, loader->report);
        if (open && length && open[-1] == '{') // "{{=" stands for "{=" itself
            at = open + 1;
        else
            at = open ? read_number_piece(loader, text, open, &piece) : at + length;
        if (!piece.text || !list_push(pieces, piece, loader->report))
            return;
    }
}

static void read_label(Loader *loader, const Node *node, LabelSpec *label) {
    LabelDraft draft = {0};
    if (read_section(loader, &LABEL_KEYS, node, &draft) && !draft.text && !draft.legend)
        node_error(loader, node, NULL, "a label needs text or legend");
    *label = draft.spec;
    if (draft.legend)
        read_link(loader, draft.legend, &label->legend);
    if (!draft.text)
        return;
    Pieces pieces = {0};
    read_pieces(loader, draft.text, &pieces);
    label->pieces =
        arena_copy(&loader->animation->arena, pieces.items, pieces.count, sizeof(LabelPiece), loader->report);
    label->piece_count = label->pieces ? pieces.count : 0;
    free(pieces.items);
}

void read_labels(Loader *loader, const Node *list) {
    Animation *animation = loader->animation;
    if (!list || !(animation->labels = loader_allocate(loader, list->count, sizeof *animation->labels)))
        return;
    size_t outer = loader_enter(loader, "labels");
    loader->scope.data = true;
    for (size_t k = 0; k < list->count && !loader_stopped(loader); k++) {
        size_t mark = enter_entry(loader, list->entries[k].value, k);
        read_label(loader, list->entries[k].value, &animation->labels[animation->label_count++]);
        loader_leave(loader, mark);
    }
    loader->scope.data = false;
    loader_leave(loader, outer);
}
