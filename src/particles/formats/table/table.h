// What the parts of the table reader share.
#pragma once

#include "particles/formats/formats.h"

enum { WIDE_PARTS = 8 };

// One of the bodies that each have columns of their own, as in t,x1,y1,x2,y2.
typedef struct {
    char name[COLUMN_NAME_BYTES];
    int columns[WIDE_PARTS]; // x, y, and then any of the other parts
} WideBody;

typedef struct {
    char separator;            // a space stands for any run of blanks
    int time, timestep, clock; // columns; the clock is the one that tells snapshots apart
    double latest;             // by the clock
    bool ran_out;              // of rows, with none cut short
    Buffer header;
    int64_t first_point, first_comma; // lines
    LIST(Token) fields;
    bool may_be_wide;
    bool lacks_axes;       // it was refused as nothing says which columns are x and y
    size_t width;          // of a row
    LIST(WideBody) bodies; // where a row has several
} Table;

static inline Table *table_of(const Reader *reader) {
    return reader->state;
}

// Looks for such bodies in the columns. Where there are some, the first one's columns are renamed to x, y and so on.
bool table_find_bodies(Reader *reader);

// Puts a body's fields where the first one's were, and its name after the row.
bool table_choose_body(Reader *reader, size_t body);

// For a column of dates such as 03/04/2024, looks on through the rows for one that shows which number is the day.
bool table_find_date_order(Reader *reader);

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
