#include "load/keys/value.h"

#include <stdlib.h>
#include <string.h>

#include "base/color.h"
#include "base/text.h"
#include "load/core/literal.h"
#include "load/keys/file.h"
#include "load/keys/section.h"

static const char DECIMAL_COMMA[] = "write a decimal with a point, as in 1.5: here a comma separates values";

int field_width(const Field *field) {
    static const int widths[] = {[FIELD_NUMBER] = 1, [FIELD_PAIR] = 2,       [FIELD_VECTOR] = 3,
                                 [FIELD_COLOR] = 3,  [FIELD_QUATERNION] = 4, [FIELD_SWITCH] = 1};
    return widths[field->type];
}

static const char *expected_text(const Field *field) {
    static const char *const texts[] = {[FIELD_NUMBER] = "a number",
                                        [FIELD_PAIR] = "a list of 2 numbers",
                                        [FIELD_VECTOR] = "a list of 3 numbers, [x, y, z]",
                                        [FIELD_COLOR] = "a colour: \"#rrggbb\", a name, [r, g, b] or one number",
                                        [FIELD_QUATERNION] = "a list of 4 numbers, [x, y, z, w]",
                                        [FIELD_SWITCH] = "true or false"};
    return texts[field->type];
}

const char *lone_key_hint(const Node *key) {
    if (strchr(key->text, ':'))
        return "put a space after the colon";
    return strspn(key->text, "0123456789") ? DECIMAL_COMMA : NULL;
}

const char *range_text(const Range *range, Buffer *out) {
    if (range && isinf(range->high))
        buffer_printf(out, "%s %.9g", range->open_low ? "above" : "at least", range->low);
    else if (range && range->open_high)
        buffer_printf(out, "above %.9g and below %.9g", range->low, range->high);
    else if (range)
        buffer_printf(out, "from %.9g to %.9g", range->low, range->high);
    return buffer_text(out);
}

static bool in_range(const Range *range, double number) {
    return !range || ((range->open_low ? number > range->low : number >= range->low) &&
                      (range->open_high ? number < range->high : number <= range->high));
}

bool read_number(Loader *loader, const Field *field, const Node *node, double *number) {
    if (node->kind != NODE_NUMBER || !isfinite(node->number))
        return node_mismatch(loader, node, field->name, "a finite number");
    const Range *range = field->type == FIELD_COLOR ? &NOT_NEGATIVE : field->range;
    if (!in_range(range, node->number)) {
        Buffer text = {0};
        node_mismatch(loader, node, field->name, range_text(range, &text));
        buffer_free(&text);
        return false;
    }
    *number = node->number;
    return true;
}

bool read_time(const Loader *loader, const Node *node, Time *time) {
    return time_parse(node->text, node->document->fps.numerator ? node->document->fps : loader->fps, time);
}

const Formula *read_formula(Loader *loader, const char *text, size_t length, Place place) {
    const char *ended = arena_text(&loader->scratch, text, length, loader->report);
    FormulaScope scope = loader->scope;
    scope.symbols = timeline_symbols(loader->animation->timeline);
    return ended ? formula_compile(&loader->animation->arena, ended, place, scope, loader->report) : NULL;
}

bool names_object(const Field *field, const Node *node) {
    return (node->kind == NODE_TEXT && node->text[0] != '=') || (node->kind == NODE_NUMBER && field_width(field) > 1);
}

bool read_link(Loader *loader, const Node *node, ObjectLink *link) {
    *link = (ObjectLink){.name = loader_keep(loader, node->text), .place = node_place(node)};
    return link->name != NULL;
}

// Whether two neighbours are whole numbers with a bare comma between them, as in 1,5.
static bool has_split_decimal(const Node *list) {
    for (size_t k = 1; k < list->count; k++) {
        const Node *whole = list->entries[k - 1].value, *part = list->entries[k].value;
        if (whole->kind == NODE_NUMBER && !strchr(whole->text, '.') && strspn(part->text, "0123456789") &&
            part->line == whole->line && part->column == whole->column + (int)strlen(whole->text) + 1)
            return true;
    }
    return false;
}

static bool check_width(Loader *loader, const Field *field, const Node *list) {
    size_t width = (size_t)field_width(field);
    if (list->kind == NODE_LIST && list->count == width && width > 1)
        return true;
    if (list->kind != NODE_LIST || list->count <= width || !has_split_decimal(list))
        return node_mismatch(loader, list, field->name, expected_text(field));
    return node_error(loader, list, DECIMAL_COMMA, "%s must be %s, not a list of %u", field->name, expected_text(field),
                      list->count);
}

