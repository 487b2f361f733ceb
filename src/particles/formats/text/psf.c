// The PSF of CHARMM, NAMD and X-PLOR: sections that each start with a line such as "4 !NATOM". It has no positions.
#include "base/limit.h"
#include "base/number.h"
#include "particles/formats/formats.h"
#include "particles/model/elements.h"

enum { SERIAL, SEGMENT, RESID, RESNAME, NAME, TYPE, CHARGE, MASS, FIELD_COUNT, ELEMENT = FIELD_COUNT };

// False where there is no such section below.
static bool find_section(Reader *reader, const char *title, int64_t *count) {
    while (lines_read(&reader->lines)) {
        Token words[2];
        if (token_split(reader->lines.line, words, 2) >= 2 && token_starts_with(words[1], title))
            return (token_integer(words[0], count) && *count >= 0 && *count <= LIMIT_PARTICLES) ||
                   reader_refuse(reader, words[0].at, "expected a count up to the limit of %d", LIMIT_PARTICLES);
    }
    return false;
}

static bool read_atom(Reader *reader) {
    Token line = reader->lines.line, words[FIELD_COUNT];
    if (token_split(line, words, FIELD_COUNT) < FIELD_COUNT)
        return reader_refuse(reader, NULL, "expected an atom's number, segment, residue, name, type, charge and mass");
    // With a blank segment, the last of these is the flag that follows the mass.
    if (!token_contains(words[MASS], ".") && token_contains(words[TYPE], ".")) {
        memmove(&words[RESID], &words[SEGMENT], (FIELD_COUNT - RESID) * sizeof *words);
        words[SEGMENT].end = words[SEGMENT].at;
    }
    double mass, residue = NAN;
    if (!token_number(words[MASS], &mass))
        return reader_refuse(reader, words[MASS].at, "expected a mass, not '%.*s'", TOKEN_TEXT(words[MASS]));
    for (size_t k = 0; k < FIELD_COUNT; k++)
        if (k != RESID && !reader_take_field(reader, k, words[k]))
            return false;
    number_parse(words[RESID].at, words[RESID].end, &residue); // an insertion code may follow it
    reader_take_number(reader, RESID, residue);
    return reader_take_field(reader, ELEMENT,
                             element_symbol(element_by_mass_or_name(mass, words[NAME], words[RESNAME]))) &&
           reader_end_row(reader);
}

static bool read_bonds(Reader *reader, int64_t count) {
    int64_t ends[2] = {0};
    for (int64_t taken = 0; taken < 2 * count;) {
        if (!lines_read(&reader->lines))
            return false;
        for (Token rest = reader->lines.line, word; taken < 2 * count && token_next_word(&rest, &word); taken++) {
            int64_t *end = &ends[taken % 2];
            if (!token_integer(word, end) || *end < 1 || *end > (int64_t)reader->snapshot->count)
                return reader_refuse(reader, word.at, "expected the number of a bonded atom, not '%.*s'",
                                     TOKEN_TEXT(word));
            if (taken % 2 && !reader_add_bond(reader, ends[0] - 1, ends[1] - 1))
                return false;
        }
    }
    return true;
}

static ReadResult psf_read(Reader *reader) {
    int64_t count = 0;
    if (!find_section(reader, "!NATOM", &count))
        return reader_ended(reader);
    if (!reader_set_columns(reader, "serial$ segid$ resid resname$ name$ type$ charge mass element?") ||
        !reader_begin_rows(reader))
        return READ_FAILED;
    for (int64_t k = 0; k < count; k++)
        if (!lines_read_filled(&reader->lines) || !read_atom(reader))
            return reader_stopped(reader);
    bool read = find_section(reader, "!NBOND", &count) ? read_bonds(reader, count) : !reader->lines.failed;
    return read ? READ_OK : reader_stopped(reader);
}

static bool psf_probe(Reader *reader) {
    Token word;
    return lines_read_filled(&reader->lines) && token_split(reader->lines.line, &word, 1) && token_is(word, "PSF") &&
           lines_read_filled(&reader->lines) && token_contains(reader->lines.line, "!N");
}

const DataFormat PSF_FORMAT = {
    .extensions = ".psf",
    .evidence = EVIDENCE_SIGNATURE,
    .holds = HOLDS_TOPOLOGY,
    .has_residues = true,
    .lists_bonds = true,
    .probe = psf_probe,
    .seek = reader_seek_line,
    .read = psf_read,
};
