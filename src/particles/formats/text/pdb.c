// The Protein Data Bank's format: records in fixed columns. Each model is a snapshot.
#include "particles/formats/formats.h"
#include "particles/model/elements.h"

enum { ELEMENT_COLUMN, X_COLUMN, COORDINATES_END = 54, RECOGNIZED_LINES = 100 };

// By the format's own column numbers, from 1. Serial numbers wrap round in large models, so they are not ids.
static const struct {
    const char *label;
    size_t first, last;
    bool holds_names;
} ATOM_FIELDS[] = {
    {"element", 77, 78, true}, {"x", 31, 38, false},         {"y", 39, 46, false},       {"z", 47, 54, false},
    {"serial", 7, 11, true},   {"name", 13, 16, true},       {"resname", 18, 21, true},  {"chain", 22, 22, true},
    {"resid", 23, 26, false},  {"occupancy", 55, 60, false}, {"bfactor", 61, 66, false},
};

// Which alternate location is shown: in each residue, the first that appears.
typedef struct {
    char residue[6], letter;
} Alternate;

static Token columns_of(Token line, size_t first, size_t last) {
    size_t length = token_length(line);
    return token_trim(
        (Token){line.at + (first - 1 < length ? first - 1 : length), line.at + (last < length ? last : length)});
}

static bool is_record(Token line, const char *name) {
    return token_is(columns_of(line, 1, 6), name);
}

// A serial number of six digits runs into the record's name.
static bool is_atom(Token line) {
    return token_starts_with(line, "ATOM ") || token_starts_with(line, "HETATM");
}

// In an atom's name the symbol is right-aligned in the first two columns: " CA " is carbon, and "CA  " calcium.
static Token element_in_name(Token line) {
    Token name = columns_of(line, 13, 16), pair = columns_of(line, 13, 14), residue = columns_of(line, 18, 21);
    while (name.at < name.end && !is_letter(*name.at))
        name.at++;
    if (name.at == name.end)
        return name;
    // An ion is its own residue. Other programs left-align names, and hydrogens' may fill all four columns.
    bool is_ion = token_length(name) == 2 && token_length(residue) >= 2 && memcmp(name.at, residue.at, 2) == 0;
    bool is_organic = strchr("HCNOS", *name.at) && (token_starts_with(line, "ATOM") || token_length(name) == 4);
    if (is_ion && element_by_symbol(name))
        return name;
    if (token_length(pair) == 2 && !is_organic && element_by_symbol(pair))
        return pair;
    return (Token){name.at, name.at + 1};
}

static Token element_of_atom(Token line) {
    Token symbol = columns_of(line, 77, 78);
    // Old files have line numbers here.
    if (!token_length(symbol) || !is_letter(*symbol.at) || !is_letter(symbol.end[-1]))
        symbol = element_in_name(line);
    return token_is(symbol, "D") ? token_of("H") : symbol;
}

static bool is_shown(Token line, Alternate *alternate) {
    char letter = line.at[16];
    if (letter == ' ')
        return true;
    if (!alternate->letter || memcmp(alternate->residue, line.at + 21, sizeof alternate->residue) != 0) {
        memcpy(alternate->residue, line.at + 21, sizeof alternate->residue);
        alternate->letter = letter;
    }
    return letter == alternate->letter;
}

static bool begin_atoms(Reader *reader) {
    reader->columns.count = 0;
    for (size_t k = 0; k < COUNT_OF(ATOM_FIELDS); k++) {
        if (!reader_add_column(reader, token_of(ATOM_FIELDS[k].label)))
            return false;
        reader->columns.items[k].holds_names = ATOM_FIELDS[k].holds_names;
    }
    reader_find_axes(reader);
    return reader_begin_rows(reader);
}

