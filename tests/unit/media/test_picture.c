#include "media/scratch.h"

#include <string.h>
#include <sys/stat.h>

#include <libavutil/imgutils.h>
#include <libavutil/intfloat.h>
#include <libavutil/opt.h>

#include "base/color.h"
#include "base/memory.h"
#include "media/convert.h"
#include "media/libav.h"
#include "media/picture.h"
#include "system/file.h"

enum { WIDTH = 16, HEIGHT = 20 };

typedef struct {
    const char *encoder, *layout, *options;
    double tolerance;
} Sample;

static const Sample samples[] = {
    {"png", "rgb24", "", 0.005},
    {"png", "rgba", "flags=+ildct", 0.008},
    {"png", "gray", "", 0.005},
    {"png", "ya8", "", 0.008},
    {"png", "pal8", "", 0.008},
    {"png", "rgb48be", "", 2e-5},
    {"png", "rgba64be", "", 4e-5},
    {"png", "gray16be", "", 2e-5},
    {"bmp", "bgr24", "", 0.005},
    {"bmp", "bgra", "", 0.008},
    {"targa", "bgra", "", 0.008},
    {"targa", "bgr24", "rle=0", 0.005},
    {"targa", "gray", "", 0.005},
    {"targa", "rgb555le", "", 0.04},
    {"tiff", "rgba", "compression_algo=lzw", 0.008},
    {"tiff", "rgb48le", "compression_algo=deflate", 2e-5},
    {"ppm", "rgb48be", "", 2e-5},
    {"pgm", "gray", "", 0.005},
    {"exr", "gbrpf32le", "compression=zip16", 1e-7},
    {"exr", "gbrapf32le", "compression=none", 1e-7},
    {"exr", "gbrpf32le", "compression=rle:format=half", 1e-3},
    {"exr", "grayf32le", "compression=zip1", 1e-7},
    {"mjpeg", "yuvj444p", "qmin=1:qmax=1", 0.03},
    {"mjpeg", "yuvj420p", "qmin=1:qmax=1", 0.08},
};

static bool read_as_light(const char *path, bool srgb, Place asked, Image *image, Report *report) {
    Buffer bytes = {0};
    Image stored = {0};
    *image = (Image){0};
    bool ok = file_read(path, "image", PICTURE_MOST_BYTES, asked, &bytes, report) &&
              picture_decode(&(PictureFile){path, asked, bytes.data, bytes.length, false}, &stored, report) &&
              image_convert(&stored, PIXELS_FLOAT, srgb, image, report);
    image_free(&stored);
    buffer_free(&bytes);
    return ok;
}

// Mirrored about row 10, so that it has few enough colours for a palette.
static double truth(int x, int y, int channel) {
    double across = x / (WIDTH - 1.0), down = fabs(y - 10.0) / 10;
    const double values[] = {0.2 + 0.6 * across, 0.3 + 0.4 * down, 0.7 - 0.3 * across, 1 - 0.5 * across};
    return values[channel];
}

static uint32_t stored_sample(AVFrame *frame, int x, int y, int component) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    double value = truth(x, y, layout->nb_components < 3 && component == 1 ? 3 : component);
    if (layout->flags & AV_PIX_FMT_FLAG_FLOAT)
        return av_float2int((float)value);
    if (layout->flags & AV_PIX_FMT_FLAG_PAL) {
        uint32_t index = (uint32_t)(abs(y - 10) * WIDTH + x), color = 0;
        for (int c = 3; c < 7; c++)
            color = color << 8 | (uint32_t)lround(255 * truth(x, y, c % 4));
        ((uint32_t *)frame->data[1])[index] = color;
        return index;
    }
    if (layout->nb_components == 3 && !(layout->flags & AV_PIX_FMT_FLAG_RGB)) {
        double r = truth(x, y, 0), b = truth(x, y, 2), luma = 0.299 * r + 0.587 * truth(x, y, 1) + 0.114 * b;
        value = component == 0 ? luma : 128 / 255.0 + (component == 1 ? (b - luma) / 1.772 : (r - luma) / 1.402);
    }
    return (uint32_t)lround(value * ((1 << layout->comp[0].depth) - 1));
}

