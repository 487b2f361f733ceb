// The last animation that loaded, and who may use it next. Any thread may call these, but for create and destroy.
#pragma once

#include "job/frame.h"
#include "live/describe.h"

typedef struct PreviewSession PreviewSession;

typedef struct {
    int64_t frame;    // one past the movie's end means its last
    const View *view; // in place of the file's camera, or NULL
    int coarse_width; // 0 for the finished frame; else it is bounded by that one's
} Shot;

typedef enum { OUTCOME_DONE, OUTCOME_STALE, OUTCOME_FAILED } Outcome;

// Starts zeroed; the caller frees the buffers.
typedef struct {
    Buffer content, camera;
    const char *type; // the content's media type
    MessageList messages;
} ShotResult;

PreviewSession *preview_session_create(const char *name, int threads, Report *report);

// Sends away whoever waits or works, now and later.
void preview_session_close(PreviewSession *session);
void preview_session_destroy(PreviewSession *session);

// How a load went, or that it is taking a while.
typedef struct {
    Animation *animation; // NULL keeps the one before
    const MessageList *messages;
    double start_seconds;
    bool loading;
} LoadResult;

// Takes the animation, even on failure. One thread at a time.
bool preview_session_update(PreviewSession *session, LoadResult result, Report *report);

// Appends the state as JSON, as soon as its revision is other than `known`, or `seconds` have passed.
void preview_session_await_state(PreviewSession *session, int64_t known, int seconds, Buffer *out);

// One picture is made at a time, and one more may wait: a newer request takes its place. A coarse request also stops a
// finished frame that is being made, since the user has moved on.
Outcome preview_session_picture(PreviewSession *session, Shot shot, ShotResult *result);

// The shot's camera as YAML.
Outcome preview_session_keys(PreviewSession *session, Shot shot, ShotResult *result);