static bool read_atom(Reader *reader, Alternate *alternate) {
    Token line = reader->lines.line;
    if (token_length(line) < COORDINATES_END)
        return reader_refuse(reader, line.end, "this atom ends before its coordinates do, in column %d",
                             COORDINATES_END);
    if (!is_shown(line, alternate))
        return true;
    if (!reader->snapshot->count && !begin_atoms(reader))
        return false;
    for (size_t k = 0; k < reader->last_used; k++) {
        Token field =
            k == ELEMENT_COLUMN ? element_of_atom(line) : columns_of(line, ATOM_FIELDS[k].first, ATOM_FIELDS[k].last);
        if (!reader_take_field(reader, k, field))
            return false;
    }
    return reader_end_row(reader);
}

// A cube of 1 means that there is no cell. One with symmetry is a crystal's, whose atoms are not wrapped into it.
static Cell read_cell(Token line) {
    static const size_t ends[] = {6, 15, 24, 33, 40, 47, 54};
    double values[6];
    for (int k = 0; k < 6; k++)
        if (!token_number(columns_of(line, ends[k] + 1, ends[k + 1]), &values[k]))
            return (Cell){0};
    double a = values[0], b = values[1], c = values[2], gamma = radians(values[5]);
    double along = cos(radians(values[4])), across = (cos(radians(values[3])) - along * cos(gamma)) / sin(gamma);
    if (a == 1 && b == 1 && c == 1)
        return (Cell){0};
    Affine frame = {.x = {a, 0, 0},
                    .y = {b * cos(gamma), b * sin(gamma), 0},
                    .z = {c * along, c * across, c * sqrt(1 - along * along - across * across)}};
    Token group = columns_of(line, 56, 66);
    double periodic = !token_length(group) || token_is(group, "P 1") || token_is(group, "P1");
    return cell_make(frame, vec3(periodic, periodic, periodic));
}

static ReadResult pdb_read(Reader *reader) {
    LineReader *lines = &reader->lines;
    Snapshot *snapshot = reader->snapshot;
    Alternate alternate = {0};
    bool in_model = false;
    snapshot->cell = reader->file->cell;
    while (lines_read(lines)) {
        Token line = lines->line;
        if (is_atom(line)) {
            if (!read_atom(reader, &alternate))
                return reader_stopped(reader);
        } else if (is_record(line, "CRYST1")) {
            snapshot->cell = read_cell(line);
            if (reader->indexing && !reader->file->cell.given)
                reader->file->cell = snapshot->cell;
        } else if (is_record(line, "MODEL")) {
            in_model = true;
            if (snapshot->count) {
                lines_put_back(lines);
                return READ_OK;
            }
        } else if ((is_record(line, "ENDMDL") && in_model) || (token_starts_with(line, "END") && snapshot->count)) {
            return READ_OK;
        }
    }
    if (!snapshot->count)
        return in_model ? reader_stopped(reader) : reader_ended(reader);
    bool whole = !lines->failed && !lines->stream.in_member && snapshot->count >= reader->previous_count;
    return whole ? READ_OK : reader_stopped(reader);
}

static bool pdb_probe(Reader *reader) {
    LineReader *lines = &reader->lines;
    double x;
    for (int k = 0; k < RECOGNIZED_LINES && lines_read(lines); k++) {
        Token line = lines->line;
        if (token_length(line) < COORDINATES_END)
            continue;
        if (memcmp(line.at, "HEADER    ", 10) == 0 || memcmp(line.at, "CRYST1", 6) == 0 ||
            (is_atom(line) &&
             token_number(columns_of(line, ATOM_FIELDS[X_COLUMN].first, ATOM_FIELDS[X_COLUMN].last), &x)))
            return true;
    }
    return false;
}

const DataFormat PDB_FORMAT = {
    .extensions = ".pdb .ent",
    .evidence = EVIDENCE_LAYOUT,
    .has_crystal_cell = true,
    .probe = pdb_probe,
    .seek = reader_seek_line,
    .read = pdb_read,
};
