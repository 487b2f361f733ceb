#include "media/movie/muxer.h"

#include "media/encode/codecs.h"

enum { VIDEO, SOUND };

// To put the index first, a muxer asks to read its own file, and then moves all that it wrote.
static int open_to_reread(AVFormatContext *context, AVIOContext **io, const char *url, int flags,
                          AVDictionary **options) {
    (void)url, (void)options;
    if (flags & AVIO_FLAG_WRITE || context->pb->error)
        return AVERROR(EPERM);
    const Muxer *muxer = context->opaque;
    *io = libav_io_open(muxer->draft->descriptor, false);
    return *io ? 0 : AVERROR(ENOMEM);
}

static IoCloseResult close_reread(AVFormatContext *context, AVIOContext *io) {
    Muxer *muxer = context->opaque;
    muxer->reread_error = io->error;
    libav_io_close(&io);
    return (IoCloseResult)0;
}

// A muxer does not always pass on what went wrong with its file.
static bool check(const Muxer *muxer, int code, Report *report) {
    int file_error = muxer->context->pb->error ? muxer->context->pb->error : muxer->reread_error;
    if (file_error)
        return report_write_failure(report, muxer->draft->name, AVUNERROR(file_error));
    return code >= 0 || report_failure(report, "cannot write %s: %s", muxer->draft->name, libav_reason(code));
}

static bool add_stream(Muxer *muxer, const AVCodecContext *encoder) {
    AVStream *stream = avformat_new_stream(muxer->context, NULL);
    if (!stream || avcodec_parameters_from_context(stream->codecpar, encoder) < 0)
        return false;
    stream->time_base = muxer->time_bases[stream->index] = encoder->time_base;
    stream->disposition = AV_DISPOSITION_DEFAULT;
    if (stream->index == VIDEO) {
        stream->avg_frame_rate = encoder->framerate;
        stream->sample_aspect_ratio = encoder->sample_aspect_ratio;
    }
    return true;
}

static bool suit_quicktime(Muxer *muxer, const AVCodecContext *video, AVDictionary **options) {
    if (video->codec_id == AV_CODEC_ID_HEVC)
        muxer->context->streams[VIDEO]->codecpar->codec_tag = MKTAG('h', 'v', 'c', '1');
    // In the usual thousandths of a second, the movie's length would be rounded.
    int64_t ticks = video->time_base.den;
    while (ticks < 10000)
        ticks *= 2;
    return av_dict_set_int(options, "movie_timescale", ticks, 0) >= 0;
}

bool muxer_open(Muxer *muxer, Format format, Draft *draft, const AVCodecContext *video, const AVCodecContext *sound,
                const char *options, Report *report) {
    const FileFormat *file_format = &file_formats[format];
    *muxer = (Muxer){.draft = draft};
    libav_listen();
    int code = avformat_alloc_output_context2(&muxer->context, NULL, file_format->muxer, "movie");
    if (code < 0)
        return report_failure(report, "cannot write %s: %s", draft->name, libav_reason(code));
    AVFormatContext *context = muxer->context;
    context->flags |= AVFMT_FLAG_CUSTOM_IO | AVFMT_FLAG_BITEXACT;
    context->opaque = muxer;
    context->io_open = open_to_reread;
    context->IO_CLOSE = close_reread;
    context->pb = libav_io_open(draft->descriptor, true);
    AVDictionary *settings = NULL;
    bool ready = context->pb && add_stream(muxer, video) && (!sound || add_stream(muxer, sound)) &&
                 av_dict_parse_string(&settings, file_format->muxer_options, "=", " ", 0) >= 0 &&
                 av_dict_parse_string(&settings, options, "=", " ", 0) >= 0 &&
                 ((format != FORMAT_MP4 && format != FORMAT_MOV) || suit_quicktime(muxer, video, &settings));
    bool ok = ready ? check(muxer, avformat_write_header(context, &settings), report) : report_out_of_memory(report);
    av_dict_free(&settings);
    muxer->started = ok;
    return ok;
}

static bool write_packet(Muxer *muxer, int stream, AVPacket *packet, Report *report) {
    packet->stream_index = stream;
    av_packet_rescale_ts(packet, muxer->time_bases[stream], muxer->context->streams[stream]->time_base);
    libav_listen();
    return check(muxer, av_interleaved_write_frame(muxer->context, packet), report);
}

bool muxer_write_video(void *muxer, AVPacket *packet, Report *report) {
    return write_packet(muxer, VIDEO, packet, report);
}

bool muxer_write_sound(void *muxer, AVPacket *packet, Report *report) {
    return write_packet(muxer, SOUND, packet, report);
}

bool muxer_finish(Muxer *muxer, Report *report) {
    muxer->started = false;
    int code = av_write_trailer(muxer->context);
    avio_flush(muxer->context->pb);
    return check(muxer, code, report);
}

void muxer_close(Muxer *muxer) {
    if (!muxer->context)
        return;
    AVIOContext *io = muxer->context->pb;
    if (muxer->started) { // some muxers free their memory only here; with an error set, nothing more is written
        io->error = AVERROR_EXIT;
        av_write_trailer(muxer->context);
    }
    avformat_free_context(muxer->context);
    libav_io_close(&io);
    muxer->context = NULL;
}