static void paint(AVFrame *frame) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    for (int k = 0; k < AV_NUM_DATA_POINTERS && frame->buf[k]; k++)
        memset(frame->buf[k]->data, 0, frame->buf[k]->size);
    for (int c = 0; c < layout->nb_components; c++) {
        int shift = c ? layout->log2_chroma_w : 0;
        for (int y = 0; y < HEIGHT >> shift; y++) {
            for (int x = 0; x < WIDTH >> shift; x++) {
                uint32_t sample = stored_sample(frame, x << shift, y << shift, c);
                const AVComponentDescriptor *to = &layout->comp[c];
                if (to->depth == 32)
                    memcpy(frame->data[to->plane] + y * frame->linesize[to->plane] + 4 * x, &sample, 4);
                else
                    av_write_image_line2(&sample, frame->data, frame->linesize, layout, x, y, c, 1, 4);
            }
        }
    }
}

static void encode_sample(const Sample *sample, Buffer *file) {
    AVCodecContext *encoder = avcodec_alloc_context3(avcodec_find_encoder_by_name(sample->encoder));
    AVFrame *frame = av_frame_alloc();
    AVPacket *packet = av_packet_alloc();
    encoder->width = frame->width = WIDTH;
    encoder->height = frame->height = HEIGHT;
    encoder->pix_fmt = frame->format = av_get_pix_fmt(sample->layout);
    encoder->color_range = AVCOL_RANGE_JPEG;
    encoder->time_base = (AVRational){1, 1};
    assert_true(av_set_options_string(encoder, sample->options, "=", ":") >= 0);
    assert_int_equal(avcodec_open2(encoder, NULL, NULL), 0);
    assert_int_equal(av_frame_get_buffer(frame, 0), 0);
    paint(frame);
    assert_int_equal(avcodec_send_frame(encoder, frame), 0);
    assert_int_equal(avcodec_receive_packet(encoder, packet), 0);
    buffer_append(file, packet->data, (size_t)packet->size);
    av_packet_free(&packet);
    av_frame_free(&frame);
    avcodec_free_context(&encoder);
}

static double expected_light(const Sample *sample, bool srgb, int x, int y, int channel) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(av_get_pix_fmt(sample->layout));
    bool grey = layout->nb_components < 3 && !(layout->flags & AV_PIX_FMT_FLAG_PAL);
    double alpha = layout->flags & AV_PIX_FMT_FLAG_ALPHA ? truth(x, y, 3) : 1, value = truth(x, y, grey ? 0 : channel);
    if (channel == 3)
        return alpha;
    return layout->flags & AV_PIX_FMT_FLAG_FLOAT ? value : (srgb ? srgb_to_linear(value) : value) * alpha;
}

static void each_kind_decodes_to_premultiplied_light(void **state) {
    (void)state;
    for (size_t k = 0; k < 2 * COUNT_OF(samples); k++) {
        const Sample *sample = &samples[k / 2];
        Buffer file = {0};
        encode_sample(sample, &file);
        save_bytes("http:picture%d", file.data, file.length);
        Image image;
        assert_true(read_as_light("http:picture%d", k % 2, NOWHERE, &image, &(Report){0}));
        assert_true(image.width == WIDTH && image.height == HEIGHT && image.format == PIXELS_FLOAT);
        for (int y = 0; y < HEIGHT; y++)
            for (int place = 0; place < 4 * WIDTH; place++)
                assert_near(((float *)image_row(&image, y))[place],
                            expected_light(sample, k % 2, place / 4, y, place % 4), sample->tolerance);
        image_free(&image);
        buffer_free(&file);
    }
}

static void assert_refused(const char *path, const char *reason) {
    Captured captured = {0};
    Report report = CAPTURING_REPORT(&captured);
    Image image;
    assert_false(read_as_light(path, true, (Place){.line = 7}, &image, &report));
    assert_true(captured.count == 1 && captured.line == 7 && report_status(&report) == STATUS_BAD_INPUT);
    assert_non_null(strstr(captured.text, path));
    if (!strstr(captured.text, reason))
        fail_msg("%s", captured.text);
}

static void assert_every_cut_is_refused(const void *file, size_t length) {
    save_bytes("cut", file, length);
    for (size_t cut = 1; cut <= length; cut += 1 + cut / 16) {
        assert_int_equal(truncate("cut", (off_t)(length - cut)), 0);
        assert_refused("cut", "");
    }
}

