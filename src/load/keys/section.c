#include "load/keys/section.h"

#include <string.h>

#include "load/core/literal.h"
#include "load/keys/value.h"

_Static_assert(sizeof(ObjectKind) == sizeof(int), "choices are stored as int");

// A section as one of its kinds sees it. It is worked out once, since a file may have a million objects.
typedef struct Form {
    const Section *section;
    int kind;
    size_t count;
    const Field *fields[MAX_FIELDS]; // those that the kind takes
    void *defaults;                  // a whole draft, once one has been wanted
    struct Form *next;
} Form;

// One mapping, as it is being read.
typedef struct {
    Loader *loader;
    const Form *form;
    const Node *map;
    char *draft;
    bool seen[MAX_FIELDS]; // of the form's
} Reading;

size_t choice_count(const Field *field) {
    size_t count = 0;
    while (field->choices && field->choices[count])
        count++;
    return count;
}

int find_choice(const Field *field, const Node *node) {
    for (int k = 0; field->choices && field->choices[k]; k++)
        if (same_word(node->text, field->choices[k]))
            return k;
    return -1;
}

static bool read_choice(Loader *loader, const Field *field, const Node *node, int *choice) {
    int found = find_choice(field, node);
    if (found >= 0) {
        *choice = found;
        return true;
    }
    const char *hint = suggest(loader, node->text, field->choices, choice_count(field));
    if (node_has_text(node))
        return node_error(loader, node, hint, "unknown %s \"%.80s\"", field->name, node->text);
    return node_error(loader, node, hint, "%s must be one word", field->name);
}

static bool read_integer(Loader *loader, const Field *field, const Node *node, int *integer) {
    if (find_choice(field, node) >= 0) {
        *integer = 0;
        return true;
    }
    if (node->kind != NODE_NUMBER || node->number != floor(node->number))
        return node_mismatch(loader, node, field->name, field->choices ? "auto or a whole number" : "a whole number");
    if (node->number > field->range->high)
        return node_error(loader, node, NULL, "%s is above the limit of %.0f", field->name, field->range->high);
    double number;
    if (!read_number(loader, field, node, &number))
        return false;
    *integer = (int)number;
    return true;
}

static bool read_size(Loader *loader, const Field *field, const Node *node, int size[2]) {
    double sides[2];
    bool listed = node->kind == NODE_LIST && node->count == 2;
    for (int k = 0; listed && k < 2; k++)
        sides[k] = node_is(node->entries[k].value, NODE_NUMBER) ? node->entries[k].value->number : NAN;
    if (!listed && !parse_size(node->text, sides))
        return node_mismatch(loader, node, field->name, "such as 1280x720, [1280, 720], 720p, 1080p or 4k");
    for (int k = 0; k < 2; k++) {
        if (sides[k] != floor(sides[k]) || sides[k] < field->range->low)
            return node_error(loader, node, NULL, "each side of %s must be a whole number above 0", field->name);
        if (sides[k] > field->range->high)
            return node_error(loader, node, NULL, "a side of %s is above the limit of %.0f pixels", field->name,
                              field->range->high);
    }
    size[0] = (int)sides[0];
    size[1] = (int)sides[1];
    return true;
}

// A word stands for the whole movie.
static bool read_length(Loader *loader, const Field *field, const Node *node, char *draft) {
    Time length = {1, .relative = true};
    if (find_choice(field, node) >= 0)
        *(bool *)(draft + field->word_flag) = true;
    else if (!read_time(loader, node, &length) || length.value < 0)
        return node_mismatch(loader, node, field->name,
                             field->choices ? "all, or a length of time, such as 4s, 250ms, 1:30 or 48f"
                                            : "a length of time, such as 4s, 250ms, 1:30 or 48f");
    *(Time *)(draft + field->offset) = length;
    return true;
}

static bool read_boolean(Loader *loader, const Field *field, const Node *node, bool *value) {
    return parse_boolean(node->text, value) || node_mismatch(loader, node, field->name, "true or false");
}

static bool read_rate(Loader *loader, const Field *field, const Node *node, FrameRate *fps) {
    FrameRate rate;
    if (!frame_rate_parse(node->text, &rate))
        return node_mismatch(loader, node, field->name, "a frame rate, such as 30, 29.97 or 30000/1001");
    *fps = rate;
    return true;
}

// Checks the outline of what the section's own reader goes on with.
static bool check_node(Loader *loader, const Field *field, const Node *node) {
    switch (field->type) {
    case FIELD_TEXT:
        if (node->kind == NODE_MAP)
            return node_error(loader, node, "quote text that starts with {", "%s must be text", field->name);
        return node_has_text(node) || node_mismatch(loader, node, field->name, "text");
    case FIELD_FILE:
        return (node_has_text(node) && *node->text) || node_mismatch(loader, node, field->name, "a file's name");
    case FIELD_LIST:
        if (node->kind == NODE_MAP)
            return node_error(loader, node, "start each entry with \"- \"", "%s must be a list", field->name);
        return node->kind == NODE_LIST || node->kind == NODE_NULL || node_mismatch(loader, node, field->name, "a list");
    case FIELD_NAMED:
        return node->kind == NODE_MAP || node->kind == NODE_NULL ||
               node_mismatch(loader, node, field->name, "a mapping from names");
    case FIELD_POINTS:
    case FIELD_FACES:
        return node->kind == NODE_LIST || node_mismatch(loader, node, field->name, "a list of lists");
    default:
        return true;
    }
}

