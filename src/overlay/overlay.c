#include "overlay/overlay.h"

#include <stdlib.h>
#include <string.h>

#include "overlay/legend.h"
#include "overlay/wrap.h"

// As parts of the picture's shorter side: how near its edge an unplaced label goes, and how near any label may.
#define MARGIN 0.045
#define EDGE 0.012

// In ems: the room under a text's last baseline, and between labels.
#define DESCENT 0.22
#define GAP 0.45

struct Overlay {
    Canvas canvas;
    Buffer wrapped;   // the text in hand
    LIST(Rect) taken; // by the labels drawn so far in this picture
};

// Labels are drawn in this order, since each kind must keep clear of those before it. Nothing makes way for one that
// follows a point, or it would jump.
typedef enum { TURN_CENTERED, TURN_PLACED, TURN_LEGEND, TURN_TEXT, TURN_COUNT } Turn;

Overlay *overlay_create(Report *report) {
    return allocate(1, sizeof(Overlay), report);
}

void overlay_destroy(Overlay *overlay) {
    if (!overlay)
        return;
    canvas_free(&overlay->canvas);
    buffer_free(&overlay->wrapped);
    free(overlay->taken.items);
    free(overlay);
}

// NULL after the last line. A final newline, as YAML's `|` leaves, starts none.
static const char *next_line(const char *line) {
    const char *end = strchr(line, '\n');
    return end && end[1] ? end + 1 : NULL;
}

// In ems, from the top of the first line's capitals.
static Point measure_text(Canvas *canvas, const char *text) {
    Point size = {0, FONT_CAP_HEIGHT + DESCENT - FONT_LINE_HEIGHT};
    for (const char *line = text; line; line = next_line(line))
        size = (Point){fmax(size.x, canvas_text_width(canvas, line, 1)), size.y + FONT_LINE_HEIGHT};
    return size;
}

static void draw_text(Canvas *canvas, const char *text, Rect box, double first_baseline, TextStyle style) {
    Point at = {box.x + style.align * box.width, box.y + first_baseline};
    for (const char *line = text; line; line = next_line(line)) {
        canvas_text(canvas, at, line, style);
        at.y += FONT_LINE_HEIGHT * style.size;
    }
}

// Which part of a label stands at its position: the near edge in the picture's first third, the far edge in the last,
// and the middle at one half. It changes gradually, so that a moving label does not jump.
static double anchor(double position) {
    return clamp(3 * position - 1, 0, 1);
}

static Rect keep_inside(Rect box, Rect room) {
    box.x = fmax(fmin(box.x, room.x + room.width - box.width), room.x);
    box.y = fmax(fmin(box.y, room.y + room.height - box.height), room.y);
    return box;
}

static const Rect *find_obstacle(const Overlay *overlay, Rect box) {
    for (size_t k = 0; k < overlay->taken.count; k++) {
        const Rect *other = &overlay->taken.items[k];
        if (box.x < other->x + other->width && other->x < box.x + box.width && box.y < other->y + other->height &&
            other->y < box.y + box.height)
            return other;
    }
    return NULL;
}

// Legends stand side by side from the middle of the right edge.
static Rect place_legend(const Overlay *overlay, Rect box, Rect room, double gap) {
    box.x = floor(room.x + room.width - box.width);
    box.y = round(room.y + (room.height - box.height) / 2);
    for (const Rect *other; box.x >= room.x && (other = find_obstacle(overlay, box));)
        box.x = floor(other->x - 3 * gap - box.width) - 1;
    return box;
}

// Texts run down from the top left corner, and on in further columns.
static Rect place_text(const Overlay *overlay, Rect box, Rect room, double gap) {
    box.x = room.x;
    box.y = room.y;
    double nearest_end = INFINITY; // of the labels met in this column
    for (const Rect *other; box.x < room.x + room.width && (other = find_obstacle(overlay, box));) {
        box.y = floor(other->y + other->height + gap) + 1;
        nearest_end = fmin(nearest_end, other->x + other->width);
        if (box.y + box.height > room.y + room.height) {
            box.x = floor(nearest_end + 2 * gap) + 1;
            box.y = room.y;
            nearest_end = INFINITY;
        }
    }
    return box;
}

static Turn turn_of(const Label *label) {
    if (label->placed)
        return label->centered ? TURN_CENTERED : TURN_PLACED;
    return label->legend ? TURN_LEGEND : TURN_TEXT;
}

