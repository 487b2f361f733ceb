// A LAMMPS data file: a title, counts and the box, and then sections in any order. It is one snapshot.
#include <stdio.h>
#include <stdlib.h>

#include "base/limit.h"
#include "particles/formats/formats.h"
#include "particles/model/elements.h"

enum { MAX_WORDS = 16, MAX_TYPES = 4096, PROBED_LINES = 60, TYPE_BYTES = 32 };

// The columns of each atom style. Three image flags may follow them.
static const struct {
    const char *names, *columns;
} STYLES[] = {
    {"atomic", "id type x y z"},
    {"charge", "id type q x y z"},
    {"molecular bond angle", "id mol type x y z"},
    {"full", "id mol type q x y z"},
    {"sphere", "id type diameter density x y z"},
    {"ellipsoid body", "id type flag density x y z"},
    {"peri", "id type volume density x y z"},
    {"dipole", "id type q x y z mux muy muz"},
    {"line tri", "id mol type flag density x y z"},
    {"template", "id mol template template_atom type x y z"},
    {"hybrid", "id type x y z"},
};

typedef struct {
    char type[TYPE_BYTES];
    double mass;
    int element;
} TypeMass;

typedef struct {
    int64_t id;
    double values[3];
} AtomVelocity;

typedef struct {
    int64_t count;
    Affine frame;
    char style[TYPE_BYTES];
    Bookmark atoms;
    bool has_elements;
    LIST(TypeMass) masses;
    LIST(AtomVelocity) velocities; // by id
} LammpsData;

static Token without_comment(Token line) {
    const char *mark = memchr(line.at, '#', token_length(line));
    return token_trim((Token){line.at, mark ? mark : line.end});
}

static bool is_title(Token line) {
    for (const char *at = line.at; at < line.end; at++)
        if (!is_letter(*at) && !is_blank(*at))
            return false;
    return true;
}

static bool read_header_line(Reader *reader, LammpsData *data, Token line) {
    Token words[MAX_WORDS];
    double v[3] = {0};
    size_t count = token_split(line, words, MAX_WORDS), numbers = token_numbers(line, v, 3);
    if (numbers >= count || numbers > 3)
        return true;
    Token key = words[numbers];
    Affine *frame = &data->frame;
    if (token_is(key, "atoms") &&
        (!token_integer(words[0], &data->count) || data->count < 0 || data->count > LIMIT_PARTICLES))
        return reader_refuse(reader, line.at, "expected a count of atoms up to the limit of %d", LIMIT_PARTICLES);
    const struct {
        const char *key;
        double *to[3];
    } keys[] = {{"xlo", {&frame->origin.x, &frame->x.x}},
                {"ylo", {&frame->origin.y, &frame->y.y}},
                {"zlo", {&frame->origin.z, &frame->z.z}},
                {"xy", {&frame->y.x, &frame->z.x, &frame->z.y}},
                {"avec", {&frame->x.x, &frame->x.y, &frame->x.z}},
                {"bvec", {&frame->y.x, &frame->y.y, &frame->y.z}},
                {"cvec", {&frame->z.x, &frame->z.y, &frame->z.z}},
                {"abc", {&frame->origin.x, &frame->origin.y, &frame->origin.z}}};
    v[1] -= numbers == 2 ? v[0] : 0; // from a low and a high end
    for (size_t k = 0; k < COUNT_OF(keys); k++)
        for (int part = 0; part < 3 && keys[k].to[part] && token_is(key, keys[k].key); part++)
            *keys[k].to[part] = v[part];
    return true;
}

static bool read_mass(Reader *reader, LammpsData *data, Token line) {
    Token words[2];
    TypeMass mass = {0};
    if (token_split(line, words, 2) < 2 || !token_number(words[1], &mass.mass))
        return reader_refuse(reader, NULL, "expected a type and its mass");
    if (data->masses.count == MAX_TYPES)
        return reader_refuse(reader, NULL, "there are more masses than the limit of %d", MAX_TYPES);
    snprintf(mass.type, sizeof mass.type, "%.*s", TOKEN_TEXT(words[0]));
    data->has_elements |= (mass.element = element_by_mass(mass.mass)) != 0;
    return list_push(&data->masses, mass, reader->report) || reader_fail(reader);
}

