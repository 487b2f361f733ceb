#include "media/encode/encoder.h"

#include <stdlib.h>
#include <string.h>

#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>

#include "base/memory.h"
#include "media/convert.h"
#include "media/encode/codecs.h"
#include "media/encode/yuv.h"

// A part is too short to keep more busy, and x265 refuses more.
enum { MAX_THREADS = 16 };

static int encoder_threads(const Encoding *encoding) {
    int threads = encoding->settings.movie ? encoding->settings.threads : 1;
    if (!strcmp(encoding->codec->encoder, "libx264"))
        threads += threads / 2; // its own rule, since its threads wait on each other
    return FFMIN(threads, MAX_THREADS);
}

static bool is_rgb(enum AVPixelFormat layout) {
    return av_pix_fmt_desc_get(layout)->flags & AV_PIX_FMT_FLAG_RGB;
}

static void describe_pictures(AVCodecContext *context, const Encoding *encoding) {
    const EncodingSettings *settings = &encoding->settings;
    context->width = settings->width;
    context->height = settings->height;
    context->sample_aspect_ratio = (AVRational){1, 1};
    context->framerate = (AVRational){settings->fps.numerator, settings->fps.denominator};
    context->time_base = av_inv_q(context->framerate);
    context->pix_fmt = av_get_pix_fmt(encoding->layout);
    bool rgb = is_rgb(context->pix_fmt), jpeg = encoding->format == FORMAT_JPEG;
    context->colorspace = rgb ? AVCOL_SPC_RGB : (jpeg ? AVCOL_SPC_BT470BG : AVCOL_SPC_BT709);
    context->color_range = rgb || jpeg ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    context->color_primaries = AVCOL_PRI_BT709;
    context->color_trc = encoding->pixels == PIXELS_FLOAT ? AVCOL_TRC_LINEAR : AVCOL_TRC_IEC61966_2_1;
    context->field_order = AV_FIELD_PROGRESSIVE;
    if (av_pix_fmt_desc_get(context->pix_fmt)->log2_chroma_w)
        context->chroma_sample_location = AVCHROMA_LOC_LEFT;
}

// Lists of an encoder's own parameters add up; any other option replaces the earlier one.
static bool set_option(AVDictionary **options, const char *key, const char *value) {
    bool adds = strstr(key, "-params") && av_dict_get(*options, key, NULL, AV_DICT_MATCH_CASE);
    return (!adds || av_dict_set(options, key, ":", AV_DICT_APPEND) >= 0) &&
           av_dict_set(options, key, value, adds ? AV_DICT_APPEND : 0) >= 0;
}

static bool set_listed_options(AVDictionary **options, const char *list) {
    return !list || av_dict_parse_string(options, list, "=", " ", 0) >= 0;
}

static bool set_flag_options(AVDictionary **options, const Encoding *encoding) {
    const EncodingSettings *settings = &encoding->settings;
    const Codec *codec = encoding->codec;
    bool ok = true;
    if (settings->preset) {
        int preset = preset_index(settings->preset);
        ok = codec->preset_digits
                 ? av_dict_set_int(options, codec->preset_option, codec->preset_digits[preset] - '0', 0) >= 0
                 : set_option(options, codec->preset_option, preset_names[preset]);
    }
    if (settings->has_crf) {
        char ratio[32]; // has no decimal point for the locale to misread
        snprintf(ratio, sizeof ratio, "%ld/100", lround(settings->crf * 100));
        ok = ok && set_option(options, "crf", ratio);
    }
    if (encoding->format == FORMAT_EXR && settings->bits == 16)
        ok = ok && set_option(options, "format", "half");
    if (!strcmp(codec->encoder, "libx265")) {
        char pools[32];
        snprintf(pools, sizeof pools, "pools=%d", encoder_threads(encoding));
        ok = ok && set_option(options, "x265-params", pools);
    }
    return ok;
}

static bool set_user_option(AVDictionary **options, AVCodecContext *context, const char *option, Report *report) {
    char key[128];
    snprintf(key, sizeof key, "%.*s", (int)strcspn(option, "="), option);
    if (!av_opt_find(context, key, NULL, AV_OPT_FLAG_ENCODING_PARAM, AV_OPT_SEARCH_CHILDREN)) {
        char hint[128];
        snprintf(hint, sizeof hint, "`ffmpeg -h encoder=%s` lists its options", context->codec->name);
        return report_error_with_hint(report, NOWHERE, hint, "the %s encoder has no option %s", context->codec->name,
                                      key);
    }
    return set_option(options, key, strchr(option, '=') + 1) || report_out_of_memory(report);
}