// Fills `wrapped`, and gives its size in ems. Text that will be shrunk for its height has room for longer lines.
static Point wrap_to_fit(Overlay *overlay, const char *text, double em, Rect room, double wrap_width) {
    Canvas *canvas = &overlay->canvas;
    bool fits = measure_text(canvas, text).x * em <= room.width;
    for (;;) {
        buffer_clear(&overlay->wrapped);
        wrap_text(canvas, text, fits ? INFINITY : wrap_width / em, &overlay->wrapped);
        Point ems = measure_text(canvas, buffer_text(&overlay->wrapped));
        if (fits || ems.y * em <= room.height || !(room.height > 0) || canvas->failed)
            return ems;
        em *= fmin(sqrt(room.height / (ems.y * em)), 0.95);
    }
}

// Gives the label's box, and the alignment of its lines.
static Rect place_label(const Overlay *overlay, const Label *label, Rect box, Rect room, TextStyle *style) {
    const Image *image = overlay->canvas.image;
    if (label->centered) {
        // The middle of text is halfway up its capitals.
        double height = box.height - (label->legend ? 0 : DESCENT * style->size);
        style->align = 0.5;
        return (Rect){label->x * image->width - box.width / 2, label->y * image->height - height / 2, box.width,
                      box.height};
    }
    if (!label->placed) {
        style->align = !label->legend && font_line_is_rtl(overlay->canvas.font);
        return keep_inside((label->legend ? place_legend : place_text)(overlay, box, room, GAP * style->size), room);
    }
    style->align = anchor(label->x);
    box.x = label->x * image->width - style->align * box.width;
    box.y = label->y * image->height - anchor(label->y) * box.height;
    return keep_inside(box, room);
}

static void paint_label(Overlay *overlay, const Label *label, Rect box, TextStyle style) {
    Canvas *canvas = &overlay->canvas;
    // Text is sharpest on a whole pixel, but one that follows a point must lie just where that is.
    double baseline = label->centered ? FONT_CAP_HEIGHT * style.size : round(FONT_CAP_HEIGHT * style.size);
    if (label->fade > 0)
        canvas_begin_fade(canvas, rect_grow(box, style.size + 4));
    if (label->legend)
        legend_draw(canvas, label->legend, (Point){box.x, box.y}, style);
    else
        draw_text(canvas, buffer_text(&overlay->wrapped), box, baseline, style);
    if (label->fade > 0)
        canvas_end_fade(canvas, 1 - label->fade);
}

static bool draw_label(Overlay *overlay, const Label *label, Report *report) {
    Canvas *canvas = &overlay->canvas;
    Rect whole = {0, 0, canvas->image->width, canvas->image->height};
    double side = fmin(whole.width, whole.height), em = label->size * whole.height;
    Rect room = rect_grow(whole, -round((label->placed ? EDGE : MARGIN) * side));
    Point ems = label->legend ? legend_measure(canvas, label->legend)
                              : wrap_to_fit(overlay, label->text, em, room, whole.width - 2 * round(MARGIN * side));
    if (overlay->wrapped.failed)
        return report_out_of_memory(report);
    if (!(ems.x > 0))
        return !canvas->failed;

    // One that is still too large for the picture shrinks to fit.
    em = fmin(em, fmin(room.width / ems.x, room.height / ems.y));
    TextStyle style = {.size = em, .paint = canvas_paint(canvas, label->color), .halo = !label->no_halo};
    Rect box = place_label(overlay, label, (Rect){0, 0, ems.x * em, ems.y * em}, room, &style);
    if (label->fade < 1) // else it only keeps its place
        paint_label(overlay, label, box, style);
    return !canvas->failed && (label->centered || list_push(&overlay->taken, box, report));
}

bool overlay_draw(Overlay *overlay, const Scene *scene, Image *image, Report *report) {
    overlay->canvas.image = image;
    overlay->canvas.transfer = scene->settings.transfer;
    overlay->canvas.report = report;
    overlay->canvas.failed = false;
    overlay->taken.count = 0;
    for (Turn turn = 0; turn < TURN_COUNT; turn++) {
        for (size_t k = 0; k < scene->label_count; k++) {
            const Label *label = &scene->labels[k];
            bool shows = label->size > 0 && (label->legend || label->text);
            if (shows && turn_of(label) == turn && !draw_label(overlay, label, report))
                return false;
        }
    }
    return true;
}
