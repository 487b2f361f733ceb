// The lines of a particle file, whatever its line ends and encoding, and messages that point into them.
#pragma once

#include "particles/io/stream.h"
#include "particles/io/token.h"

// Where a line starts.
typedef struct {
    int64_t offset, lines_before;
} Bookmark;

typedef struct {
    Stream stream;
    Report *report;
    Token line; // without its end; it lasts until the next call
    int64_t number;
    bool unterminated; // the file ends in this line
    bool failed;       // and it has been reported
    bool drained;
    char *buffer;
    size_t start, next, end; // in the buffer: this line, the next one, and the end of what is read
    Bookmark mark;           // of this line
    Source source;
} LineReader;

// Starts zeroed, and may be opened again and again. Free it whether or not this succeeds.
bool lines_open(LineReader *lines, Input *input, Scratch *scratch, bool indexing, Place asked, Report *report);

// For a binary file, of which only the stream and the place of the whole are used.
bool lines_open_stream(LineReader *lines, Input *input, Scratch *scratch, bool indexing, Place asked, Report *report);
void lines_free(LineReader *lines);

// These are false at the end of the file, and on failure.
bool lines_read(LineReader *lines);
bool lines_read_filled(LineReader *lines); // skips blank ones
bool lines_extend(LineReader *lines);      // makes the next line a part of this one

// Much of the text after this line, which is then gone. It lasts until the next line is read.
bool lines_look_ahead(LineReader *lines, Token *text);

// Passes over so many whole lines of that text, which end just before `end`.
void lines_skip(LineReader *lines, const char *end, int64_t count);

// The next call gives this line again.
void lines_put_back(LineReader *lines);

// Of the next line.
Bookmark lines_tell(const LineReader *lines);
bool lines_seek(LineReader *lines, Bookmark bookmark);

// Whether this last line was surely cut, even if it reads well.
bool lines_cut_short(const LineReader *lines);

// The place of a character in this line, or of the whole line for NULL.
Place lines_place(LineReader *lines, const char *at);

// Of another line, or of the file for 0.
Place lines_place_of(LineReader *lines, int64_t number);
