#include "media/encode/encoding.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "media/encode/codecs.h"
#include "media/encode/encoder.h"
#include "media/encode/png.h"

// Words for a message: "a, b or c".
typedef struct {
    const char *words[32];
    size_t count;
    char text[256];
} Choices;

static void add_choice(Choices *choices, const char *word) {
    if (!choices->count || strcmp(choices->words[choices->count - 1], word) != 0)
        choices->words[choices->count++] = word;
}

static const char *list_choices(Choices *choices) {
    for (size_t k = 0; k < choices->count; k++) {
        size_t used = strlen(choices->text);
        const char *joint = k == 0 ? "" : (k + 1 == choices->count ? " or " : ", ");
        snprintf(choices->text + used, sizeof choices->text - used, "%s%s", joint, choices->words[k]);
    }
    return choices->text;
}

static bool same_word(const char *word, const char *known) {
    return word && known && !strcasecmp(word, known);
}

static bool choose_format(Encoding *encoding, Report *report) {
    const EncodingSettings *settings = &encoding->settings;
    const char *extension = strrchr(settings->name, '.'), *hint = NULL;
    Choices choices = {0};
    for (Format k = 0; k < FORMAT_COUNT; k++) {
        const FileFormat *format = &file_formats[k];
        bool named = same_word(extension, format->extension) || same_word(extension, format->other_extension);
        if (settings->movie ? format->movie : format->image) {
            add_choice(&choices, format->extension);
            encoding->format = k;
            if (named)
                return true;
        } else if (named) {
            hint = settings->movie ? "images are made by `orrery frames` and `orrery preview`"
                                   : "movies are made by `orrery render`";
        }
    }
    return report_error_with_hint(report, NOWHERE, hint, "cannot write %s: the name of %s must end in %s",
                                  settings->name, settings->movie ? "a movie" : "an image", list_choices(&choices));
}

static bool fits_format(const Codec *codec, const Encoding *encoding, bool alpha) {
    return (alpha ? codec->alpha_formats : codec->formats) >> encoding->format & 1;
}

static bool is_wanted(const Codec *codec, const char *name) {
    return !name || same_word(name, codec->name) || same_word(name, codec->alias) || same_word(name, codec->encoder);
}

static bool refuse_alpha(const EncodingSettings *settings, Report *report) {
    const char *hint = settings->movie
                           ? "name another format with -o: .webm (VP9) for the web, .mov (ProRes 4444) for a "
                             "video editor, or .webp, .apng, .gif or .fsf"
                           : "name another format with -o: .png, .tiff, .exr or .fsf";
    return report_error_with_hint(report, NOWHERE, hint, "%s cannot hold a transparent background%s%s", settings->name,
                                  settings->codec ? " as " : "", settings->codec ? settings->codec : "");
}

static bool refuse_codec(const Encoding *encoding, Report *report) {
    const EncodingSettings *settings = &encoding->settings;
    Choices choices = {0};
    for (const Codec *codec = codecs; codec < codecs + codec_count; codec++) {
        if (!fits_format(codec, encoding, false))
            continue;
        if (is_wanted(codec, settings->codec))
            return refuse_alpha(settings, report);
        add_choice(&choices, codec->name);
    }
    return report_error(report, NOWHERE, "--codec %s is not one for a %s file, which takes %s", settings->codec,
                        file_formats[encoding->format].extension, list_choices(&choices));
}

// The next one after `codec`, or the first after NULL, that suits the format and the settings.
static const Codec *next_candidate(const Codec *codec, const Encoding *encoding) {
    for (codec = codec ? codec + 1 : codecs; codec < codecs + codec_count; codec++)
        if (fits_format(codec, encoding, encoding->settings.alpha) && is_wanted(codec, encoding->settings.codec))
            return codec;
    return NULL;
}

// An encoder may be listed and still never start, as where a distribution ships a stub in its place. The trial has
// none of the user's settings, so a mistake in those is still told as such.
static bool can_start(const Codec *codec, Format format) {
    Encoding trial = {
        .settings = {.name = "", .width = 64, .height = 64, .threads = 1, .fps = {30, 1}, .quality = QUALITY_DRAFT},
        .format = format,
        .codec = codec,
        .layout = codec->layouts[codec->usual_depth]};
    Encoder encoder;
    bool started = encoder_open(&encoder, &trial, &(Report){0});
    encoder_close(&encoder);
    return started;
}

