// AMBER's prmtop: arrays that each start with "%FLAG NAME" and a Fortran format, which gives the width of their fields.
// It has no positions.
#include <stdlib.h>

#include "particles/formats/formats.h"
#include "particles/model/elements.h"

enum {
    POINTERS,
    NAMES,
    TYPES,
    CHARGES,
    NUMBERS,
    MASSES,
    RESIDUES,
    RESIDUE_STARTS,
    HYDROGEN_BONDS,
    OTHER_BONDS,
    ARRAY_COUNT
};

static const char *const FLAGS[ARRAY_COUNT] = {[POINTERS] = "POINTERS",
                                               [NAMES] = "ATOM_NAME",
                                               [TYPES] = "AMBER_ATOM_TYPE",
                                               [CHARGES] = "CHARGE",
                                               [NUMBERS] = "ATOMIC_NUMBER",
                                               [MASSES] = "MASS",
                                               [RESIDUES] = "RESIDUE_LABEL",
                                               [RESIDUE_STARTS] = "RESIDUE_POINTER",
                                               [HYDROGEN_BONDS] = "BONDS_INC_HYDROGEN",
                                               [OTHER_BONDS] = "BONDS_WITHOUT_HYDROGEN"};

static const double ELECTRON = 18.2223; // in AMBER's unit of charge

typedef union {
    double number;
    char text[8]; // ended by a NUL
} PrmtopItem;

typedef struct {
    LIST(PrmtopItem) arrays[ARRAY_COUNT];
} Prmtop;

static bool holds_text(int array) {
    return array == NAMES || array == TYPES || array == RESIDUES;
}

// Of %FORMAT(20a4) or %FORMAT(5E16.8); 0 where there is none.
static size_t field_width(Token line) {
    const char *at = line.at + strlen("%FORMAT");
    size_t width = 0;
    while (at < line.end && !is_letter(*at))
        at++;
    for (at += at < line.end; at < line.end && is_digit(*at) && width < 100; at++)
        width = 10 * width + (size_t)(*at - '0');
    return width;
}

static bool read_items(Reader *reader, int array, size_t width) {
    Prmtop *prmtop = reader->state;
    Token line = reader->lines.line;
    if (!width)
        return reader_refuse(reader, NULL, "expected a %%FORMAT with a width above this line");
    for (size_t first = 1; token_length(token_columns(line, first, token_length(line))); first += width) {
        Token field = token_columns(line, first, first + width - 1);
        PrmtopItem item = {.text = {0}};
        if (holds_text(array))
            memcpy(item.text, field.at,
                   token_length(field) < sizeof item.text ? token_length(field) : sizeof item.text - 1);
        else if (!token_number(field, &item.number))
            return reader_refuse(reader, field.at, "expected a number, not '%.*s'", TOKEN_TEXT(field));
        if (!list_push(&prmtop->arrays[array], item, reader->report))
            return reader_fail(reader);
    }
    return true;
}

static bool read_arrays(Reader *reader) {
    int array = ARRAY_COUNT;
    size_t width = 0;
    while (lines_read(&reader->lines)) {
        Token line = reader->lines.line, words[2];
        if (token_starts_with(line, "%FLAG") && token_split(line, words, 2) >= 2) {
            for (array = 0, width = 0; array < ARRAY_COUNT && !token_is(words[1], FLAGS[array]);)
                array++;
        } else if (token_starts_with(line, "%FORMAT")) {
            width = field_width(line);
        } else if (array < ARRAY_COUNT && !token_starts_with(line, "%") && !read_items(reader, array, width)) {
            return false;
        }
    }
    return !reader->lines.failed;
}

static bool refuse_array(Reader *reader, int array, const char *problem) {
    report_error(reader->report, lines_place_of(&reader->lines, 0), "its %s %s", FLAGS[array], problem);
    return reader_fail(reader);
}

static double number_in(const Prmtop *prmtop, int array, size_t index, double otherwise) {
    return index < prmtop->arrays[array].count ? prmtop->arrays[array].items[index].number : otherwise;
}

static Token text_in(const Prmtop *prmtop, int array, size_t index) {
    return token_of(index < prmtop->arrays[array].count ? prmtop->arrays[array].items[index].text : "");
}

static bool add_atoms(Reader *reader) {
    const Prmtop *prmtop = reader->state;
    size_t count = prmtop->arrays[NAMES].count;
    if ((double)count != number_in(prmtop, POINTERS, 0, -1))
        return refuse_array(reader, NAMES, "does not have as many atoms as POINTERS says");
    if (!reader_set_columns(reader, "name$ type$ resname$ element? resid charge mass") || !reader_begin_rows(reader))
        return false;
    for (size_t atom = 0, residue = 0; atom < count; atom++) {
        while (number_in(prmtop, RESIDUE_STARTS, residue + 1, INFINITY) <= (double)atom + 1)
            residue++;
        Token texts[] = {
            text_in(prmtop, NAMES, atom), text_in(prmtop, TYPES, atom), text_in(prmtop, RESIDUES, residue), {0}};
        double mass = number_in(prmtop, MASSES, atom, NAN), number = number_in(prmtop, NUMBERS, atom, 0);
        texts[3] = element_symbol(element_of(number) ? (int)number : element_by_mass_or_name(mass, texts[0], texts[2]));
        for (size_t k = 0; k < COUNT_OF(texts); k++)
            if (!reader_take_field(reader, k, texts[k]))
                return false;
        reader_take_number(reader, 4, (double)residue + 1);
        reader_take_number(reader, 5, number_in(prmtop, CHARGES, atom, NAN) / ELECTRON);
        reader_take_number(reader, 6, mass);
        if (!reader_end_row(reader))
            return false;
    }
    return true;
}

// Each is two atoms, as three times their places from 0, and then its kind.
static bool add_bonds(Reader *reader, int array) {
    const Prmtop *prmtop = reader->state;
    for (size_t k = 0; k < prmtop->arrays[array].count; k += 3) {
        double first = number_in(prmtop, array, k, -1) / 3, second = number_in(prmtop, array, k + 1, -1) / 3;
        if (fmin(first, second) < 0 || fmax(first, second) >= (double)reader->snapshot->count)
            return refuse_array(reader, array, "names an atom that is not there");
        if (!reader_add_bond(reader, (int64_t)first, (int64_t)second))
            return false;
    }
    return true;
}

static ReadResult prmtop_read(Reader *reader) {
    bool read =
        read_arrays(reader) && add_atoms(reader) && add_bonds(reader, HYDROGEN_BONDS) && add_bonds(reader, OTHER_BONDS);
    return read ? READ_OK : reader_stopped(reader);
}

static bool prmtop_probe(Reader *reader) {
    return lines_read_filled(&reader->lines) &&
           (token_starts_with(reader->lines.line, "%VERSION ") || token_starts_with(reader->lines.line, "%FLAG "));
}

static void prmtop_close(Reader *reader) {
    for (int k = 0; k < ARRAY_COUNT; k++)
        free(((Prmtop *)reader->state)->arrays[k].items);
}

const DataFormat PRMTOP_FORMAT = {
    .extensions = ".prmtop .parm7",
    .evidence = EVIDENCE_SIGNATURE,
    .holds = HOLDS_TOPOLOGY,
    .has_residues = true,
    .lists_bonds = true,
    .state_bytes = sizeof(Prmtop),
    .probe = prmtop_probe,
    .seek = reader_seek_line,
    .read = prmtop_read,
    .close = prmtop_close,
};
