#include "media/decode/sound_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <libavutil/avstring.h>

#include "base/memory.h"
#include "media/picture.h"
#include "system/file.h"

// None of these can name another file, as a playlist does.
#define PLAIN_FORMATS "wav,w64,aiff,au,caf,flac,mp3,aac,ac3,eac3,ogg,wv,ape,mov,matroska,avi,asf"

// These are bare packets, whose times libavformat makes up by counting them.
#define UNTIMED_FORMATS "mp3,aac,ac3,eac3"

enum { SILENT_BLOCK = 4096, MAX_FAULTS_IN_A_ROW = 100000 };

// In seconds. Some containers' timestamps wander by tens of milliseconds, so within sound that is whole, only a longer
// gap counts.
static const double GAP_AFTER_BREAK = 0.008, GAP_WITHIN_SOUND = 0.08;

struct SoundFile {
    const char *path;
    Place asked;
    int descriptor;
    AVIOContext *io;
    AVFormatContext *container;
    const AVStream *stream;
    AVCodecContext *decoder;
    AVPacket *packet;
    AVFrame *decoded, *silence;
    bool waiting;        // `decoded` is yet to be handed out
    bool flushed, ended; // the decoder has had the last packet, and has given the last frame
    bool damaged;        // just before `decoded`
    bool warned;
    double given; // seconds handed out
    double gap;   // seconds of silence that are due before `decoded`

    // For an untimed format.
    int64_t packet_end;                  // in the file
    int64_t bytes_in_hand, bytes_before; // passed for this frame, and for the one before
    int64_t whole_bytes, whole_frames;   // of the earlier ones that lay clear of damage
};

static int refuse_other_files(AVFormatContext *container, AVIOContext **io, const char *url, int flags,
                              AVDictionary **options) {
    (void)container, (void)io, (void)url, (void)flags, (void)options;
    return AVERROR(EPERM);
}

bool sound_file_refuse(const SoundFile *file, const char *reason, Report *report) {
    report_error(report, file->asked, "cannot read the sound file %s: %s", file->path, reason);
    return false;
}

static int feed_decoder(SoundFile *file) {
    int code = av_read_frame(file->container, file->packet);
    if (code == AVERROR_EOF || (code < 0 && avio_feof(file->io))) {
        file->flushed = true;
        return avcodec_send_packet(file->decoder, NULL);
    }
    if (code >= 0 && file->packet->stream_index == file->stream->index) {
        int64_t end =
            file->packet->pos < 0 ? file->packet_end + file->packet->size : file->packet->pos + file->packet->size;
        file->bytes_in_hand += file->packet_end ? FFMAX(end - file->packet_end, 1) : file->packet->size;
        file->packet_end = end;
        code = avcodec_send_packet(file->decoder, file->packet);
    }
    av_packet_unref(file->packet);
    return code;
}

// Decoders tell of damage by many codes, so only the machine's own faults stop it.
static bool decode_next(SoundFile *file, Report *report) {
    for (int faults = 0; faults < MAX_FAULTS_IN_A_ROW && !report_cancelled(report);) {
        libav_listen();
        int code = avcodec_receive_frame(file->decoder, file->decoded);
        if (code >= 0)
            return file->waiting = true;
        if (code == AVERROR_EOF || (code == AVERROR(EAGAIN) && file->flushed))
            break;
        if (code == AVERROR(EAGAIN))
            code = feed_decoder(file);
        if (code == AVERROR(ENOMEM))
            return report_out_of_memory(report);
        if (file->io->error)
            return sound_file_refuse(file, strerror(AVUNERROR(file->io->error)), report);
        file->damaged |= code < 0;
        faults += code < 0;
    }
    file->ended = true;
    return !report_cancelled(report);
}

static double frame_seconds(const AVFrame *frame) {
    return (double)frame->nb_samples / frame->sample_rate;
}

static double gap_by_timestamp(const SoundFile *file) {
    int64_t timestamp = file->decoded->best_effort_timestamp, start = file->container->start_time;
    if (timestamp == AV_NOPTS_VALUE)
        return 0;
    double origin = start == AV_NOPTS_VALUE ? 0 : (double)start / AV_TIME_BASE;
    double gap = (double)timestamp * av_q2d(file->stream->time_base) - origin - file->given;
    return gap > (file->damaged || file->given == 0 ? GAP_AFTER_BREAK : GAP_WITHIN_SOUND) ? gap : 0;
}

// What was lost is taken to be as dense as the rest. A parser may have tacked it on to the frame before or after.
static double gap_by_size(SoundFile *file) {
    double lost = 0;
    if (!file->damaged) {
        file->whole_bytes += file->bytes_before;
        file->whole_frames += file->bytes_before > 0;
    } else if (file->whole_bytes) {
        double bytes = (double)(file->bytes_before + file->bytes_in_hand), decoded = file->bytes_before ? 2 : 1;
        lost = round(bytes / (double)file->whole_bytes * (double)file->whole_frames) - decoded;
    }
    file->bytes_before = file->damaged ? 0 : file->bytes_in_hand;
    file->bytes_in_hand = 0;
    return fmax(lost, 0) * frame_seconds(file->decoded);
}

