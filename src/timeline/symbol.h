// The names that a file gives its formulas: its `values`, and its objects, whose places are NAME.x, NAME.y and NAME.z.
#pragma once

#include "timeline/track.h"

typedef enum { LINK_WAITING, LINK_STARTED, LINK_DONE } LinkState;

// Gives a symbol's components. It must depend on the symbol's inputs alone.
typedef bool SymbolReader(const Symbol *symbol, const Moment *moment, double out[VALUE_WIDTH], Report *report);

struct Symbol {
    const char *name;
    Place place; // where a value is given, or an object first named
    bool is_object, is_used;
    Symbol *next;

    // Whoever knows what the name means fills these in before timeline_link: a value's `value`, or an object's others.
    Value value;
    SymbolReader *read;
    const void *target;
    const Value *const *inputs;
    size_t input_count;

    LinkState state; // it can be read once it is done
    unsigned varies;
    int height;      // the steps that reading it goes down
    uint64_t serial; // no other symbol has it, in any animation
};

// Starts zeroed but for `arena`, which holds all of it.
struct Symbols {
    Arena *arena;
    Symbol *first, *last;
    size_t count, slot_count;
    Symbol **slots; // a hash table that is at most half full
};

// NULL where there is none. A value and an object may share a name.
Symbol *symbols_find(const Symbols *symbols, const char *name, size_t length, bool is_object);
Symbol *symbols_add(Symbols *symbols, const char *name, size_t length, bool is_object, Place place, Report *report);

// NaN where it has no value at that moment, or is not linked yet.
double symbol_value(const Symbol *symbol, int component, const Moment *moment);

// Reports why a linked symbol has no value, and then returns false.
bool symbol_check(const Symbol *symbol, const Moment *moment, Report *report);
