#include "particles/io/lines.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "base/limit.h"
#include "base/text.h"

enum { BLOCK_BYTES = 64 << 10, BUFFER_BYTES = LIMIT_LINE_BYTES + 2 * BLOCK_BYTES, STDIO_BLOCK_BYTES = 4096 };

static bool fail(LineReader *lines) {
    lines->failed = true;
    return false;
}

// Offsets stay true, since no byte moves. A return at the very end waits for what follows it.
static void replace_lone_returns(char *at, const char *end) {
    for (; (at = memchr(at, '\r', (size_t)(end - at))) && at + 1 < end; at++)
        if (at[1] != '\n')
            *at = '\n';
}

// Keeps this line, and reads more after it.
static bool fill(LineReader *lines) {
    if (lines->start)
        memmove(lines->buffer, lines->buffer + lines->start, lines->end - lines->start);
    lines->end -= lines->start;
    lines->next -= lines->start;
    lines->start = 0;
    size_t got, old_end = lines->end;
    if (report_cancelled(lines->report) ||
        !stream_read(&lines->stream, lines->buffer + old_end, BLOCK_BYTES, &got, lines->report))
        return fail(lines);
    lines->end += got;
    lines->drained = got < BLOCK_BYTES;
    replace_lone_returns(lines->buffer + old_end - (old_end > 0), lines->buffer + lines->end);
    return true;
}

static bool copy_converted(LineReader *lines, iconv_t converter, const char *encoding) {
    Stream *stream = &lines->stream;
    char *in_buffer = lines->buffer, *out_buffer = lines->buffer + 2 * BLOCK_BYTES;
    size_t left = 0, got = BLOCK_BYTES;
    while (got == BLOCK_BYTES) {
        if (!stream_read(stream, in_buffer + left, BLOCK_BYTES, &got, lines->report))
            return false;
        left += got;
        char *in = in_buffer, *out = out_buffer;
        size_t room = 2 * BLOCK_BYTES;
        if (iconv(converter, &in, &left, &out, &room) == (size_t)-1 && errno != EINVAL)
            return report_error(lines->report, lines_place_of(lines, 0), "this starts as %s text, but is not",
                                encoding);
        size_t length = (size_t)(out - out_buffer);
        int64_t offset = scratch_reserve(stream->scratch, (int64_t)length);
        if (!scratch_write(stream->scratch, offset, out_buffer, length, lines->report))
            return false;
        memmove(in_buffer, in, left);
    }
    return true;
}

// Text in UTF-16 or UTF-32 is played from a copy in UTF-8.
static bool copy_if_wide(LineReader *lines) {
    Stream *stream = &lines->stream;
    unsigned char start[TEXT_MARK_BYTES];
    size_t got;
    stream->indexing = false;
    if (!stream_read(stream, (char *)start, sizeof start, &got, lines->report) ||
        !stream_seek(stream, 0, lines->report))
        return false;
    const char *encoding = text_wide_encoding(start, got);
    stream->indexing = !encoding;
    if (!encoding)
        return true;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return report_failure(lines->report, "this system cannot convert %s text", encoding);
    Input *input = stream->input;
    Scratch *scratch = stream->scratch;
    input->copy_start = scratch->length;
    input->copied = copy_converted(lines, converter, encoding);
    input->copy_end = scratch->length;
    iconv_close(converter);
    stream_close(stream);
    return input->copied && stream_open(stream, input, scratch, true, NOWHERE, lines->report);
}

bool lines_open(LineReader *lines, Input *input, Scratch *scratch, bool indexing, Place asked, Report *report) {
    stream_close(&lines->stream);
    *lines = (LineReader){.report = report, .buffer = lines->buffer ? lines->buffer : malloc(BUFFER_BYTES)};
    if (!lines->buffer)
        return report_out_of_memory(report);
    return stream_open(&lines->stream, input, scratch, indexing, asked, report) &&
           (!indexing || input->copied || copy_if_wide(lines));
}

bool lines_open_stream(LineReader *lines, Input *input, Scratch *scratch, bool indexing, Place asked, Report *report) {
    lines_free(lines);
    lines->report = report;
    return stream_open(&lines->stream, input, scratch, indexing, asked, report);
}