// NULL where it can be used. The last choice is not tried, since its own failure will say more.
static const char *find_obstacle(const Codec *codec, const Encoding *encoding) {
    if (!codec->encoder)
        return NULL;
    if (!avcodec_find_encoder_by_name(codec->encoder))
        return "has no";
    return next_candidate(codec, encoding) && !can_start(codec, encoding->format) ? "cannot start" : NULL;
}

static bool choose_codec(Encoding *encoding, Report *report) {
    const Codec *best = next_candidate(NULL, encoding);
    if (!best) {
        refuse_codec(encoding, report);
        return false;
    }
    const char *obstacle = find_obstacle(best, encoding), *name = encoding->settings.name;
    const Codec *codec = obstacle ? next_candidate(best, encoding) : best;
    while (obstacle && codec && find_obstacle(codec, encoding))
        codec = next_candidate(codec, encoding);
    if (!codec)
        report_failure(report, "cannot write %s: this FFmpeg %s %s", name, obstacle, best->encoder);
    else if (obstacle)
        report_warning(report, NOWHERE, "this FFmpeg %s %s, so %s is encoded by %s", obstacle, best->encoder, name,
                       codec->encoder);
    encoding->codec = codec;
    return codec != NULL;
}

static PixelFormat pixels_for(const Encoding *encoding) {
    if (encoding->format == FORMAT_EXR)
        return PIXELS_FLOAT;
    if (encoding->settings.bits > 8)
        return PIXELS_RGBA16;
    return strcmp(encoding->layout, "rgb24") == 0 ? PIXELS_RGB8 : PIXELS_RGBA8;
}

static bool choose_depth(Encoding *encoding, Report *report) {
    static const char *const names[DEPTH_COUNT] = {"8", "10", "16", "32"};
    EncodingSettings *settings = &encoding->settings;
    const Codec *codec = encoding->codec;
    const char *const *layouts = settings->alpha ? codec->alpha_layouts : codec->layouts;
    if (!settings->bits)
        settings->bits = depth_bits[codec->usual_depth];
    Choices choices = {0};
    for (int depth = 0; depth < DEPTH_COUNT; depth++) {
        if (!layouts[depth])
            continue;
        add_choice(&choices, names[depth]);
        if (depth_bits[depth] == settings->bits) {
            encoding->layout = layouts[depth];
            encoding->pixels = pixels_for(encoding);
            return true;
        }
    }
    return report_error(report, NOWHERE, "--bits %d does not suit %s: %s%s has %s bits", settings->bits, settings->name,
                        settings->alpha ? "transparent " : "", codec->name, list_choices(&choices));
}

static bool check_rate_control(const Encoding *encoding, Report *report) {
    const EncodingSettings *settings = &encoding->settings;
    const Codec *codec = encoding->codec;
    const char *name = codec->encoder ? codec->encoder : codec->name;
    if (settings->has_crf && !codec->highest_crf)
        return report_error(report, NOWHERE, "--crf does not apply to %s", name);
    if (settings->has_crf && !(settings->crf >= 0 && settings->crf <= codec->highest_crf))
        return report_error(report, NOWHERE, "--crf must be from 0 to %d for %s", codec->highest_crf, name);
    if (settings->preset && !codec->preset_option)
        return report_error(report, NOWHERE, "--preset does not apply to %s", name);
    if (!settings->preset || preset_index(settings->preset) >= 0)
        return true;
    Choices choices = {0};
    for (int k = 0; k < SPEED_PRESETS; k++)
        add_choice(&choices, preset_names[k]);
    return report_error(report, NOWHERE, "--preset %s is unknown: use %s", settings->preset, list_choices(&choices));
}

