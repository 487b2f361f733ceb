#include "particles/dataset/detect.h"

#include <stdlib.h>

#include "particles/files.h"
#include "system/foreign.h"

#define FORMAT_ROW(id, word) [PARTICLE_FORMAT_##id] = &id##_FORMAT,
#define FORMAT_NAME(id, word) word,

static const DataFormat *const FORMATS[PARTICLE_FORMAT_COUNT] = {PARTICLE_FORMATS(FORMAT_ROW)};
const char *const PARTICLE_FORMAT_NAMES[] = {"auto", PARTICLE_FORMATS(FORMAT_NAME) NULL};

const DataFormat *format_by_extension(const char *path) {
    Token name = token_of(path);
    const char *last = memrchr(name.at, '.', token_length(name));
    if (last && token_is_one_of((Token){last, name.end}, COMPRESSED_EXTENSIONS))
        name.end = last;
    const char *dot = memrchr(name.at, '.', token_length(name));
    for (size_t k = 0; dot && k < COUNT_OF(FORMATS); k++)
        if (FORMATS[k] && token_is_one_of((Token){dot, name.end}, FORMATS[k]->extensions))
            return FORMATS[k];
    return NULL;
}

static bool probe(Reader *reader, const DataFormat *format) {
    if (reader->lines.failed || !(reader_open_to_probe(reader, reader->file, format) || reader_fail(reader)))
        return false;
    return format->probe(reader);
}

static const DataFormat *first_with_evidence(Reader *reader, Evidence evidence) {
    for (size_t k = 0; k < COUNT_OF(FORMATS); k++)
        if (FORMATS[k] && FORMATS[k]->evidence == evidence && probe(reader, FORMATS[k]))
            return FORMATS[k];
    return NULL;
}

static const DataFormat *format_by_content(Reader *reader, const DataFormat *named) {
    LineReader *lines = &reader->lines;
    const DataFormat *format = first_with_evidence(reader, EVIDENCE_MAGIC);
    if (format || lines->failed)
        return format;
    // The head of a binary file that its extension names is damaged, unless it is text after all.
    if (named && named->is_binary && (memchr(reader->head, 0, 4) || reader->head[0] > '~'))
        return named;
    if (!named && foreign_format(reader->file->input.path, reader->head, reader->head_bytes))
        return NULL;
    named = named && named->is_binary ? NULL : named;
    format = first_with_evidence(reader, EVIDENCE_SIGNATURE);
    // The named one comes next: a table's title may be a number, and its header then passes for an XYZ comment.
    if (!format)
        format = named && probe(reader, named) ? named : first_with_evidence(reader, EVIDENCE_LAYOUT);
    if (format || (named && named != &XYZ_FORMAT))
        return format ? format : named;
    if ((format = first_with_evidence(reader, EVIDENCE_LOOSE)))
        return format;
    // Point clouds are named .xyz too, and have no count.
    bool is_cloud = !lines->failed && lines_seek(lines, (Bookmark){0}) && lines_read_filled(lines) &&
                    token_numbers(lines->line, NULL, 0) >= 3;
    return is_cloud ? &TABLE_FORMAT : named;
}

bool detect_format(const char *path, ParticleFormat wanted, const ParticleOptions *options, const DataFormat **format,
                   Report *report) {
    if ((*format = FORMATS[wanted]))
        return true;
    Scratch scratch = {0};
    DataFile file = {.input.path = path};
    Reader reader = {.options = options, .scratch = &scratch, .indexing = true, .report = report, .file = &file};
    *format = format_by_content(&reader, format_by_extension(path));
    if (!*format && !reader.lines.failed)
        *format = format_by_extension(path);
    bool read = !reader.lines.failed;
    reader_free(&reader);
    data_file_free(&file);
    scratch_close(&scratch);
    return read;
}

const DataFormat *detect_format_quietly(const char *path) {
    Report silent = {0};
    Arena arena = {0};
    Paths paths = {0};
    ParticleOptions options = {.file.text = path};
    const DataFormat *format = NULL;
    if (!files_expand(options.file, &arena, &paths, &silent) ||
        !detect_format(paths.items[0], PARTICLE_FORMAT_AUTO, &options, &format, &silent))
        format = format_by_extension(path);
    free(paths.items);
    arena_free(&arena);
    return format;
}

// No other input is compressed, so it is for the particles' reader to say what is wrong with it.
static bool fails_to_decompress(const char *path) {
    Report silent = {0};
    Input input = {.path = path};
    Stream stream;
    const DataFormat *format;
    bool opened = stream_open(&stream, &input, &(Scratch){0}, true, NOWHERE, &silent);
    bool compressed = opened ? stream.gzip || stream.decoder : input.stamp.inode != 0;
    stream_close(&stream);
    return compressed &&
           !detect_format(path, PARTICLE_FORMAT_AUTO, &(ParticleOptions){.file.text = path}, &format, &silent);
}

bool particles_recognize(const char *path) {
    return detect_format_quietly(path) || fails_to_decompress(path);
}
