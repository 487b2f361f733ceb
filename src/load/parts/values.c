// The named numbers of `values`.
#include "load/parts/parts.h"

#include <string.h>

#include "load/keys/value.h"
#include "timeline/symbol.h"

static Symbol *declare(Loader *loader, Symbols *symbols, const Node *key) {
    const char *name = key->text;
    const Symbol *earlier = symbols_find(symbols, name, strlen(name), false);
    if (!formula_is_plain_name(name))
        node_error(loader, key, "use letters, digits and _, and start with a letter",
                   "a formula could not name the value \"%.80s\"", name);
    else if (formula_is_built_in(name))
        node_error(loader, key, "give the value another name", "%s already has a meaning in formulas", name);
    else if (earlier)
        node_error(loader, key, NULL, "%.80s is given twice: also on line %lld", name, (long long)earlier->place.line);
    else
        return symbols_add(symbols, name, strlen(name), false, node_place(key), loader->report);
    return NULL;
}

static void define(Loader *loader, Symbol *symbol, const Node *node) {
    size_t mark = loader_enter(loader, symbol->name);
    read_value(loader, &(Field){.name = symbol->name, .type = FIELD_NUMBER}, node, &symbol->value);
    loader_leave(loader, mark);
}

// All are declared before any is read, since each may use any other.
void read_values(Loader *loader, const Node *map) {
    if (!node_is(map, NODE_MAP))
        return;
    Symbols *symbols = timeline_symbols(loader->animation->timeline);
    Symbol **declared = arena_allocate(&loader->scratch, map->count, sizeof(Symbol *), loader->report);
    for (size_t k = 0; declared && k < map->count && !loader_stopped(loader); k++)
        declared[k] = declare(loader, symbols, map->entries[k].key);
    size_t outer = loader_enter(loader, "values");
    for (size_t k = 0; declared && k < map->count && !loader_stopped(loader); k++)
        if (declared[k])
            define(loader, declared[k], map->entries[k].value);
    loader_leave(loader, outer);
}
