#include "particles/files.h"

#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/number.h"

static const char WILDCARDS[] = "*?[";

// Runs of digits compare as numbers.
static int compare_naturally(const char *a, const char *b) {
    while (*a || *b) {
        if (!is_digit(*a) || !is_digit(*b)) {
            if (*a != *b)
                return (unsigned char)*a - (unsigned char)*b;
            a++;
            b++;
            continue;
        }
        a += strspn(a, "0");
        b += strspn(b, "0");
        size_t a_digits = strspn(a, "0123456789"), b_digits = strspn(b, "0123456789");
        int order = a_digits == b_digits ? memcmp(a, b, a_digits) : (a_digits < b_digits ? -1 : 1);
        if (order)
            return order;
        a += a_digits;
        b += b_digits;
    }
    return 0;
}

static double number_at(const char *text) {
    double value = INFINITY;
    if (is_digit(*text))
        number_parse(text, text + strlen(text), &value);
    return value;
}

// Where the wildcard itself matches a number, it may have decimals: t_0.25 comes before t_0.5.
static int compare_paths(const void *first, const void *second, void *wildcard_offset) {
    const char *a = *(const char *const *)first, *b = *(const char *const *)second;
    size_t offset = *(const size_t *)wildcard_offset;
    double a_number = number_at(a + strnlen(a, offset)), b_number = number_at(b + strnlen(b, offset));
    if (a_number != b_number)
        return a_number < b_number ? -1 : 1;
    int order = compare_naturally(a, b);
    return order ? order : strcmp(a, b);
}

// Folders that exist are meant as they are, whatever brackets their names have. Returns the first wildcard's offset.
static size_t make_pattern(const char *path, Buffer *pattern) {
    size_t literal = 0;
    for (const char *slash = path; (slash = strchr(slash, '/')); slash++) {
        buffer_clear(pattern);
        buffer_append(pattern, path, (size_t)(slash - path) + 1);
        if (access(buffer_text(pattern), F_OK) == 0)
            literal = (size_t)(slash - path);
    }
    buffer_clear(pattern);
    for (size_t k = 0; path[k]; k++) {
        if (path[k] == '\\' || (k < literal && strchr(WILDCARDS, path[k])))
            buffer_add(pattern, "\\");
        buffer_append(pattern, &path[k], 1);
    }
    return literal + strcspn(path + literal, WILDCARDS);
}

static bool add_path(const char *path, Arena *arena, Paths *paths, Report *report) {
    const char *copy = arena_text(arena, path, strlen(path), report);
    return copy && list_push(paths, copy, report);
}

bool files_expand(ParticleKey file, Arena *arena, Paths *paths, Report *report) {
    Buffer pattern = {0};
    size_t wildcard = make_pattern(file.text, &pattern);
    if (!file.text[wildcard] || access(file.text, F_OK) == 0) {
        buffer_free(&pattern);
        return add_path(file.text, arena, paths, report);
    }
    glob_t found = {0};
    int status = pattern.failed ? GLOB_NOSPACE : glob(pattern.data, GLOB_NOSORT | GLOB_MARK, NULL, &found);
    buffer_free(&pattern);
    bool added = status != GLOB_NOSPACE || report_out_of_memory(report);
    for (size_t k = 0; added && k < found.gl_pathc; k++)
        if (found.gl_pathv[k][strlen(found.gl_pathv[k]) - 1] != '/')
            added = add_path(found.gl_pathv[k], arena, paths, report);
    globfree(&found);
    if (added && !paths->count)
        report_error(report, file.place, "no file matches %s", file.text);
    if (!added || !paths->count)
        return false;
    while (wildcard && is_digit(file.text[wildcard - 1]))
        wildcard--;
    qsort_r(paths->items, paths->count, sizeof *paths->items, compare_paths, &wildcard);
    return true;
}

static ParticleFormat format_by_extension(const char *path) {
    static const struct {
        const char *extension;
        ParticleFormat format;
    } known[] = {{".xyz", PARTICLE_FORMAT_XYZ},          {".extxyz", PARTICLE_FORMAT_XYZ},
                 {".lammpstrj", PARTICLE_FORMAT_LAMMPS}, {".dump", PARTICLE_FORMAT_LAMMPS},
                 {".pdb", PARTICLE_FORMAT_PDB},          {".ent", PARTICLE_FORMAT_PDB},
                 {".csv", PARTICLE_FORMAT_TABLE},        {".tsv", PARTICLE_FORMAT_TABLE}};
    Token name = token_of(path);
    if (token_length(name) > 3 && token_is((Token){name.end - 3, name.end}, ".gz"))
        name.end -= 3;
    const char *dot = memrchr(name.at, '.', token_length(name));
    for (size_t k = 0; dot && k < COUNT_OF(known); k++)
        if (token_is((Token){dot, name.end}, known[k].extension))
            return known[k].format;
    return PARTICLE_FORMAT_AUTO;
}

static bool rewind_lines(LineReader *lines) {
    return !lines->failed && lines_seek(lines, (Bookmark){0});
}

static ParticleFormat format_by_content(Reader *reader, ParticleFormat named) {
    LineReader *lines = &reader->lines;
    if (lammps_recognize(lines))
        return PARTICLE_FORMAT_LAMMPS;
    // A table's title may be a number, and its header then passes for a comment.
    if (named == PARTICLE_FORMAT_TABLE && rewind_lines(lines) && table_recognize(reader))
        return PARTICLE_FORMAT_TABLE;
    if (rewind_lines(lines) && xyz_recognize(lines))
        return PARTICLE_FORMAT_XYZ;
    if (rewind_lines(lines) && pdb_recognize(lines))
        return PARTICLE_FORMAT_PDB;
    if (named != PARTICLE_FORMAT_AUTO && named != PARTICLE_FORMAT_XYZ)
        return named;
    if (rewind_lines(lines) && table_recognize(reader))
        return PARTICLE_FORMAT_TABLE;
    // Point clouds are named .xyz too, and have no count.
    bool is_cloud = rewind_lines(lines) && lines_read_filled(lines) && token_numbers(lines->line, NULL, 0) >= 3;
    return is_cloud ? PARTICLE_FORMAT_TABLE : named;
}

bool files_detect_format(const char *path, const ParticleOptions *options, ParticleFormat *format, Report *report) {
    Scratch scratch = {0};
    DataFile file = {.input.path = path};
    Reader reader = {.options = options, .scratch = &scratch, .report = report, .file = &file};
    bool opened = lines_open(&reader.lines, &file.input, &scratch, true, options->file.place, report);
    if (opened)
        *format = format_by_content(&reader, format_by_extension(path));
    opened = opened && !reader.lines.failed;
    reader_free(&reader);
    free(file.input.points.items);
    scratch_close(&scratch);
    return opened;
}

bool particles_recognize(const char *path) {
    Report silent = {0};
    Arena arena = {0};
    Paths paths = {0};
    ParticleOptions options = {.file.text = path};
    ParticleFormat format = PARTICLE_FORMAT_AUTO;
    if (!files_expand(options.file, &arena, &paths, &silent) ||
        !files_detect_format(paths.items[0], &options, &format, &silent))
        format = format_by_extension(path);
    free(paths.items);
    arena_free(&arena);
    return format != PARTICLE_FORMAT_AUTO;
}
