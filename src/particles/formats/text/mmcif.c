// PDBx/mmCIF: named items and loops of them. The atoms are the loop of _atom_site, and each model is a snapshot.
#include <stdlib.h>

#include "particles/formats/formats.h"
#include "particles/formats/text/crystal.h"
#include "particles/model/elements.h"

enum { ELEMENT, X, Y, Z, SERIAL, NAME, RESNAME, CHAIN, RESID, OCCUPANCY, BFACTOR, ALTERNATE, MODEL, ITEM_COUNT };
enum { COLUMN_COUNT = ALTERNATE, PROBED_LINES = 100 };

// The author's names are those of the PDB format, so they come first.
static const char *const ITEMS[ITEM_COUNT][2] = {
    [ELEMENT] = {"type_symbol"},
    [X] = {"Cartn_x"},
    [Y] = {"Cartn_y"},
    [Z] = {"Cartn_z"},
    [SERIAL] = {"id"},
    [NAME] = {"auth_atom_id", "label_atom_id"},
    [RESNAME] = {"auth_comp_id", "label_comp_id"},
    [CHAIN] = {"auth_asym_id", "label_asym_id"},
    [RESID] = {"auth_seq_id", "label_seq_id"},
    [OCCUPANCY] = {"occupancy"},
    [BFACTOR] = {"B_iso_or_equiv"},
    [ALTERNATE] = {"label_alt_id"},
    [MODEL] = {"pdbx_PDB_model_num"},
};

typedef struct {
    size_t places[ITEM_COUNT][2]; // in a row, from 1; 0 where the loop lacks it
    size_t width;
    LIST(Token) row;
    double sides[6];
    char group[16];
} Mmcif;

// A quote ends a value only before a blank, as names such as O5' have quotes in them. ? and . mean that there is none.
static bool next_value(Token *rest, Token *value) {
    *rest = token_trim(*rest);
    if (rest->at == rest->end || *rest->at == '#')
        return false;
    bool quoted = *rest->at == '"' || *rest->at == '\'';
    const char *end = rest->at + 1;
    while (end < rest->end && !(is_blank(*end) && (!quoted || (end[-1] == *rest->at && end - 1 > rest->at))))
        end++;
    quoted &= end - 1 > rest->at;
    *value = (Token){rest->at + quoted, end - quoted};
    if (!quoted && token_length(*value) == 1 && (*value->at == '?' || *value->at == '.'))
        value->end = value->at;
    rest->at = end;
    return true;
}

static void note_cell_item(Mmcif *cif, Token name, Token value) {
    static const char *const sides[] = {"_cell.length_a",    "_cell.length_b",   "_cell.length_c",
                                        "_cell.angle_alpha", "_cell.angle_beta", "_cell.angle_gamma"};
    for (size_t k = 0; k < COUNT_OF(sides); k++)
        if (token_is(name, sides[k]) && !token_number(value, &cif->sides[k]))
            cif->sides[k] = 0;
    if (token_is(name, "_symmetry.space_group_name_H-M") && token_length(value) < sizeof cif->group)
        memcpy(cif->group, value.at, token_length(value));
}

static void note_atom_item(Mmcif *cif, Token name) {
    cif->width++;
    for (int k = 0; k < ITEM_COUNT; k++)
        for (int choice = 0; choice < 2; choice++)
            if (ITEMS[k][choice] && token_is(name, ITEMS[k][choice]))
                cif->places[k][choice] = cif->width;
}

static bool mmcif_open(Reader *reader) {
    static const char prefix[] = "_atom_site.";
    Mmcif *cif = reader->state;
    LineReader *lines = &reader->lines;
    for (bool in_text = false; lines_read(lines);) {
        Token rest = lines->line, name, value;
        in_text ^= token_starts_with(rest, ";");
        if (in_text || !next_value(&rest, &name))
            continue;
        if (token_starts_with(name, prefix)) {
            note_atom_item(cif, (Token){name.at + strlen(prefix), name.end});
        } else if (cif->width) {
            lines_put_back(lines);
            break;
        } else if (next_value(&rest, &value)) {
            note_cell_item(cif, name, value);
        }
    }
    if (lines->failed || (cif->places[X][0] && cif->places[Y][0] && cif->places[Z][0]))
        return !lines->failed;
    return report_error_with_hint(reader->report, lines_place_of(lines, 0),
                                  "for a crystal's CIF, which needs its symmetry applied: ase convert in.cif out.xyz",
                                  "this CIF file has no loop of atoms with _atom_site.Cartn_x, as an mmCIF file has");
}

