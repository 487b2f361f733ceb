// The reference page, docs/reference.md.
#include "load/describe/describe.h"

#include <string.h>

#include "load/keys/section.h"
#include "load/keys/value.h"

static const char INTRODUCTION[] =
    "<!-- Written from the tables in src/load/keys/ by `build/tests/unit/load/write_reference`. -->\n"
    "# Reference\n"
    "\n"
    "Every key of a keyframe file. [Keyframe files](keyframe-files.md) explains colours, files and labels,\n"
    "[Light](light.md) lights and materials, [Motion](motion.md) times, tracks and formulas, and\n"
    "[Particles](particles.md) data files.\n"
    "\n"
    "A value marked ~ can be animated: in its place, write a [track](#track), a formula, a list whose components\n"
    "move one by one, or for a vector a [path](#path). Angles are degrees.\n"
    "A time is `1.5s`, `250ms`, `1:30`, `48f` or `50%`.\n";

static void gather(const Section *section, Sections *all) {
    for (size_t k = 0; k < all->count; k++)
        if (all->items[k] == section)
            return;
    all->items[all->count++] = section;
    for (size_t k = 0; k < section_rows(section); k++)
        if (section_row(section, k)->section)
            gather(section_row(section, k)->section, all);
}

Sections all_sections(void) {
    Sections all = {0};
    gather(&FILE_KEYS, &all);
    gather(&TRACK_KEYS, &all);
    gather(&KEY_KEYS, &all);
    gather(&PATH_KEYS, &all);
    return all;
}

static void describe_numbers(const double *numbers, int count, Buffer *out) {
    if (count > 1)
        buffer_json_numbers(out, numbers, (size_t)count);
    else
        buffer_json_number(out, *numbers);
}

bool describe_default(const Field *field, Buffer *out) {
    const double *initial = field->initial;
    bool grey = field->type == FIELD_COLOR && initial[0] == initial[1] && initial[1] == initial[2];
    if (field->otherwise || field->required || (field->type >= FIELD_SECTION && !field->toggle))
        return false;
    if (field->choices && field->type != FIELD_TIME)
        buffer_json_string(out, field->choices[(int)initial[0]]);
    else if (field->type == FIELD_BOOLEAN || field->type == FIELD_SWITCH || field->toggle)
        buffer_add(out, initial[0] != 0 ? "true" : "false");
    else if (field->type == FIELD_SIZE)
        describe_numbers(initial, 2, out);
    else
        describe_numbers(initial, field_moves(field) && !grey ? field_width(field) : 1, out);
    return true;
}

static void describe_type(const Field *field, Buffer *out) {
    static const char *const words[] = {
        [FIELD_NUMBER] = "number",
        [FIELD_PAIR] = "2 numbers",
        [FIELD_VECTOR] = "vector",
        [FIELD_COLOR] = "colour",
        [FIELD_QUATERNION] = "[x, y, z, w]",
        [FIELD_SWITCH] = "true or false",
        [FIELD_BOOLEAN] = "true or false",
        [FIELD_INTEGER] = "whole number",
        [FIELD_REAL] = "number",
        [FIELD_CHOICE] = "",
        [FIELD_TIME] = "time",
        [FIELD_RATE] = "number or fraction",
        [FIELD_SIZE] = "`1280x720`, `[w, h]`, `720p`, `1080p`, `4k`",
        [FIELD_SECTION] = "",
        [FIELD_TEXT] = "text",
        [FIELD_FILE] = "file",
        [FIELD_LIST] = "list of ",
        [FIELD_NAMED] = "a mapping from names to ",
        [FIELD_MATERIAL] = "a name from `materials`, or a ",
        [FIELD_BACKGROUND] = "colour ~, `transparent`, `environment` or ",
        [FIELD_POINTS] = "list of [x, y, z]",
        [FIELD_FACES] = "list of lists",
        [FIELD_ANY] = "as the track's",
    };
    if (field->choices == EASE_NAMES) {
        buffer_add(out, "[ease](#eases)");
        return;
    }
    buffer_add(out, field->toggle ? "true, false or " : "");
    buffer_add(out, field->choices && field->type == FIELD_TEXT ? "" : words[field->type]);
    buffer_add(out, field->uniform ? " or one number" : "");
    buffer_add(out, field->type == FIELD_NAMED && !field->section ? "numbers ~" : "");
    buffer_add(out, field_moves(field) && !field->still ? " ~" : "");
    if (field->section)
        buffer_printf(out, "[%s](#%s)", field->section->name, field->section->name);
    if (field->range && field->range->low < field->range->high) {
        buffer_add(out, ", ");
        range_text(field->range, out);
    }
    for (size_t k = 0; field->choices && field->choices[k]; k++)
        buffer_printf(out, "%s`%s`",
                      field->type == FIELD_INTEGER || field->type == FIELD_TIME ? ", or " : (k ? ", " : ""),
                      field->choices[k]);
    buffer_add(out, field->link ? ", or an object's name" : "");
    buffer_add(out, field->section && field->section->kind_is_short ? ", or just its type" : "");
}

static void describe_field(const Section *section, const Field *field, Buffer *out) {
    buffer_printf(out, "| `%s` | ", field->name);
    describe_type(field, out);
    buffer_add(out, " | ");
    if (field->choices && field->type != FIELD_TIME && !field->required && !field->otherwise)
        buffer_printf(out, "`%s`", field->choices[(int)field->initial[0]]);
    else if (!describe_default(field, out))
        buffer_add(out, field->required ? "required" : (field->otherwise ? field->otherwise : ""));
    else if (field->type == FIELD_TIME)
        buffer_add(out, "s");
    buffer_add(out, field->only ? " | *" : " | ");
    kinds_text(section, field, out);
    buffer_printf(out, "%s%s", field->only ? ":* " : "", field->help);
    for (size_t k = 0; k < COUNT_OF(field->rivals) && field->rivals[k]; k++)
        buffer_printf(out, "%s `%s`", k ? " or" : " Not with", field->rivals[k]);
    buffer_add(out, field->rivals[0] ? ". |\n" : " |\n");
}

void keys_describe_reference(Buffer *out) {
    buffer_add(out, INTRODUCTION);
    Sections all = all_sections();
    for (size_t s = 0; s < all.count; s++) {
        const Section *section = all.items[s];
        buffer_printf(out, "\n## %s\n\n%s\n\n| key | value | default | meaning |\n| --- | --- | --- | --- |\n",
                      section->name, section->help);
        for (size_t k = 0; k < section_rows(section); k++)
            describe_field(section, section_row(section, k), out);
    }
    buffer_add(out, "\n## eases\n\n");
    for (size_t k = 0; EASE_NAMES[k]; k++)
        buffer_printf(out, "`%s`,%s", EASE_NAMES[k], k % 6 == 5 ? "\n" : " ");
    buffer_add(out, "and `\"cubic-bezier(a, b, c, d)\"`.\n");
}
