// A libavcodec encoder of pictures, set up for an encoding.
#pragma once

#include "media/encode/encoding.h"
#include "media/libav.h"

// May take over the packet's content.
typedef bool PacketSink(void *user, AVPacket *packet, Report *report);

// Zeroed, it is closed.
typedef struct {
    AVCodecContext *context;
    AVFrame *frame;
    AVPacket *packet;
    float *scratch;
    int64_t frames;
    bool spreads_edges; // for transparent pictures whose colour is stored at half the resolution
} Encoder;

// Close it even after a failure.
bool encoder_open(Encoder *encoder, const Encoding *encoding, Report *report);
void encoder_close(Encoder *encoder);

// Passes on the packets that become ready; a NULL image asks for all the rest. Timestamps count frames from 0.
// May recolour pixels that are wholly transparent.
bool encoder_add(Encoder *encoder, Image *image, PacketSink *sink, void *user, Report *report);

// The same for a frame in the form that any open libavcodec encoder takes. `packet` is room to work in.
bool encode_frame(AVCodecContext *context, const AVFrame *frame, AVPacket *packet, PacketSink *sink, void *user,
                  Report *report);
