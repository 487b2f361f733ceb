// GROMACS's GRO: a title, a count, a row of fixed columns for each atom, and the box, all in nanometres. Snapshots may
// follow one another.
#include "particles/formats/formats.h"
#include "particles/model/elements.h"

enum { NAMES_END = 20, ANGSTROMS = 10 };
enum { ELEMENT, RESID, RESNAME, NAME, SERIAL, X };

// The numbers may have any precision: their width is the distance between their points. 0 where there are none.
static size_t number_width(Token line) {
    const char *first =
        token_length(line) > NAMES_END ? memchr(line.at + NAMES_END, '.', token_length(line) - NAMES_END) : NULL;
    const char *second = first ? memchr(first + 1, '.', (size_t)(line.end - first - 1)) : NULL;
    return second ? (size_t)(second - first) : 0;
}

static Token number_at(Token line, size_t width, size_t index) {
    return token_columns(line, NAMES_END + index * width + 1, NAMES_END + (index + 1) * width);
}

static void read_title(Token title, Snapshot *snapshot) {
    Token before = token_of("");
    for (Token word; token_next_word(&title, &word); before = word) {
        const char *sign = memchr(word.at, '=', token_length(word));
        Token key = sign ? (Token){word.at, sign + 1} : before, value = {sign ? sign + 1 : word.at, word.end};
        double number;
        if (token_is_one_of(key, "t= step=") && token_number(value, &number))
            *(token_is(key, "t=") ? &snapshot->time : &snapshot->timestep) = number;
    }
}

static bool read_atom(Reader *reader, size_t width) {
    Token line = reader->lines.line;
    if (token_length(line) < NAMES_END + 3 * width)
        return reader_refuse(reader, line.end, "this atom ends before its coordinates do");
    Token name = token_columns(line, 11, 15), residue = token_columns(line, 6, 10);
    if (!reader_take_field(reader, ELEMENT, element_symbol(element_by_atom_name(name, residue))))
        return false;
    for (size_t k = RESID; k <= SERIAL; k++)
        if (!reader_take_field(reader, k, token_columns(line, 5 * k - 4, 5 * k)))
            return false;
    for (size_t k = X; k < reader->last_used; k++)
        if (!reader_take_scaled(reader, k, number_at(line, width, k - X), ANGSTROMS))
            return false;
    return reader_end_row(reader);
}

// The diagonal comes first, and then the rest of each edge in turn.
static bool read_box(Reader *reader) {
    double v[9] = {0};
    size_t count = token_numbers(reader->lines.line, v, 9);
    if ((count != 3 && count != 9) || count != token_count_words(reader->lines.line))
        return reader_refuse(reader, NULL, "expected the box, as 3 or 9 numbers; is the count of atoms right?");
    reader->snapshot->cell = cell_periodic((Affine){.x = vec_scale(vec3(v[0], v[3], v[4]), ANGSTROMS),
                                                    .y = vec_scale(vec3(v[5], v[1], v[6]), ANGSTROMS),
                                                    .z = vec_scale(vec3(v[7], v[8], v[2]), ANGSTROMS)});
    return !lines_cut_short(&reader->lines);
}

static bool read_atoms(Reader *reader, int64_t count) {
    LineReader *lines = &reader->lines;
    size_t width = 0;
    for (int64_t k = 0; k < count; k++) {
        if (!lines_read(lines))
            return false;
        if (k == 0) {
            if (!(width = number_width(lines->line)))
                return reader_refuse(reader, NULL, "expected an atom, with its coordinates from column %d",
                                     NAMES_END + 1);
            bool moves = token_length(number_at(lines->line, width, 5));
            if (!reader_set_columns(reader, moves ? "element? resid resname$ name$ serial$ x y z vx vy vz"
                                                  : "element? resid resname$ name$ serial$ x y z") ||
                !reader_begin_rows(reader))
                return false;
        }
        if (!read_atom(reader, width))
            return false;
    }
    return true;
}

static ReadResult gro_read(Reader *reader) {
    LineReader *lines = &reader->lines;
    if (!lines_read(lines))
        return reader_ended(reader);
    bool has_title = token_length(token_trim(lines->line));
    read_title(lines->line, reader->snapshot);
    if (!lines_read_filled(lines))
        return has_title ? reader_stopped(reader) : reader_ended(reader);
    int64_t count;
    bool read = reader_read_count(reader, &count) && read_atoms(reader, count) && lines_read(lines) && read_box(reader);
    return read ? READ_OK : reader_stopped(reader);
}

static bool gro_probe(Reader *reader) {
    LineReader *lines = &reader->lines;
    int64_t number;
    double z;
    bool has_title = lines_read(lines);
    if (!has_title || !lines_read(lines) || !token_integer(token_trim(lines->line), &number) || !lines_read(lines))
        return false;
    Token line = lines->line;
    size_t width = number_width(line);
    return width >= 6 && line.at[NAMES_END + 4] == '.' && is_digit(line.at[4]) && is_digit(line.at[NAMES_END - 1]) &&
           token_integer(token_columns(line, 1, 5), &number) && token_integer(token_columns(line, 16, 20), &number) &&
           !token_number(token_columns(line, 6, 10), &z) && token_number(number_at(line, width, 2), &z);
}

const DataFormat GRO_FORMAT = {
    .extensions = ".gro",
    .evidence = EVIDENCE_SIGNATURE,
    .holds = HOLDS_STRUCTURE,
    .has_residues = true,
    .probe = gro_probe,
    .seek = reader_seek_line,
    .read = gro_read,
};
