#include "overlay/mask.h"

#include <stdlib.h>
#include <string.h>

#include "base/vec.h"

// Whole pixels, with `right` and `bottom` just outside.
typedef struct {
    int left, top, right, bottom;
} PixelRange;

// fmax and fmin drop a NaN, so any area gives a range within the clip.
static PixelRange pixels_under(Rect area, Rect clip) {
    double right = clip.x + clip.width, bottom = clip.y + clip.height;
    double left = fmin(fmax(floor(area.x), clip.x), right), top = fmin(fmax(floor(area.y), clip.y), bottom);
    return (PixelRange){(int)left, (int)top, (int)fmin(fmax(ceil(area.x + area.width), left), right),
                        (int)fmin(fmax(ceil(area.y + area.height), top), bottom)};
}

static PixelRange pixels_in_mask(const Mask *mask, Rect area) {
    return pixels_under(area, (Rect){mask->left, mask->top, mask->width, mask->height});
}

bool mask_reset(Mask *mask, Rect area, Rect clip, Report *report) {
    PixelRange range = pixels_under(area, clip);
    int width = range.right - range.left, height = range.bottom - range.top;
    mask->width = mask->height = 0;
    if (!width || !height)
        return true;
    if (!list_resize(&mask->coverage, (size_t)width * (size_t)height, report))
        return false;
    memset(mask->coverage.items, 0, mask->coverage.count);
    mask->left = range.left;
    mask->top = range.top;
    mask->width = width;
    mask->height = height;
    return true;
}

void mask_free(Mask *mask) {
    free(mask->coverage.items);
    free(mask->spare.items);
    *mask = (Mask){0};
}

// `outside` is how far the pixel's centre lies outside the shape.
static void cover(Mask *mask, int x, int y, double outside) {
    uint8_t *at = &mask_row(mask, y - mask->top)[x - mask->left];
    double coverage = 255 * (0.5 - outside) + 0.5;
    if (coverage > *at)
        *at = coverage < 255 ? (uint8_t)coverage : 255;
}

void mask_add_box(Mask *mask, Rect box, double corner_radius) {
    Point half = {box.width / 2, box.height / 2};
    double radius = fmin(corner_radius, fmin(half.x, half.y));
    PixelRange range = pixels_in_mask(mask, box);
    for (int y = range.top; y < range.bottom; y++) {
        double down = fabs(y + 0.5 - box.y - half.y) - half.y + radius;
        for (int x = range.left; x < range.right; x++) {
            double across = fabs(x + 0.5 - box.x - half.x) - half.x + radius;
            double straight = across > down ? across : down;
            cover(mask, x, y, (across > 0 && down > 0 ? sqrt(across * across + down * down) : straight) - radius);
        }
    }
}

void mask_add_line(Mask *mask, Point from, Point to, double width) {
    Point run = {to.x - from.x, to.y - from.y};
    double length_squared = run.x * run.x + run.y * run.y;
    Rect area = {fmin(from.x, to.x), fmin(from.y, to.y), fabs(run.x), fabs(run.y)};
    PixelRange range = pixels_in_mask(mask, rect_grow(area, width / 2 + 1));
    for (int y = range.top; y < range.bottom; y++) {
        for (int x = range.left; x < range.right; x++) {
            Point at = {x + 0.5 - from.x, y + 0.5 - from.y};
            double along = length_squared > 0 ? clamp((at.x * run.x + at.y * run.y) / length_squared, 0, 1) : 0;
            Point off = {at.x - along * run.x, at.y - along * run.y};
            cover(mask, x, y, sqrt(off.x * off.x + off.y * off.y) - width / 2);
        }
    }
}

// A running mean along each row, times `gain`. Writing rows as columns lets the same code do the other direction next.
static void blur_and_transpose(const uint8_t *in, uint8_t *out, int width, int height, int radius, float gain) {
    float weight = gain / (float)(2 * radius + 1);
    for (int y = 0; y < height; y++, in += width) {
        int sum = 0;
        for (int x = 0; x < radius && x < width; x++)
            sum += in[x];
        for (int x = 0; x < width; x++) {
            sum += x + radius < width ? in[x + radius] : 0;
            float mean = (float)sum * weight;
            out[(size_t)x * (size_t)height + (size_t)y] = mean < 255 ? (uint8_t)mean : 255;
            sum -= x >= radius ? in[x - radius] : 0;
        }
    }
}

bool mask_spread(Mask *mask, int radius, Report *report) {
    if (!list_resize(&mask->spare, mask->coverage.count, report))
        return false;
    // The first pass thickens the shape, and the second softens its new edge.
    static const float gains[] = {1.9f, 1};
    for (size_t pass = 0; pass < COUNT_OF(gains); pass++) {
        blur_and_transpose(mask->coverage.items, mask->spare.items, mask->width, mask->height, radius, gains[pass]);
        blur_and_transpose(mask->spare.items, mask->coverage.items, mask->height, mask->width, radius, gains[pass]);
    }
    return true;
}
