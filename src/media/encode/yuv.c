// Each step is a plain loop over a row of floats, which the compiler vectorises.
#include "media/encode/yuv.h"

#include <string.h>

#include <libavutil/pixdesc.h>

enum { MARGIN = 16, ROWS = 5, DARK_LUMA = 80 };

// One plane as a weighted sum of red, green and blue. `offset` includes the half that rounds.
typedef struct {
    float r, g, b, offset;
} Weights;

typedef struct {
    Weights luma, blue, red;
    float alpha;
    int width, shift_x;
    bool wide_input, wide_output;
    float *luma_row, *alpha_row, *blue_sums, *red_sums, *filtered;
} Converter;

static size_t row_floats(int width) {
    return (size_t)width + 2 * MARGIN;
}

size_t yuv_scratch_floats(int width) {
    return ROWS * row_floats(width);
}

bool yuv_knows_matrix(enum AVColorSpace matrix) {
    return matrix == AVCOL_SPC_BT709 || matrix == AVCOL_SPC_BT470BG || matrix == AVCOL_SPC_SMPTE170M;
}

static Weights weigh(double r, double g, double b, double scale, double offset) {
    return (Weights){(float)(r * scale), (float)(g * scale), (float)(b * scale), (float)(offset + 0.5)};
}

// ITU-T H.273, section 8.3.
static void choose_weights(Converter *converter, const AVFrame *frame, int depth) {
    bool hd = frame->colorspace == AVCOL_SPC_BT709, full = frame->color_range == AVCOL_RANGE_JPEG;
    double kr = hd ? 0.2126 : 0.299, kb = hd ? 0.0722 : 0.114, kg = 1 - kr - kb;
    double input = converter->wide_input ? 65535 : 255, step = 1 << (depth - 8), top = (1 << depth) - 1;
    // At full range, pure blue and red would land half a level above the top.
    double luma = (full ? top : 219 * step) / input, chroma = (full ? top - 0.01 : 224 * step) / input;
    converter->luma = weigh(kr, kg, kb, luma, full ? 0 : 16 * step);
    converter->blue = weigh(-kr, -kg, 1 - kb, chroma / (2 - 2 * kb), 128 * step);
    converter->red = weigh(1 - kr, -kg, -kb, chroma / (2 - 2 * kr), 128 * step);
    converter->alpha = (float)(top / input);
}

static inline float channel(const uint8_t *pixels, int x, int index, bool wide) {
    uint32_t word;
    memcpy(&word, pixels + (wide ? 8 * x + 4 * (index / 2) : 4 * x), sizeof word);
    int bits = wide ? 16 : 8, place = wide ? index % 2 : index;
    int shift = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? place * bits : 32 - (place + 1) * bits;
    return (float)(int32_t)(word >> shift & ((1U << bits) - 1));
}

// Sets a row of luma, and adds to the sums of chroma.
__attribute__((always_inline)) static inline void split_row(const Converter *converter, const uint8_t *restrict pixels,
                                                            bool wide, float *restrict luma, float *restrict blue,
                                                            float *restrict red) {
    Weights y = converter->luma, u = converter->blue, v = converter->red;
    for (int x = 0, width = converter->width; x < width; x++) {
        float r = channel(pixels, x, 0, wide), g = channel(pixels, x, 1, wide), b = channel(pixels, x, 2, wide);
        luma[x] = y.r * r + y.g * g + y.b * b;
        blue[x] += u.r * r + u.g * g + u.b * b;
        red[x] += v.r * r + v.g * g + v.b * b;
    }
}

static void store_row(const Converter *converter, const float *restrict values, int count, float scale, float offset,
                      uint8_t *restrict out) {
    if (converter->wide_output)
        for (int x = 0; x < count; x++)
            ((uint16_t *)out)[x] = (uint16_t)(int32_t)(values[x] * scale + offset);
    else
        for (int x = 0; x < count; x++)
            out[x] = (uint8_t)(int32_t)(values[x] * scale + offset);
}

static uint8_t *plane_row(const AVFrame *frame, int plane, int y) {
    return frame->data[plane] + (ptrdiff_t)y * frame->linesize[plane];
}

