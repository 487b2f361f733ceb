// Values that are written as one word. These say nothing on failure: the caller knows the place.
#pragma once

#include "base/vec.h"

// All of the text, which may come out infinite. A typographic minus sign counts as "-".
bool parse_number(const char *text, const char *end, double *number);

// true, yes or on; false, no or off.
bool parse_boolean(const char *text, bool *value);

// 1920x1080, with any spaces and a real multiplication sign, or a name such as 720p. The sides are not checked.
bool parse_size(const char *text, double size[2]);

// "#rgb", "#rrggbb" or a CSS name, as parts of 1 with no transfer curve applied.
bool parse_color(const char *text, double color[3]);

enum { COLOR_NAME_COUNT = 148 };
const char *color_name(int index);
