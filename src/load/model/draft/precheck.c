#include "load/model/draft/precheck.h"

#include <string.h>

#include "base/number.h"
#include "base/text.h"
#include "load/model/draft/mtl.h"

enum { STL_HEADER = 84, STL_TRIANGLE = 50, MAX_PLY_ELEMENTS = 32, MAX_PLY_PROPERTIES = 256 };

// -1 for anything else.
static double span_count(Span word) {
    double number;
    bool whole = word.at < word.end && number_parse(word.at, word.end, &number) == word.end;
    return whole && number >= 0 && number == floor(number) ? number : -1;
}

bool precheck_stl(Import *import) {
    Bytes *bytes = &import->served.items[0].bytes;
    Span text = span_of(*bytes);
    bool binary = memchr(bytes->data, 0, bytes->size < 512 ? bytes->size : 512) != NULL;
    if (!binary && strncmp(take_word(&text).at, "solid", 5) == 0) {
        text = span_trim(text);
        const char *last = memrchr(text.at, '\n', span_length(text));
        text.at = last ? last : text.at;
        return memmem(text.at, span_length(text), "endsolid", 8) ||
               import_error(import, "it is cut short: it does not end with \"endsolid\"");
    }
    if (!binary || bytes->size < STL_HEADER)
        return import_error(import, "it is not an STL file, or is cut short");
    size_t count = little_endian_32(bytes->data + STL_HEADER - 4), held = (bytes->size - STL_HEADER) / STL_TRIANGLE;
    if (!import_check_limit(import, (double)count, LIMIT_TRIANGLES, "triangles"))
        return false;
    if (held < count)
        return import_error(import, "it is cut short: it holds %zu of its %zu triangles", held, count);
    bytes->size = STL_HEADER + count * STL_TRIANGLE; // some programs pad the end
    return count || import_error(import, "it holds no triangles");
}

typedef struct {
    Span name;
    double count;
    size_t property_count;
    struct {
        uint8_t count_size, size; // in bytes; only a list has a count
    } properties[MAX_PLY_PROPERTIES];
} PlyElement;

typedef struct {
    bool ascii, big_endian;
    size_t element_count;
    PlyElement elements[MAX_PLY_ELEMENTS];
} PlyHeader;

static uint8_t ply_type_size(Span word) {
    static const char *const names[4][6] = {{"char", "uchar", "int8", "uint8"},
                                            {"short", "ushort", "int16", "uint16"},
                                            {"int", "uint", "float", "int32", "uint32", "float32"},
                                            {"double", "float64"}};
    for (int power = 0; power < 4; power++)
        for (int k = 0; k < 6 && names[power][k]; k++)
            if (span_is(word, names[power][k]))
                return (uint8_t)(1 << power);
    return 0;
}

static bool read_ply_property(Span line, PlyElement *element) {
    Span type = take_word(&line);
    bool list = span_is(type, "list");
    uint8_t count_size = list ? ply_type_size(take_word(&line)) : 0;
    uint8_t size = ply_type_size(list ? take_word(&line) : type);
    if (!size || (list && !count_size) || element->property_count == MAX_PLY_PROPERTIES)
        return false;
    element->properties[element->property_count].count_size = count_size;
    element->properties[element->property_count++].size = size;
    return true;
}

static bool read_ply_header(const Import *import, Span *text, PlyHeader *header) {
    Span magic = take_word(text);
    if (!span_is(magic, "ply") && !span_is(magic, "PLY"))
        return import_error(import, "it does not start with \"ply\", as a PLY file does");
    for (size_t number = 1; text->at < text->end; number++) {
        Span line = take_line(text), word = take_word(&line);
        bool sound = true;
        if (span_is(word, "end_header"))
            return true;
        if (span_is(word, "format")) {
            Span format = take_word(&line);
            header->ascii = span_is(format, "ascii");
            header->big_endian = span_is(format, "binary_big_endian");
            sound = header->ascii || header->big_endian || span_is(format, "binary_little_endian");
        } else if (span_is(word, "element") && (sound = header->element_count < MAX_PLY_ELEMENTS)) {
            PlyElement *element = &header->elements[header->element_count++];
            element->name = take_word(&line);
            element->count = span_count(take_word(&line));
            sound = element->count >= 0;
        } else if (span_is(word, "property")) {
            sound = header->element_count && read_ply_property(line, &header->elements[header->element_count - 1]);
        }
        if (!sound && text->at < text->end)
            return import_error(import, "line %zu of its header is not understood", number);
    }
    return import_error(import, "it is cut short: its header has no \"end_header\"");
}