static bool read_velocity(Reader *reader, LammpsData *data, Token line) {
    AtomVelocity velocity;
    Token id;
    if (!token_next_word(&line, &id) || !token_integer(id, &velocity.id) || token_numbers(line, velocity.values, 3) < 3)
        return reader_refuse(reader, NULL, "expected an atom's id and its velocity");
    return list_push(&data->velocities, velocity, reader->report) || reader_fail(reader);
}

static bool read_bond(Reader *reader, LammpsData *data, Token line) {
    (void)data;
    Token words[4];
    int64_t first, second;
    if (token_split(line, words, 4) < 4 || !token_integer(words[2], &first) || !token_integer(words[3], &second))
        return reader_refuse(reader, NULL, "expected a bond's id, its type and two atoms");
    return reader_add_bond(reader, first, second);
}

static int compare_velocities(const void *a, const void *b) {
    int64_t first = ((const AtomVelocity *)a)->id, second = ((const AtomVelocity *)b)->id;
    return (first > second) - (first < second);
}

static void note_atoms(LineReader *lines, LammpsData *data) {
    const char *mark = memchr(lines->line.at, '#', token_length(lines->line));
    Token comment = {mark ? mark + 1 : lines->line.end, lines->line.end}, style;
    if (token_next_word(&comment, &style))
        snprintf(data->style, sizeof data->style, "%.*s", TOKEN_TEXT(style));
    data->atoms = lines_tell(lines);
}

// Reads all but the atoms, which need the other sections.
static bool lammps_data_open(Reader *reader) {
    LammpsData *data = reader->state;
    LineReader *lines = &reader->lines;
    bool (*read_line)(Reader *, LammpsData *, Token) = read_header_line;
    for (bool more = lines_read(lines); more && lines_read(lines);) {
        Token line = without_comment(lines->line);
        if (token_length(line) && is_title(line)) {
            read_line = token_is(line, "Masses") ? read_mass : (token_is(line, "Bonds") ? read_bond : NULL);
            read_line = token_is(line, "Velocities") ? read_velocity : read_line;
            if (token_is(line, "Atoms"))
                note_atoms(lines, data);
        } else if (token_length(line) && read_line) {
            more = read_line(reader, data, line);
        }
    }
    if (data->velocities.count)
        qsort(data->velocities.items, data->velocities.count, sizeof(AtomVelocity), compare_velocities);
    if (lines->failed || data->atoms.offset)
        return lines_seek(lines, data->atoms) && !lines->failed;
    return report_error(reader->report, lines_place_of(lines, 0), "this LAMMPS data file has no section of Atoms");
}

// Where no comment names the style: a third field that is a plain count is a type, after a molecule's id.
static const char *style_columns(const LammpsData *data, const Token *words, size_t count) {
    Token style = token_of(data->style);
    for (int guess = 0; guess < 2; guess++) {
        for (size_t k = 0; k < COUNT_OF(STYLES); k++)
            if (token_is_one_of(style, STYLES[k].names))
                return STYLES[k].columns;
        if (count < 5 || count > 10)
            break;
        bool is_type = !token_contains(words[2], ".") && *words[2].at != '-' && !token_is(words[2], "0");
        static const char *const guesses[][2] = {{"atomic", "atomic"}, {"charge", "molecular"}, {"sphere", "full"}};
        style = token_of(guesses[(count - 5) % 3][is_type]);
    }
    return NULL;
}

