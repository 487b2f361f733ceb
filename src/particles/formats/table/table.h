// What the parts of the table reader share.
#pragma once

#include "particles/reader/reader.h"

// In a regrouped copy, each row starts with its line number in the file, in so many decimal digits.
enum { LINE_NUMBER_DIGITS = 12 };

// Splits this line into reader->table.fields. False where a quote is left open, or on failure.
bool table_split(Reader *reader, char separator);

bool table_line_is_comment(Reader *reader);
bool table_row_is_empty(const Table *table);

// Splits the next row that is a particle's, and gives the time that says which snapshot it is in.
bool table_next_row(Reader *reader, double *time);