static bool advance(SoundFile *file, Report *report) {
    file->damaged = false;
    if (!decode_next(file, report))
        return false;
    if (file->ended)
        return true;
    if (!HAS_CHANNEL_LAYOUT(file->decoded))
        SET_USUAL_CHANNELS(file->decoded, CHANNEL_COUNT(file->decoded));
    file->gap =
        av_match_name(file->container->iformat->name, UNTIMED_FORMATS) ? gap_by_size(file) : gap_by_timestamp(file);
    return true;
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
    int code = avformat_open_input(&file->container, "", NULL, NULL);
    // Its demuxer gives whole frames, and a parser would hide how many damaged bytes that passed over.
    if (code >= 0 && strcmp(container->iformat->name, "aac") == 0)
        container->flags |= AVFMT_FLAG_NOPARSE;
    return (code >= 0 && avformat_find_stream_info(container, NULL) >= 0) ||
           sound_file_refuse(file, "it is not WAV, MP3, FLAC, Ogg, M4A or another plain sound file", report);
}

static bool open_decoder(SoundFile *file, Report *report) {
    int index = av_find_best_stream(file->container, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0);
    file->stream = index >= 0 ? file->container->streams[index] : NULL;
    const AVCodec *codec = file->stream ? avcodec_find_decoder(file->stream->codecpar->codec_id) : NULL;
    if (!codec)
        return sound_file_refuse(file, "it holds no sound that this FFmpeg can decode", report);
    file->decoder = avcodec_alloc_context3(codec);
    file->packet = av_packet_alloc();
    file->decoded = av_frame_alloc();
    file->silence = av_frame_alloc();
    if (!file->decoder || !file->packet || !file->decoded || !file->silence ||
        avcodec_parameters_to_context(file->decoder, file->stream->codecpar) < 0)
        return report_out_of_memory(report);
    file->decoder->pkt_timebase = file->stream->time_base;
    // Damage would otherwise play as a burst of noise. Encoders are known to write MP3's checksums wrongly.
    if (codec->id != AV_CODEC_ID_MP3)
        file->decoder->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
    int code = avcodec_open2(file->decoder, NULL, NULL);
    return code >= 0 || sound_file_refuse(file, libav_reason(code), report);
}

SoundFile *sound_file_open(const char *path, Place asked, Report *report) {
    SoundFile *file = allocate(1, sizeof *file, report);
    if (!file)
        return NULL;
    *file = (SoundFile){.path = path, .asked = asked, .descriptor = -1};
    if (open_container(file, report) && open_decoder(file, report) && advance(file, report) &&
        (!file->ended || sound_file_refuse(file, "it holds no sound", report)))
        return file;
    sound_file_close(file);
    return NULL;
}

void sound_file_close(SoundFile *file) {
    if (!file)
        return;
    av_frame_free(&file->silence);
    av_frame_free(&file->decoded);
    av_packet_free(&file->packet);
    avcodec_free_context(&file->decoder);
    avformat_close_input(&file->container);
    libav_io_close(&file->io);
    if (file->descriptor >= 0)
        close(file->descriptor);
    free(file);
}

bool sound_check(const char *path, Place asked, Report *report) {
    SoundFile *file = sound_file_open(path, asked, report);
    bool opened = file != NULL;
    sound_file_close(file);
    return opened;
}

bool sound_file_is_mono(const SoundFile *file) {
    return CHANNEL_COUNT(file->stream->codecpar) == 1;
}

static bool make_silence(AVFrame *silence, const AVFrame *like, int samples) {
    av_frame_unref(silence);
    silence->format = like->format;
    silence->sample_rate = like->sample_rate;
    silence->nb_samples = samples;
    return COPY_CHANNELS(silence, like) >= 0 && av_frame_get_buffer(silence, 0) >= 0 &&
           av_samples_set_silence(silence->extended_data, 0, samples, CHANNEL_COUNT(like), like->format) >= 0;
}

// A fault after the last frame is most often a tag, and a gap before the first a late start.
static void warn_of_damage(SoundFile *file, Report *report) {
    if (file->warned || file->given == 0 || (!file->damaged && file->gap == 0))
        return;
    file->warned = true;
    report_warning(report, file->asked, "the sound file %s %s at %.1f s: that stretch is silent", file->path,
                   file->damaged ? "is damaged" : "is damaged or has a gap", file->given);
}

bool sound_file_read(SoundFile *file, const AVFrame **frame, Report *report) {
    *frame = NULL;
    if (!file->waiting && !file->ended) {
        if (!advance(file, report))
            return false;
        if (!file->ended)
            warn_of_damage(file, report);
    }
    if (file->ended)
        return true;
    int silent = (int)fmin(round(file->gap * file->decoded->sample_rate), SILENT_BLOCK);
    if (silent > 0 && !make_silence(file->silence, file->decoded, silent))
        return report_out_of_memory(report);
    *frame = silent > 0 ? file->silence : file->decoded;
    file->waiting = silent > 0;
    file->gap -= frame_seconds(*frame);
    file->given += frame_seconds(*frame);
    return true;
}
