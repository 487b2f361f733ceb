#include "system/paths.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "system/draft.h"

#define DIGITS "0123456789"

const char *path_file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void path_folder(const char *path, char folder[PATH_MAX]) {
    size_t length = (size_t)(path_file_name(path) - path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    memmove(folder, length ? path : ".", length ? length : 1);
    folder[length ? length : 1] = 0;
}

bool path_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

// Once new/ has been made, new/../a will be the file a.
static void skip_missing_folders(const char *path, char direct[PATH_MAX]) {
    size_t length = 0;
    direct[0] = 0;
    for (size_t step; *path; path += step) {
        step = strcspn(path, "/");
        step += strspn(path + step, "/");
        if (length && !strncmp(path, "../", 3) && !path_is_folder(direct)) {
            length--;
            while (length && direct[length - 1] != '/')
                length--;
        } else if (strncmp(path, "./", 2) != 0) {
            size_t kept = strcspn(path, "/") + (path[step - 1] == '/');
            memcpy(direct + length, path, kept);
            length += kept;
        }
        direct[length] = 0;
    }
}

bool paths_are_one_file(const char *path, const char *file) {
    char direct[PATH_MAX];
    if (strlen(path) >= PATH_MAX)
        return false;
    skip_missing_folders(path, direct);
    struct stat first, second;
    return stat(direct, &first) == 0 && stat(file, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool pattern_parse(const char *text, Pattern *pattern, Report *report) {
    *pattern = (Pattern){.text = text};
    for (const char *at = strchr(path_file_name(text), '%'); at; at = strchr(at + 1, '%')) {
        size_t width_length = at[1] == '0' ? strspn(at + 1, DIGITS) : 0;
        if (at[1 + width_length] != 'd')
            continue;
        long digits = width_length ? strtol(at + 1, NULL, 10) : 0;
        if (pattern->end)
            return report_error(report, NOWHERE, "%s has more than one place for the frame's number", text);
        if (digits > PATH_ROOM / 4)
            return report_error(report, NOWHERE, "%s asks for over %d digits", text, PATH_ROOM / 4);
        *pattern = (Pattern){text, (size_t)(at - text), (size_t)(at - text) + width_length + 2, (int)digits};
    }
    return true;
}

void pattern_fill(const Pattern *pattern, int64_t frame, char path[PATH_MAX]) {
    if (pattern->end)
        snprintf(path, PATH_MAX, "%.*s%0*" PRId64 "%s", (int)pattern->start, pattern->text, pattern->digits, frame,
                 pattern->text + pattern->end);
    else
        snprintf(path, PATH_MAX, "%s", pattern->text);
}

int64_t pattern_guess_frame(const Pattern *pattern, const char *file_name) {
    if (!pattern->end)
        return 0;
    size_t before = (size_t)(pattern->text + pattern->start - path_file_name(pattern->text));
    size_t after = strlen(pattern->text + pattern->end), length = strlen(file_name);
    char number[PATH_ROOM] = "";
    if (length > before + after)
        snprintf(number, sizeof number, "%.*s", (int)(length - before - after), file_name + before);
    return strtoll(number, NULL, 10);
}

bool make_folder(const char *folder, const char *name, Report *report) {
    char path[PATH_MAX];
    for (size_t length = 0; folder[length];) {
        length += 1 + strcspn(folder + length + 1, "/");
        snprintf(path, sizeof path, "%.*s", (int)length, folder);
        int error = mkdir(path, 0777) == 0 ? 0 : errno;
        if (error && error != EEXIST && !path_is_folder(path))
            return report_write_failure(report, name, error);
    }
    return true;
}

bool check_can_create(const char *path, Report *report) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return report_error(report, NOWHERE, "cannot write %s: it is %s", path,
                            S_ISDIR(status.st_mode) ? "a folder" : "not an ordinary file");
    if (strlen(path_file_name(path)) > NAME_MAX)
        return report_write_failure(report, path, ENAMETOOLONG);
    char folder[PATH_MAX];
    path_folder(path, folder);
    while (lstat(folder, &status) != 0 && errno == ENOENT && strcmp(folder, ".") != 0)
        path_folder(folder, folder);
    Draft draft;
    bool created = draft_open(&draft, folder, path, report);
    if (created)
        draft_discard(&draft);
    return created;
}
