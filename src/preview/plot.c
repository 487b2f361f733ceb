#include "preview/plot.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

enum { SAMPLES = 1200, DASH_SAMPLES = 25, MAX_COPIES = 6 };

// Red, green and blue suit both x, y, z and a colour's parts.
static const Paint COMPONENT_PAINTS[VALUE_WIDTH] = {PAINT_HEX(0xff7a70), PAINT_HEX(0x6fd68f), PAINT_HEX(0x6cb2ff),
                                                    PAINT_HEX(0xcfa0ff)};

// What a track's formulas see beside the time.
typedef struct {
    int copies;
    size_t last_snapshot;
} Owner;

typedef struct {
    const Track *track;
    const Clock *clock;
    Owner owner;
    int width, shown_copies;
    double span;
    double values[MAX_COPIES][SAMPLES][VALUE_WIDTH];
} Plot;

static bool among(const Track *track, const Value *const *values, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (values[k]->track == track)
            return true;
    return false;
}

#define AMONG(track, ...) \
    among(track, (const Value *[]){__VA_ARGS__}, sizeof((const Value *[]){__VA_ARGS__}) / sizeof(const Value *))

static bool object_has(const ObjectSpec *o, const Track *track) {
    const MaterialSpec *m = o->material;
#define AS_VALUE(NAME, name, ...) &m->name,
    return (track_number(track) >= o->first_track && track_number(track) < o->end_track) ||
           AMONG(track, MATERIAL_PARAMETERS(AS_VALUE) & m->color, &m->emission, &m->gloss, &m->pattern.color,
                 &m->pattern.count, &m->pattern.size, &m->bump.strength, &m->bump.size);
#undef AS_VALUE
}

static bool find_owner(const ObjectSpec *objects, size_t count, int copies, const Track *track, Owner *owner) {
    for (const ObjectSpec *object = objects; count--; object++) {
        int own_copies = object->copies_given ? object->copies : copies;
        if (object_has(object, track)) {
            owner->copies = own_copies > 1 ? own_copies : 1;
            owner->last_snapshot = object->particles ? particles_facts(object->particles->data)->snapshots - 1 : 0;
            return true;
        }
        if (find_owner(object->children, object->child_count, own_copies, track, owner))
            return true;
    }
    return false;
}

// The copies that are shown run from the first to the last. A formula that fails between frames leaves a gap.
static void evaluate(const Plot *plot, int shown_copy, double seconds, double out[VALUE_WIDTH]) {
    Moment moment = moment_at(plot->clock, seconds);
    moment.variables[VARIABLE_N] = plot->owner.copies;
    moment.variables[VARIABLE_I] = round(shown_copy * (plot->owner.copies - 1.0) / fmax(plot->shown_copies - 1, 1));
    moment.variables[VARIABLE_LAST] = (double)plot->owner.last_snapshot;
    Report silent = {0};
    if (!value_sample(&(Value){.track = plot->track}, &moment, out, &silent))
        out[0] = out[1] = out[2] = out[3] = NAN;
}

static double sample_time(const Plot *plot, int index) {
    return plot->span * index / (SAMPLES - 1);
}

static Axes evaluate_all(Plot *plot, Rect box) {
    double low = INFINITY, high = -INFINITY;
    for (int copy = 0; copy < plot->shown_copies; copy++) {
        for (int k = 0; k < SAMPLES; k++) {
            evaluate(plot, copy, sample_time(plot, k), plot->values[copy][k]);
            for (int c = 0; c < plot->width; c++) {
                low = fmin(low, plot->values[copy][k][c]);
                high = fmax(high, plot->values[copy][k][c]);
            }
        }
    }
    if (low > high)
        low = high = 0;
    double size = fmax(fabs(low), fabs(high));
    double margin = high - low > 1e-9 * size ? 0.08 * (high - low) : (size > 0 ? size / 2 : 1);
    return (Axes){box, 0, plot->span, low - margin, high + margin};
}

static Paint component_paint(const Plot *plot, int component) {
    return plot->width == 1 ? PAINT_ACCENT : COMPONENT_PAINTS[component];
}

static bool varies(const Plot *plot, int copy, int component) {
    for (int k = 1; k < SAMPLES; k++)
        if (plot->values[copy][k][component] != plot->values[copy][0][component])
            return true;
    return false;
}

static bool coincide(const Plot *plot, int copy, int component, int other) {
    for (int k = 0; k < SAMPLES; k++)
        if (plot->values[copy][k][component] != plot->values[copy][k][other])
            return false;
    return true;
}

