#include "overlay/canvas.h"

#include <stdlib.h>
#include <string.h>

#include "base/color.h"

void canvas_free(Canvas *canvas) {
    font_close(canvas->font);
    mask_free(&canvas->mask);
    mask_free(&canvas->fade_area);
    free(canvas->unfaded.items);
    *canvas = (Canvas){0};
}

static float shown(const Canvas *canvas, double linear) {
    return (float)(canvas->transfer == TRANSFER_SRGB ? linear_to_srgb(linear) : linear);
}

static float linear(const Canvas *canvas, double value) {
    return (float)(canvas->transfer == TRANSFER_SRGB ? srgb_to_linear(value) : value);
}

Paint canvas_paint(const Canvas *canvas, Vec3 linear_color) {
    return (Paint){shown(canvas, clamp(linear_color.x, 0, 1)), shown(canvas, clamp(linear_color.y, 0, 1)),
                   shown(canvas, clamp(linear_color.z, 0, 1)), 1};
}

static Paint read_pixel(const Canvas *canvas, const void *pixel) {
    const uint8_t *bytes = pixel;
    const uint16_t *words = pixel;
    const float *floats = pixel;
    float byte = 1.0f / 255, word = 1.0f / 65535;
    switch (canvas->image->format) {
    case PIXELS_RGB8:
        return (Paint){bytes[0] * byte, bytes[1] * byte, bytes[2] * byte, 1};
    case PIXELS_RGBA8:
        return (Paint){bytes[0] * byte, bytes[1] * byte, bytes[2] * byte, bytes[3] * byte};
    case PIXELS_RGBA16:
        return (Paint){words[0] * word, words[1] * word, words[2] * word, words[3] * word};
    case PIXELS_FLOAT:
        break;
    }
    float scale = floats[3] > 0 ? 1 / floats[3] : 0;
    return (Paint){shown(canvas, floats[0] * scale), shown(canvas, floats[1] * scale), shown(canvas, floats[2] * scale),
                   floats[3]};
}

static void write_pixel(const Canvas *canvas, void *pixel, Paint paint) {
    const float channels[] = {paint.red, paint.green, paint.blue, paint.alpha};
    PixelFormat format = canvas->image->format;
    for (int k = 0; k < (format == PIXELS_RGB8 ? 3 : 4); k++) {
        if (format == PIXELS_FLOAT)
            ((float *)pixel)[k] = k < 3 ? linear(canvas, channels[k]) * paint.alpha : paint.alpha;
        else if (format == PIXELS_RGBA16)
            ((uint16_t *)pixel)[k] = (uint16_t)(((int)(channels[k] * 2 * 65535) + 1) / 2);
        else
            ((uint8_t *)pixel)[k] = (uint8_t)(((int)(channels[k] * 2 * 255) + 1) / 2);
    }
}

// Blends shown values rather than light, as fonts are designed for, and so that every format looks the same.
static Paint over(Paint top, Paint bottom) {
    float alpha = top.alpha + bottom.alpha * (1 - top.alpha), part = top.alpha / alpha, rest = 1 - part;
    return (Paint){top.red * part + bottom.red * rest, top.green * part + bottom.green * rest,
                   top.blue * part + bottom.blue * rest, alpha};
}

static void fill_row(const Canvas *canvas, int row, Paint paint) {
    const Mask *mask = &canvas->mask;
    const uint8_t *coverage = mask_row(mask, row);
    size_t step = pixel_bytes(canvas->image->format);
    uint8_t *pixel = image_row(canvas->image, mask->top + row) + (size_t)mask->left * step;
    for (int x = 0; x < mask->width; x++, pixel += step) {
        if (!coverage[x])
            continue;
        Paint top = paint_faded(paint, (float)coverage[x] / 255);
        write_pixel(canvas, pixel, top.alpha < 1 ? over(top, read_pixel(canvas, pixel)) : top);
    }
}

static void fill(const Canvas *canvas, Paint paint) {
    for (int row = 0; row < canvas->mask.height && paint.alpha > 0; row++)
        fill_row(canvas, row, paint);
}

// False where there is nothing to draw.
static bool start_shape(Canvas *canvas, Rect area) {
    Rect whole = {0, 0, canvas->image->width, canvas->image->height};
    canvas->failed = canvas->failed || !mask_reset(&canvas->mask, area, whole, canvas->report);
    return !canvas->failed && canvas->mask.width > 0;
}

static void *pixel_in_area(const Canvas *canvas, size_t index) {
    const Mask *area = &canvas->fade_area;
    size_t width = (size_t)area->width;
    return image_row(canvas->image, area->top + (int)(index / width)) +
           ((size_t)area->left + index % width) * pixel_bytes(canvas->image->format);
}

void canvas_begin_fade(Canvas *canvas, Rect area) {
    Mask *mask = &canvas->fade_area;
    canvas->unfaded.count = 0;
    canvas->failed =
        canvas->failed ||
        !mask_reset(mask, area, (Rect){0, 0, canvas->image->width, canvas->image->height}, canvas->report) ||
        !list_resize(&canvas->unfaded, (size_t)mask->width * (size_t)mask->height, canvas->report);
    for (size_t k = 0; k < canvas->unfaded.count; k++)
        canvas->unfaded.items[k] = read_pixel(canvas, pixel_in_area(canvas, k));
}

