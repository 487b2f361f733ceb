// One finished frame: pose, trace, then labels. Every command that makes a picture goes through here.
#pragma once

#include "animation/pose/pose.h"
#include "trace/trace.h"

typedef struct FrameRenderer FrameRenderer;

typedef struct {
    double seconds;
    const View *view; // in place of the file's camera, or NULL
    bool coarse;      // as quick as can be, for scrubbing: one ray a pixel and no motion blur
} FrameRequest;

typedef struct {
    double pose_seconds, label_seconds;
    TraceStats trace;
} FrameStats;

// The animation and the pool must outlive it. One thread at a time.
FrameRenderer *frame_renderer_create(const Animation *animation, Pool *pool, Report *report);
void frame_renderer_destroy(FrameRenderer *renderer);

// Fills the image, whatever its size and format.
bool frame_render(FrameRenderer *renderer, FrameRequest request, Image *image, Report *report);

// Totals since the renderer was made.
FrameStats frame_renderer_stats(const FrameRenderer *renderer);
