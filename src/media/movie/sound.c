#include "media/movie/sound.h"

#include <stdlib.h>
#include <unistd.h>

#include <libavutil/audio_fifo.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>

#include "base/memory.h"
#include "media/encode/codecs.h"
#include "media/picture.h"
#include "system/file.h"

// None of these can name another file, as a playlist does.
#define PLAIN_FORMATS "wav,w64,aiff,au,caf,flac,mp3,aac,ac3,eac3,ogg,wv,ape,mov,matroska,avi,asf"

enum { SAMPLE_RATE = 48000, BITS_A_CHANNEL = 96000, USUAL_BLOCK = 1024 };

typedef struct {
    const char *path;
    Place asked;
    int descriptor, stream;
    AVIOContext *io;
    AVFormatContext *container;
    AVCodecContext *decoder;
    AVPacket *packet;
    AVFrame *frame; // the next samples, unless `ended`
    bool ended, mono;
} SoundFile;

struct Soundtrack {
    SoundFile file;
    SwrContext *resampler;
    bool drained;
    AVAudioFifo *queue;
    AVCodecContext *encoder;
    AVFrame *frame;
    AVPacket *packet;
    int64_t to_skip, encoded, length; // in samples
};

static int refuse_other_files(AVFormatContext *container, AVIOContext **io, const char *url, int flags,
                              AVDictionary **options) {
    (void)container, (void)io, (void)url, (void)flags, (void)options;
    return AVERROR(EPERM);
}

static bool unreadable(const SoundFile *file, const char *reason, Report *report) {
    return report_error(report, file->asked, "cannot read the sound file %s: %s", file->path, reason);
}

// Like any player, it passes over a damaged packet.
static bool decode_next(SoundFile *file, Report *report) {
    int code;
    libav_listen();
    while ((code = avcodec_receive_frame(file->decoder, file->frame)) == AVERROR(EAGAIN)) {
        code = av_read_frame(file->container, file->packet);
        if (code < 0)
            code = file->io->error ? file->io->error : avcodec_send_packet(file->decoder, NULL);
        else if (file->packet->stream_index == file->stream)
            code = avcodec_send_packet(file->decoder, file->packet);
        av_packet_unref(file->packet);
        if (code < 0 && code != AVERROR_INVALIDDATA)
            break;
    }
    file->ended = code == AVERROR_EOF || code == AVERROR_INVALIDDATA;
    return code >= 0 || file->ended || unreadable(file, libav_reason(code), report);
}

static bool open_container(SoundFile *file, Report *report) {
    file->descriptor = file_open(file->path, "sound file", file->asked, report);
    if (file->descriptor < 0)
        return false;
    file->io = libav_io_open(file->descriptor, false);
    AVFormatContext *container = file->container = avformat_alloc_context();
    if (!file->io || !container)
        return report_out_of_memory(report);
    container->pb = file->io;
    container->io_open = refuse_other_files;
    container->format_whitelist = av_strdup(PLAIN_FORMATS);
    container->protocol_whitelist = av_strdup("none");
    if (!container->format_whitelist || !container->protocol_whitelist)
        return report_out_of_memory(report);
    libav_listen();
    return (avformat_open_input(&file->container, "", NULL, NULL) >= 0 &&
            avformat_find_stream_info(file->container, NULL) >= 0) ||
           unreadable(file, "it is not WAV, MP3, FLAC, Ogg, M4A or another plain sound file", report);
}

