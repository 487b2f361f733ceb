// Sets a line of text in Inter, or the system's sans-serif, borrowing from other fonts the characters that it lacks.
#pragma once

#include "overlay/mask.h"

// In ems: the height of a capital or a digit, and the step from line to line.
#define FONT_CAP_HEIGHT 0.73
#define FONT_LINE_HEIGHT 1.3

typedef struct Font Font;

// A system with no fonts gets a warning, and a font that draws nothing.
Font *font_open(Report *report);
void font_close(Font *font);

// Shapes a line of UTF-8 in Unicode's bidirectional order, and gives its width in ems. Digits and figure spaces all
// have one width.
bool font_set_line(Font *font, const char *text, size_t length, double *width, Report *report);

// Whether the line that was last set reads from the right, as its first letter does.
bool font_line_is_rtl(const Font *font);

// Draws the line that was last set, `size` pixels to the em, from a point on its baseline.
void font_draw_line(const Font *font, Point start, double size, Mask *mask);