static bool read_part(Loader *loader, const Section *section, const Node *node, char *draft);

static bool read_subsection(Loader *loader, const Field *field, const Node *node, char *draft) {
    bool on = node->kind != NODE_NULL;
    bool toggled = field->toggle && node_has_text(node);
    if (toggled && !parse_boolean(node->text, &on))
        return node_mismatch(loader, node, field->name, "true, false or a mapping");
    if (field->flag)
        *(bool *)(draft + field->flag) = on;
    return toggled || !on || read_part(loader, field->section, node, draft + field->offset);
}

static bool read_field(Loader *loader, const Field *field, const Node *node, char *draft) {
    void *member = draft + field->offset;
    if (field->type == FIELD_SECTION)
        return read_subsection(loader, field, node, draft);
    if (field->flag)
        *(bool *)(draft + field->flag) = true;
    if (field->link && names_object(field, node))
        return read_link(loader, node, (ObjectLink *)(draft + field->link));
    if (field_moves(field))
        return read_value(loader, field, node, member);
    switch (field->type) {
    case FIELD_BOOLEAN:
        return read_boolean(loader, field, node, member);
    case FIELD_INTEGER:
        return read_integer(loader, field, node, member);
    case FIELD_REAL:
        return read_number(loader, field, node, member);
    case FIELD_CHOICE:
        return read_choice(loader, field, node, member);
    case FIELD_TIME:
        return read_length(loader, field, node, draft);
    case FIELD_RATE:
        return read_rate(loader, field, node, member);
    case FIELD_SIZE:
        return read_size(loader, field, node, member);
    default:
        *(const Node **)member = check_node(loader, field, node) ? node : NULL;
        return *(const Node **)member != NULL;
    }
}

static void fill_defaults(const Section *section, int kind, char *draft);

static void fill_default(const Field *field, void *member) {
    const double *initial = field->initial;
    if (field_moves(field))
        memcpy(((Value *)member)->constant, initial, sizeof field->initial);
    else if (field->type == FIELD_BOOLEAN)
        *(bool *)member = initial[0] != 0;
    else if (field->type == FIELD_INTEGER || field->type == FIELD_CHOICE)
        *(int *)member = (int)initial[0];
    else if (field->type == FIELD_REAL)
        *(double *)member = initial[0];
    else if (field->type == FIELD_TIME)
        *(Time *)member = (Time){.value = initial[0]};
    else if (field->type == FIELD_RATE)
        *(FrameRate *)member = (FrameRate){(int)initial[0], 1};
    else if (field->type == FIELD_SIZE)
        memcpy(member, (int[]){(int)initial[0], (int)initial[1]}, sizeof(int[2]));
    else if (field->type == FIELD_SECTION)
        fill_defaults(field->section, 0, member);
}

// The draft starts zeroed. Fields of other kinds get their defaults too, but first, since two may share a member.
static void fill_defaults(const Section *section, int kind, char *draft) {
    const Field *own[MAX_FIELDS], *field;
    size_t count = 0;
    for (size_t k = 0; (field = section_row(section, k)); k++) {
        if (kind_takes(field, kind))
            own[count++] = field;
        else
            fill_default(field, draft + field->offset);
    }
    for (size_t k = 0; k < count; k++)
        fill_default(own[k], draft + own[k]->offset);
}

const Field *section_field(const Section *section, const char *name) {
    for (size_t k = 0; section && k < section_rows(section); k++)
        if (same_word(name, section_row(section, k)->name))
            return section_row(section, k);
    return NULL;
}

const Field *section_field_of_kind(const Section *section, const char *name, int kind) {
    for (size_t k = 0; k < section_rows(section); k++)
        if (kind_takes(section_row(section, k), kind) && same_word(name, section_row(section, k)->name))
            return section_row(section, k);
    return NULL;
}

const Node *section_spelled_out(Loader *loader, const Section *section, const Node *node) {
    if (!section->kind_is_short || !node_is(node, NODE_TEXT))
        return node;
    Entry kind = {node_create(loader, node, NODE_TEXT, section->fields[0].name), node};
    return node_collection(loader, node, NODE_MAP, &kind, 1);
}

bool is_rival(const Field *field, const char *name) {
    return (field->rivals[0] && same_word(name, field->rivals[0])) ||
           (field->rivals[1] && same_word(name, field->rivals[1]));
}

bool has_rival(const Field *field, const Node *map) {
    for (size_t k = 0; k < COUNT_OF(field->rivals); k++)
        if (field->rivals[k] && node_find(map, field->rivals[k]))
            return true;
    return false;
}

