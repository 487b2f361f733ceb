// What the parts of the table reader share.
#pragma once

#include "particles/formats/formats.h"

typedef struct {
    char separator;            // a space stands for any run of blanks
    int time, timestep, clock; // columns; the clock is the one that tells snapshots apart
    double latest;             // by the clock
    bool ran_out;              // of rows, with none cut short
    Buffer header;
    int64_t first_point, first_comma; // lines
    LIST(Token) fields;
} Table;

static inline Table *table_of(const Reader *reader) {
    return reader->state;
}

bool table_probe(Reader *reader);
bool table_open(Reader *reader);
bool table_regroup(Reader *reader);

// In a regrouped copy, each row starts with its line number in the file, in so many decimal digits.
enum { LINE_NUMBER_DIGITS = 12 };

// Splits this line into the table's fields. False where a quote is left open, or on failure.
bool table_split(Reader *reader, char separator);

bool table_line_is_comment(Reader *reader);
bool table_row_is_empty(const Table *table);

// Splits the next row that is a particle's, and gives the time that says which snapshot it is in.
bool table_next_row(Reader *reader, double *time);
