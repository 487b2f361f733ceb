// The JSON Schema (draft 7), for editors. It knows only the plain spelling of each key.
#include "load/describe/describe.h"

#include <string.h>

#include "load/core/literal.h"
#include "load/keys/section.h"
#include "load/keys/value.h"

#define NUMBER "{\"type\": \"number\"}"
#define STRING "{\"type\": \"string\"}"
#define BOOLEAN "{\"type\": \"boolean\"}"
#define FORMULA "{\"type\": \"string\", \"pattern\": \"^=\"}"

// The definitions of the values that move.
static const char *const MOVING[] = {
    [FIELD_NUMBER] = "number",         [FIELD_PAIR] = "pair",    [FIELD_VECTOR] = "vector", [FIELD_COLOR] = "color",
    [FIELD_QUATERNION] = "quaternion", [FIELD_SWITCH] = "switch"};

static void refer(const char *name, const char *suffix, Buffer *out) {
    buffer_printf(out, "{\"$ref\": \"#/definitions/%s%s\"}", name, suffix);
}

static void describe_choices(const Field *field, Buffer *out) {
    buffer_add(out, "{\"enum\": [");
    for (size_t k = 0; k < choice_count(field); k++)
        buffer_printf(out, "%s\"%s\"", k ? ", " : "", field->choices[k]);
    buffer_add(out, "]}");
}

static void describe_bounded(const char *type, const Range *range, Buffer *out) {
    buffer_printf(out, "{\"type\": \"%s\", \"%s\": %.9g", type, range->open_low ? "exclusiveMinimum" : "minimum",
                  range->low);
    if (isfinite(range->high))
        buffer_printf(out, ", \"%s\": %.9g", range->open_high ? "exclusiveMaximum" : "maximum", range->high);
    buffer_add(out, "}");
}

// A named entry whose first key is text, such as a particle type's element, may be that text alone.
static void describe_container(const char *type, const char *keyword, const Section *section, Buffer *out) {
    buffer_printf(out, "{\"type\": [\"%s\", \"null\"], \"%s\": ", type, keyword);
    bool may_be_word = section && section->fields[0].type == FIELD_TEXT && strcmp(type, "object") == 0;
    buffer_add(out, may_be_word ? "{\"anyOf\": [" STRING ", " : "");
    refer(section ? section->name : MOVING[FIELD_NUMBER], "", out);
    buffer_add(out, may_be_word ? "]}}" : "}");
}

static const char *plain_schema(FieldType type) {
    switch (type) {
    case FIELD_BOOLEAN:
        return BOOLEAN;
    case FIELD_TIME:
    case FIELD_RATE:
    case FIELD_TEXT:
        return STRING ", " NUMBER;
    case FIELD_SIZE:
        return STRING ", {\"type\": \"array\", \"items\": {\"type\": \"integer\"}, \"minItems\": 2, \"maxItems\": 2}";
    case FIELD_FILE:
    case FIELD_MATERIAL:
        return STRING;
    case FIELD_BACKGROUND:
        return "{\"enum\": [\"transparent\", \"environment\"]}, {\"$ref\": \"#/definitions/color\"}";
    case FIELD_POINTS:
    case FIELD_FACES:
        return "{\"type\": \"array\", \"items\": {\"type\": \"array\", \"items\": " NUMBER ", \"minItems\": 3}}";
    case FIELD_SECTION:
        return "{\"type\": \"null\"}";
    default:
        return "{}";
    }
}

// The forms that the field's value may take, with commas between.
static void describe_forms(const Field *field, Buffer *out) {
    if (field_moves(field))
        refer(MOVING[field->type], field->uniform ? "OrNumber" : "", out);
    else if (field->type == FIELD_INTEGER || field->type == FIELD_REAL)
        describe_bounded(field->type == FIELD_REAL ? "number" : "integer", field->range, out);
    else if (field->type == FIELD_LIST)
        describe_container("array", "items", field->section, out);
    else if (field->type == FIELD_NAMED)
        describe_container("object", "additionalProperties", field->section, out);
    else if (field->type != FIELD_CHOICE)
        buffer_add(out, plain_schema(field->type));
    if (field->choices) {
        buffer_add(out, field->type == FIELD_CHOICE ? "" : ", ");
        describe_choices(field, out);
    }
    if (field->section && field->type != FIELD_LIST && field->type != FIELD_NAMED) {
        buffer_add(out, ", ");
        refer(field->section->name, "", out);
    }
    if (field->section && field->section->kind_is_short) {
        buffer_add(out, ", ");
        describe_choices(&field->section->fields[0], out);
    }
    buffer_add(out, field->toggle ? ", " BOOLEAN : "");
    buffer_add(out, field->link ? ", " STRING : "");
}

