// Encodes a stretch of a sound file for a movie.
#pragma once

#include "media/encode/encoder.h"

typedef struct Soundtrack Soundtrack;

// Exactly `seconds` long, from `start`, and silent where the file has ended. The path must outlive it.
Soundtrack *soundtrack_open(const char *path, double start, double seconds, const Encoding *encoding, Report *report);
void soundtrack_close(Soundtrack *soundtrack);

const AVCodecContext *soundtrack_encoder(const Soundtrack *soundtrack);

// Encodes up to about that time in the movie; INFINITY finishes it.
bool soundtrack_encode_until(Soundtrack *soundtrack, double seconds, PacketSink *sink, void *user, Report *report);
