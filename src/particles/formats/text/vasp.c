// VASP's POSCAR, CONTCAR and XDATCAR: a header with the cell and a count of each element, then the positions. An
// XDATCAR has many snapshots, and repeats the header only where the cell changes.
#include "base/limit.h"
#include "particles/formats/formats.h"
#include "particles/model/elements.h"

enum { MAX_SPECIES = 256, PROBED_LINES = 9 };

typedef struct {
    Bookmark start;
    Affine frame;
    Vec3 scale;     // of Cartesian positions
    size_t species; // 0 until a header is read
    int elements[MAX_SPECIES];
    double counts[MAX_SPECIES];
    bool has_elements, numbered;
} Vasp;

static bool read_vector(Reader *reader, Vec3 *vector, const char *what) {
    double v[3];
    if (!lines_read(&reader->lines))
        return false;
    if (token_numbers(reader->lines.line, v, 3) < 3)
        return reader_refuse(reader, NULL, "expected 3 numbers for %s", what);
    *vector = vec3(v[0], v[1], v[2]);
    return true;
}

// The scale is one factor, or one for each axis; a negative one is the cell's volume.
static bool read_cell(Reader *reader, Vasp *vasp) {
    double s[3];
    Affine *frame = &vasp->frame;
    if (!lines_read(&reader->lines))
        return false;
    size_t count = token_numbers(reader->lines.line, s, 3);
    if (!count || s[0] == 0)
        return reader_refuse(reader, NULL, "expected the scale of the cell");
    if (!read_vector(reader, &frame->x, "the cell") || !read_vector(reader, &frame->y, "the cell") ||
        !read_vector(reader, &frame->z, "the cell"))
        return false;
    double factor = s[0] < 0 ? cbrt(-s[0] / fabs(affine_determinant(frame))) : s[0];
    vasp->scale = count >= 3 ? vec3(s[0], s[1], s[2]) : vec3(factor, factor, factor);
    *frame = (Affine){
        .x = vec_mul(frame->x, vasp->scale), .y = vec_mul(frame->y, vasp->scale), .z = vec_mul(frame->z, vasp->scale)};
    return true;
}

// Returns how many of the line's first words are elements. A potential's name, such as Fe_pv, will do.
static size_t read_elements(Token line, int *elements) {
    size_t count = 0;
    for (Token word;
         count < MAX_SPECIES && token_next_word(&line, &word) && (elements[count] = element_by_label(word));)
        count++;
    return count;
}

// Before VASP 5 there was no line of elements, and the title often served.
static bool read_header(Reader *reader, Vasp *vasp) {
    LineReader *lines = &reader->lines;
    vasp->start = lines_tell(lines);
    vasp->species = 0;
    if (!lines_read(lines))
        return false;
    size_t named = read_elements(lines->line, vasp->elements);
    if (!read_cell(reader, vasp) || !lines_read(lines))
        return false;
    if (!token_numbers(lines->line, NULL, 0)) {
        named = read_elements(lines->line, vasp->elements);
        if (!lines_read(lines))
            return false;
    }
    size_t species = token_numbers(lines->line, vasp->counts, MAX_SPECIES);
    bool valid = species > 0 && species <= MAX_SPECIES;
    for (size_t k = 0; valid && k < species; k++)
        valid = vasp->counts[k] >= 0 && vasp->counts[k] <= LIMIT_PARTICLES && vasp->counts[k] == floor(vasp->counts[k]);
    if (!valid)
        return reader_refuse(reader, NULL, "expected a count of atoms for each of up to %d elements", MAX_SPECIES);
    vasp->species = species;
    vasp->has_elements = named == species;
    return true;
}

static bool is_configuration(Token line) {
    return token_contains(line, "onfiguration=");
}

