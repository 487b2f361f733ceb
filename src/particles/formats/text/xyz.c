// XYZ: a count, a comment, then a row for each atom. In extended XYZ the comment has KEY=VALUE pairs, which give the
// cell and name the columns.
#include <stdio.h>

#include "particles/formats/formats.h"

typedef struct {
    Token lattice, origin, pbc, properties;
    bool from_lammps; // whose numbers are types and never elements
} Comment;

static const char *skip_blanks(const char *at, const char *end) {
    while (at < end && is_blank(*at))
        at++;
    return at;
}

// One in quotes, braces or brackets may have blanks in it.
static Token take_value(Token *rest) {
    const char *at = skip_blanks(rest->at, rest->end), *end = at;
    const char *opening = at < rest->end && *at ? strchr("\"\"''{}[]", *at) : NULL;
    if (!opening) {
        while (end < rest->end && !is_blank(*end) && *end != ',' && *end != ';')
            end++;
        rest->at = end;
        return (Token){at, end};
    }
    int depth = 1;
    for (end = ++at; end < rest->end; end++) {
        if (*end == '\\' && end + 1 < rest->end)
            end++;
        else if (*end == opening[1] && --depth == 0)
            break;
        else if (*end == opening[0])
            depth++;
    }
    rest->at = end + (end < rest->end);
    return (Token){at, end};
}

// Plain comments have pairs too, such as "Timestep: 100" and "i = 5, time = 2.5".
static bool next_pair(Token *rest, Token *key, Token *value) {
    while (rest->at < rest->end) {
        *key = (Token){rest->at, rest->at};
        while (key->end < rest->end && (is_letter(*key->end) || is_digit(*key->end) || *key->end == '_'))
            key->end++;
        const char *sign = skip_blanks(key->end + (key->end < rest->end && *key->end == '"'), rest->end);
        if (token_length(*key) && sign < rest->end && (*sign == '=' || *sign == ':')) {
            rest->at = sign + 1;
            *value = take_value(rest);
            return true;
        }
        rest->at = key->end + !token_length(*key);
    }
    return false;
}

static Comment read_comment(Reader *reader) {
    Token line = reader->lines.line;
    Snapshot *snapshot = reader->snapshot;
    Comment comment = {.from_lammps = token_starts_with(token_trim(line), "Atoms. Timestep")};
    for (Token key, value; next_pair(&line, &key, &value);) {
        double number;
        if (token_is(key, "Lattice"))
            comment.lattice = value;
        else if (token_is(key, "Origin"))
            comment.origin = value;
        else if (token_is(key, "pbc"))
            comment.pbc = value;
        else if (token_is(key, "Properties") && memchr(value.at, ':', token_length(value)))
            comment.properties = value;
        else if ((token_is(key, "time") || (token_length(key) == 1 && *key.at == 't')) && token_number(value, &number))
            snapshot->time = number;
        else if ((token_is(key, "timestep") || token_is(key, "step")) && token_number(value, &number))
            snapshot->timestep = number;
        if (token_number(value, &number) && !reader_take_value(reader, key, number))
            break;
    }
    return comment;
}

// An array's items are numbers or T and F, between blanks, commas or brackets.
static bool read_array(Token array, double *values, size_t wanted) {
    size_t count = 0;
    while (array.at < array.end) {
        Token item = {array.at, array.at};
        while (item.end < array.end && !is_blank(*item.end) && !strchr(",[]", *item.end))
            item.end++;
        array.at = item.end + !token_length(item);
        if (!token_length(item))
            continue;
        double value = token_is(item, "T") || token_is(item, "true");
        if (count == wanted || !(value || token_is(item, "F") || token_is(item, "false") || token_number(item, &value)))
            return false;
        values[count++] = value;
    }
    return count == wanted;
}

static bool read_cell(Reader *reader, const Comment *comment) {
    double edges[9], origin[3] = {0, 0, 0}, periodic[3] = {1, 1, 1};
    if (!read_array(comment->lattice, edges, 9))
        return !comment->lattice.at || !comment->properties.at ||
               reader_refuse(reader, comment->lattice.at, "Lattice should have 9 numbers");
    if (comment->origin.at && !read_array(comment->origin, origin, 3))
        origin[0] = origin[1] = origin[2] = 0;
    if (comment->pbc.at && !read_array(comment->pbc, periodic, 3))
        return reader_refuse(reader, comment->pbc.at, "pbc should be three of T and F");
    Affine frame = {{edges[0], edges[1], edges[2]},
                    {edges[3], edges[4], edges[5]},
                    {edges[6], edges[7], edges[8]},
                    {origin[0], origin[1], origin[2]}};
    reader->snapshot->cell = cell_make(frame, vec3(periodic[0] != 0, periodic[1] != 0, periodic[2] != 0));
    return true;
}