static bool skip_ply_values(const PlyHeader *header, Span *data, double count, size_t size) {
    if (count < 0 || count * (header->ascii ? 1 : (double)size) > (double)span_length(*data))
        return false;
    if (!header->ascii)
        data->at += (size_t)count * size;
    for (size_t k = 0; header->ascii && k < (size_t)count; k++)
        if (!span_length(take_word(data)))
            return false;
    return true;
}

static double take_ply_count(const PlyHeader *header, Span *data, size_t size) {
    if (header->ascii)
        return span_count(take_word(data));
    if (span_length(*data) < size)
        return -1;
    double count = 0;
    for (size_t k = 0; k < size; k++)
        count = 256 * count + (uint8_t)data->at[header->big_endian ? k : size - 1 - k];
    data->at += size;
    return count;
}

static bool skip_ply_row(const PlyHeader *header, const PlyElement *element, Span *data) {
    // A row of text need only be whole where it is the last, since some programs declare more than they write.
    if (header->ascii) {
        data->at = take_word(data).at;
        Span rest = *data, line = take_line(&rest), after = rest;
        if (span_length(take_word(&after))) {
            *data = rest;
            return span_length(line) > 0;
        }
    }
    for (size_t k = 0; k < element->property_count; k++) {
        size_t count_size = element->properties[k].count_size;
        double count = count_size ? take_ply_count(header, data, count_size) : 1;
        if (!skip_ply_values(header, data, count, element->properties[k].size))
            return false;
    }
    return true;
}

bool precheck_ply(Import *import) {
    Span data = span_of(import->served.items[0].bytes);
    PlyHeader *header = arena_allocate(&import->scratch, 1, sizeof *header, import->report);
    if (!header || !read_ply_header(import, &data, header))
        return false;
    const PlyElement *end = header->elements + header->element_count;
    bool has_faces = false, has_vertices = false;
    for (const PlyElement *element = header->elements; element < end; element++) {
        bool faces = span_is(element->name, "face");
        has_faces |= element->count > 0 && (faces || span_is(element->name, "tristrips"));
        has_vertices |= element->count > 0 && span_is(element->name, "vertex");
        if (!import_check_limit(import, element->count, (faces ? 1 : 3) * LIMIT_TRIANGLES,
                                faces ? "triangles" : "vertices"))
            return false;
    }
    if (!has_faces) {
        import->has_points = has_vertices;
        return import_refuse_empty(import);
    }
    for (const PlyElement *element = header->elements; element < end; element++)
        for (size_t row = 0; element->property_count && row < (size_t)element->count; row++)
            if (!skip_ply_row(header, element, &data))
                return import_error(import, "it is cut short: it holds %zu of the %.0f rows of \"%.*s\"", row,
                                    element->count, (int)fmin((double)span_length(element->name), 40),
                                    element->name.at);
    return true;
}

typedef struct {
    size_t normals, highest_normal, triangles;
    Buffer libraries; // all their text
} ObjScan;

// For text that starts with a byte order mark, or is in UTF-16 or UTF-32.
static bool convert_to_utf8(Import *import, const char *path, Bytes *bytes) {
    bool marked = bytes->size >= 3 && memcmp(bytes->data, "\xef\xbb\xbf", 3) == 0;
    if (marked || text_wide_encoding(bytes->data, bytes->size)) {
        const Source *source = text_decode(&import->scratch, path, bytes->data, bytes->size, import->report);
        if (!source)
            return false;
        *bytes = (Bytes){(const uint8_t *)source->text, source->length};
    }
    return true;
}

static bool add_library(Import *import, Span name, Buffer *libraries, bool *found) {
    const char *text = arena_text(&import->scratch, name.at, span_length(name), import->report), *path;
    if (!text || !import_find_file(import, text, &path))
        return false;
    if (!path)
        return true;
    Bytes bytes;
    if (!import_read_file(import, path, "material library", &bytes) || !convert_to_utf8(import, path, &bytes))
        return false;
    mtl_rewrite(import, span_of(bytes), libraries);
    *found = true;
    return true;
}

