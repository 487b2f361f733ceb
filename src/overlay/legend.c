#include "overlay/legend.h"

#include "overlay/ticks.h"

// Lengths are in ems.
#define TITLE_HEIGHT 1.7
#define BAR_WIDTH 0.85
#define BAR_HEIGHT 13.0
#define BAR_TEXT_LEFT 1.45
#define SWATCH_RADIUS 0.45
#define KEY_TEXT_LEFT 1.35
#define KEY_ROW_HEIGHT 1.45
#define KEY_COLUMN_GAP 0.9
#define RIM_WIDTH 0.05
#define TICK_TEXT_SIZE 0.9

enum { BAR_TICKS = 7, KEY_ROWS = 16 };

static bool has_title(const Legend *legend) {
    return legend->title && *legend->title;
}

static Ticks bar_ticks(const Legend *legend) {
    return ticks_between(legend->low, legend->high, BAR_TICKS);
}

static double widest_tick(Canvas *canvas, const Ticks *ticks) {
    double width = 0;
    for (int k = 0; k < ticks->count; k++)
        width = fmax(width, canvas_text_width(canvas, ticks->items[k].text, TICK_TEXT_SIZE));
    return width;
}

static Point measure_bar(Canvas *canvas, const Legend *legend) {
    Ticks ticks = bar_ticks(legend);
    return (Point){BAR_TEXT_LEFT + widest_tick(canvas, &ticks), BAR_HEIGHT + FONT_CAP_HEIGHT};
}

static void draw_bar(Canvas *canvas, const Legend *legend, Point corner, TextStyle style) {
    double em = style.size, rim = fmax(RIM_WIDTH * em, 1);
    Rect bar = {corner.x + rim, corner.y + round(FONT_CAP_HEIGHT / 2 * em), round(BAR_WIDTH * em),
                round(BAR_HEIGHT * em)};
    canvas_box(canvas, rect_grow(bar, rim), 0.12 * em + rim, paint_faded(style.paint, 0.7f));
    canvas_gradient(canvas, bar, 0.12 * em, legend->colors, legend->count);

    Ticks ticks = bar_ticks(legend);
    double right = corner.x + (BAR_TEXT_LEFT + widest_tick(canvas, &ticks)) * em;
    style.size *= TICK_TEXT_SIZE;
    style.align = 1;
    for (int k = 0; k < ticks.count; k++) {
        double y = bar.y + (1 - ticks.items[k].part) * bar.height;
        Rect mark = {bar.x + bar.width + rim, y - rim / 2, 0.25 * em, rim};
        canvas_box(canvas, mark, 0, paint_faded(style.paint, 0.7f));
        canvas_text(canvas, (Point){right, y + FONT_CAP_HEIGHT / 2 * style.size}, ticks.items[k].text, style);
    }
}

// A long key runs on in columns of even length. A very long one gets longer columns, so that it stays compact.
static size_t key_rows(const Legend *legend) {
    double count = (double)legend->count, columns = ceil(count / fmax(KEY_ROWS, 2 * sqrt(count)));
    return legend->count ? (size_t)ceil(count / columns) : 1;
}

static double key_column_width(Canvas *canvas, const Legend *legend) {
    double width = 0;
    for (size_t k = 0; k < legend->count; k++)
        width = fmax(width, canvas_text_width(canvas, legend->names[k], 1));
    return KEY_TEXT_LEFT + width + KEY_COLUMN_GAP;
}

static Point measure_key(Canvas *canvas, const Legend *legend) {
    size_t rows = key_rows(legend), columns = (legend->count + rows - 1) / rows;
    return (Point){(double)columns * key_column_width(canvas, legend) - KEY_COLUMN_GAP,
                   (double)(rows - 1) * KEY_ROW_HEIGHT + 2 * (SWATCH_RADIUS + RIM_WIDTH)};
}

static void draw_key(Canvas *canvas, const Legend *legend, Point corner, TextStyle style) {
    double em = style.size, column_width = key_column_width(canvas, legend), reach = (SWATCH_RADIUS + RIM_WIDTH) * em;
    size_t rows = key_rows(legend);
    for (size_t k = 0; k < legend->count; k++) {
        size_t column = k / rows, row = k % rows;
        double left = corner.x + (double)column * column_width * em;
        Point centre = {left + reach, corner.y + reach + (double)row * KEY_ROW_HEIGHT * em};
        canvas_disc(canvas, centre, reach, paint_faded(style.paint, 0.7f));
        canvas_disc(canvas, centre, SWATCH_RADIUS * em, canvas_paint(canvas, legend->colors[k]));
        Point start = {left + KEY_TEXT_LEFT * em, centre.y + FONT_CAP_HEIGHT / 2 * em};
        canvas_text(canvas, start, legend->names[k], style);
    }
}

Point legend_measure(Canvas *canvas, const Legend *legend) {
    Point body = legend->names ? measure_key(canvas, legend) : measure_bar(canvas, legend);
    if (!has_title(legend))
        return body;
    return (Point){fmax(body.x, canvas_text_width(canvas, legend->title, 1)), body.y + TITLE_HEIGHT};
}

void legend_draw(Canvas *canvas, const Legend *legend, Point corner, TextStyle style) {
    style.align = 0;
    if (has_title(legend)) {
        canvas_text(canvas, (Point){corner.x, corner.y + round(FONT_CAP_HEIGHT * style.size)}, legend->title, style);
        corner.y += round(TITLE_HEIGHT * style.size);
    }
    (legend->names ? draw_key : draw_bar)(canvas, legend, corner, style);
}
