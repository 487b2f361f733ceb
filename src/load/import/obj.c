// Wavefront OBJ: vertices and polygons. Groups, materials and vertex colours are passed over.
#include "load/import/mesh.h"

#include <stdlib.h>

#include "base/text.h"
#include "load/import/words.h"

enum { MAX_NUMBERS = 7 }; // a position may be followed by a weight or a colour

typedef struct {
    Tokenizer tokenizer;
    MeshBuilder *builder;
    Report *report;
    bool warned, warned_of_normals;
    bool has_look; // materials or vertex colours
} ObjReader;

static bool read_vector(const ObjReader *reader, size_t least, size_t most, Vec3 *vector) {
    const Tokenizer *tokenizer = &reader->tokenizer;
    Word command = tokenizer->words.items[0];
    size_t count = tokenizer->words.count - 1;
    double numbers[MAX_NUMBERS] = {0};
    if (count < least || count > most)
        return report_error(reader->report, word_place(tokenizer, command), "%.*s needs %s %zu numbers, not %zu",
                            word_shown(command), command.start, count < least ? "at least" : "at most",
                            count < least ? least : most, count);
    if (!words_to_numbers(tokenizer, 1, count, numbers))
        return false;
    *vector = vec3(numbers[0], numbers[1], numbers[2]);
    return true;
}

// Reads the digits at `*at`, if any, as an index from 1, or from the end where negative. `what` is NULL for a normal,
// which a face can do without.
static bool read_index(ObjReader *reader, Word word, const char **at, const char *what, size_t count, uint32_t *index) {
    if (*at == word.end || **at == '/')
        return true;
    bool backwards = **at == '-';
    *at += backwards || **at == '+';
    const char *digits = *at;
    size_t number = 0;
    for (; *at < word.end && **at >= '0' && **at <= '9'; ++*at)
        number = number > count ? number : 10 * number + (size_t)(**at - '0');
    bool missing = *at > digits && (number == 0 || number > count);
    if (missing && !what) {
        if (!reader->warned_of_normals)
            report_warning(reader->report, word_place(&reader->tokenizer, word),
                           "\"%.*s\" names a normal that is not among the %zu so far: such corners are shaded flat",
                           word_shown(word), word.start, count);
        return reader->warned_of_normals = true;
    }
    if (missing)
        return report_error_with_hint(
            reader->report, word_place(&reader->tokenizer, word), number ? NULL : "OBJ files count from 1",
            "\"%.*s\" names a %s that is not among the %zu so far", word_shown(word), word.start, what, count);
    *index = (uint32_t)(backwards && number ? count + 1 - number : number);
    return true;
}

static bool skip_slash(const char **at, Word word) {
    return *at < word.end && **at == '/' && ++*at;
}

static bool read_corner(ObjReader *reader, Word word, Corner *corner) {
    const MeshBuilder *builder = reader->builder;
    const char *at = word.start;
    if (!read_index(reader, word, &at, "vertex", builder->positions.count, &corner->position) ||
        (skip_slash(&at, word) &&
         !read_index(reader, word, &at, "texture coordinate", builder->uvs.count, &corner->uv)) ||
        (skip_slash(&at, word) && !read_index(reader, word, &at, NULL, builder->normals.count, &corner->normal)))
        return false;
    return (at == word.end && corner->position) ||
           report_error(reader->report, word_place(&reader->tokenizer, word),
                        "\"%.*s\" is not a corner such as 7, 7/2, 7//3 or 7/2/3", word_shown(word), word.start);
}

static bool read_face(ObjReader *reader) {
    const Tokenizer *tokenizer = &reader->tokenizer;
    Place place = word_place(tokenizer, tokenizer->words.items[0]);
    if (tokenizer->words.count < 4)
        return report_error(reader->report, place, "a face needs at least 3 corners");
    for (size_t k = 1; k < tokenizer->words.count; k++) {
        Corner corner = {0};
        if (!read_corner(reader, tokenizer->words.items[k], &corner) ||
            !list_push(&reader->builder->polygon, corner, reader->report))
            return false;
    }
    return mesh_close_polygon(reader->builder, place, reader->report);
}

static void pass_over(ObjReader *reader, Word command) {
    if (text_is_one_of(command.start, (size_t)(command.end - command.start), "o g s usemtl mtllib l p"))
        return;
    if (!reader->warned)
        report_warning(reader->report, word_place(&reader->tokenizer, command),
                       "\"%.*s\" is skipped, as is all else but vertices and faces", word_shown(command),
                       command.start);
    reader->warned = true;
}

static bool read_line(ObjReader *reader) {
    MeshBuilder *builder = reader->builder;
    Word command = reader->tokenizer.words.items[0];
    Vec3 vector = {0};
    reader->has_look |= word_is(command, "usemtl") || (word_is(command, "v") && reader->tokenizer.words.count > 6);
    if (word_is(command, "v"))
        return read_vector(reader, 3, MAX_NUMBERS, &vector) && list_push(&builder->positions, vector, reader->report);
    if (word_is(command, "vt"))
        return read_vector(reader, 1, 3, &vector) && list_push(&builder->uvs, vector, reader->report);
    if (word_is(command, "vn"))
        return read_vector(reader, 3, 3, &vector) && list_push(&builder->normals, vector, reader->report);
    if (word_is(command, "f"))
        return read_face(reader);
    pass_over(reader, command);
    return true;
}

bool read_obj(Loader *loader, const Source *source, MeshBuilder *builder) {
    ObjReader reader = {
        .tokenizer = {.loader = loader, .source = source}, .builder = builder, .report = loader->report};
    bool whole = true;
    while (whole && tokenizer_next_line(&reader.tokenizer))
        whole = read_line(&reader);
    free(reader.tokenizer.words.items);
    if (!whole || reader.tokenizer.failed)
        return false;
    if (reader.has_look && builder->triangles.count)
        report_note(loader->report, "%s has materials or colours of its own, which `shape: model` would show",
                    source->name);
    return builder->triangles.count ||
           report_error(loader->report, (Place){.source = source}, "there are no faces: this is not a whole OBJ file");
}