// Close it even after a failure.
static bool open_sound_file(SoundFile *file, const char *path, Place asked, Report *report) {
    *file = (SoundFile){.path = path, .asked = asked};
    if (!open_container(file, report))
        return false;
    const AVCodec *codec;
    file->stream = av_find_best_stream(file->container, AVMEDIA_TYPE_AUDIO, -1, -1, &codec, 0);
    if (file->stream < 0)
        return unreadable(file, "it holds no sound that this FFmpeg can decode", report);
    const AVStream *stream = file->container->streams[file->stream];
    file->decoder = avcodec_alloc_context3(codec);
    file->packet = av_packet_alloc();
    file->frame = av_frame_alloc();
    if (!file->decoder || !file->packet || !file->frame ||
        avcodec_parameters_to_context(file->decoder, stream->codecpar) < 0)
        return report_out_of_memory(report);
    file->mono = stream->codecpar->ch_layout.nb_channels == 1;
    file->decoder->pkt_timebase = stream->time_base;
    int code = avcodec_open2(file->decoder, NULL, NULL);
    if (code < 0)
        return unreadable(file, libav_reason(code), report);
    return decode_next(file, report) && (!file->ended || unreadable(file, "it holds no sound", report));
}

static void close_sound_file(SoundFile *file) {
    av_frame_free(&file->frame);
    av_packet_free(&file->packet);
    avcodec_free_context(&file->decoder);
    avformat_close_input(&file->container);
    libav_io_close(&file->io);
    if (file->descriptor >= 0)
        close(file->descriptor);
}

bool sound_check(const char *path, Place asked, Report *report) {
    SoundFile file;
    bool opened = open_sound_file(&file, path, asked, report);
    close_sound_file(&file);
    return opened;
}

static bool open_encoder(Soundtrack *soundtrack, const Encoding *encoding, Report *report) {
    const char *const *names = file_formats[encoding->format].sound_encoders;
    const AVCodec *codec = avcodec_find_encoder_by_name(names[0]);
    if (!codec && names[1])
        codec = avcodec_find_encoder_by_name(names[1]);
    if (!codec)
        return report_failure(report, "cannot write %s: this FFmpeg has no %s encoder", encoding->wish.name, names[0]);
    AVCodecContext *encoder = soundtrack->encoder = avcodec_alloc_context3(codec);
    if (!encoder)
        return report_out_of_memory(report);
    int channels = soundtrack->file.mono ? 1 : 2;
    av_channel_layout_default(&encoder->ch_layout, channels);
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
    if (open_sound_file(&soundtrack->file, path, NOWHERE, report) && open_encoder(soundtrack, encoding, report))
        return soundtrack;
    soundtrack_close(soundtrack);
    return NULL;
}

void soundtrack_close(Soundtrack *soundtrack) {
    if (!soundtrack)
        return;
    close_sound_file(&soundtrack->file);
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
    av_channel_layout_default(&frame->ch_layout, soundtrack->encoder->ch_layout.nb_channels);
    return frame;
}

// Moves the decoded samples to the queue, or at the end whatever the resampler still holds.
static bool queue_more(Soundtrack *soundtrack, Report *report) {
    SoundFile *file = &soundtrack->file;
    AVFrame *input = file->ended ? NULL : file->frame, *output = blank_frame(soundtrack);
    if (input && input->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC)
        av_channel_layout_default(&input->ch_layout, input->ch_layout.nb_channels);
    int code = swr_convert_frame(soundtrack->resampler, output, input);
    if (code < 0 && input) { // the rate or the channels may have changed
        swr_close(soundtrack->resampler);
        code = swr_convert_frame(soundtrack->resampler, blank_frame(soundtrack), input);
    }
    if (code < 0 && input)
        return unreadable(file, libav_reason(code), report);
    if (code >= 0 && av_audio_fifo_write(soundtrack->queue, (void **)output->extended_data, output->nb_samples) < 0)
        return report_out_of_memory(report);
    int skipped = (int)FFMIN(soundtrack->to_skip, av_audio_fifo_size(soundtrack->queue));
    av_audio_fifo_drain(soundtrack->queue, skipped);
    soundtrack->to_skip -= skipped;
    soundtrack->drained = !input;
    return !input || decode_next(file, report);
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
    av_samples_set_silence(frame->extended_data, 0, count, frame->ch_layout.nb_channels, encoder->sample_fmt);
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
