// The tree that a keyframe file or a .ray scene is read into. Nodes never change once built, so trees may share them.
#pragma once

#include "base/text.h"
#include "load/core/loader.h"

// One text: a file, or the value of an override.
typedef struct {
    const Source *source;
    const char *folder; // what its paths start from: empty, or ended by a slash
    FrameRate fps;      // for its times in frames; zero where it sets none
} Document;

typedef enum {
    NODE_NULL,
    NODE_TEXT,
    NODE_NUMBER, // text that reads as a number
    NODE_LIST,
    NODE_MAP,
    NODE_BROKEN, // stands in for a mistake that is already reported
} NodeKind;

typedef struct Node Node;

typedef struct {
    const Node *key; // NULL in a list
    const Node *value;
} Entry;

struct Node {
    const Document *document;
    const char *text; // as written; empty where there is none
    union {
        double number;
        const Entry *entries;
    };
    uint32_t count; // of entries
    int line, column;
    uint8_t kind;
    bool quoted;
};

typedef LIST(Entry) Entries;

// These make a node in scratch memory, at the place of `at`. The text is not copied, and may be NULL after a failure.
Node *node_create(Loader *loader, const Node *at, NodeKind kind, const char *text);
const Node *node_number(Loader *loader, const Node *at, double number);
const Node *node_collection(Loader *loader, const Node *at, NodeKind kind, const Entry *entries, size_t count);

// Counts values against the limit.
bool node_charge(Loader *loader, const Node *at, size_t count);

static inline char plain_letter(char letter) {
    return (char)(letter == '-' ? '_' : text_lower(letter));
}

// Whether a word as typed is a name, given its letter case, British spelling, and "-" for "_". It is inline since most
// calls end at the first letter.
static inline bool same_word(const char *typed, const char *name) {
    for (const char *start = name; *name; typed++, name++) {
        if (name > start && name[-1] == 'o' && *name == 'r' && text_lower(*typed) == 'u')
            typed++;
        if (plain_letter(*typed) != plain_letter(*name))
            return false;
    }
    return !*typed;
}

// NULL where the key is missing, or `map` is NULL or no mapping.
const Node *node_find(const Node *map, const char *name);

static inline bool node_is(const Node *node, NodeKind kind) {
    return node && node->kind == kind;
}

static inline bool node_has_text(const Node *node) {
    return node_is(node, NODE_TEXT) || node_is(node, NODE_NUMBER);
}

Place node_place(const Node *node);

// The place of a byte of the node's text.
Place node_text_place(const Node *node, size_t offset);

// These return false. The hint may be NULL.
bool node_error(Loader *loader, const Node *node, const char *hint, const char *format, ...) PRINTF_LIKE(4);
bool node_mismatch(Loader *loader, const Node *node, const char *name, const char *expected);

// "did you mean ...?", else a list of the candidates where they are few, else NULL.
const char *suggest(Loader *loader, const char *word, const char *const *candidates, size_t count);

// The path from the current folder of the file that a node names. It lasts as long as the animation. NULL, with an
// error, where the node has it from the current folder by mistake.
const char *node_path(Loader *loader, const Node *node);
