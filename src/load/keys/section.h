// Reads a mapping by its table.
#pragma once

#include "load/keys/keys.h"

enum { UNKNOWN_KIND = -1 }; // of a mapping whose kind is missing or misspelled

static inline bool kind_takes(const Field *field, int kind) {
    return !field->only || (kind != UNKNOWN_KIND && (field->only & ONLY(kind)));
}

// Fills the whole draft with the defaults, then with what the node gives, which may be NULL. False where anything is
// wrong; the rest is filled even so.
#define read_section(loader, section, node, draft) read_draft(loader, section, node, draft, sizeof *(draft))
bool read_draft(Loader *loader, const Section *section, const Node *node, void *draft, size_t size);

// Explains a key that the kind does not take. True, in silence, where the unknown kind may be to blame.
bool refuse_key(Loader *loader, const Section *section, int kind, Entry entry);

// The first field of that name, of whatever kind; NULL where there is none.
const Field *section_field(const Section *section, const char *name);
const Field *section_field_of_kind(const Section *section, const char *name, int kind);

// The mapping that a kind's name stands for, as in `pattern: checker`. Any other node comes back as it is.
const Node *section_spelled_out(Loader *loader, const Section *section, const Node *node);

// Whether a key, or any key of a mapping, is one of the field's rivals.
bool is_rival(const Field *field, const char *name);
bool has_rival(const Field *field, const Node *map);

size_t choice_count(const Field *field);

// The index of the choice that the node names, or -1.
int find_choice(const Field *field, const Node *node);

// The field's kinds as words: "sphere, cone or disc".
const char *kinds_text(const Section *section, const Field *field, Buffer *out);