// Gives how many fields of a row are read. The columns from the other sections come after those.
static bool begin_atoms(Reader *reader, const Token *words, size_t count, size_t *width) {
    const LammpsData *data = reader->state;
    const char *own = style_columns(data, words, count);
    if (!own)
        return reader_refuse(reader, NULL,
                             "cannot tell the atom style; name it in the section's title, as in: Atoms # full");
    *width = token_count_words(token_of(own));
    bool has_images = count == *width + 3 && strcmp(data->style, "hybrid") != 0,
         unwraps = has_images && reader->options->unwrap;
    char labels[128];
    snprintf(labels, sizeof labels, "%s%s mass%s%s", own, has_images ? " ix iy iz" : "",
             data->has_elements ? " element?" : "", data->velocities.count ? " vx vy vz" : "");
    if (!reader_set_columns(reader, labels))
        return false;
    for (int k = 0; unwraps && k < 3; k++)
        reader->axes[k].image = (int)*width + k;
    *width += has_images ? 3 : 0;
    reader->snapshot->cell = cell_make(data->frame, vec3(!unwraps, !unwraps, !unwraps));
    return reader_begin_rows(reader);
}

static bool read_atom(Reader *reader, const Token *words, size_t width) {
    const LammpsData *data = reader->state;
    size_t column = 0;
    for (; column < width; column++)
        if (!reader_take_field(reader, column, words[column]))
            return false;
    Token type = words[columns_with_key(&reader->columns, "type")];
    TypeMass mass = {.mass = NAN};
    for (size_t k = 0; k < data->masses.count && isnan(mass.mass); k++)
        if (token_is(type, data->masses.items[k].type))
            mass = data->masses.items[k];
    reader_take_number(reader, column++, mass.mass);
    if (data->has_elements && !reader_take_field(reader, column++, element_symbol(mass.element)))
        return false;
    if (data->velocities.count) {
        const AtomVelocity *velocity = bsearch(&(AtomVelocity){.id = reader->id}, data->velocities.items,
                                               data->velocities.count, sizeof *velocity, compare_velocities);
        for (size_t k = 0; k < 3; k++)
            reader_take_number(reader, column + k, velocity ? velocity->values[k] : NAN);
    }
    return reader_end_row(reader);
}

static ReadResult lammps_data_read(Reader *reader) {
    const LammpsData *data = reader->state;
    LineReader *lines = &reader->lines;
    if (lines_tell(lines).offset != data->atoms.offset || !data->count)
        return READ_END;
    for (size_t width = 0; (int64_t)reader->snapshot->count < data->count;) {
        Token words[MAX_WORDS];
        if (!lines_read(lines))
            return reader_stopped(reader);
        size_t count = token_split(without_comment(lines->line), words, MAX_WORDS);
        if (!count)
            continue;
        if ((!width && !begin_atoms(reader, words, count, &width)) ||
            (count < width &&
             !reader_refuse(reader, NULL, "expected %zu fields for each of the %lld atoms, but this row has %zu", width,
                            (long long)data->count, count)) ||
            !read_atom(reader, words, width))
            return reader_stopped(reader);
    }
    return READ_OK;
}

static bool lammps_data_probe(Reader *reader) {
    bool has_count = false;
    for (int k = 0; k < PROBED_LINES && lines_read(&reader->lines); k++) {
        Token line = without_comment(reader->lines.line), words[4];
        size_t count = token_split(line, words, 4), numbers = token_numbers(line, NULL, 0);
        has_count |= count == 2 && numbers == 1 && token_is(words[1], "atoms");
        if (has_count && count == 4 && numbers >= 2 && numbers < 4 && token_is_one_of(words[numbers], "xlo avec"))
            return true;
    }
    return false;
}

static void lammps_data_close(Reader *reader) {
    LammpsData *data = reader->state;
    free(data->masses.items);
    free(data->velocities.items);
}

const DataFormat LAMMPS_DATA_FORMAT = {
    .extensions = ".lmp",
    .evidence = EVIDENCE_SIGNATURE,
    .holds = HOLDS_STRUCTURE,
    .lists_bonds = true,
    .has_image_flags = true,
    .state_bytes = sizeof(LammpsData),
    .probe = lammps_data_probe,
    .open = lammps_data_open,
    .seek = reader_seek_line,
    .read = lammps_data_read,
    .close = lammps_data_close,
};
