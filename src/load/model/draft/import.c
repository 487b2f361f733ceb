#include "load/model/draft/import.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/text.h"

enum { MAX_LEFT_OUT = 1000, MAX_NAME = 4096, MAX_FOLDERS = 8 };

bool import_error(const Import *import, const char *format, ...) {
    Buffer cause = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&cause, format, arguments);
    va_end(arguments);
    report_error(import->report, import->place, "cannot read %s: %s", import->path, buffer_text(&cause));
    buffer_free(&cause);
    return false;
}

bool import_check_limit(const Import *import, double count, int limit, const char *things) {
    return count <= limit || import_error(import, "it has more %s than the limit of %d", things, limit);
}

void import_leave_out(Import *import, const char *what) {
    Buffer *list = &import->left_out;
    size_t length = strlen(what);
    const char *text = buffer_text(list);
    for (const char *at = text; *at && (at = strstr(at, what)); at++)
        if ((at == text || at[-1] == ' ') && (at[length] == ',' || !at[length]))
            return;
    if (list->length < MAX_LEFT_OUT)
        buffer_printf(list, "%s%.80s", list->length ? ", " : "", what);
}

void import_leave_out_points(Import *import) {
    import->has_points = true;
    import_leave_out(import, "points and lines");
}

bool import_refuse_empty(const Import *import) {
    if (!import->has_points)
        return import_error(import, "it holds no triangles");
    return report_error_with_hint(
        import->report, import->place,
        "to draw a point cloud as spheres, save it as a CSV table with the columns x, y and z; or make a surface of it",
        "cannot read %s: it holds no triangles, only points or lines", import->path);
}

Surface surface_default(bool painted) {
    return (Surface){.name = "",
                     .painted = painted,
                     .material = {.color = {1, 1, 1}, .ior = 1.5, .roughness = 1, .physical = true},
                     .maps = {.normal_scale = 1, .occlusion_strength = 1, .alpha = 1, .alpha_cutoff = 0.5}};
}

// A blue-grey satin shows its form on any background.
Surface surface_plain(bool painted) {
    Surface surface = surface_default(painted);
    surface.material.color = painted ? vec3(1, 1, 1) : vec3(0.3, 0.37, 0.47);
    surface.material.roughness = painted ? 0.6 : 0.4;
    return surface;
}

uint32_t import_add_picture(Import *import, Picture picture) {
    return list_push(&import->pictures, picture, import->report) ? (uint32_t)import->pictures.count : 0;
}

bool import_read_file(Import *import, const char *path, const char *role, Bytes *bytes) {
    if (!list_push(&import->held, (Buffer){0}, import->report))
        return false;
    Buffer *buffer = &import->held.items[import->held.count - 1];
    if (!loader_read_bytes(import->loader, path, role, LIMIT_MODEL_BYTES, import->place, buffer))
        return false;
    *bytes = (Bytes){(const uint8_t *)buffer_text(buffer), buffer->length};
    return true;
}

static bool same_letters(const char *name, const char *part, size_t length) {
    for (size_t k = 0; k < length; k++)
        if (text_lower(name[k]) != text_lower(part[k]))
            return false;
    return !name[length];
}

// Adds one part to a path that is empty or ends in a slash. Of several spellings it takes the one that was given, or
// else the first in byte order, since a folder's own order may change.
static bool step_into(Buffer *path, const char *part, size_t length) {
    size_t start = path->length;
    DIR *folder = opendir(start ? buffer_text(path) : ".");
    buffer_append(path, part, length);
    struct stat status;
    bool exact = !path->failed && stat(path->data, &status) == 0, found = exact;
    for (const struct dirent *entry; !exact && !path->failed && folder && (entry = readdir(folder));)
        if (same_letters(entry->d_name, part, length) && (!found || strcmp(entry->d_name, path->data + start) < 0)) {
            memcpy(path->data + start, entry->d_name, length);
            found = true;
        }
    if (folder)
        closedir(folder);
    return found;
}

static bool follow(Buffer *path, const char *relative) {
    while (*relative) {
        size_t length = strcspn(relative, "/");
        if (length && !step_into(path, relative, length))
            return false;
        if (length && relative[length])
            buffer_add(path, "/");
        relative += length + (relative[length] == '/');
    }
    struct stat status;
    return stat(buffer_text(path), &status) == 0 && !S_ISDIR(status.st_mode);
}

// Replaces the path by the model's folder.
static void start_beside(const Import *import, Buffer *path) {
    const char *slash = strrchr(import->path, '/');
    path->length = 0;
    buffer_append(path, import->path, slash ? (size_t)(slash + 1 - import->path) : 0);
}

static bool try_beside(const Import *import, const char *subfolder, const char *relative, Buffer *path) {
    Buffer rest = {0};
    buffer_printf(&rest, "%s%s", subfolder, relative);
    start_beside(import, path);
    bool found = follow(path, buffer_text(&rest));
    path->failed |= rest.failed;
    buffer_free(&rest);
    return found;
}

static bool search(const Import *import, const char *name, Buffer *path) {
    if (name[0] != '/' && try_beside(import, "", name, path))
        return true;
    const char *base = name;
    size_t folders = 0;
    for (const char *at = name; *at; at++)
        folders += *at == '/';
    for (; folders > 0; folders--) {
        base = strchr(base, '/') + 1;
        if (folders <= MAX_FOLDERS && try_beside(import, "", base, path))
            return true;
    }
    if (try_beside(import, "textures/", base, path) || try_beside(import, "../textures/", base, path))
        return true;
    path->length = 0;
    buffer_add(path, name);
    return name[0] == '/' && follow(path, "");
}

// So that the live page notices when it turns up, in one of the likeliest places.
static void announce_missing(const Import *import, const char *name, Buffer *path) {
    const char *slash = strrchr(name, '/'), *base = slash ? slash + 1 : name;
    const char *const places[][2] = {{"", name}, {"", base}, {"textures/", base}};
    for (size_t k = name[0] == '/' || base == name; *base && k < COUNT_OF(places) && !path->failed; k++) {
        start_beside(import, path);
        buffer_printf(path, "%s%s", places[k][0], places[k][1]);
        loader_announce(import->loader, buffer_text(path));
    }
}

bool import_find_file(Import *import, const char *name, const char **found) {
    *found = NULL;
    name += strncmp(name, "file://", 7) == 0 ? 7 : 0;
    char *plain = arena_text(&import->scratch, name, strnlen(name, MAX_NAME), import->report);
    if (!plain)
        return false;
    for (char *at = plain; (at = strchr(at, '\\'));)
        *at = '/';
    Buffer path = {0};
    bool exists = search(import, plain, &path);
    if (!exists)
        announce_missing(import, plain, &path);
    bool done = !path.failed || report_out_of_memory(import->report);
    if (done && exists)
        done = (*found = arena_text(&import->scratch, path.data, path.length, import->report)) != NULL;
    buffer_free(&path);
    return done;
}

void import_free(Import *import) {
    for (size_t k = 0; k < import->held.count; k++)
        buffer_free(&import->held.items[k]);
    free(import->held.items);
    free(import->served.items);
    free(import->pictures.items);
    buffer_free(&import->left_out);
    arena_free(&import->scratch);
}