static void a_file_cut_anywhere_is_refused(void **state) {
    (void)state;
    for (size_t k = 0; k < COUNT_OF(samples); k++) {
        Buffer file = {0};
        encode_sample(&samples[k], &file);
        // The pixels of a TGA file are followed by a footer, and those of this TIFF by tags that they can do without.
        size_t spare = !strcmp(samples[k].encoder, "targa") ? 26 : (!strcmp(samples[k].encoder, "tiff") ? 180 : 0);
        assert_every_cut_is_refused(file.data, file.length - spare);
        buffer_free(&file);
    }
}

// The bottom row comes first, as runs; the top row is flat.
static const char radiance[] = "#?RADIANCE\n# a comment\nFORMAT=32-bit_rle_rgbe\n\n+Y 2 +X 8\n"
                               "\2\2\0\10"
                               "\210\200"
                               "\3\20\40\100\205\0"
                               "\210\377"
                               "\204\201\204\213"
                               "\200\100\40\200\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\200\200\200\177";

static void radiance_runs_and_flat_rows_decode(void **state) {
    (void)state;
    save_bytes("sky.hdr", radiance, sizeof radiance - 1);
    Image image;
    assert_true(read_as_light("sky.hdr", true, NOWHERE, &image, &(Report){0}));
    const struct {
        int x, y;
        float pixel[4];
    } expected[] = {{0, 0, {0.5F, 0.25F, 0.125F, 1}},
                    {1, 0, {0, 0, 0, 1}},
                    {7, 0, {0.25F, 0.25F, 0.25F, 1}},
                    {2, 1, {1, 0.5F, 255 / 128.0F, 1}},
                    {7, 1, {1024, 0, 2040, 1}}};
    for (size_t k = 0; k < COUNT_OF(expected); k++)
        assert_memory_equal(image_row(&image, expected[k].y) + 16 * expected[k].x, expected[k].pixel, 16);
    image_free(&image);
    assert_every_cut_is_refused(radiance, sizeof radiance - 1);
}

static void what_is_no_picture_is_refused_with_the_cause(void **state) {
    (void)state;
    const char *const cases[][2] = {{"", "empty"},
                                    {"#EXTM3U\nother.png\n", "not a PNG"},
                                    {"#?RADIANCE\n\n-Y 2 +X 16385\n", "16384"},
                                    {"#?RADIANCE\n\n-Y 16384 +X 16384\n", "cut short"},
                                    {"#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\nabcd", "RGBE"},
                                    {"P6\n99999 99999\n255\nabc", "16384"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        save_bytes("odd.png", cases[k][0], strlen(cases[k][0]));
        assert_refused("odd.png", cases[k][1]);
    }
    assert_refused("missing.png", "No such file");
    assert_int_equal(mkfifo("pipe.png", 0600), 0);
    assert_refused("pipe.png", "not an ordinary file");
}

static void our_png_reads_back_within_the_limit_and_not_past_it(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int width = 16384; width <= 16385; width++) {
        Image image, read;
        Buffer file = {0};
        assert_true(image_create(&image, width, 2, PIXELS_RGB8, &(Report){0}));
        for (size_t k = 0; k < 2 * image.stride; k++)
            image.pixels[k] = (uint8_t)random_between(&seed, 0, 256);
        assert_true(picture_encode_png(&image, &file, &(Report){0}));
        save_bytes("wide.png", file.data, file.length);
        if (width == 16384) {
            assert_true(read_as_light("wide.png", false, NOWHERE, &read, &(Report){0}));
            for (int k = 0; read.pixels && k < 2 * 3 * width; k++)
                assert_near(((float *)read.pixels)[k / 3 * 4 + k % 3] * 255, image.pixels[k], 1e-3);
            image_free(&read);
        } else {
            assert_refused("wide.png", "16384");
        }
        buffer_free(&file);
        image_free(&image);
    }
}

int main(void) {
    libav_listen();
    const struct CMUnitTest tests[] = {
        scratch_test(each_kind_decodes_to_premultiplied_light), scratch_test(a_file_cut_anywhere_is_refused),
        scratch_test(radiance_runs_and_flat_rows_decode), scratch_test(what_is_no_picture_is_refused_with_the_cause),
        scratch_test(our_png_reads_back_within_the_limit_and_not_past_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
