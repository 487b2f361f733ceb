#include "media/scratch.h"

#include <string.h>

#include "base/memory.h"
#include "media/encode/codecs.h"
#include "media/libav.h"
#include "media/movie/movie.h"

// The linker sends the library's look-ups here, to stand for an FFmpeg that was built without some encoders.
static const char *hidden_encoders = "";
const AVCodec *real_find_encoder(const char *name) __asm__("__real_avcodec_find_encoder_by_name");
const AVCodec *find_encoder(const char *name) __asm__("__wrap_avcodec_find_encoder_by_name");

const AVCodec *find_encoder(const char *name) {
    return strstr(hidden_encoders, name) ? NULL : real_find_encoder(name);
}

// And for one that lists encoders which cannot start.
static const char *broken_encoders = "";
int real_open(AVCodecContext *context, const AVCodec *codec, AVDictionary **options) __asm__("__real_avcodec_open2");
int open_codec(AVCodecContext *context, const AVCodec *codec, AVDictionary **options) __asm__("__wrap_avcodec_open2");

int open_codec(AVCodecContext *context, const AVCodec *codec, AVDictionary **options) {
    return strstr(broken_encoders, context->codec->name) ? AVERROR_UNKNOWN : real_open(context, codec, options);
}

static Status try_settings(EncodingSettings settings, Encoding *encoding, Captured *captured) {
    settings.width = settings.width ? settings.width : 64;
    settings.height = 64;
    settings.threads = settings.quality == QUALITY_BEST ? 100 : 1;
    settings.fps = (FrameRate){30, 1};
    Report report = CAPTURING_REPORT(captured);
    Buffer identity = {0};
    bool ok = encoding_choose(encoding, &settings, &report) && encoding_try(encoding, &identity, &report);
    buffer_free(&identity);
    assert_int_equal(ok, report_status(&report) == STATUS_OK);
    return report_status(&report);
}

#define OPTION(text) .options = (const char *[]){text}, .option_count = 1

static void what_cannot_be_done_is_refused_with_the_cause(void **state) {
    (void)state;
    const char *const no_alpha = "cannot hold a transparent background";
    const struct {
        EncodingSettings settings;
        const char *cause;
    } cases[] = {
        {{"a.avi", .movie = true}, ".mp4, .mkv, .mov, .webm, .gif, .webp, .apng or .fsf"},
        {{"a.png", .movie = true}, "a movie must end in"},
        {{"a.mp4", .movie = false}, ".fsf, .png, .jpg, .tiff, .ppm or .exr"},
        {{"a.mp4/b", .movie = true}, "must end in"},
        {{"a.webm", .movie = true, .codec = "h264"}, "takes vp9 or av1"},
        {{"a.mp4", .movie = true, .codec = "prores"}, "takes h264"},
        {{"a.mp4", .movie = true, .alpha = true}, no_alpha},
        {{"a.mkv", .movie = true, .alpha = true}, no_alpha},
        {{"a.jpg", .alpha = true}, no_alpha},
        {{"a.ppm", .alpha = true}, no_alpha},
        {{"a.mov", .movie = true, .alpha = true, .codec = "h264"}, no_alpha},
        {{"a.mp4", .movie = true, .bits = 16}, "8 or 10 bits"},
        {{"a.png", .bits = 10}, "8 or 16 bits"},
        {{"a.mp4", .movie = true, .has_crf = true, .crf = 52}, "from 0 to 51"},
        {{"a.mp4", .movie = true, .has_crf = true, .crf = NAN}, "from 0 to 51"},
        {{"a.gif", .movie = true, .has_crf = true}, "--crf does not apply"},
        {{"a.mp4", .movie = true, .preset = "quick"}, "veryfast"},
        {{"a.mov", .movie = true, .codec = "prores", .preset = "slow"}, "--preset does not apply"},
        {{"a.mp4", .movie = true, OPTION("tune")}, "KEY=VALUE"},
        {{"a.mp4", .movie = true, OPTION("tuen=film")}, "no option tuen"},
        {{"a.mp4", .movie = true, OPTION("video_size=16x16")}, "no option video_size"},
        {{"a.mp4", .movie = true, OPTION("bf=many")}, "many"},
        {{"a.mp4", .movie = true, OPTION("aq-mode=lofty")}, "lofty"},
        {{"a.mp4", .movie = true, OPTION("x264-params=nonsense=1")}, "nonsense"},
        {{"a.mp4", .movie = true, .codec = "hevc", OPTION("x265-params=nonsense=1")}, "nonsense"},
        {{"a.mp4", .movie = true, OPTION("colorspace=rgb")}, "bt709"},
        {{"a.png", OPTION("pred=up")}, "no option pred"},
        {{"a.png", OPTION("compression_level=13")}, "from 1 to 12"},
        {{"a.webp", .movie = true, .width = 16384}, "16383"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        Encoding encoding;
        Captured captured = {0};
        if (try_settings(cases[k].settings, &encoding, &captured) != STATUS_BAD_INPUT || captured.count != 1 ||
            !strstr(captured.text, cases[k].cause))
            fail_msg("case %zu: %s", k, captured.text);
        if (cases[k].cause == no_alpha)
            assert_non_null(strstr(captured.hint, cases[k].settings.movie ? "-o: .webm" : "-o: .png"));
    }
}

// Each option in the table has to be one that its encoder knows, with a value that it takes, on any count
// of cores.
static void every_encoder_starts_at_every_quality(void **state) {
    (void)state;
    for (const Codec *codec = codecs; codec < codecs + codec_count; codec++) {
        // SVT-AV1 would make a test that root runs a real-time process.
        if (!codec->encoder || !real_find_encoder(codec->encoder) || !strcmp(codec->encoder, "libsvtav1"))
            continue;
        const FileFormat *format = &file_formats[__builtin_ctz(codec->formats)];
        for (Quality quality = QUALITY_GOOD; quality <= QUALITY_BEST; quality++) {
            Encoding encoding;
            Captured captured = {0};
            EncodingSettings settings = {format->extension, format->movie, .quality = quality, .codec = codec->encoder};
            if (try_settings(settings, &encoding, &captured) != STATUS_OK || captured.count)
                fail_msg("%s: %s", codec->encoder, captured.text);
        }
    }
}

static void write_grey_movie(const Encoding *encoding) {
    Report report = {0};
    Movie movie = {encoding, ".", {"stem", 3, 2}, .seconds = 0.1};
    MovieEncoder *encoder = movie_encoder_create(&movie, &report);
    Image image;
    assert_true(image_create(&image, 64, 64, encoding->pixels, &report));
    memset(image.pixels, 128, image.stride * 64);
    for (int frame = 0; frame < 3; frame++)
        assert_true(movie_encode(encoder, frame, &image, &report));
    movie_encoder_destroy(encoder);
    image_free(&image);
    assert_true(movie_join(&movie, &report));
}

static void assert_three_grey_frames(const char *path) {
    AVFormatContext *file = NULL;
    assert_int_equal(avformat_open_input(&file, path, NULL, NULL), 0);
    assert_int_equal(av_find_best_stream(file, AVMEDIA_TYPE_VIDEO, -1, -1, NULL, 0), 0);
    AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder(file->streams[0]->codecpar->codec_id));
    avcodec_parameters_to_context(decoder, file->streams[0]->codecpar);
    assert_int_equal(avcodec_open2(decoder, NULL, NULL), 0);
    AVPacket *packet = av_packet_alloc();
    AVFrame *frame = av_frame_alloc();
    int frames = 0;
    for (bool more = true; more; av_packet_unref(packet)) {
        more = av_read_frame(file, packet) == 0;
        assert_int_equal(avcodec_send_packet(decoder, more ? packet : NULL), 0);
        for (; avcodec_receive_frame(decoder, frame) == 0; frames++)
            assert_near(frame->data[0][0], round(16 + 219 * 128 / 255.0), 1);
    }
    assert_int_equal(frames, 3);
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    avformat_close_input(&file);
}

