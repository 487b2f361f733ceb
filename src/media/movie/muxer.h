// Writes packets into a container, through libavformat.
#pragma once

#include "media/encode/encoding.h"
#include "media/libav.h"
#include "system/draft.h"

// Zeroed, it is closed. It must not move while it is open.
typedef struct {
    AVFormatContext *context;
    Draft *draft;
    AVRational time_bases[2]; // of the packets that it is given, by stream
    int reread_error;
    bool started; // and not yet finished
} Muxer;

// `sound` and `options` (KEY=VALUE, with spaces between) may be NULL. Close it even after a failure.
bool muxer_open(Muxer *muxer, Format format, Draft *draft, const AVCodecContext *video, const AVCodecContext *sound,
                const char *options, Report *report);

// Each is a PacketSink, and takes times in its encoder's time base.
bool muxer_write_video(void *muxer, AVPacket *packet, Report *report);
bool muxer_write_sound(void *muxer, AVPacket *packet, Report *report);

bool muxer_finish(Muxer *muxer, Report *report);
void muxer_close(Muxer *muxer);
