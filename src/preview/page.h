// The look that the contact sheet and the plots share: a dark page under a heading, cards, and labelled axes.
#pragma once

#include "animation/animation.h"
#include "overlay/canvas.h"

// In pixels.
enum { PAGE_MARGIN = 24, PAGE_GAP = 16, PAGE_TOP = 68, PAGE_TEXT_SIZE = 15 };

extern const Paint PAINT_PAGE, PAINT_CARD, PAINT_RULE, PAINT_TEXT, PAINT_MUTED, PAINT_ACCENT;

// A rectangle of the page, and the values at its edges.
typedef struct {
    Rect box;
    double left, right, bottom, top;
} Axes;

// Makes the image, headed by the movie's length, and a canvas on it. Whatever it returns, end with page_finish.
bool page_start(Canvas *canvas, Image *image, int width, int height, const Animation *animation, Report *report);

// Frees the canvas, and the image too unless all went well.
bool page_finish(Canvas *canvas, bool ok);

void page_printf(Canvas *canvas, Point at, double align, Paint paint, const char *format, ...) PRINTF_LIKE(5);

// A title too long for `title_width` loses its start, since the end of a value's name says the most.
void page_card(Canvas *canvas, Rect card, const char *title, double title_width);

// The part of a card that its title and the axes' numbers and names leave free.
Rect page_plot_area(Rect card);

void page_axes(Canvas *canvas, const Axes *axes, const char *across, const char *up);

static inline Point axes_point(const Axes *axes, double across, double up) {
    return (Point){axes->box.x + (across - axes->left) / (axes->right - axes->left) * axes->box.width,
                   axes->box.y + (up - axes->top) / (axes->bottom - axes->top) * axes->box.height};
}