static bool ends_loop(Token line) {
    line = token_trim(line);
    return token_starts_with(line, "_") || token_starts_with(line, "loop_") || token_starts_with(line, "data_");
}

// A row may go on over several lines. It is left empty for a line with no values.
static bool split_row(Reader *reader) {
    Mmcif *cif = reader->state;
    for (size_t lines = 0; lines < cif->width; lines++) {
        cif->row.count = 0;
        for (Token rest = reader->lines.line, value; next_value(&rest, &value);)
            if (!list_push(&cif->row, value, reader->report))
                return reader_fail(reader);
        if (!cif->row.count || cif->row.count == cif->width)
            return true;
        if (cif->row.count > cif->width)
            break;
        if (!lines_extend(&reader->lines))
            return false;
    }
    return reader_refuse(reader, NULL, "expected %zu values in this row", cif->width);
}

static Token item(const Mmcif *cif, int kind) {
    for (int choice = 0; choice < 2; choice++)
        if (cif->places[kind][choice] && token_length(cif->row.items[cif->places[kind][choice] - 1]))
            return cif->row.items[cif->places[kind][choice] - 1];
    return (Token){cif->row.items[0].at, cif->row.items[0].at};
}

static bool read_atom(Reader *reader, Alternate *alternate) {
    const Mmcif *cif = reader->state;
    Token letter = item(cif, ALTERNATE), element = item(cif, ELEMENT);
    if (!alternate_is_shown(alternate, item(cif, RESID), token_length(letter) ? *letter.at : ' '))
        return true;
    if (!reader->snapshot->count && !(reader_set_columns(reader, ATOM_COLUMNS) && reader_begin_rows(reader)))
        return false;
    if (!token_length(element))
        element = element_symbol(element_by_atom_name(item(cif, NAME), item(cif, RESNAME)));
    for (int k = 0; k < COLUMN_COUNT; k++)
        if (!reader_take_field(reader, (size_t)k,
                               k == ELEMENT ? (token_is(element, "D") ? token_of("H") : element) : item(cif, k)))
            return false;
    return reader_end_row(reader);
}

static ReadResult mmcif_read(Reader *reader) {
    Mmcif *cif = reader->state;
    LineReader *lines = &reader->lines;
    Snapshot *snapshot = reader->snapshot;
    Alternate alternate = {0};
    snapshot->cell = cell_of_crystal(cif->sides, token_of(cif->group));
    for (int64_t first_model = 0, model = 0; lines_read(lines);) {
        bool ended = ends_loop(lines->line);
        if (!ended && !split_row(reader))
            return reader_stopped(reader);
        if (!ended && !cif->row.count)
            continue;
        if (!ended && token_integer(item(cif, MODEL), &model) && !snapshot->count)
            first_model = model;
        if (ended || model != first_model) {
            lines_put_back(lines);
            return snapshot->count ? READ_OK : READ_END;
        }
        if (!read_atom(reader, &alternate))
            return reader_stopped(reader);
    }
    if (!snapshot->count)
        return reader_ended(reader);
    return !lines->failed && !lines->stream.in_member && snapshot->count >= reader->previous_count
               ? READ_OK
               : reader_stopped(reader);
}

static bool mmcif_probe(Reader *reader) {
    LineReader *lines = &reader->lines;
    for (int k = 0, found = 0; k < PROBED_LINES && lines_read_filled(lines); k++) {
        Token line = token_trim(lines->line);
        if (token_starts_with(line, "#"))
            continue;
        if (found++)
            return ends_loop(line);
        if (!token_starts_with(line, "data_"))
            return false;
    }
    return false;
}

static void mmcif_close(Reader *reader) {
    free(((Mmcif *)reader->state)->row.items);
}

const DataFormat MMCIF_FORMAT = {
    .extensions = ".cif .mmcif .pdbx",
    .evidence = EVIDENCE_SIGNATURE,
    .holds = HOLDS_STRUCTURE,
    .has_residues = true,
    .has_crystal_cell = true,
    .state_bytes = sizeof(Mmcif),
    .probe = mmcif_probe,
    .open = mmcif_open,
    .seek = reader_seek_line,
    .read = mmcif_read,
    .close = mmcif_close,
};
