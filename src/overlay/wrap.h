// Breaks text into lines that fit a width.
#pragma once

#include "overlay/canvas.h"

// Appends the text, with each line that is wider than `widest` ems broken into lines of about equal width. It breaks
// at spaces, and between Chinese and Japanese characters, so a long word may still be too wide.
void wrap_text(Canvas *canvas, const char *text, double widest, Buffer *out);
