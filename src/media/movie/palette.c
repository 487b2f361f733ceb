#include "media/movie/palette.h"

#include <math.h>
#include <stdlib.h>

#include <libimagequant.h>

#include "base/memory.h"
#include "base/vec.h"

enum { MIX = 8, CACHE_BITS = 19, SAMPLES_A_PICTURE = 1 << 15, FLAT_SHARE = 32, KNOWN = 1 << 24, DARKEST = 8 };

// How much of its error a colour's next pick makes up for. All of it would pull in far-off colours as specks.
static const float correction = 0.6F;

// The palette entries, from dark to light, whose mean is nearest to a colour.
typedef struct {
    uint32_t color; // with KNOWN set
    uint8_t entries[MIX];
} Mix;

struct Palette {
    LIST(uint32_t) samples; // as 0xRRGGBB
    uint64_t seed;
    int count;
    float channels[3][PALETTE_SIZE];
    Mix cache[1 << CACHE_BITS];
    uint8_t nearest[1 << 24]; // by colour, one more than the entry; 0 until it is asked for
};

Palette *palette_create(Report *report) {
    return allocate(1, sizeof(Palette), report);
}

void palette_destroy(Palette *palette) {
    if (palette)
        free(palette->samples.items);
    free(palette);
}

static uint32_t pack_color(const uint8_t pixel[3]) {
    return (uint32_t)pixel[0] << 16 | (uint32_t)pixel[1] << 8 | pixel[2];
}

// A GIF's pixel is either there or not. A shadow, which is black with some alpha, becomes a stipple, and any other
// edge stays clean. `rank` is the pixel's place in the dither pattern, below MIX.
static bool is_clear(const Image *image, const uint8_t *pixel, int rank) {
    if (image->format == PIXELS_RGB8)
        return false;
    bool shadow = (pixel[0] | pixel[1] | pixel[2]) < DARKEST;
    return pixel[3] < (shadow ? (2 * rank + 1) * 128 / MIX : 128);
}

// One pixel at random from each stretch, since a regular grid could miss a regular pattern.
bool palette_sample(Palette *palette, const Image *image, Report *report) {
    size_t width = (size_t)image->width, pixels = width * (size_t)image->height;
    size_t stretch = (pixels + SAMPLES_A_PICTURE - 1) / SAMPLES_A_PICTURE;
    for (size_t start = 0; start + stretch <= pixels; start += stretch) {
        palette->seed = palette->seed * 6364136223846793005ULL + 1442695040888963407ULL;
        size_t place = start + (palette->seed >> 33) % stretch;
        const uint8_t *pixel = image_row(image, (int)(place / width)) + pixel_bytes(image->format) * (place % width);
        if (!is_clear(image, pixel, 0) && !list_push(&palette->samples, pack_color(pixel), report))
            return false;
    }
    return true;
}

static void add_entry(Palette *palette, liq_color color) {
    palette->channels[0][palette->count] = color.r;
    palette->channels[1][palette->count] = color.g;
    palette->channels[2][palette->count++] = color.b;
}

