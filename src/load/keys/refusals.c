// What is said of a key that does not belong where it stands.
#include "load/keys/section.h"

#include <string.h>

#include "load/keys/value.h"

static bool refuse_for_kind(Loader *loader, const Section *section, int kind, const Node *key) {
    Field all = {0};
    for (size_t k = 0; k < section_rows(section); k++)
        all.only |= same_word(key->text, section_row(section, k)->name) ? section_row(section, k)->only : 0;
    Buffer kinds = {0};
    const char *selector = section->fields[0].name;
    const char *hint = loader_format(loader, "it goes with %s: %s", selector, kinds_text(section, &all, &kinds));
    buffer_free(&kinds);
    return node_error(loader, key, hint, "%s does nothing for %s: %s", key->text, selector,
                      section->fields[0].choices[kind]);
}

// Where a key was put one level too high.
static const char *subsection_hint(Loader *loader, const Section *section, int kind, const char *name) {
    if (section == &OBJECT_KEYS && same_word(name, "text"))
        return "text goes under labels, as in labels: [{text: ...}]";
    for (size_t k = 0; k < section_rows(section); k++) {
        const Field *field = section_row(section, k);
        const Field *inner = field->type == FIELD_LIST ? NULL : section_field(field->section, name);
        if (inner && kind_takes(field, kind) && field->type != FIELD_NAMED && !field->section->has_kinds)
            return loader_format(loader, "put it under %s, as in %s: {%s: ...}", field->name, field->name, inner->name);
    }
    return NULL;
}

// Appends the path of each key of that name below the section, by way of the first entry of any list.
static void list_paths(Loader *loader, const Section *section, const char *start, const char *name, Buffer *out) {
    for (size_t k = 0; k < section_rows(section); k++) {
        const Field *field = section_row(section, k);
        if (!field->section || field->section == section || field->type == FIELD_NAMED)
            continue;
        const char *path = loader_format(loader, "%s%s.%s", start, field->name, field->type == FIELD_LIST ? "0." : "");
        const Field *inner = section_field(field->section, name);
        if (path && inner)
            buffer_printf(out, "%s%s%s", out->length ? " or " : "", path, inner->name);
        else if (path)
            list_paths(loader, field->section, path, name, out);
    }
}

// Where --set was given only the end of a path.
static const char *override_hint(Loader *loader, const Section *section, const Node *key) {
    if (section != &FILE_KEYS || strcmp(key->document->source->name, "--set") != 0)
        return NULL;
    Buffer paths = {0};
    list_paths(loader, section, "", key->text, &paths);
    const char *hint = paths.length ? loader_format(loader, "did you mean %s?", paths.data) : NULL;
    buffer_free(&paths);
    return hint;
}

static bool refuse_unknown(Loader *loader, const Section *section, int kind, Entry entry) {
    const char *names[MAX_FIELDS], *name = entry.key->text;
    size_t count = 0;
    for (size_t k = 0; k < section_rows(section); k++)
        if (kind == UNKNOWN_KIND || kind_takes(section_row(section, k), kind))
            names[count++] = section_row(section, k)->name;
    const char *hint = entry.value->kind == NODE_NULL ? lone_key_hint(entry.key) : NULL;
    hint = hint ? hint : override_hint(loader, section, entry.key);
    hint = hint ? hint : subsection_hint(loader, section, kind, name);
    hint = hint ? hint : suggest(loader, name, names, count);
    return node_error(loader, entry.key, hint, "unknown key \"%.80s\" in %s", name, section->noun);
}

bool refuse_key(Loader *loader, const Section *section, int kind, Entry entry) {
    if (!section_field(section, entry.key->text))
        return refuse_unknown(loader, section, kind, entry);
    return kind == UNKNOWN_KIND || refuse_for_kind(loader, section, kind, entry.key);
}