// The line holds one name with spaces in it, or several names. Where the two files were renamed together, it is stale.
static bool add_libraries(Import *import, Span line, Buffer *libraries) {
    line = span_trim(line);
    bool found = false;
    if (!add_library(import, line, libraries, &found))
        return false;
    bool several = !found;
    for (Span rest = line, word; several && span_length(word = take_word(&rest));)
        if (!add_library(import, word, libraries, &found))
            return false;
    const char *slash = strrchr(import->path, '/'), *base = slash ? slash + 1 : import->path;
    const char *namesake = loader_format(import->loader, "%.*smtl", (int)strlen(base) - 3, base);
    if (!namesake || (!found && !add_library(import, (Span){namesake, strchr(namesake, 0)}, libraries, &found)))
        return false;
    if (!found)
        report_warning(import->report, import->place, "%s names the materials %.*s, which are missing: it is plain",
                       import->path, (int)fmin((double)span_length(line), 200), line.at);
    return true;
}

static size_t scan_face(Span line, ObjScan *scan) {
    size_t corners = 0;
    for (Span word; span_length(word = take_word(&line)) && *word.at != '#'; corners++) {
        size_t slashes = 0, normal = 0;
        for (const char *at = word.at; at < word.end; at++)
            if (slashes == 2 && *at >= '0' && *at <= '9')
                normal = normal < UINT32_MAX ? 10 * normal + (size_t)(*at - '0') : normal;
            else
                slashes += *at == '/';
        scan->highest_normal = normal > scan->highest_normal ? normal : scan->highest_normal;
    }
    scan->triangles += corners > 2 ? corners - 2 : 0;
    return corners;
}

static size_t count_words(Span line) {
    size_t count = 0;
    while (span_length(take_word(&line)))
        count++;
    return count;
}

static bool scan_obj(Import *import, Span text, ObjScan *scan) {
    while (text.at < text.end) {
        Span line = take_line(&text), command = take_word(&line);
        bool unended = line.end == text.end, cut = false;
        if (span_is(command, "f"))
            cut = scan_face(line, scan) < 3 || line.end[-1] == '/';
        else if (span_is(command, "v") || span_is(command, "vn"))
            cut = unended && count_words(line) < 3;
        else if (span_is(command, "mtllib") && !import->shape_only && !add_libraries(import, line, &scan->libraries))
            return false;
        if (cut && unended)
            return import_error(import, "it is cut short, in the middle of its last line");
        scan->normals += span_is(command, "vn");
    }
    if (scan->highest_normal > scan->normals)
        report_warning(import->report, import->place, "%s names normals that it lacks, so they are worked out instead",
                       import->path);
    return import_check_limit(import, (double)scan->triangles, LIMIT_TRIANGLES, "triangles");
}

bool precheck_obj(Import *import) {
    Bytes *bytes = &import->served.items[0].bytes;
    ObjScan scan = {0};
    bool sound = convert_to_utf8(import, import->path, bytes) && scan_obj(import, span_of(*bytes), &scan);
    // libassimp asks for a library even where ours is empty, and gives up on the model if that is under 8 bytes.
    buffer_add(&scan.libraries, "# the end\n");
    if (!list_push(&import->held, scan.libraries, import->report)) {
        buffer_free(&scan.libraries);
        return false;
    }
    ServedFile libraries = {NULL, {(const uint8_t *)scan.libraries.data, scan.libraries.length}};
    return sound && (!scan.libraries.failed || report_out_of_memory(import->report)) &&
           list_push(&import->served, libraries, import->report);
}

// The library cannot read a colour that starts with a space, so such spaces are moved into the tag before it.
bool precheck_collada(Import *import) {
    Bytes *bytes = &import->served.items[0].bytes;
    char *text = convert_to_utf8(import, import->path, bytes)
                     ? arena_copy(&import->scratch, bytes->data, bytes->size, 1, import->report)
                     : NULL;
    if (!text)
        return false;
    bytes->data = (const uint8_t *)text;
    char *end = text + bytes->size;
    for (char *at = text;
         (at = memmem(at, (size_t)(end - at), "<color", 6)) && (at = memchr(at, '>', (size_t)(end - at)));)
        for (; at + 1 < end && is_blank(at[1]) && at[-1] != '/'; at++)
            memcpy(at, (char[]){at[1], '>'}, 2);
    return true;
}