// Components that lie on one another take turns, in dashes.
static void draw_curve(Canvas *canvas, const Plot *plot, const Axes *axes, int copy, int component) {
    int sharers = 1, turn = 0;
    for (int other = 0; other < plot->width; other++) {
        bool shares = other != component && coincide(plot, copy, component, other);
        sharers += shares;
        turn += shares && other < component;
    }
    double width = copy ? 1.3 : 2.2;
    Paint paint = paint_faded(component_paint(plot, component), copy ? 0.4f : 1);
    Point points[SAMPLES];
    size_t count = 0;
    for (int k = 0; k <= SAMPLES; k++) {
        if (k < SAMPLES && k / DASH_SAMPLES % sharers == turn && isfinite(plot->values[copy][k][component])) {
            points[count++] = axes_point(axes, sample_time(plot, k), plot->values[copy][k][component]);
        } else if (count) {
            canvas_polyline(canvas, points, count, width, paint);
            count = 0;
        }
    }
}

static void draw_key(Canvas *canvas, const Plot *plot, const Axes *axes, double seconds) {
    double value[VALUE_WIDTH];
    evaluate(plot, 0, seconds, value);
    canvas_disc(canvas, axes_point(axes, seconds, axes->bottom), 2.5, PAINT_TEXT);
    for (int c = 0; c < plot->width; c++) {
        if (value[c] >= axes->bottom && value[c] <= axes->top && (plot->width == 1 || varies(plot, 0, c))) {
            canvas_disc(canvas, axes_point(axes, seconds, value[c]), 5.5, component_paint(plot, c));
            canvas_disc(canvas, axes_point(axes, seconds, value[c]), 3, PAINT_TEXT);
        }
    }
}

// Keys so dense that their marks would hide the curve are marked on the time axis only.
static void draw_keys(Canvas *canvas, const Plot *plot, const Axes *axes) {
    size_t count = track_key_count(plot->track);
    bool dense = (double)count > axes->box.width / 10;
    for (size_t k = 0; k < count; k++) {
        double seconds = track_key_time(plot->track, k);
        if (seconds < 0 || seconds > plot->span * (1 + 1e-9))
            continue;
        Point foot = axes_point(axes, seconds, axes->bottom);
        if (dense)
            canvas_box(canvas, (Rect){round(foot.x), foot.y - 4, 1, 4}, 0, PAINT_TEXT);
        else
            draw_key(canvas, plot, axes, seconds);
    }
}

static const char *unit_of(const char *name) {
    const char *dot = strrchr(name, '.'), *key = dot ? dot + 1 : name;
    size_t length = strlen(key);
    if (text_is_one_of(key, length, "azimuth elevation angle rotate pan tilt roll fov spread"))
        return "degrees";
    if (text_is_one_of(key, length, "position target pivot track distance radius height focus aperture"))
        return "scene units";
    if (text_is_one_of(key, length, "color emission background top bottom"))
        return "linear light";
    return strcmp(key, "exposure") == 0 ? "stops" : "value";
}

static void draw_component_names(Canvas *canvas, const Plot *plot, const char *letters, Point right) {
    for (int c = plot->width - 1; c >= 0 && plot->width > 1; c--, right.x -= 34) {
        page_printf(canvas, right, 1, PAINT_MUTED, "%c", letters[c]);
        canvas_line(canvas, (Point){right.x - 22, right.y - 4}, (Point){right.x - 14, right.y - 4}, 3,
                    COMPONENT_PAINTS[c]);
    }
}

void plot_track(Canvas *canvas, Rect card, const Animation *animation, const Track *track) {
    Plot *plot = allocate(1, sizeof *plot, canvas->report);
    canvas->failed |= !plot;
    if (!plot)
        return;
    const TrackInfo *info = track_info(track);
    plot->track = track;
    plot->clock = &animation->clock;
    plot->width = info->width;
    plot->span = fmax(clock_span(plot->clock), clock_frame_time(plot->clock, 1));
    plot->owner.copies = 1;
    find_owner(animation->objects, animation->object_count, 1, track, &plot->owner);
    plot->shown_copies = (int)fmin(plot->owner.copies, MAX_COPIES);
    Axes axes = evaluate_all(plot, page_plot_area(card));

    const char *unit = unit_of(info->name), *letters = strcmp(unit, "linear light") ? "xyzw" : "rgba";
    double right = axes.box.x + axes.box.width;
    page_card(canvas, card, info->name, card.width - 44 - (plot->width > 1 ? 34 * plot->width : 0));
    draw_component_names(canvas, plot, plot->width == 2 ? "12" : letters, (Point){right, card.y + 30});
    page_axes(canvas, &axes, "time (s)", unit);
    bool copies_differ = false;
    for (int copy = plot->shown_copies - 1; copy >= 0; copy--) {
        bool differs = memcmp((char *)plot->values[copy], (char *)plot->values[0], sizeof plot->values[0]) != 0;
        for (int c = 0; c < plot->width && (differs || !copy); c++)
            draw_curve(canvas, plot, &axes, copy, c);
        copies_differ |= differs;
    }
    if (copies_differ)
        page_printf(canvas, (Point){right, axes.box.y - 16}, 1, PAINT_MUTED, "%d of %d copies", plot->shown_copies,
                    plot->owner.copies);
    draw_keys(canvas, plot, &axes);
    free(plot);
}
