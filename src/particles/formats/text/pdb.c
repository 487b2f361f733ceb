// The Protein Data Bank's format: records in fixed columns. Each model is a snapshot.
#include "particles/formats/formats.h"
#include "particles/formats/text/crystal.h"
#include "particles/model/elements.h"

enum { ELEMENT_COLUMN, X_COLUMN, RESIDUE_COLUMN = 8, COORDINATES_END = 54, RECOGNIZED_LINES = 100 };

// Where each of ATOM_COLUMNS is in a line, from 1. Serial numbers wrap round in large models, so they are not ids.
static const struct {
    size_t first, last;
} ATOM_FIELDS[] = {{77, 78}, {31, 38}, {39, 46}, {47, 54}, {7, 11}, {13, 16},
                   {18, 21}, {22, 22}, {23, 26}, {55, 60}, {61, 66}};

static bool is_record(Token line, const char *name) {
    return token_is(token_columns(line, 1, 6), name);
}

// A serial number of six digits runs into the record's name.
static bool is_atom(Token line) {
    return token_starts_with(line, "ATOM ") || token_starts_with(line, "HETATM");
}

// In an atom's name the symbol is right-aligned in the first two columns: " CA " is carbon, and "CA  " calcium.
static Token element_in_name(Token line) {
    Token name = token_columns(line, 13, 16), pair = token_columns(line, 13, 14), residue = token_columns(line, 18, 21);
    if (atom_is_bead(name, residue))
        return token_of("");
    if (element_named_outright(name, residue))
        return element_symbol(element_named_outright(name, residue));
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
    Token symbol = token_columns(line, 77, 78);
    // Old files have line numbers here.
    if (!token_length(symbol) || !is_letter(*symbol.at) || !is_letter(symbol.end[-1]))
        symbol = element_in_name(line);
    return token_is(symbol, "D") ? token_of("H") : symbol;
}

// Past 9999, hybrid-36 goes on from A000 to ZZZZ and then from a000. VMD writes hexadecimal. NaN for anything else.
static double residue_number(Token field) {
    enum { LETTER_FIRST = 10 * 36 * 36 * 36, DECIMALS = 10000, CAPITALS = 26 * 36 * 36 * 36 };
    double number = 0;
    if (token_length(field) != 4 || (!is_letter(*field.at) && token_number(field, &number)))
        return token_number(field, &number) ? number : NAN;
    int base = is_letter(*field.at) ? 36 : 16;
    number = 0;
    for (const char *at = field.at; at < field.end; at++)
        number = number * base + (is_digit(*at) ? *at - '0' : (is_letter(*at) ? text_lower(*at) - 'a' + 10.0 : NAN));
    return base == 16 ? number : number - LETTER_FIRST + DECIMALS + (*field.at >= 'a' ? CAPITALS : 0);
}

// The bonds that it lists are used only where every atom has some, and its serial numbers rise.
static bool read_bonds(Reader *reader, Token line) {
    const Snapshot *snapshot = reader->snapshot;
    int channel = reader->plan->made ? column_plan_find(reader->plan, "serial") : NO_CHANNEL;
    int64_t rows[2] = {-1, -1};
    for (size_t first = 7; first < 32 && channel != NO_CHANNEL && snapshot->count; first += 5) {
        const double *serials = snapshot->channels[channel].items;
        double serial;
        if (!token_number(token_columns(line, first, first + 4), &serial))
            break;
        size_t low = 0;
        for (size_t high = snapshot->count - 1, middle; low < high;)
            if (serials[middle = (low + high) / 2] < serial)
                low = middle + 1;
            else
                high = middle;
        rows[first > 7] = serials[low] == serial ? (int64_t)low : -1;
        if (rows[0] >= 0 && rows[1] >= 0 && !reader_add_bond(reader, rows[0], rows[1]))
            return false;
    }
    return true;
}

static bool read_atom(Reader *reader, Alternate *alternate) {
    Token line = reader->lines.line;
    if (token_length(line) < COORDINATES_END)
        return reader_refuse(reader, line.end, "this atom ends before its coordinates do, in column %d",
                             COORDINATES_END);
    if (!alternate_is_shown(alternate, (Token){line.at + 21, line.at + 27}, line.at[16]))
        return true;
    if (!reader->snapshot->count && !(reader_set_columns(reader, ATOM_COLUMNS) && reader_begin_rows(reader)))
        return false;
    for (size_t k = 0; k < reader->last_used; k++) {
        Token field = k == ELEMENT_COLUMN ? element_of_atom(line)
                                          : token_columns(line, ATOM_FIELDS[k].first, ATOM_FIELDS[k].last);
        if (k == RESIDUE_COLUMN)
            reader_take_number(reader, k, residue_number(field));
        else if (!reader_take_field(reader, k, field))
            return false;
    }
    return reader_end_row(reader);
}

static Cell read_cell(Token line) {
    static const size_t ends[] = {6, 15, 24, 33, 40, 47, 54};
    double values[6];
    for (int k = 0; k < 6; k++)
        if (!token_number(token_columns(line, ends[k] + 1, ends[k + 1]), &values[k]))
            return (Cell){0};
    return cell_of_crystal(values, token_columns(line, 56, 66));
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
        } else if (reader->bonds && token_starts_with(line, "CONECT")) {
            if (!read_bonds(reader, line))
                return READ_FAILED;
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
             token_number(token_columns(line, ATOM_FIELDS[X_COLUMN].first, ATOM_FIELDS[X_COLUMN].last), &x)))
            return true;
    }
    return false;
}

const DataFormat PDB_FORMAT = {
    .extensions = ".pdb .ent",
    .evidence = EVIDENCE_LAYOUT,
    .holds = HOLDS_STRUCTURE,
    .has_residues = true,
    .has_crystal_cell = true,
    .probe = pdb_probe,
    .seek = reader_seek_line,
    .read = pdb_read,
};
