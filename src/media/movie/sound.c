#include "media/movie/sound.h"

#include <stdlib.h>

#include <libavutil/audio_fifo.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>

#include "base/memory.h"
#include "media/decode/sound_file.h"
#include "media/encode/codecs.h"

enum { SAMPLE_RATE = 48000, BITS_A_CHANNEL = 96000, USUAL_BLOCK = 1024 };

struct Soundtrack {
    SoundFile *file;
    SwrContext *resampler;
    bool drained;
    AVAudioFifo *queue;
    AVCodecContext *encoder;
    AVFrame *frame;
    AVPacket *packet;
    int64_t to_skip, encoded, length; // in samples
};

static bool open_encoder(Soundtrack *soundtrack, const Encoding *encoding, Report *report) {
    const char *const *names = file_formats[encoding->format].sound_encoders;
    const AVCodec *codec = avcodec_find_encoder_by_name(names[0]);
    if (!codec && names[1])
        codec = avcodec_find_encoder_by_name(names[1]);
    if (!codec)
        return report_failure(report, "cannot write %s: this FFmpeg has no %s encoder", encoding->settings.name,
                              names[0]);
    AVCodecContext *encoder = soundtrack->encoder = avcodec_alloc_context3(codec);
    if (!encoder)
        return report_out_of_memory(report);
    int channels = sound_file_is_mono(soundtrack->file) ? 1 : 2;
    SET_USUAL_CHANNELS(encoder, channels);
    encoder->sample_fmt = codec->id == AV_CODEC_ID_OPUS ? AV_SAMPLE_FMT_FLT : AV_SAMPLE_FMT_FLTP;
    encoder->sample_rate = SAMPLE_RATE;
    encoder->time_base = (AVRational){1, SAMPLE_RATE};
    encoder->bit_rate = (int64_t)BITS_A_CHANNEL * channels;
    encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    libav_listen();
    int code = avcodec_open2(encoder, NULL, NULL);
    if (code < 0)
        return report_failure(report, "the %s encoder failed: %s", codec->name, libav_reason(code));
    soundtrack->resampler = swr_alloc();
    if (soundtrack->resampler) // so that mixing many channels down to two cannot clip
        av_opt_set_double(soundtrack->resampler, "rematrix_maxval", 1, 0);
    soundtrack->queue = av_audio_fifo_alloc(encoder->sample_fmt, channels, USUAL_BLOCK);
    soundtrack->frame = av_frame_alloc();
    soundtrack->packet = av_packet_alloc();
    return (soundtrack->resampler && soundtrack->queue && soundtrack->frame && soundtrack->packet) ||
           report_out_of_memory(report);
}

Soundtrack *soundtrack_open(const char *path, double start, double seconds, const Encoding *encoding, Report *report) {
    Soundtrack *soundtrack = allocate(1, sizeof *soundtrack, report);
    if (!soundtrack)
        return NULL;
    soundtrack->to_skip = llround(start * SAMPLE_RATE);
    soundtrack->length = FFMAX(llround(seconds * SAMPLE_RATE), 1);
    soundtrack->file = sound_file_open(path, NOWHERE, report);
    if (soundtrack->file && open_encoder(soundtrack, encoding, report))
        return soundtrack;
    soundtrack_close(soundtrack);
    return NULL;
}

void soundtrack_close(Soundtrack *soundtrack) {
    if (!soundtrack)
        return;
    sound_file_close(soundtrack->file);
    swr_free(&soundtrack->resampler);
    if (soundtrack->queue)
        av_audio_fifo_free(soundtrack->queue);
    avcodec_free_context(&soundtrack->encoder);
    av_frame_free(&soundtrack->frame);
    av_packet_free(&soundtrack->packet);
    free(soundtrack);
}

const AVCodecContext *soundtrack_encoder(const Soundtrack *soundtrack) {
    return soundtrack->encoder;
}

static AVFrame *blank_frame(Soundtrack *soundtrack) {
    AVFrame *frame = soundtrack->frame;
    av_frame_unref(frame);
    frame->format = soundtrack->encoder->sample_fmt;
    frame->sample_rate = SAMPLE_RATE;
    SET_USUAL_CHANNELS(frame, CHANNEL_COUNT(soundtrack->encoder));
    return frame;
}

// Moves the decoded samples to the queue, or at the end whatever the resampler still holds.
static bool queue_more(Soundtrack *soundtrack, Report *report) {
    const AVFrame *input;
    if (!sound_file_read(soundtrack->file, &input, report))
        return false;
    AVFrame *output = blank_frame(soundtrack);
    int code = swr_convert_frame(soundtrack->resampler, output, input);
    if (code < 0 && input) { // the rate or the channels may have changed
        swr_close(soundtrack->resampler);
        code = swr_convert_frame(soundtrack->resampler, blank_frame(soundtrack), input);
    }
    if (code < 0 && input)
        return sound_file_refuse(soundtrack->file, libav_reason(code), report);
    if (code >= 0 && av_audio_fifo_write(soundtrack->queue, (void **)output->extended_data, output->nb_samples) < 0)
        return report_out_of_memory(report);
    int skipped = (int)FFMIN(soundtrack->to_skip, av_audio_fifo_size(soundtrack->queue));
    av_audio_fifo_drain(soundtrack->queue, skipped);
    soundtrack->to_skip -= skipped;
    soundtrack->drained = !input;
    return true;
}

static bool encode_block(Soundtrack *soundtrack, PacketSink *sink, void *user, Report *report) {
    AVCodecContext *encoder = soundtrack->encoder;
    int count =
        (int)FFMIN(encoder->frame_size ? encoder->frame_size : USUAL_BLOCK, soundtrack->length - soundtrack->encoded);
    while (av_audio_fifo_size(soundtrack->queue) < count && !soundtrack->drained)
        if (report_cancelled(report) || !queue_more(soundtrack, report))
            return false;
    AVFrame *frame = blank_frame(soundtrack);
    frame->nb_samples = count;
    frame->pts = soundtrack->encoded;
    if (av_frame_get_buffer(frame, 0) < 0)
        return report_out_of_memory(report);
    av_samples_set_silence(frame->extended_data, 0, count, CHANNEL_COUNT(frame), encoder->sample_fmt);
    av_audio_fifo_read(soundtrack->queue, (void **)frame->extended_data, count);
    soundtrack->encoded += count;
    return encode_frame(encoder, frame, soundtrack->packet, sink, user, report);
}

bool soundtrack_encode_until(Soundtrack *soundtrack, double seconds, PacketSink *sink, void *user, Report *report) {
    while (soundtrack->encoded < soundtrack->length && (double)soundtrack->encoded < seconds * SAMPLE_RATE)
        if (!encode_block(soundtrack, sink, user, report))
            return false;
    return isfinite(seconds) || encode_frame(soundtrack->encoder, NULL, soundtrack->packet, sink, user, report);
}