// libavcodec judges the options of its own encoders. Of ours, only PNG has one.
static bool read_options(Encoding *encoding, Report *report) {
    static const char level_key[] = "compression_level=";
    const EncodingSettings *settings = &encoding->settings;
    bool png = encoding->format == FORMAT_PNG || encoding->format == FORMAT_APNG;
    encoding->png_level = png && settings->quality == QUALITY_BEST ? PNG_THOROUGH : PNG_QUICK;
    for (size_t k = 0; k < settings->option_count; k++) {
        const char *option = settings->options[k];
        if (!strchr(option, '='))
            return report_error(report, NOWHERE, "--encoder-option %s must be written KEY=VALUE", option);
        if (encoding->codec->encoder)
            continue;
        if (!png || strncmp(option, level_key, strlen(level_key)) != 0)
            return report_error(report, NOWHERE, "the %s encoder has no option %.*s", encoding->codec->name,
                                (int)strcspn(option, "="), option);
        char *end;
        long level = strtol(option + strlen(level_key), &end, 10);
        if (*end || level < 1 || level > PNG_UTMOST)
            return report_error(report, NOWHERE, "a PNG's compression_level must be from 1 to %d", PNG_UTMOST);
        encoding->png_level = (int)level;
    }
    return true;
}

static bool choose_size(Encoding *encoding, Report *report) {
    EncodingSettings *settings = &encoding->settings;
    int longest = encoding->codec->longest_side;
    if (longest && (settings->width > longest || settings->height > longest))
        return report_error(report, NOWHERE, "%s holds at most %d pixels a side", encoding->codec->name, longest);
    int width = settings->width + settings->width % 2, height = settings->height + settings->height % 2;
    if (!encoding->codec->even || (width == settings->width && height == settings->height))
        return true;
    report_warning(report, NOWHERE, "%s needs an even size, so %dx%d becomes %dx%d", encoding->codec->name,
                   settings->width, settings->height, width, height);
    settings->width = width;
    settings->height = height;
    return true;
}

FrameRate frame_rate_divide(FrameRate fps, int64_t step) {
    av_reduce(&fps.numerator, &fps.denominator, fps.numerator, fps.denominator * step, INT_MAX);
    return fps;
}

static void thin_out_frames(Encoding *encoding, Report *report) {
    const FileFormat *format = &file_formats[encoding->format];
    FrameRate *fps = &encoding->settings.fps;
    int64_t max = (int64_t)format->fastest * fps->denominator;
    encoding->thinning = max ? (int)((fps->numerator + max - 1) / max) : 1;
    if (encoding->thinning == 1)
        return;
    *fps = frame_rate_divide(*fps, encoding->thinning);
    report_warning(report, NOWHERE, "browsers slow down a %s file of over %d frames a second, so 1 frame in %d is kept",
                   format->extension, format->fastest, encoding->thinning);
}

bool encoding_choose(Encoding *encoding, const EncodingSettings *settings, Report *report) {
    *encoding = (Encoding){.settings = *settings};
    libav_listen();
    if (!choose_format(encoding, report) || !choose_codec(encoding, report) || !choose_depth(encoding, report) ||
        !check_rate_control(encoding, report) || !read_options(encoding, report) || !choose_size(encoding, report))
        return false;
    encoding->sound = file_formats[encoding->format].sound_encoders[0] != NULL;
    thin_out_frames(encoding, report);
    return true;
}

bool encoding_try(const Encoding *encoding, Buffer *identity, Report *report) {
    const EncodingSettings *settings = &encoding->settings;
    const Codec *codec = encoding->codec;
    buffer_printf(identity, "%s %s %s %d bits %dx%d %d/%d quality %d crf %g preset %s\n",
                  file_formats[encoding->format].extension, codec->encoder ? codec->encoder : codec->name,
                  encoding->layout, settings->bits, settings->width, settings->height, settings->fps.numerator,
                  settings->fps.denominator, (int)settings->quality, settings->has_crf ? settings->crf : -1,
                  settings->preset ? settings->preset : "");
    for (size_t k = 0; k < settings->option_count; k++)
        buffer_append(identity, settings->options[k], strlen(settings->options[k]) + 1);
    if (encoding->format == FORMAT_GIF && !avcodec_find_encoder(AV_CODEC_ID_GIF))
        return report_failure(report, "cannot write %s: this FFmpeg has no gif encoder", settings->name);
    if (!codec->encoder)
        return true;
    Encoder encoder = {0};
    bool opened = encoder_open(&encoder, encoding, report);
    // Parts can be joined only where their stream headers agree.
    if (opened)
        buffer_append(identity, encoder.context->extradata, (size_t)encoder.context->extradata_size);
    encoder_close(&encoder);
    return opened;
}