const Vec3 *read_points(Loader *loader, const Node *list) {
    static const Field point = {.name = "a point", .type = FIELD_VECTOR}, coordinate = {.name = "a coordinate"};
    Vec3 *points = arena_allocate(&loader->scratch, list->count, sizeof *points, loader->report);
    bool whole = points != NULL;
    for (size_t k = 0; points && k < list->count; k++) {
        const Node *node = list->entries[k].value;
        whole &= check_width(loader, &point, node) &&
                 read_number(loader, &coordinate, node->entries[0].value, &points[k].x) &&
                 read_number(loader, &coordinate, node->entries[1].value, &points[k].y) &&
                 read_number(loader, &coordinate, node->entries[2].value, &points[k].z);
    }
    return whole ? points : NULL;
}

static bool refuse_color(Loader *loader, const Field *field, const Node *node) {
    const char *names[COLOR_NAME_COUNT];
    for (int k = 0; k < COLOR_NAME_COUNT; k++)
        names[k] = color_name(k);
    const char *nearest = text_nearest(node->text, names, COLOR_NAME_COUNT);
    if (nearest)
        return node_error(loader, node, suggest(loader, node->text, &nearest, 1), "unknown colour \"%s\"", node->text);
    return node_mismatch(loader, node, field->name, expected_text(field));
}

static bool read_color_word(Loader *loader, const Field *field, const Node *node, Value *value) {
    if (!parse_color(node->text, value->constant))
        return refuse_color(loader, field, node);
    for (int k = 0; k < 3 && loader->transfer == TRANSFER_SRGB; k++)
        value->constant[k] = srgb_to_linear(value->constant[k]);
    return true;
}

static bool read_scalar(Loader *loader, const Field *field, const Node *node, Value *value) {
    bool color = field->type == FIELD_COLOR, on;
    if (field->type == FIELD_SWITCH && parse_boolean(node->text, &on)) {
        value->constant[0] = on;
        return true;
    }
    if (color && strspn(node->text, "0123456789abcdefABCDEF") == 6 && !node->text[6])
        return node_error(loader, node, loader_format(loader, "write \"#%s\"", node->text),
                          "a hex colour starts with #");
    if (color && node->kind == NODE_TEXT)
        return read_color_word(loader, field, node, value);
    if (node->kind != NODE_NUMBER || !(color || field->uniform || field->type == FIELD_NUMBER))
        return node_mismatch(loader, node, field->name, expected_text(field));
    if (!read_number(loader, field, node, &value->constant[0]))
        return false;
    for (int k = 1; k < field_width(field); k++)
        value->constant[k] = value->constant[0];
    return true;
}

// A track is `named` unless it is a part of another.
static bool read_moving(Loader *loader, const Field *field, const Node *node, bool named, Value *value);

static TrackInfo info_for(Loader *loader, const Field *field, const Node *node, bool named) {
    return (TrackInfo){.name = named ? loader_key_path(loader) : NULL,
                       .width = field_width(field),
                       .quaternion = field->type == FIELD_QUATERNION,
                       .place = node_place(node)};
}

static void warn_of_bytes(Loader *loader, const Node *list, const double rgb[3]) {
    enum { SUSPECT = 32, FULL = 255 };
    double most = fmax(rgb[0], fmax(rgb[1], rgb[2]));
    if (loader->warned_of_bytes || most < SUSPECT || most > FULL)
        return;
    loader->warned_of_bytes = true;
    report_warning(loader->report, node_place(list),
                   "in [r, g, b], 1 is full brightness; if these count to 255, write \"#%02x%02x%02x\"", (int)rgb[0],
                   (int)rgb[1], (int)rgb[2]);
}

static bool read_components(Loader *loader, const Field *field, const Node *list, bool named, Value *value) {
    if (!check_width(loader, field, list))
        return false;
    Field component = {.name = field->name, .range = field->type == FIELD_COLOR ? &NOT_NEGATIVE : field->range};
    Value components[VALUE_WIDTH] = {0};
    bool whole = true, moving = false, zero = true;
    for (size_t k = 0; k < list->count; k++) {
        whole &= read_moving(loader, &component, list->entries[k].value, false, &components[k]);
        moving |= components[k].track != NULL;
        value->constant[k] = components[k].constant[0];
        zero &= value->constant[k] == 0;
    }
    if (field->type == FIELD_COLOR && !field->radiant)
        warn_of_bytes(loader, list, value->constant);
    if (whole && moving) {
        TrackInfo info = info_for(loader, field, list, named);
        return (value->track = timeline_add_components(loader->animation->timeline, info, components, loader->report));
    }
    return whole && (!zero || !field->nonzero || node_error(loader, list, NULL, "%s cannot be all zeros", field->name));
}