static bool gather_options(AVDictionary **options, AVCodecContext *context, const Encoding *encoding, Report *report) {
    const EncodingSettings *settings = &encoding->settings;
    const Codec *codec = encoding->codec;
    bool deep = settings->quality == QUALITY_GOOD && settings->bits > 8 && codec->good_deep_options;
    if (!set_listed_options(options, codec->options) ||
        !set_listed_options(options, deep ? codec->good_deep_options : codec->quality_options[settings->quality]) ||
        !set_listed_options(options, settings->alpha ? codec->alpha_options : NULL) ||
        !set_flag_options(options, encoding))
        return report_out_of_memory(report);
    for (size_t k = 0; k < settings->option_count; k++) {
        // A bit rate would lose to our own rate factor.
        if (!strncmp(settings->options[k], "b=", 2) && !settings->has_crf)
            av_dict_set(options, "crf", NULL, 0);
        if (!set_user_option(options, context, settings->options[k], report))
            return false;
    }
    return true;
}

static bool start(AVCodecContext *context, const Encoding *encoding, Report *report) {
    const EncodingSettings *settings = &encoding->settings;
    AVDictionary *options = NULL;
    bool gathered = gather_options(&options, context, encoding, report);
    libav_listen();
    int code = gathered ? avcodec_open2(context, NULL, &options) : 0;
    av_dict_free(&options);
    if (!gathered)
        return false;
    if (code == AVERROR(ENOMEM))
        return report_out_of_memory(report);
    if (code < 0 || libav_ignored_option())
        return report_error(report, NOWHERE, "the %s encoder refuses %s at %dx%d: %s", encoding->codec->encoder,
                            settings->option_count ? "these options" : "to work", settings->width, settings->height,
                            code < 0 ? libav_reason(code) : libav_ignored_option());
    return is_rgb(context->pix_fmt) || yuv_knows_matrix(context->colorspace) ||
           report_error(report, NOWHERE, "the encoder's colorspace must be bt709, bt470bg or smpte170m");
}

bool encoder_open(Encoder *encoder, const Encoding *encoding, Report *report) {
    *encoder = (Encoder){.context = avcodec_alloc_context3(avcodec_find_encoder_by_name(encoding->codec->encoder)),
                         .frame = av_frame_alloc(),
                         .packet = av_packet_alloc(),
                         .scratch = calloc(yuv_scratch_floats(encoding->settings.width), sizeof(float))};
    AVCodecContext *context = encoder->context;
    if (!context || !encoder->frame || !encoder->packet || !encoder->scratch)
        return report_out_of_memory(report);
    describe_pictures(context, encoding);
    encoder->spreads_edges =
        encoding->settings.alpha && (encoding->format == FORMAT_WEBM || encoding->format == FORMAT_WEBP);
    context->thread_count = encoder_threads(encoding);
    if (encoding->settings.movie)
        context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    return start(context, encoding, report);
}

void encoder_close(Encoder *encoder) {
    avcodec_free_context(&encoder->context);
    av_frame_free(&encoder->frame);
    av_packet_free(&encoder->packet);
    free(encoder->scratch);
    encoder->scratch = NULL;
}

bool encode_frame(AVCodecContext *context, const AVFrame *frame, AVPacket *packet, PacketSink *sink, void *user,
                  Report *report) {
    libav_listen();
    int code = avcodec_send_frame(context, frame);
    while (code >= 0 && (code = avcodec_receive_packet(context, packet)) >= 0) {
        bool taken = sink(user, packet, report);
        av_packet_unref(packet);
        if (!taken || report_cancelled(report))
            return false;
    }
    return code == AVERROR(EAGAIN) || code == AVERROR_EOF ||
           report_failure(report, "the %s encoder failed: %s", context->codec->name, libav_reason(code));
}

// Keeps the frame's memory, unless the encoder still holds it.
static bool prepare_frame(AVFrame *frame, const AVCodecContext *context) {
    if (frame->buf[0] && av_frame_is_writable(frame))
        return true;
    av_frame_unref(frame);
    frame->format = context->pix_fmt;
    frame->width = context->width;
    frame->height = context->height;
    frame->colorspace = context->colorspace;
    frame->color_range = context->color_range;
    frame->color_primaries = context->color_primaries;
    frame->color_trc = context->color_trc;
    frame->chroma_location = context->chroma_sample_location;
    frame->quality = context->global_quality;
    return av_frame_get_buffer(frame, 0) >= 0;
}

bool encoder_add(Encoder *encoder, Image *image, PacketSink *sink, void *user, Report *report) {
    AVFrame *frame = image ? encoder->frame : NULL;
    if (frame) {
        if (!prepare_frame(frame, encoder->context))
            return report_out_of_memory(report);
        if (encoder->spreads_edges)
            spread_edge_colors(image);
        if (is_rgb(frame->format))
            fill_rgb_frame(frame, image);
        else
            fill_yuv_frame(frame, image, encoder->scratch);
        frame->pts = encoder->frames++;
    }
    return encode_frame(encoder->context, frame, encoder->packet, sink, user, report);
}