static void without_x264_the_next_best_encoder_is_used_with_a_warning(void **state) {
    (void)state;
    const char *const cases[][2] = {{"libx264 libopenh264", "libvpx-vp9"},
                                    {"libx264 libopenh264 libvpx-vp9 libx265 libaom-av1 libsvtav1", "mpeg4"}};
    Encoding encoding;
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        hidden_encoders = cases[k][0];
        Captured captured = {0};
        assert_int_equal(try_settings((EncodingSettings){"a.mp4", .movie = true}, &encoding, &captured), STATUS_OK);
        assert_true(captured.count == 1 && strstr(captured.text, "no libx264") && strstr(captured.text, cases[k][1]));
        write_grey_movie(&encoding);
        assert_three_grey_frames("a.mp4");
    }
    Captured captured = {0};
    EncodingSettings insistent = {"a.mp4", .movie = true, .codec = "h264"};
    assert_int_equal(try_settings(insistent, &encoding, &captured), STATUS_FAILED);
    assert_non_null(strstr(captured.text, "no libx264"));
    hidden_encoders = "";
}

static void an_encoder_that_cannot_start_gives_way_to_the_next(void **state) {
    (void)state;
    Encoding encoding;
    Captured captured = {0};
    broken_encoders = "libx264 libopenh264";
    assert_int_equal(try_settings((EncodingSettings){"a.mp4", .movie = true}, &encoding, &captured), STATUS_OK);
    assert_int_equal(captured.count, 1);
    assert_string_equal(captured.text, "this FFmpeg cannot start libx264, so a.mp4 is encoded by libvpx-vp9");
    write_grey_movie(&encoding);
    assert_three_grey_frames("a.mp4");
    assert_int_not_equal(
        try_settings((EncodingSettings){"a.mp4", .movie = true, .codec = "h264"}, &encoding, &captured), STATUS_OK);
    broken_encoders = "";
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(what_cannot_be_done_is_refused_with_the_cause),
                                       cmocka_unit_test(every_encoder_starts_at_every_quality),
                                       scratch_test(without_x264_the_next_best_encoder_is_used_with_a_warning),
                                       scratch_test(an_encoder_that_cannot_start_gives_way_to_the_next)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