static Token take_until_colon(Token *rest) {
    const char *colon = memchr(rest->at, ':', token_length(*rest));
    Token part = {rest->at, colon ? colon : rest->end};
    rest->at = part.end + (colon != NULL);
    return part;
}

// The usual vectors get the usual names for their parts; those of others are numbered from 1.
static bool add_property(Reader *reader, Token name, int64_t width, bool holds_names) {
    static const char *const vectors[][2] = {{"pos", ""},       {"positions", ""},   {"velo", "v"},  {"vel", "v"},
                                             {"velocity", "v"}, {"velocities", "v"}, {"force", "f"}, {"forces", "f"}};
    const char *prefix = NULL;
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        if (width <= 3 && token_is(name, vectors[k][0]))
            prefix = vectors[k][1];
    if (token_length(name) == 1 && *name.at == 'Z')
        name = token_of("atomic_number");
    for (int part = 0; part < width; part++) {
        char label[COLUMN_NAME_BYTES];
        if (prefix)
            snprintf(label, sizeof label, "%s%c", prefix, 'x' + part);
        else if (width > 1)
            snprintf(label, sizeof label, "%.*s_%d", TOKEN_TEXT(name), part + 1);
        if (!reader_add_column(reader, prefix || width > 1 ? token_of(label) : name))
            return false;
        reader->columns.items[reader->columns.count - 1].holds_names = holds_names;
    }
    return true;
}

static bool add_properties(Reader *reader, Token rest) {
    while (rest.at < rest.end) {
        Token name = take_until_colon(&rest), type = take_until_colon(&rest);
        bool holds_names = token_is(type, "S") || token_is(type, "L");
        int64_t width;
        if (!(holds_names || token_is(type, "R") || token_is(type, "I")) ||
            !token_integer(take_until_colon(&rest), &width) || width < 1)
            return reader_refuse(reader, name.at, "expected NAME:TYPE:COUNT, where TYPE is S, R, I or L");
        if (!add_property(reader, name, width, holds_names))
            return false;
    }
    return true;
}

// The first row says how many there are. Three numbers alone are a position.
static bool add_plain_columns(Reader *reader, bool from_lammps) {
    LineReader *lines = &reader->lines;
    if (!lines_read_filled(lines))
        return false;
    size_t count = token_count_words(lines->line);
    bool has_species = count != 3 || token_numbers(lines->line, NULL, 0) != 3 || from_lammps || lines->unterminated;
    const char *labels[] = {from_lammps ? "type" : "species", "x", "y", "z"};
    for (size_t k = !has_species; k < COUNT_OF(labels) || k < count; k++)
        if (!reader_add_column(reader, token_of(k < COUNT_OF(labels) ? labels[k] : "")))
            return false;
    lines_put_back(lines);
    return true;
}

static bool read_snapshot(Reader *reader) {
    LineReader *lines = &reader->lines;
    int64_t count;
    if (!reader_read_count(reader, &count))
        return false;
    if (!lines_read(lines))
        return count == 0 && !lines->failed && !lines->unterminated;
    Comment comment = read_comment(reader);
    if (lines->failed || !read_cell(reader, &comment))
        return false;
    if (count == 0)
        return true;
    reader->columns.count = 0;
    bool extended = comment.properties.at;
    if (!(extended ? add_properties(reader, comment.properties) : add_plain_columns(reader, comment.from_lammps)))
        return false;
    reader_find_axes(reader);
    return reader_begin_rows(reader) && reader_read_rows(reader, count, extended);
}

static ReadResult xyz_read(Reader *reader) {
    do {
        if (!lines_read_filled(&reader->lines))
            return reader_ended(reader);
    } while (token_is(token_trim(reader->lines.line), ">")); // ORCA puts it between snapshots
    return read_snapshot(reader) ? READ_OK : reader_stopped(reader);
}

static bool xyz_probe(Reader *reader) {
    LineReader *lines = &reader->lines;
    int64_t count;
    if (!lines_read_filled(lines) || !token_integer(token_trim(lines->line), &count) || !lines_read(lines))
        return false;
    if (count == 0 || memmem(lines->line.at, token_length(lines->line), ":R:3", 4))
        return true;
    Token word;
    return lines_read(lines) && token_next_word(&lines->line, &word) && token_numbers(lines->line, NULL, 0) >= 2;
}

const DataFormat XYZ_FORMAT = {
    .extensions = ".xyz .extxyz .allxyz",
    .holds = HOLDS_STRUCTURE,
    .evidence = EVIDENCE_LAYOUT,
    .probe = xyz_probe,
    .seek = reader_seek_line,
    .read = xyz_read,
};