static void convert_row(const Converter *converter, const uint8_t *pixels, AVFrame *frame, int y) {
    if (converter->wide_input)
        split_row(converter, pixels, true, converter->luma_row, converter->blue_sums, converter->red_sums);
    else
        split_row(converter, pixels, false, converter->luma_row, converter->blue_sums, converter->red_sums);
    store_row(converter, converter->luma_row, converter->width, 1, converter->luma.offset, plane_row(frame, 0, y));
    if (!frame->data[3])
        return;
    for (int x = 0; x < converter->width; x++)
        converter->alpha_row[x] = channel(pixels, x, 3, converter->wide_input);
    store_row(converter, converter->alpha_row, converter->width, converter->alpha, 0.5F, plane_row(frame, 3, y));
}

// Averaging undoes the tracer's dither, and a dark gradient then shows bands of hue. A chequer of a quarter of a level
// takes its place, being the one pattern that encoders keep cheaply. Flat and bright colours are left exact.
static void halve_chroma(const Converter *converter, const float *restrict sums, int rows, int parity,
                         float *restrict out) {
    const float *restrict luma = converter->luma_row;
    float scale = 0.25F / (float)rows, dark = converter->wide_output ? 0 : DARK_LUMA;
    for (int x = 0, half = (converter->width + 1) / 2; x < half; x++) {
        float left = sums[2 * x - 1], middle = sums[2 * x], right = sums[2 * x + 1];
        int dithered = ((left != middle) | (middle != right)) & (luma[2 * x] < dark);
        out[x] = (left + 2 * middle + right) * scale + 0.25F * (float)(dithered * (2 * ((x + parity) & 1) - 1));
    }
}

// Stores the mean of `rows` rows as row `y` of a plane, and clears their sums.
static void store_chroma(const Converter *converter, float *sums, int rows, float offset, AVFrame *frame, int plane,
                         int y) {
    int width = converter->width;
    uint8_t *out = plane_row(frame, plane, y);
    if (converter->shift_x) {
        sums[-1] = sums[0];
        sums[width] = sums[width - 1];
        halve_chroma(converter, sums, rows, y, converter->filtered);
        store_row(converter, converter->filtered, (width + 1) / 2, 1, offset, out);
    } else {
        store_row(converter, sums, width, 1 / (float)rows, offset, out);
    }
    memset(sums, 0, (size_t)width * sizeof *sums);
}

static void convert(AVFrame *frame, const Image *image, float *scratch) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    size_t row = row_floats(image->width);
    memset(scratch, 0, ROWS * row * sizeof *scratch);
    Converter converter = {.width = image->width,
                           .shift_x = layout->log2_chroma_w,
                           .wide_input = image->format == PIXELS_RGBA16,
                           .wide_output = layout->comp[0].depth > 8,
                           .luma_row = scratch,
                           .alpha_row = scratch + row,
                           .blue_sums = scratch + 2 * row + MARGIN,
                           .red_sums = scratch + 3 * row + MARGIN,
                           .filtered = scratch + 4 * row};
    choose_weights(&converter, frame, layout->comp[0].depth);
    int together = 1 << layout->log2_chroma_h;
    for (int top = 0; top < image->height; top += together) {
        int rows = FFMIN(together, image->height - top);
        for (int y = top; y < top + rows; y++)
            convert_row(&converter, image_row(image, y), frame, y);
        store_chroma(&converter, converter.blue_sums, rows, converter.blue.offset, frame, 1, top / together);
        store_chroma(&converter, converter.red_sums, rows, converter.red.offset, frame, 2, top / together);
    }
}

#if defined(__x86_64__)
// Without fused multiplication, so the result is the same.
__attribute__((target("avx2"), flatten)) static void convert_by_avx2(AVFrame *frame, const Image *image,
                                                                     float *scratch) {
    convert(frame, image, scratch);
}
#endif

void fill_yuv_frame(AVFrame *frame, const Image *image, float *scratch) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) {
        convert_by_avx2(frame, image, scratch);
        return;
    }
#endif
    convert(frame, image, scratch);
}
