#include "particles/model/columns.h"

#include <stdio.h>

#include "base/text.h"

enum { MAX_ALIASES = 13, LISTED_COLUMNS = 40 };

#define AXIS_ALIASES(a, number) \
    { \
        a, "pos_" a, "pos" a, "position_" a, a "_pos", a "pos", a "_position", a "_coord", "r" a, a "u", \
            "points_" number \
    }
#define VELOCITY_ALIASES(a) \
    { "v" a, "v_" a, "vel_" a, "vel" a, "velocity_" a }

// The likeliest comes first.
static const char *const ALIASES[ROLE_COUNT][MAX_ALIASES] = {
    [ROLE_X] = AXIS_ALIASES("x", "0"),
    [ROLE_Y] = AXIS_ALIASES("y", "1"),
    [ROLE_Z] = AXIS_ALIASES("z", "2"),
    [ROLE_VX] = VELOCITY_ALIASES("x"),
    [ROLE_VY] = VELOCITY_ALIASES("y"),
    [ROLE_VZ] = VELOCITY_ALIASES("z"),
    // Where a tracker writes both, `id` is the spot's and lasts one frame.
    [ROLE_ID] = {"track_id", "trackid", "particle_id", "id", "particle", "track", "trajectory", "body"},
    [ROLE_ELEMENT] = {"element", "species", "symbol", "atomic_number"},
    [ROLE_TYPE] = {"type", "typelabel", "kind", "particle_type"},
    [ROLE_RADIUS] = {"radius", "radii", "r"},
    [ROLE_DIAMETER] = {"diameter", "diam"},
    [ROLE_TIME] = {"time", "t", "position_t", "timestamp", "datetime", "date"},
    [ROLE_TIMESTEP] = {"frame", "timestep", "time_step", "snapshot", "step", "iteration"},
};

static void make_key(const char *label, char key[COLUMN_NAME_BYTES]) {
    size_t length = 0;
    bool gap = false;
    for (const char *at = label; *at && length + 2 < COLUMN_NAME_BYTES; at++) {
        if (length && (*at == '(' || *at == '[' || *at == '/') && !is_digit(at[1])) // a unit follows
            break;
        bool no_break_space = at[0] == '\xc2' && at[1] == '\xa0';
        at += no_break_space;
        bool kept = is_letter(*at) || is_digit(*at) || (*at & 0x80 && !no_break_space);
        if (kept && gap && length)
            key[length++] = '_';
        if (kept)
            key[length++] = text_lower(*at);
        gap = !kept;
    }
    key[length] = 0;
}

bool columns_add(Columns *columns, Token label, Report *report) {
    Arena arena = {0};
    if (!text_is_ascii(label.at, token_length(label))) {
        const char *decoded = text_decode_name(&arena, label.at, token_length(label), report);
        if (!decoded) {
            arena_free(&arena);
            return false;
        }
        label = token_of(decoded);
    }
    while (token_length(label) >= COLUMN_NAME_BYTES)
        do // a whole character at a time
            label.end--;
        while (label.end > label.at && (*label.end & 0xc0) == 0x80);
    Column column = {0};
    if (token_length(label))
        memcpy(column.label, label.at, token_length(label));
    else
        snprintf(column.label, sizeof column.label, "col%zu", columns->count + 1);
    arena_free(&arena);
    make_key(column.label, column.key);
    return list_push(columns, column, report);
}

int columns_with_key(const Columns *columns, const char *key) {
    for (size_t k = 0; k < columns->count; k++)
        if (columns->items[k].key[0] == key[0] && strcmp(columns->items[k].key, key) == 0)
            return (int)k;
    return NO_COLUMN;
}

int columns_named(const Columns *columns, const char *name) {
    for (size_t k = 0; k < columns->count; k++)
        if (strcmp(columns->items[k].label, name) == 0)
            return (int)k;
    for (size_t k = 0; k < columns->count; k++)
        if (token_is(token_of(columns->items[k].label), name))
            return (int)k;
    int64_t place;
    if (token_integer(token_of(name), &place))
        return place >= 1 && place <= (int64_t)columns->count ? (int)place - 1 : NO_COLUMN;
    char key[COLUMN_NAME_BYTES];
    make_key(name, key);
    return columns_with_key(columns, key);
}

ParticleKey role_key(Role role, const ParticleOptions *options) {
    const ParticleKey *keys[ROLE_COUNT] = {
        [ROLE_X] = &options->columns.x,       [ROLE_Y] = &options->columns.y,
        [ROLE_Z] = &options->columns.z,       [ROLE_ID] = &options->columns.id,
        [ROLE_TIME] = &options->columns.time, [ROLE_RADIUS] = &options->columns.radius};
    return keys[role] ? *keys[role] : (ParticleKey){0};
}

static bool is_given_a_role(const Columns *columns, int column, const ParticleOptions *options) {
    for (Role role = 0; role < ROLE_COUNT; role++) {
        const char *name = role_key(role, options).text;
        if (name && columns_named(columns, name) == column)
            return true;
    }
    return false;
}

// Beside a green or an angle, `r` is red or a distance.
static bool is_false_radius(const Columns *columns, const char *key) {
    return strcmp(key, "r") == 0 &&
           (columns_with_key(columns, "g") != NO_COLUMN || columns_with_key(columns, "theta") != NO_COLUMN ||
            columns_with_key(columns, "phi") != NO_COLUMN);
}

int columns_with_role(const Columns *columns, Role role, const ParticleOptions *options) {
    const char *name = role_key(role, options).text;
    if (name)
        return columns_named(columns, name);
    for (const char *const *alias = ALIASES[role]; *alias; alias++) {
        int column = columns_with_key(columns, *alias);
        if (column != NO_COLUMN && !is_given_a_role(columns, column, options) && !is_false_radius(columns, *alias))
            return column;
    }
    return NO_COLUMN;
}

bool columns_report_unknown(const Columns *columns, ParticleKey name, const char *path, Report *report) {
    const char *keys[LISTED_COLUMNS] = {0};
    size_t count = columns->count < LISTED_COLUMNS ? columns->count : LISTED_COLUMNS;
    for (size_t k = 0; k < count; k++)
        keys[k] = columns->items[k].key;
    Buffer hint = {0};
    const char *nearest = text_nearest(name.text, keys, count);
    if (nearest)
        buffer_printf(&hint, "did you mean %s? ", nearest);
    for (size_t k = 0; k < count; k++)
        buffer_printf(&hint, "%s%s", k ? ", " : "its columns are ", keys[k]);
    buffer_add(&hint, count < columns->count ? " and more" : "");
    report_error_with_hint(report, name.place, buffer_text(&hint), "%s has no column '%s'", path, name.text);
    buffer_free(&hint);
    return false;
}
