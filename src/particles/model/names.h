// The texts in a file's columns. Each stands for a number, so that every column is one of numbers.
#pragma once

#include "base/memory.h"
#include "particles/io/token.h"

// A name's number is this plus its index, unless it is an element's symbol, which stands for the atomic number.
#define FIRST_NAME_VALUE 1e9

typedef struct {
    Token text; // as in the file
    double value;
    double element; // as `value`, but a label such as CL or C12 also stands for its element
    bool in_data;   // and not only in a formula
} Name;

// Starts zeroed.
typedef struct {
    Arena arena;
    LIST(Name) list;
    uint32_t *slots; // indices plus 1, by hash
    size_t slot_count;
} NameTable;

// NULL where it is not there. A result lasts until the next name is added.
Name *names_find(const NameTable *names, Token text);
Name *names_add(NameTable *names, Token text, Report *report);
void names_free(NameTable *names);

// NULL where the number is no name's.
const Name *names_at(const NameTable *names, double value);

// The text of a value in a column that has texts: a name or a symbol. Empty for any other number.
Token names_text(const NameTable *names, double value);