// One name may have a field for each of several kinds.
static void describe_property(const Section *section, const Field *first, Buffer *out) {
    Buffer help = {0}, initial = {0};
    buffer_printf(out, "\n      \"%s\": {\"anyOf\": [", first->name);
    for (size_t k = 0; k < section_rows(section); k++) {
        const Field *field = section_row(section, k);
        if (section_field(section, field->name) != first)
            continue;
        buffer_add(out, field == first ? "" : ", ");
        describe_forms(field, out);
        buffer_add(&help, field == first ? "" : "\n");
        kinds_text(section, field, &help);
        buffer_printf(&help, "%s%s", field->only ? ": " : "", field->help);
    }
    buffer_add(out, "], \"description\": ");
    buffer_json_string(out, buffer_text(&help));
    if (describe_default(first, &initial))
        buffer_printf(out, ", \"default\": %s", buffer_text(&initial));
    buffer_add(out, "}");
    out->failed |= help.failed || initial.failed;
    buffer_free(&help);
    buffer_free(&initial);
}

// Leaves the object open.
static void describe_section(const Section *section, Buffer *out) {
    buffer_add(out, "{\"type\": \"object\", \"additionalProperties\": false, \"description\": ");
    buffer_json_string(out, section->help);
    if (section->fields[0].required && !section->implied.key)
        buffer_printf(out, ", \"required\": [\"%s\"]", section->fields[0].name);
    buffer_add(out, ", \"properties\": {");
    for (size_t k = 0; k < section_rows(section); k++) {
        const Field *field = section_row(section, k);
        if (section_field(section, field->name) == field) {
            buffer_add(out, field == section->fields ? "" : ",");
            describe_property(section, field, out);
        }
    }
    buffer_add(out, "}");
}

static void describe_color_words(Buffer *out) {
    buffer_add(out, ", {\"type\": \"string\", \"pattern\": \"^#([0-9a-fA-F]{3}){1,2}$\"}, {\"enum\": [");
    for (int k = 0; k < COLOR_NAME_COUNT; k++)
        buffer_printf(out, "%s\"%s\"", k ? ", " : "", color_name(k));
    buffer_add(out, "]}");
}

static void describe_moving(FieldType type, bool uniform, Buffer *out) {
    const char *name = MOVING[type], *suffix = uniform ? "OrNumber" : "";
    int width = field_width(&(Field){.type = type});
    buffer_printf(out, ",\n    \"%s%s\": {\"anyOf\": [" FORMULA, name, suffix);
    buffer_add(out, uniform || type == FIELD_NUMBER || type == FIELD_COLOR ? ", " NUMBER : "");
    buffer_add(out, type == FIELD_SWITCH ? ", " BOOLEAN : "");
    buffer_add(out, type == FIELD_VECTOR ? ", {\"$ref\": \"#/definitions/path\"}" : "");
    if (type == FIELD_COLOR)
        describe_color_words(out);
    if (width > 1)
        buffer_printf(out,
                      ", {\"type\": \"array\", \"items\": {\"$ref\": \"#/definitions/number\"}, "
                      "\"minItems\": %d, \"maxItems\": %d}",
                      width, width);
    buffer_add(out, ", ");
    describe_section(&TRACK_KEYS, out);
    buffer_add(out, ",\n      \"patternProperties\": {\"^[-+.0-9]\": {\"anyOf\": [{\"$ref\": \"#/definitions/key\"}, ");
    refer(name, suffix, out);
    buffer_add(out, "]}}}]}");
}

void keys_describe_schema(Buffer *out) {
    buffer_add(out, "{\n  \"$schema\": \"http://json-schema.org/draft-07/schema#\",\n"
                    "  \"title\": \"orrery keyframe file\",\n"
                    "  \"allOf\": [{\"$ref\": \"#/definitions/file\"}],\n"
                    "  \"definitions\": {");
    Sections all = all_sections();
    for (size_t k = 0; k < all.count; k++) {
        if (all.items[k] == &TRACK_KEYS)
            continue;
        buffer_printf(out, "%s\n    \"%s\": ", k ? "," : "", all.items[k]->name);
        describe_section(all.items[k], out);
        buffer_add(out, "}");
    }
    for (FieldType type = FIELD_NUMBER; type <= FIELD_SWITCH; type++)
        describe_moving(type, false, out);
    describe_moving(FIELD_PAIR, true, out);
    describe_moving(FIELD_VECTOR, true, out);
    buffer_add(out, "\n  }\n}\n");
}
