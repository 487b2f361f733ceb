#include "preview/page.h"

#include <stdarg.h>
#include <string.h>

#include "overlay/ticks.h"

enum { TITLE_SIZE = 17, NUMBER_SIZE = 13, CARD_PADDING = 18, NUMBERS_WIDTH = 56 };

const Paint PAINT_PAGE = PAINT_HEX(0x111318), PAINT_CARD = PAINT_HEX(0x1b1e26), PAINT_RULE = PAINT_HEX(0x2b303c),
            PAINT_TEXT = PAINT_HEX(0xeceef4), PAINT_MUTED = PAINT_HEX(0x969db0), PAINT_ACCENT = PAINT_HEX(0xf5b84a);

void page_printf(Canvas *canvas, Point at, double align, Paint paint, const char *format, ...) {
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    canvas->failed = canvas->failed || (text.failed && !report_out_of_memory(canvas->report));
    TextStyle style = {PAGE_TEXT_SIZE, paint, .align = align};
    canvas_text(canvas, (Point){at.x, round(at.y)}, buffer_text(&text), style);
    buffer_free(&text);
}

bool page_start(Canvas *canvas, Image *image, int width, int height, const Animation *animation, Report *report) {
    *canvas = (Canvas){.image = image, .report = report};
    if (!image_create(image, width, height, PIXELS_RGB8, report))
        return false;
    canvas_box(canvas, (Rect){0, 0, width, height}, 0, PAINT_PAGE);
    const Clock *clock = &animation->clock;
    page_printf(canvas, (Point){PAGE_MARGIN, PAGE_MARGIN + 18}, 0, PAINT_MUTED,
                "%.5g s%s  \u00b7  %lld frame%s at %.5g fps  \u00b7  %d \u00d7 %d",
                clock_frame_time(clock, clock->frames), clock->loop ? ", looping" : "", (long long)clock->frames,
                clock->frames == 1 ? "" : "s", (double)clock->fps.numerator / clock->fps.denominator, animation->width,
                animation->height);
    return !canvas->failed;
}

bool page_finish(Canvas *canvas, bool ok) {
    ok = ok && !canvas->failed;
    if (!ok)
        image_free(canvas->image);
    canvas_free(canvas);
    return ok;
}

void page_card(Canvas *canvas, Rect card, const char *title, double title_width) {
    canvas_box(canvas, card, 10, PAINT_CARD);
    TextStyle style = {.size = TITLE_SIZE, .paint = PAINT_TEXT};
    Point at = {card.x + CARD_PADDING, card.y + 31};
    if (canvas_text_width(canvas, title, TITLE_SIZE) > title_width) {
        canvas_text(canvas, at, "\u2026", style);
        at.x += TITLE_SIZE;
        size_t length = strlen(title), max = 200;
        title += length > max ? length - max : 0;
        while (*title &&
               ((*title & 0xc0) == 0x80 || canvas_text_width(canvas, title, TITLE_SIZE) > title_width - TITLE_SIZE))
            title++;
    }
    canvas_text(canvas, at, title, style);
}

Rect page_plot_area(Rect card) {
    double left = NUMBERS_WIDTH + 12, top = 68, bottom = 52;
    return (Rect){card.x + left, card.y + top, card.width - left - CARD_PADDING - 8, card.height - top - bottom};
}

// Long numbers get smaller letters, so that they stay on the card.
static double number_size(Canvas *canvas, const Ticks *ticks, double room) {
    double size = NUMBER_SIZE;
    for (int k = 0; k < ticks->count; k++)
        size = fmin(size, room / canvas_text_width(canvas, ticks->items[k].text, 1));
    return size;
}

void page_axes(Canvas *canvas, const Axes *axes, const char *across, const char *up) {
    Rect box = axes->box;
    double bottom = box.y + box.height;
    Ticks ticks = ticks_between(axes->left, axes->right, (int)fmax(box.width / 52, 5));
    TextStyle style = {number_size(canvas, &ticks, 0.9 * box.width / ticks.count), PAINT_MUTED, .align = 0.5};
    for (int k = 0; k < ticks.count; k++) {
        double x = round(box.x + ticks.items[k].part * box.width);
        canvas_box(canvas, (Rect){x, box.y, 1, box.height}, 0, PAINT_RULE);
        canvas_text(canvas, (Point){x, bottom + 22}, ticks.items[k].text, style);
    }
    ticks = ticks_between(axes->bottom, axes->top, (int)fmax(box.height / 36, 6));
    style = (TextStyle){number_size(canvas, &ticks, NUMBERS_WIDTH - 4), PAINT_MUTED, .align = 1};
    for (int k = 0; k < ticks.count; k++) {
        double y = round(bottom - ticks.items[k].part * box.height);
        canvas_box(canvas, (Rect){box.x, y, box.width, 1}, 0, PAINT_RULE);
        canvas_text(canvas, (Point){box.x - 10, y + 5}, ticks.items[k].text, style);
    }
    canvas_box(canvas, (Rect){box.x, bottom, box.width + 1, 1}, 0, paint_faded(PAINT_MUTED, 0.5f));
    style = (TextStyle){NUMBER_SIZE, PAINT_MUTED, .align = 0.5};
    canvas_text(canvas, (Point){box.x + box.width / 2, bottom + 40}, across, style);
    style.align = 0;
    canvas_text(canvas, (Point){box.x - NUMBERS_WIDTH - 12 + CARD_PADDING, box.y - 16}, up, style);
}