void lines_free(LineReader *lines) {
    stream_close(&lines->stream);
    free(lines->buffer);
    *lines = (LineReader){0};
}

bool lines_extend(LineReader *lines) {
    const char *newline;
    while (!(newline = memchr(lines->buffer + lines->next, '\n', lines->end - lines->next)) && !lines->drained &&
           lines->end - lines->start <= LIMIT_LINE_BYTES)
        if (!fill(lines))
            return false;
    if (lines->failed || lines->next == lines->end)
        return false;
    const char *at = lines->buffer + lines->start, *end = newline ? newline : lines->buffer + lines->end;
    lines->number++;
    if (end - at > LIMIT_LINE_BYTES) {
        report_error(lines->report, lines_place_of(lines, lines->mark.lines_before + 1),
                     "this line is longer than the limit of %d bytes", LIMIT_LINE_BYTES);
        return fail(lines);
    }
    lines->unterminated = !newline;
    lines->next = (size_t)(end - lines->buffer) + !lines->unterminated;
    if (end - at >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0) // in any line, as files get joined
        at += 3;
    if (end > at && (end[-1] == '\r' || end[-1] == '\x1a')) // DOS ends a file with Ctrl-Z
        end--;
    lines->line = (Token){at, end};
    return true;
}

bool lines_read(LineReader *lines) {
    lines->mark = lines_tell(lines);
    lines->start = lines->next;
    lines->line = (Token){lines->buffer, lines->buffer};
    return lines_extend(lines);
}

bool lines_read_filled(LineReader *lines) {
    while (lines_read(lines))
        if (token_length(token_trim(lines->line)))
            return true;
    return false;
}

bool lines_look_ahead(LineReader *lines, Token *text) {
    lines->start = lines->next;
    if (lines->end - lines->start < LIMIT_LINE_BYTES / 4) // else topping up would move more than it adds
        while (!lines->drained && lines->end - lines->start + BLOCK_BYTES <= LIMIT_LINE_BYTES)
            if (!fill(lines))
                return false;
    *text = (Token){lines->buffer + lines->next, lines->buffer + lines->end};
    return true;
}

void lines_skip(LineReader *lines, const char *end, int64_t count) {
    lines->next = (size_t)(end - lines->buffer);
    lines->number += count;
}

void lines_put_back(LineReader *lines) {
    lines->unterminated = false;
    lines->next = lines->start;
    lines->number = lines->mark.lines_before;
}

Bookmark lines_tell(const LineReader *lines) {
    return (Bookmark){lines->stream.plain - (int64_t)(lines->end - lines->next), lines->number};
}

bool lines_seek(LineReader *lines, Bookmark bookmark) {
    int64_t buffered_from = lines->stream.plain - (int64_t)lines->end;
    lines->number = bookmark.lines_before;
    lines->unterminated = false;
    if (bookmark.offset >= buffered_from && bookmark.offset <= lines->stream.plain) {
        lines->start = lines->next = (size_t)(bookmark.offset - buffered_from);
        return true;
    }
    lines->start = lines->next = lines->end = 0;
    lines->drained = false;
    return stream_seek(&lines->stream, bookmark.offset, lines->report) || fail(lines);
}

// Files typed by hand often lack the last line end, but one that is being written stops after a whole block.
bool lines_cut_short(const LineReader *lines) {
    return lines->unterminated && (lines->stream.in_member || lines->stream.plain % STDIO_BLOCK_BYTES == 0);
}

Place lines_place(LineReader *lines, const char *at) {
    if (!lines->buffer)
        return lines_place_of(lines, 0);
    Token line = lines->line;
    if ((uintptr_t)at < (uintptr_t)line.at || (uintptr_t)at > (uintptr_t)line.end) // a field that was worked out
        at = NULL;
    lines->source = (Source){lines->stream.input->path, line.at, token_length(line), lines->mark.lines_before};
    Place place = {&lines->source, lines->mark.lines_before + 1, at != NULL};
    for (const char *before = line.at; at && before < at; before++) {
        place.line += *before == '\n';
        place.column = *before == '\n' ? 1 : place.column + ((*before & 0xc0) != 0x80);
    }
    return place;
}

Place lines_place_of(LineReader *lines, int64_t number) {
    lines->source = (Source){.name = lines->stream.input->path};
    return (Place){&lines->source, number, 0};
}
