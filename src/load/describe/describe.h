// What the schema and the reference share.
#pragma once

#include "load/describe/pages.h"
#include "load/keys/keys.h"

enum { MAX_SECTIONS = 32 };

typedef struct {
    const Section *items[MAX_SECTIONS];
    size_t count;
} Sections;

// Every table, each before those within it.
Sections all_sections(void);

// Appends the default as JSON. False where it has only words, or none.
bool describe_default(const Field *field, Buffer *out);
