#include "check.h"

#include <stdlib.h>

#include <libavutil/pixdesc.h>

#include "base/memory.h"
#include "media/encode/yuv.h"

static double sample_of(const Image *image, int x, int y, int channel) {
    x = av_clip(x, 0, image->width - 1);
    const uint8_t *row = image_row(image, FFMIN(y, image->height - 1));
    return image->format == PIXELS_RGBA16 ? ((const uint16_t *)row)[4 * x + channel] / 65535.0
                                          : row[4 * x + channel] / 255.0;
}

// The analogue signals of BT.709 or BT.601, with the published divisors.
static double signal_of(const Image *image, int x, int y, int plane, bool hd) {
    double r = sample_of(image, x, y, 0), g = sample_of(image, x, y, 1), b = sample_of(image, x, y, 2);
    double luma = hd ? 0.2126 * r + 0.7152 * g + 0.0722 * b : 0.299 * r + 0.587 * g + 0.114 * b;
    const double signals[] = {luma, (b - luma) / (hd ? 1.8556 : 1.772), (r - luma) / (hd ? 1.5748 : 1.402),
                              sample_of(image, x, y, 3)};
    return signals[plane];
}

static double expected_level(const AVFrame *frame, const Image *image, int plane, int x, int y) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    bool chroma = plane == 1 || plane == 2, hd = frame->colorspace == AVCOL_SPC_BT709;
    int across = chroma ? layout->log2_chroma_w : 0, down = chroma ? layout->log2_chroma_h : 0;
    double mean = 0, step = 1 << (layout->comp[0].depth - 8);
    for (int dy = 0; dy <= down; dy++)
        for (int dx = -1; dx <= 1; dx++)
            mean += signal_of(image, (x << across) + dx * across, (y << down) + dy, plane, hd) * (dx ? 0.25 : 0.5);
    mean /= down + 1;
    if (plane == 3 || frame->color_range == AVCOL_RANGE_JPEG)
        return fmin((256 * step - 1) * mean + (chroma ? 128 * step : 0), 256 * step - 1);
    return step * (chroma ? 224 * mean + 128 : 219 * mean + 16);
}

static void check_planes(const AVFrame *frame, const Image *image) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    for (int plane = 0; plane < layout->nb_components; plane++) {
        bool chroma = plane == 1 || plane == 2,
             dithered = chroma && layout->log2_chroma_w && layout->comp[0].depth == 8;
        for (int y = 0; y < AV_CEIL_RSHIFT(image->height, chroma ? layout->log2_chroma_h : 0); y++) {
            const uint8_t *row = frame->data[plane] + y * frame->linesize[plane];
            for (int x = 0; x < AV_CEIL_RSHIFT(image->width, chroma ? layout->log2_chroma_w : 0); x++)
                assert_near(layout->comp[0].depth > 8 ? ((const uint16_t *)row)[x] : row[x],
                            expected_level(frame, image, plane, x, y), dithered ? 0.76 : 0.51);
        }
    }
}

// Every other picture has only the corners of the colour cube, where a sum could overflow.
static void fill_at_random(Image *image, bool extreme, uint64_t *seed) {
    size_t sample_bytes = pixel_bytes(image->format) / 4;
    for (size_t k = 0; k < image->stride * (size_t)image->height; k++) {
        uint8_t byte = (uint8_t)random_between(seed, 0, 256);
        image->pixels[k] = !extreme ? byte : (k % sample_bytes ? image->pixels[k - 1] : 255 * (byte & 1));
    }
}

static void every_layout_is_rounded_from_the_standard(void **state) {
    (void)state;
    const enum AVPixelFormat layouts[] = {AV_PIX_FMT_YUV420P,   AV_PIX_FMT_YUVA420P,   AV_PIX_FMT_YUV420P10,
                                          AV_PIX_FMT_YUV422P10, AV_PIX_FMT_YUVA444P10, AV_PIX_FMT_YUV444P};
    uint64_t seed = 1;
    for (size_t trial = 0; trial < 120; trial++) {
        AVFrame *frame = av_frame_alloc();
        frame->format = layouts[trial / 2 % COUNT_OF(layouts)];
        frame->width = (int)random_between(&seed, 1, 70);
        frame->height = (int)random_between(&seed, 1, 8);
        bool jpeg = frame->format == AV_PIX_FMT_YUV444P, wide = av_pix_fmt_desc_get(frame->format)->comp[0].depth > 8;
        frame->colorspace = jpeg ? AVCOL_SPC_BT470BG : AVCOL_SPC_BT709;
        frame->color_range = jpeg ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
        assert_int_equal(av_frame_get_buffer(frame, 0), 0);
        Image image;
        assert_true(
            image_create(&image, frame->width, frame->height, wide ? PIXELS_RGBA16 : PIXELS_RGBA8, &(Report){0}));
        fill_at_random(&image, trial % 2, &seed);
        float *scratch = malloc(yuv_scratch_floats(image.width) * sizeof *scratch);
        fill_yuv_frame(frame, &image, scratch);
        check_planes(frame, &image);
        free(scratch);
        image_free(&image);
        av_frame_free(&frame);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_layout_is_rounded_from_the_standard)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
