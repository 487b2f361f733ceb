// Antialiased text and shapes over an image of any format. Lengths are pixels from its top left corner.
#pragma once

#include "base/image.h"
#include "overlay/font.h"
#include "scene/scene.h"

// A colour as it is shown, from 0 to 1, with straight alpha.
typedef struct {
    float red, green, blue, alpha;
} Paint;

#define PAINT_HEX(rgb) \
    { (float)((rgb) >> 16) / 255, (float)((rgb) >> 8 & 255) / 255, (float)((rgb)&255) / 255, 1 }

typedef struct {
    double size; // of an em
    Paint paint;
    double align; // the part of the line's width that lies left of its point: 0, 0.5 or 1 for left, centre or right
    bool halo;    // a glow of the opposite lightness, which keeps it legible over anything
} TextStyle;

// Zero it and set the first three members, which may change between drawings. As with a Buffer, a failure sticks, so
// a caller checks `failed` once, at the end.
typedef struct {
    Image *image;
    Transfer transfer;
    Report *report;
    bool failed;
    Font *font; // opened by the first text
    Mask mask;
    Mask fade_area; // its coverage is unused
    LIST(Paint) unfaded;
} Canvas;

// Leaves the image alone.
void canvas_free(Canvas *canvas);

Paint canvas_paint(const Canvas *canvas, Vec3 linear_color);

static inline Paint paint_faded(Paint paint, float alpha) {
    return (Paint){paint.red, paint.green, paint.blue, paint.alpha * alpha};
}

// Whatever is drawn in the area between these two calls fades as one thing.
void canvas_begin_fade(Canvas *canvas, Rect area);
void canvas_end_fade(Canvas *canvas, double opacity);

void canvas_box(Canvas *canvas, Rect box, double corner_radius, Paint paint);
void canvas_disc(Canvas *canvas, Point centre, double radius, Paint paint);
void canvas_line(Canvas *canvas, Point from, Point to, double width, Paint paint);
void canvas_polyline(Canvas *canvas, const Point *points, size_t count, double width, Paint paint);

// A box whose colours run evenly from its bottom to its top.
void canvas_gradient(Canvas *canvas, Rect box, double corner_radius, const Vec3 *linear_colors, size_t count);

// These take `text` up to its first newline. `at` is on the baseline.
double canvas_text_width(Canvas *canvas, const char *text, double size);
void canvas_text(Canvas *canvas, Point at, const char *text, TextStyle style);
