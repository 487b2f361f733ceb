#include "timeline/symbol.h"

#include <string.h>

// What was last read of a symbol. Without it, a chain of objects that each use x, y and z of the one before would
// cost three times as much with each link. Since a symbol depends on the moment alone, no result depends on it.
typedef struct {
    uint64_t serial;
    double t, i, n;
    double components[3];
} Memo;

enum { MEMOS = 512 };

static _Thread_local Memo memos[MEMOS];
static atomic_uint_fast64_t last_serial;

static Symbol **find_slot(const Symbols *symbols, const char *name, size_t length, bool is_object) {
    uint64_t hash = 0xcbf29ce484222325; // FNV-1a
    for (size_t k = 0; k < length; k++)
        hash = (hash ^ (uint8_t)name[k]) * 0x100000001b3;
    for (hash ^= hash >> 32;; hash++) {
        Symbol **slot = &symbols->slots[hash % symbols->slot_count];
        if (!*slot ||
            ((*slot)->is_object == is_object && !strncmp((*slot)->name, name, length) && !(*slot)->name[length]))
            return slot;
    }
}

Symbol *symbols_find(const Symbols *symbols, const char *name, size_t length, bool is_object) {
    return symbols->count ? *find_slot(symbols, name, length, is_object) : NULL;
}

static bool grow(Symbols *symbols, Report *report) {
    size_t count = 2 * symbols->slot_count + 16;
    Symbol **slots = arena_allocate(symbols->arena, count, sizeof(Symbol *), report);
    if (!slots)
        return false;
    symbols->slots = slots;
    symbols->slot_count = count;
    for (Symbol *symbol = symbols->first; symbol; symbol = symbol->next)
        *find_slot(symbols, symbol->name, strlen(symbol->name), symbol->is_object) = symbol;
    return true;
}

static bool read_named_value(const Symbol *symbol, const Moment *moment, double out[VALUE_WIDTH], Report *report) {
    return value_sample(&symbol->value, moment, out, report);
}

Symbol *symbols_add(Symbols *symbols, const char *name, size_t length, bool is_object, Place place, Report *report) {
    if (2 * symbols->count >= symbols->slot_count && !grow(symbols, report))
        return NULL;
    Symbol draft = {.place = place, .is_object = is_object, .read = is_object ? NULL : read_named_value};
    draft.name = arena_text(symbols->arena, name, length, report);
    draft.serial = atomic_fetch_add(&last_serial, 1) + 1;
    Symbol *symbol = draft.name ? arena_copy(symbols->arena, &draft, 1, sizeof draft, report) : NULL;
    if (!symbol)
        return NULL;
    *(symbols->last ? &symbols->last->next : &symbols->first) = symbol;
    symbols->last = *find_slot(symbols, name, length, is_object) = symbol;
    symbols->count++;
    return symbol;
}

double symbol_value(const Symbol *symbol, int component, const Moment *moment) {
    if (symbol->state != LINK_DONE)
        return NAN;
    const double *variables = moment->variables;
    bool of_copy = symbol->varies & VARIES_WITH_COPY;
    Memo wanted = {.serial = symbol->serial,
                   .t = symbol->varies & VARIES_WITH_TIME ? variables[VARIABLE_T] : 0,
                   .i = of_copy ? variables[VARIABLE_I] : 0,
                   .n = of_copy ? variables[VARIABLE_N] : 0};
    Memo *memo = &memos[symbol->serial % MEMOS];
    if (memo->serial != wanted.serial || memo->t != wanted.t || memo->i != wanted.i || memo->n != wanted.n) {
        double out[VALUE_WIDTH];
        bool read = symbol->read(symbol, moment, out, &(Report){0});
        for (size_t c = 0; c < COUNT_OF(wanted.components); c++)
            wanted.components[c] = read ? out[c] : NAN;
        *memo = wanted;
    }
    return memo->components[component];
}

bool symbol_check(const Symbol *symbol, const Moment *moment, Report *report) {
    double out[VALUE_WIDTH];
    return symbol->state != LINK_DONE || symbol->read(symbol, moment, out, report);
}
