// Frames, and the ways of writing a time.
#pragma once

#include "base/report.h"

typedef struct {
    int numerator, denominator;
} FrameRate;

typedef struct {
    FrameRate fps;
    int64_t frames; // at least 1
    bool loop;
} Clock;

// Seconds, or a part of the movie (1 is 100%), which has a meaning only once the movie's length is known.
typedef struct {
    double value;
    bool relative;
} Time;

// 1.5, 1.5s, 2 s, 250ms, 1:30, 48f (at `fps`) or 50%. These two say nothing: the caller knows the place.
bool time_parse(const char *text, FrameRate fps, Time *time);

// 30, 12.5, 30000/1001; 29.97, 23.976 and 59.94 mean the /1001 rates.
bool frame_rate_parse(const char *text, FrameRate *fps);

// round(seconds * fps), at least 1. A double, since it is yet to be checked against the limit.
double frames_in(double seconds, FrameRate fps);

double clock_frame_time(const Clock *clock, int64_t frame);

// The time of 100%: the last frame's, or in a loop the one after it.
double clock_span(const Clock *clock);
double clock_seconds(const Clock *clock, Time time);

// A time in frames, perhaps between two; exact at a frame's own time.
double clock_frame_at(const Clock *clock, double seconds);
