// LAMMPS text dumps, of the styles `atom` and `custom`: sections that each start with a line "ITEM: NAME".
#include <stdio.h>

#include "particles/formats/formats.h"

// Takes the words off the front of `rest` where it starts with them.
static bool take_title(Token *rest, const char *title) {
    Token line = token_trim(*rest);
    if (!token_starts_with(line, title))
        return false;
    line.at += strlen(title);
    *rest = line;
    return true;
}

static bool read_numbers(Reader *reader, double *values, size_t count, const char *what) {
    LineReader *lines = &reader->lines;
    return lines_read_filled(lines) &&
           (token_numbers(lines->line, values, count) >= count ||
            reader_refuse(reader, NULL, "expected %zu number%s for %s", count, count == 1 ? "" : "s", what));
}

// With tilt factors, the bounds are those of the box that encloses the cell.
static Affine tilted_frame(double rows[3][4]) {
    double xy = rows[0][2], xz = rows[1][2], yz = rows[2][2];
    Vec3 low = {rows[0][0] - fmin(0, xy) - fmin(0, xz), rows[1][0] - fmin(0, yz), rows[2][0]};
    Vec3 high = {rows[0][1] - fmax(0, xy) - fmax(0, xz), rows[1][1] - fmax(0, yz), rows[2][1]};
    Vec3 size = vec_sub(high, low);
    return (Affine){{size.x, 0, 0}, {xy, size.y, 0}, {xz, yz, size.z}, low};
}

// Old dumps have no boundary flags; LAMMPS's own default is periodic.
static bool read_box(Reader *reader, Token flags) {
    bool general = take_title(&flags, "abc origin"), tilted = take_title(&flags, "xy xz yz");
    double periodic[3], rows[3][4] = {0};
    for (int k = 0; k < 3; k++) {
        Token flag;
        periodic[k] = !token_next_word(&flags, &flag) || token_starts_with(flag, "p");
    }
    for (int k = 0; k < 3; k++)
        if (!read_numbers(reader, rows[k], general ? 4 : 2 + tilted, "the box"))
            return false;
    Affine frame = tilted_frame(rows);
    if (general)
        frame = (Affine){{rows[0][0], rows[0][1], rows[0][2]},
                         {rows[1][0], rows[1][1], rows[1][2]},
                         {rows[2][0], rows[2][1], rows[2][2]},
                         {rows[0][3], rows[1][3], rows[2][3]}};
    reader->snapshot->cell = cell_make(frame, vec3(periodic[0], periodic[1], periodic[2]));
    return true;
}

static int axis_column(const Reader *reader, const char *prefix, int axis, const char *suffix) {
    char key[8];
    snprintf(key, sizeof key, "%s%c%s", prefix, 'x' + axis, suffix);
    return columns_with_key(&reader->columns, key);
}

// Returns whether the positions that it gives are wrapped into the cell.
static bool choose_axis(Reader *reader, int k) {
    static const char *const suffixes[] = {"", "s", "u", "su"};
    bool unwrap = reader->options->unwrap;
    Axis *axis = &reader->axes[k];
    for (int choice = 0; choice < 4 && !role_key(ROLE_X + k, reader->options).text; choice++) {
        int form = unwrap ? choice ^ 2 : choice, column = axis_column(reader, "", k, suffixes[form]);
        bool scaled = form & 1, wrapped = form < 2;
        if (column != NO_COLUMN) {
            *axis = (Axis){column, unwrap && wrapped ? axis_column(reader, "i", k, "") : NO_COLUMN, scaled};
            return wrapped && axis->image == NO_COLUMN;
        }
    }
    return true;
}

static bool choose_axes(Reader *reader) {
    Cell *cell = &reader->snapshot->cell;
    reader_find_axes(reader);
    Vec3 wrapped = {choose_axis(reader, 0), choose_axis(reader, 1), choose_axis(reader, 2)};
    cell->periodic = vec_mul(cell->periodic, wrapped);
    if (reader->options->unwrap && cell->periodic.x + cell->periodic.y > 0 &&
        reader_should_warn(reader, WARNED_OF_UNWRAP))
        report_warning(reader->report, lines_place(&reader->lines, NULL),
                       "unwrapping needs the columns ix iy iz or xu yu zu, so positions are shown as written");
    int scaled = reader->axes[0].scaled + reader->axes[1].scaled + reader->axes[2].scaled;
    if (scaled && !cell->given)
        return reader_refuse(reader, NULL, "scaled positions need a box that has some volume");
    if (scaled % 3 && (cell->frame.x.y != 0 || cell->frame.x.z != 0 || cell->frame.y.z != 0))
        return reader_refuse(reader, NULL, "in a general triclinic box, all of x, y and z must be scaled, or none");
    return true;
}

static bool read_atoms(Reader *reader, Token labels, int64_t count) {
    if (count < 0)
        return reader_refuse(reader, NULL, "expected ITEM: NUMBER OF ATOMS before the atoms");
    if (count == 0)
        return true;
    if (!token_count_words(labels)) // as `dump atom` wrote them before it named them
        labels = token_of("id type xs ys zs");
    reader->columns.count = 0;
    for (Token label; token_next_word(&labels, &label);)
        if (!reader_add_column(reader, label))
            return false;
    return choose_axes(reader) && reader_begin_rows(reader) && reader_read_rows(reader, count, true);
}

static bool skip_section(LineReader *lines) {
    while (lines_read(lines))
        if (token_starts_with(token_trim(lines->line), "ITEM:")) {
            lines_put_back(lines);
            return true;
        }
    return false;
}

static bool read_section(Reader *reader, Token title, int64_t *count) {
    if (take_title(&title, "TIMESTEP"))
        return read_numbers(reader, &reader->snapshot->timestep, 1, "the timestep");
    if (take_title(&title, "TIME"))
        return read_numbers(reader, &reader->snapshot->time, 1, "the time");
    if (take_title(&title, "NUMBER OF ATOMS"))
        return lines_read_filled(&reader->lines) && reader_read_count(reader, count);
    if (take_title(&title, "BOX BOUNDS"))
        return read_box(reader, title);
    if (take_title(&title, "NUMBER OF"))
        return reader_refuse(reader, NULL, "this is not a dump of atoms: use the style `atom` or `custom`");
    return skip_section(&reader->lines);
}

static bool read_snapshot(Reader *reader) {
    int64_t count = -1;
    do {
        Token title = reader->lines.line;
        if (!take_title(&title, "ITEM:"))
            return reader_refuse(reader, NULL, "expected ITEM: here; are there more rows than NUMBER OF ATOMS says?");
        if (take_title(&title, "ATOMS"))
            return read_atoms(reader, title, count);
        if (!read_section(reader, title, &count))
            return false;
    } while (lines_read_filled(&reader->lines));
    return false;
}

static ReadResult lammps_read(Reader *reader) {
    if (!lines_read_filled(&reader->lines))
        return reader_ended(reader);
    return read_snapshot(reader) ? READ_OK : reader_stopped(reader);
}

static bool lammps_probe(Reader *reader) {
    LineReader *lines = &reader->lines;
    return lines_read_filled(lines) && token_starts_with(token_trim(lines->line), "ITEM: ");
}

const DataFormat LAMMPS_FORMAT = {
    .extensions = ".lammpstrj .dump",
    .evidence = EVIDENCE_SIGNATURE,
    .has_image_flags = true,
    .probe = lammps_probe,
    .seek = reader_seek_line,
    .read = lammps_read,
};