static bool same_paint(Paint a, Paint b) {
    return a.red == b.red && a.green == b.green && a.blue == b.blue && a.alpha == b.alpha;
}

void canvas_end_fade(Canvas *canvas, double opacity) {
    for (size_t k = 0; k < canvas->unfaded.count; k++) {
        void *pixel = pixel_in_area(canvas, k);
        Paint old = canvas->unfaded.items[k], drawn = read_pixel(canvas, pixel);
        if (same_paint(old, drawn))
            continue;
        float weight = drawn.alpha * (float)opacity, alpha = weight + old.alpha * (float)(1 - opacity);
        float part = alpha > 0 ? weight / alpha : 0, rest = 1 - part;
        write_pixel(canvas, pixel,
                    (Paint){drawn.red * part + old.red * rest, drawn.green * part + old.green * rest,
                            drawn.blue * part + old.blue * rest, alpha});
    }
}

void canvas_box(Canvas *canvas, Rect box, double corner_radius, Paint paint) {
    if (!start_shape(canvas, box))
        return;
    mask_add_box(&canvas->mask, box, corner_radius);
    fill(canvas, paint);
}

void canvas_disc(Canvas *canvas, Point centre, double radius, Paint paint) {
    canvas_line(canvas, centre, centre, 2 * radius, paint);
}

void canvas_line(Canvas *canvas, Point from, Point to, double width, Paint paint) {
    canvas_polyline(canvas, (Point[]){from, to}, 2, width, paint);
}

void canvas_polyline(Canvas *canvas, const Point *points, size_t count, double width, Paint paint) {
    Bounds bounds = BOUNDS_EMPTY;
    for (size_t k = 0; k < count; k++)
        bounds = bounds_include(bounds, vec3(points[k].x, points[k].y, 0));
    Rect area = {bounds.low.x, bounds.low.y, bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y};
    if (!start_shape(canvas, rect_grow(area, width / 2 + 1)))
        return;
    for (size_t k = 1; k < count; k++)
        mask_add_line(&canvas->mask, points[k - 1], points[k], width);
    fill(canvas, paint);
}

void canvas_gradient(Canvas *canvas, Rect box, double corner_radius, const Vec3 *linear_colors, size_t count) {
    if (!count || !(box.height > 0) || !start_shape(canvas, box))
        return;
    mask_add_box(&canvas->mask, box, corner_radius);
    for (int row = 0; row < canvas->mask.height; row++) {
        double at = clamp(1 - (canvas->mask.top + row + 0.5 - box.y) / box.height, 0, 1) * (double)(count - 1);
        Vec3 color = vec_lerp(linear_colors[(size_t)at], linear_colors[(size_t)ceil(at)], at - floor(at));
        fill_row(canvas, row, canvas_paint(canvas, color));
    }
}

double canvas_text_width(Canvas *canvas, const char *text, double size) {
    if (!canvas->font && !canvas->failed)
        canvas->font = font_open(canvas->report);
    double width = 0;
    canvas->failed = canvas->failed || !canvas->font ||
                     !font_set_line(canvas->font, text, strcspn(text, "\n"), &width, canvas->report);
    return width * size;
}

static double lightness(Paint paint) {
    return 0.30 * paint.red + 0.59 * paint.green + 0.11 * paint.blue;
}

// Text on a background that it stands out from is cleaner without a halo.
static void thin_halo(const Canvas *canvas, Paint text) {
    const Mask *mask = &canvas->mask;
    size_t step = pixel_bytes(canvas->image->format);
    for (int row = 0; row < mask->height; row++) {
        uint8_t *coverage = mask_row(mask, row);
        const uint8_t *pixel = image_row(canvas->image, mask->top + row) + (size_t)mask->left * step;
        for (int x = 0; x < mask->width; x++, pixel += step) {
            if (!coverage[x])
                continue;
            Paint behind = read_pixel(canvas, pixel);
            double contrast = behind.alpha * fabs(lightness(text) - lightness(behind));
            coverage[x] = (uint8_t)(coverage[x] * clamp(3 * (0.75 - contrast), 0, 1));
        }
    }
}

static void draw_halo(Canvas *canvas, Point start, Rect area, TextStyle style) {
    int radius = (int)ceil(0.05 * style.size);
    if (!start_shape(canvas, rect_grow(area, 2 * radius)))
        return;
    font_draw_line(canvas->font, start, style.size, &canvas->mask);
    canvas->failed = !mask_spread(&canvas->mask, radius, canvas->report);
    thin_halo(canvas, style.paint);
    fill(canvas, lightness(style.paint) > 0.25 ? (Paint){0, 0, 0, 0.7f} : (Paint){1, 1, 1, 0.8f});
}

void canvas_text(Canvas *canvas, Point at, const char *text, TextStyle style) {
    double width = canvas_text_width(canvas, text, style.size);
    Point start = {at.x - style.align * width, at.y};
    Rect area = rect_grow((Rect){start.x, start.y - style.size, width, 1.2 * style.size}, 0.2 * style.size);
    if (style.halo)
        draw_halo(canvas, start, area, style);
    if (!start_shape(canvas, area))
        return;
    font_draw_line(canvas->font, start, style.size, &canvas->mask);
    fill(canvas, style.paint);
}