static int compare_colors(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

// A colour weighs less than its area, or a wide floor would take the entries that a small highlight needs. One
// that fills a good part of the movie is kept exactly, so that a plain background stays plain.
static bool count_colors(Palette *palette, liq_histogram *histogram, const liq_attr *settings, Report *report) {
    uint32_t *samples = palette->samples.items;
    size_t count = palette->samples.count;
    qsort(samples, count, sizeof *samples, compare_colors);
    liq_histogram_entry *entries = allocate(count, sizeof *entries, report);
    if (!entries)
        return false;
    int distinct = 0;
    for (size_t start = 0, end = 0; start < count; start = end) {
        uint32_t color = samples[start];
        while (end < count && samples[end] == color)
            end++;
        liq_histogram_entry entry = {{color >> 16, color >> 8 & 255, color & 255, 255},
                                     (unsigned)(4 * pow((double)(end - start), 0.7))};
        entries[distinct++] = entry;
        if (end - start > count / FLAT_SHARE)
            add_entry(palette, entry.color);
    }
    liq_error error = liq_histogram_add_colors(histogram, settings, entries, distinct, 0);
    free(entries);
    return error == LIQ_OK || report_out_of_memory(report);
}

static bool quantize(Palette *palette, liq_histogram *histogram, liq_attr *settings, Report *report) {
    liq_result *result;
    if (liq_set_max_colors(settings, PALETTE_SIZE - 1 - palette->count) != LIQ_OK ||
        liq_histogram_quantize(histogram, settings, &result) != LIQ_OK)
        return report_out_of_memory(report);
    const liq_palette *fitted = liq_get_palette(result);
    for (unsigned k = 0; k < fitted->count; k++)
        add_entry(palette, fitted->entries[k]);
    liq_result_destroy(result);
    return true;
}

bool palette_fit(Palette *palette, Report *report) {
    if (!palette->samples.count && !list_push(&palette->samples, 0, report))
        return false;
    liq_attr *settings = liq_attr_create();
    if (!settings)
        return report_out_of_memory(report);
    liq_histogram *histogram = liq_histogram_create(settings);
    bool ok = histogram
                  ? count_colors(palette, histogram, settings, report) && quantize(palette, histogram, settings, report)
                  : report_out_of_memory(report);
    if (histogram)
        liq_histogram_destroy(histogram);
    liq_attr_destroy(settings);
    return ok;
}

void palette_colors(const Palette *palette, uint32_t colors[PALETTE_SIZE]) {
    colors[PALETTE_CLEAR] = 0;
    for (int k = 1; k < PALETTE_SIZE; k++) {
        colors[k] = 0xff;
        for (int c = 0; c < 3; c++)
            colors[k] = colors[k] << 8 | (uint32_t)palette->channels[c][k - 1];
    }
}

// Each distance carries its index in its low bits, which makes this a plain minimum that vectorises.
static int nearest_entry(Palette *palette, const uint8_t color[3]) {
    uint8_t *known = &palette->nearest[pack_color(color)];
    if (*known)
        return *known - 1;
    int32_t best = INT32_MAX;
    for (int k = 0; k < palette->count; k++) {
        float r = palette->channels[0][k] - color[0], g = palette->channels[1][k] - color[1];
        float b = palette->channels[2][k] - color[2];
        int32_t key = (int32_t)(6 * r * r + 12 * g * g + 4 * b * b) * PALETTE_SIZE + k;
        best = key < best ? key : best;
    }
    *known = (uint8_t)(best % PALETTE_SIZE + 1);
    return *known - 1;
}

static float lightness(const Palette *palette, int entry) {
    return 3 * palette->channels[0][entry] + 6 * palette->channels[1][entry] + palette->channels[2][entry];
}

// Knoll's pattern dithering: each pick aims to make up for the error of those before it.
static void plan_mix(Palette *palette, const uint8_t pixel[3], uint8_t entries[MIX]) {
    float error[3] = {0};
    for (int k = 0; k < MIX; k++) {
        uint8_t aim[3];
        for (int c = 0; c < 3; c++)
            aim[c] = (uint8_t)clamp((float)pixel[c] + correction * error[c] + 0.5F, 0, 255);
        int entry = nearest_entry(palette, aim), place = k;
        for (int c = 0; c < 3; c++)
            error[c] += (float)pixel[c] - palette->channels[c][entry];
        for (; place > 0 && lightness(palette, entries[place - 1]) > lightness(palette, entry); place--)
            entries[place] = entries[place - 1];
        entries[place] = (uint8_t)entry;
    }
}

void palette_apply(Palette *palette, const Image *image, uint8_t *indices, size_t stride) {
    static const uint8_t bayer[4][4] = {{0, 4, 1, 5}, {6, 2, 7, 3}, {1, 5, 0, 4}, {7, 3, 6, 2}};
    size_t step = pixel_bytes(image->format);
    for (int y = 0; y < image->height; y++) {
        const uint8_t *pixel = image_row(image, y);
        for (int x = 0; x < image->width; x++, pixel += step) {
            int rank = bayer[y % 4][x % 4];
            uint32_t color = KNOWN | pack_color(pixel);
            Mix *mix = &palette->cache[color * 2654435761U >> (32 - CACHE_BITS)];
            if (mix->color != color) {
                mix->color = color;
                plan_mix(palette, pixel, mix->entries);
            }
            indices[(size_t)y * stride + (size_t)x] =
                is_clear(image, pixel, rank) ? PALETTE_CLEAR : mix->entries[rank] + 1;
        }
    }
}