static bool read_atom(Reader *reader, const Vasp *vasp, size_t kind, bool cartesian) {
    Vec3 at = {0, 0, 0};
    if (!read_vector(reader, &at, "an atom's position"))
        return false;
    at = cartesian ? vec_mul(at, vasp->scale) : affine_vector(&vasp->frame, at);
    reader_take_number(reader, 0, at.x);
    reader_take_number(reader, 1, at.y);
    reader_take_number(reader, 2, at.z);
    reader_take_number(reader, 3, (double)kind + 1);
    return (!vasp->has_elements || reader_take_field(reader, 4, element_symbol(vasp->elements[kind]))) &&
           reader_end_row(reader);
}

static bool read_atoms(Reader *reader, const Vasp *vasp) {
    LineReader *lines = &reader->lines;
    if (!lines_read(lines) ||
        (token_starts_with(token_trim(lines->line), "s") && !lines_read(lines))) // selective dynamics
        return false;
    Token mode = token_trim(lines->line);
    bool cartesian = token_starts_with(mode, "c") || token_starts_with(mode, "k");
    if (is_configuration(mode))
        token_numbers((Token){(const char *)memchr(mode.at, '=', token_length(mode)) + 1, mode.end},
                      &reader->snapshot->timestep, 1);
    reader->snapshot->cell = cell_periodic(vasp->frame);
    if (!reader_set_columns(reader, vasp->has_elements ? "x y z type element$" : "x y z type") ||
        !reader_begin_rows(reader))
        return false;
    for (size_t kind = 0; kind < vasp->species; kind++)
        for (int64_t k = 0; k < (int64_t)vasp->counts[kind]; k++)
            if (!read_atom(reader, vasp, kind, cartesian))
                return false;
    return !lines_cut_short(lines);
}

static ReadResult vasp_read(Reader *reader) {
    Vasp *vasp = reader->state;
    LineReader *lines = &reader->lines;
    Bookmark start = lines_tell(lines);
    // What follows a POSCAR's positions is not another snapshot, and only an XDATCAR numbers them.
    if (!lines_read_filled(lines) || (start.offset > 0 && reader->indexing && !vasp->numbered))
        return reader_ended(reader);
    bool has_header = !vasp->species || !is_configuration(lines->line);
    if (!lines_seek(lines, start) || (has_header && !read_header(reader, vasp)) || !read_atoms(reader, vasp))
        return reader_stopped(reader);
    vasp->numbered = !isnan(reader->snapshot->timestep);
    return !reader->indexing || list_push(&reader->file->headers, vasp->start, reader->report) ? READ_OK : READ_FAILED;
}

static bool vasp_seek(Reader *reader, size_t number) {
    Vasp *vasp = reader->state;
    Bookmark header = reader->file->headers.items[number];
    bool is_known = header.offset == reader->file->starts.items[number].offset ||
                    (vasp->species && header.offset == vasp->start.offset);
    if (!is_known && !(lines_seek(&reader->lines, header) && read_header(reader, vasp)))
        return reader_refuse(reader, NULL, "the file has changed since it was opened");
    return reader_seek_line(reader, number);
}

static bool vasp_probe(Reader *reader) {
    LineReader *lines = &reader->lines;
    for (int k = 0; k < PROBED_LINES && lines_read(lines); k++) {
        size_t numbers = token_numbers(lines->line, NULL, 0);
        if ((k == 1 && numbers != 1 && numbers != 3) || (k >= 2 && k <= 4 && numbers != 3))
            return false;
        Token rest = lines->line, word;
        if (k > 5 && token_next_word(&rest, &word) && !token_numbers(rest, NULL, 0) &&
            token_is_one_of(word, "direct cartesian selective cart d c"))
            return true;
    }
    return false;
}

const DataFormat VASP_FORMAT = {
    .extensions = ".poscar .contcar .xdatcar .vasp",
    .evidence = EVIDENCE_SIGNATURE,
    .holds = HOLDS_STRUCTURE,
    .state_bytes = sizeof(Vasp),
    .probe = vasp_probe,
    .seek = vasp_seek,
    .read = vasp_read,
};
