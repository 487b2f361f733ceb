#include "particles/files.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"
#include "particles/io/token.h"

static const char WILDCARDS[] = "*?[";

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