static bool read_path(Loader *loader, const Field *field, const Node *map, bool named, Value *value) {
    if (field->type != FIELD_VECTOR)
        return node_error(loader, map, NULL, "%s cannot follow a path, which is for positions", field->name);
    TrackInfo info = info_for(loader, field, map, named);
    PathDraft path;
    bool whole = read_section(loader, &PATH_KEYS, map, &path);
    const Vec3 *points = path.points ? read_points(loader, path.points) : NULL;
    if (!whole || !points)
        return false;
    if (path.points->count < 2)
        return node_error(loader, path.points, NULL, "a path needs at least 2 points");
    return (value->track = timeline_add_path(loader->animation->timeline, info, points, path.points->count, path.closed,
                                             path.progress, loader->report));
}

static bool starts_like_time(const Node *key) {
    return *key->text && strchr("0123456789+-.", *key->text);
}

bool is_track(const Node *node) {
    for (size_t k = 0; node_is(node, NODE_MAP) && k < node->count; k++)
        if (starts_like_time(node->entries[k].key))
            return true;
    return false;
}

static bool read_ease(Loader *loader, const Node *node, Ease *ease) {
    return !node || ease_parse(node->text, node_text_place(node, 0), ease, loader->report);
}

// `key` comes with the track's ease.
static bool read_key(Loader *loader, const Field *field, Entry entry, Key *key) {
    if (entry.value->kind == NODE_NULL)
        return node_error(loader, entry.key, lone_key_hint(entry.key), "the key at %.80s has no value",
                          entry.key->text);
    bool whole = read_time(loader, entry.key, &key->time) ||
                 node_mismatch(loader, entry.key, "a key's time", "such as 1.5s, 250ms, 1:30, 48f or 50%");
    KeyDraft draft = {0};
    if (entry.value->kind == NODE_MAP && !is_track(entry.value) && !node_find(entry.value, "path"))
        whole &= read_section(loader, &KEY_KEYS, entry.value, &draft);
    else
        draft.value = entry.value;
    key->place = node_place(entry.key);
    whole &= read_ease(loader, draft.ease, &key->ease);
    return draft.value && read_moving(loader, field, draft.value, false, &key->value) && whole;
}

static bool read_track_options(Loader *loader, const Node *map, TrackDraft *draft, Ease *ease) {
    Entries options = {0};
    bool whole = true;
    for (size_t k = 0; whole && k < map->count; k++)
        whole = starts_like_time(map->entries[k].key) || list_push(&options, map->entries[k], loader->report);
    Node only_options = *map;
    only_options.entries = options.items;
    only_options.count = (uint32_t)options.count;
    whole = whole && read_section(loader, &TRACK_KEYS, &only_options, draft);
    free(options.items);
    return read_ease(loader, draft->ease, ease) && whole;
}

static bool read_keys(Loader *loader, const Field *field, const Node *map, bool named, Value *value) {
    if (!is_track(map))
        return node_error(loader, map, "to make it move, give values at times, as in {0s: ..., 2s: ...}",
                          "%s must be %s, not a mapping without times", field->name, expected_text(field));
    TrackInfo info = info_for(loader, field, map, named);
    Key *keys = allocate(map->count, sizeof *keys, loader->report);
    if (!keys)
        return false;
    TrackDraft draft = {0};
    Ease ease = {0};
    bool whole = read_track_options(loader, map, &draft, &ease);
    size_t count = 0;
    for (size_t k = 0; k < map->count; k++) {
        if (starts_like_time(map->entries[k].key)) {
            keys[count].ease = ease;
            whole &= !loader_stopped(loader) && read_key(loader, field, map->entries[k], &keys[count++]);
        }
    }
    Curve curve = field->type == FIELD_SWITCH ? CURVE_STEP : draft.curve;
    if (whole)
        value->track =
            timeline_add_keys(loader->animation->timeline, info, keys, count, curve, draft.after, loader->report);
    free(keys);
    return value->track != NULL;
}

static bool read_moving(Loader *loader, const Field *field, const Node *node, bool named, Value *value) {
    value->given = true;
    if (node->kind == NODE_LIST)
        return read_components(loader, field, node, named, value);
    if (node->kind == NODE_MAP)
        return (node_find(node, "path") ? read_path : read_keys)(loader, field, node, named, value);
    if (node->text[0] != '=')
        return read_scalar(loader, field, node, value);
    const Formula *formula = read_formula(loader, node->text + 1, strlen(node->text) - 1, node_text_place(node, 1));
    return formula && (value->track = timeline_add_formula(
                           loader->animation->timeline, info_for(loader, field, node, named), formula, loader->report));
}

bool read_value(Loader *loader, const Field *field, const Node *node, Value *value) {
    Value read = {0};
    int outer = loader->scope.parameters; // a path's progress is read within its path
    loader->scope.parameters = field->parameters ? field->parameters : outer;
    bool whole = read_moving(loader, field, node, true, &read);
    loader->scope.parameters = outer;
    if (whole && field->still && read.track)
        return node_error(loader, node, NULL, "a type's colour cannot move");
    if (whole)
        *value = read;
    return whole;
}
