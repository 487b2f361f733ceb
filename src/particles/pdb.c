// The Protein Data Bank's format: records in fixed columns. Each model is a snapshot.
#include "particles/elements.h"
#include "particles/reader.h"

enum { ELEMENT_COLUMN, X_COLUMN, COORDINATES_END = 54, RECOGNIZED_LINES = 100 };

// By the format's own column numbers, from 1. Serial numbers wrap round in large models, so they are not ids.
static const struct {
    const char *label;
    size_t first, last;
    bool holds_names;
} FIELDS[] = {
    {"element", 77, 78, true}, {"x", 31, 38, false},         {"y", 39, 46, false},       {"z", 47, 54, false},
    {"serial", 7, 11, true},   {"name", 13, 16, true},       {"resname", 18, 21, true},  {"chain", 22, 22, true},
    {"resid", 23, 26, false},  {"occupancy", 55, 60, false}, {"bfactor", 61, 66, false},
};

// Which alternate location is shown: in each residue, the first that appears.
typedef struct {
    char residue[6], letter;
} Alternate;

static Field columns_of(Field line, size_t first, size_t last) {
    size_t length = field_length(line);
    return field_trim(
        (Field){line.at + (first - 1 < length ? first - 1 : length), line.at + (last < length ? last : length)});
}

static bool is_record(Field line, const char *name) {
    return field_is(columns_of(line, 1, 6), name);
}

// A serial number of six digits runs into the record's name.
static bool is_atom(Field line) {
    return field_starts_with(line, "ATOM ") || field_starts_with(line, "HETATM");
}

// In an atom's name the symbol is right-aligned in the first two columns: " CA " is carbon, and "CA  " calcium.
static Field element_in_name(Field line) {
    Field name = columns_of(line, 13, 16), pair = columns_of(line, 13, 14), residue = columns_of(line, 18, 21);
    while (name.at < name.end && !is_letter(*name.at))
        name.at++;
    if (name.at == name.end)
        return name;
    // An ion is its own residue. Other programs left-align names, and hydrogens' may fill all four columns.
    bool is_ion = field_length(name) == 2 && field_length(residue) >= 2 && memcmp(name.at, residue.at, 2) == 0;
    bool is_organic = strchr("HCNOS", *name.at) && (field_starts_with(line, "ATOM") || field_length(name) == 4);
    if (is_ion && element_by_symbol(name))
        return name;
    if (field_length(pair) == 2 && !is_organic && element_by_symbol(pair))
        return pair;
    return (Field){name.at, name.at + 1};
}

static Field element_of_atom(Field line) {
    Field symbol = columns_of(line, 77, 78);
    // Old files have line numbers here.
    if (!field_length(symbol) || !is_letter(*symbol.at) || !is_letter(symbol.end[-1]))
        symbol = element_in_name(line);
    return field_is(symbol, "D") ? field_of("H") : symbol;
}

static bool is_shown(Field line, Alternate *alternate) {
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
    for (size_t k = 0; k < COUNT_OF(FIELDS); k++) {
        if (!reader_add_column(reader, field_of(FIELDS[k].label)))
            return false;
        reader->columns.items[k].holds_names = FIELDS[k].holds_names;
    }
    reader_find_axes(reader);
    return reader_begin_rows(reader);
}

static bool read_atom(Reader *reader, Alternate *alternate) {
    Field line = reader->lines.line;
    if (field_length(line) < COORDINATES_END)
        return reader_refuse(reader, line.end, "this atom ends before its coordinates do, in column %d",
                             COORDINATES_END);
    if (!is_shown(line, alternate))
        return true;
    if (!reader->snapshot->count && !begin_atoms(reader))
        return false;
    for (size_t k = 0; k < reader->last_used; k++) {
        Field field = k == ELEMENT_COLUMN ? element_of_atom(line) : columns_of(line, FIELDS[k].first, FIELDS[k].last);
        if (!reader_take_field(reader, k, field))
            return false;
    }
    return reader_end_row(reader);
}

// A cube of 1 means that there is no cell. One with symmetry is a crystal's, whose atoms are not wrapped into it.
static Cell read_cell(Field line) {
    static const size_t ends[] = {6, 15, 24, 33, 40, 47, 54};
    double values[6];
    for (int k = 0; k < 6; k++)
        if (!field_number(columns_of(line, ends[k] + 1, ends[k + 1]), &values[k]))
            return (Cell){0};
    double a = values[0], b = values[1], c = values[2], gamma = radians(values[5]);
    double along = cos(radians(values[4])), across = (cos(radians(values[3])) - along * cos(gamma)) / sin(gamma);
    if (a == 1 && b == 1 && c == 1)
        return (Cell){0};
    Affine frame = {.x = {a, 0, 0},
                    .y = {b * cos(gamma), b * sin(gamma), 0},
                    .z = {c * along, c * across, c * sqrt(1 - along * along - across * across)}};
    Field group = columns_of(line, 56, 66);
    double periodic = !field_length(group) || field_is(group, "P 1") || field_is(group, "P1");
    return cell_make(frame, vec3(periodic, periodic, periodic));
}

ReadResult pdb_read(Reader *reader) {
    Lines *lines = &reader->lines;
    Snapshot *snapshot = reader->snapshot;
    Alternate alternate = {0};
    bool in_model = false;
    snapshot->cell = reader->file->cell;
    while (lines_read(lines)) {
        Field line = lines->line;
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
        } else if ((is_record(line, "ENDMDL") && in_model) || (field_starts_with(line, "END") && snapshot->count)) {
            return READ_OK;
        }
    }
    if (!snapshot->count)
        return in_model ? reader_stopped(reader) : reader_ended(reader);
    bool whole = !lines->failed && !lines->stream.in_member && snapshot->count >= reader->previous_count;
    return whole ? READ_OK : reader_stopped(reader);
}

bool pdb_recognize(Lines *lines) {
    double x;
    for (int k = 0; k < RECOGNIZED_LINES && lines_read(lines); k++) {
        Field line = lines->line;
        if (field_length(line) < COORDINATES_END)
            continue;
        if (memcmp(line.at, "HEADER    ", 10) == 0 || memcmp(line.at, "CRYST1", 6) == 0 ||
            (is_atom(line) && field_number(columns_of(line, FIELDS[X_COLUMN].first, FIELDS[X_COLUMN].last), &x)))
            return true;
    }
    return false;
}