const char *kinds_text(const Section *section, const Field *field, Buffer *out) {
    for (unsigned kind = 0, left = field->only; left; kind++) {
        if (left & ONLY(kind)) {
            left &= ~ONLY(kind);
            buffer_add(out, section->fields[0].choices[kind]);
            buffer_add(out, !left ? "" : (left & (left - 1) ? ", " : " or "));
        }
    }
    return buffer_text(out);
}

// The same key may be spelled in two ways, which YAML takes for two keys.
static bool refuse_repeat(const Reading *reading, const Field *field, const Node *key) {
    const Entry *earlier = reading->map->entries;
    while (!same_word(earlier->key->text, field->name))
        earlier++;
    return node_error(reading->loader, key, NULL, "%s is given twice: also on line %d", field->name,
                      earlier->key->line);
}

// The form's count where it has no such field.
static size_t find_field(const Form *form, const char *name) {
    size_t index = 0;
    while (index < form->count && !same_word(name, form->fields[index]->name))
        index++;
    return index;
}

static bool check_rivals(const Reading *reading, const Field *field, const Node *key) {
    for (size_t k = 0; k < COUNT_OF(field->rivals) && field->rivals[k]; k++)
        if (reading->seen[find_field(reading->form, field->rivals[k])])
            return node_error(reading->loader, key, NULL, "%s and %s cannot both be given", field->rivals[k],
                              field->name);
    return true;
}

static bool read_entry(Reading *reading, Entry entry) {
    Loader *loader = reading->loader;
    const Form *form = reading->form;
    size_t index = find_field(form, entry.key->text);
    if (index == form->count)
        return refuse_key(loader, form->section, form->kind, entry);
    const Field *field = form->fields[index];
    if (reading->seen[index])
        return refuse_repeat(reading, field, entry.key);
    reading->seen[index] = true;
    size_t mark = loader_enter(loader, field->name);
    bool read = check_rivals(reading, field, entry.key) && read_field(loader, field, entry.value, reading->draft);
    loader_leave(loader, mark);
    return read;
}

static bool is_implied(const Section *section, const Node *map) {
    return section->implied.key && node_find(map, section->implied.key);
}

static int find_kind(const Section *section, const Node *map) {
    const Node *given = node_find(map, section->fields[0].name);
    if (given)
        return find_choice(&section->fields[0], given);
    if (is_implied(section, map))
        return section->implied.kind;
    return section->fields[0].required ? UNKNOWN_KIND : (int)section->fields[0].initial[0];
}

static bool check_required(const Reading *reading) {
    const Form *form = reading->form;
    for (size_t k = 0; k < form->count; k++) {
        const Field *field = form->fields[k];
        if (field->required && !reading->seen[k] && !(k == 0 && is_implied(form->section, reading->map)))
            return node_error(reading->loader, reading->map,
                              suggest(reading->loader, "", field->choices, choice_count(field)),
                              "%s is missing from %s", field->name, form->section->noun);
    }
    return true;
}

static Form *find_form(Loader *loader, const Section *section, const Node *map) {
    int kind = section->has_kinds ? find_kind(section, map) : 0;
    for (Form *form = loader->forms; form; form = form->next)
        if (form->section == section && form->kind == kind)
            return form;
    Form *form = arena_allocate(&loader->scratch, 1, sizeof *form, loader->report);
    if (!form)
        return NULL;
    *form = (Form){section, kind, .next = loader->forms};
    for (size_t k = 0; k < section_rows(section); k++)
        if (kind_takes(section_row(section, k), kind))
            form->fields[form->count++] = section_row(section, k);
    return loader->forms = form;
}

// The draft has its defaults.
static bool read_entries(Loader *loader, const Form *form, const Node *map, char *draft) {
    const Section *section = form->section;
    if (map->kind != NODE_MAP)
        return node_mismatch(loader, map, section->noun, "a mapping of keys and values");
    if (section->has_kinds && form->kind != UNKNOWN_KIND)
        *(int *)(draft + section->fields[0].offset) = form->kind;
    Reading reading = {loader, form, .map = map, .draft = draft};
    bool whole = true;
    for (size_t k = 0; k < map->count; k++)
        whole &= !loader_stopped(loader) && read_entry(&reading, map->entries[k]);
    return whole && check_required(&reading);
}

// For a section whose members lie among those of another.
static bool read_part(Loader *loader, const Section *section, const Node *node, char *draft) {
    const Node *map = section_spelled_out(loader, section, node);
    const Form *form = map ? find_form(loader, section, map) : NULL;
    if (!form)
        return false;
    fill_defaults(section, form->kind, draft);
    return read_entries(loader, form, map, draft);
}

bool read_draft(Loader *loader, const Section *section, const Node *node, void *draft, size_t size) {
    const Node *map = section_spelled_out(loader, section, node);
    Form *form = find_form(loader, section, map);
    if (form && form->defaults) {
        memcpy(draft, form->defaults, size);
    } else {
        memset(draft, 0, size);
        fill_defaults(section, form ? form->kind : 0, draft);
        if (!form || !(form->defaults = arena_copy(&loader->scratch, draft, 1, size, loader->report)))
            return false;
    }
    return map ? read_entries(loader, form, map, draft) : !node;
}
