#include "particles/model/names.h"

#include <stdlib.h>

#include "particles/model/elements.h"

// FNV-1a, then linear probing.
static uint32_t *slot_for(const NameTable *names, Token text) {
    uint32_t hash = 2166136261U;
    for (const char *at = text.at; at < text.end; at++)
        hash = (hash ^ (unsigned char)*at) * 16777619U;
    for (;; hash++) {
        uint32_t *slot = &names->slots[hash & (names->slot_count - 1)];
        if (!*slot)
            return slot;
        Token known = names->list.items[*slot - 1].text;
        size_t same = 0, length = token_length(text);
        while (token_length(known) == length && same < length && known.at[same] == text.at[same])
            same++;
        if (same == length && token_length(known) == length)
            return slot;
    }
}

Name *names_find(const NameTable *names, Token text) {
    uint32_t index = names->slots ? *slot_for(names, text) : 0;
    return index ? &names->list.items[index - 1] : NULL;
}

static bool make_room(NameTable *names, Report *report) {
    if (2 * names->list.count < names->slot_count)
        return true;
    size_t count = names->slot_count ? 2 * names->slot_count : 256;
    uint32_t *slots = allocate(count, sizeof *slots, report);
    if (!slots)
        return false;
    free(names->slots);
    names->slots = slots;
    names->slot_count = count;
    for (size_t k = 0; k < names->list.count; k++)
        *slot_for(names, names->list.items[k].text) = (uint32_t)k + 1;
    return true;
}

Name *names_add(NameTable *names, Token text, Report *report) {
    Name *known = names_find(names, text);
    if (known)
        return known;
    const char *copy = arena_text(&names->arena, text.at, token_length(text), report);
    if (!copy || !make_room(names, report))
        return NULL;
    int element = element_by_label(text);
    double own = FIRST_NAME_VALUE + (double)names->list.count;
    Name name = {.text = {copy, copy + token_length(text)}, .element = element ? element : own};
    name.value = element && strcmp(copy, element_of(element)->symbol) == 0 ? element : own;
    if (!list_push(&names->list, name, report))
        return NULL;
    *slot_for(names, text) = (uint32_t)names->list.count;
    return &names->list.items[names->list.count - 1];
}

void names_free(NameTable *names) {
    arena_free(&names->arena);
    free(names->list.items);
    free(names->slots);
}

const Name *names_at(const NameTable *names, double value) {
    double index = value - FIRST_NAME_VALUE;
    return index >= 0 && index < (double)names->list.count ? &names->list.items[(size_t)index] : NULL;
}

Token names_text(const NameTable *names, double value) {
    const Name *name = names_at(names, value);
    return name ? name->text : token_of(element_of(value) ? element_of(value)->symbol : "");
}
