#include "live/routes.h"

#include <string.h>

#include "base/limit.h"
#include "base/number.h"
#include "live/assets.h"
#include "live/session.h"
#include "live/view.h"

enum { OK = 200, BAD_REQUEST = 400, NOT_FOUND = 404, STALE = 409, FAILED = 422 };

// Short enough that a closed page soon gives its thread back.
enum { STATE_WAIT_SECONDS = 20 };

// A parameter that is not given leaves the value alone.
static bool read_whole(Request *request, const char *name, double low, double high, int64_t *value) {
    const char *text = request_parameter(request, name);
    if (!text)
        return true;
    const char *end = text + strlen(text);
    double number = 0;
    if (number_parse(text, end, &number) != end || number < low || number > high || number != floor(number))
        return false;
    *value = (int64_t)number;
    return true;
}

static void answer_state(PreviewSession *session, Request *request, Reply *reply) {
    int64_t known = 0;
    if (!read_whole(request, "known", 0, 0x1p53, &known)) {
        reply_with_text(reply, BAD_REQUEST, "The revision is not valid.");
        return;
    }
    *reply = (Reply){.status = OK, .type = "application/json"};
    preview_session_await_state(session, known, STATE_WAIT_SECONDS, &reply->body);
}

static void answer_shot(PreviewSession *session, Outcome make(PreviewSession *, Shot, ShotResult *), Request *request,
                        Reply *reply) {
    int64_t frame = 0, coarse_width = 0;
    View view;
    const char *view_text = request_parameter(request, "view");
    if (!read_whole(request, "frame", 0, LIMIT_FRAMES, &frame) ||
        !read_whole(request, "coarse", 1, LIVE_LARGEST_SIDE, &coarse_width) ||
        (view_text && !view_parse(view_text, &view))) {
        reply_with_text(reply, BAD_REQUEST, "The frame, the width or the view is not valid.");
        return;
    }
    ShotResult result = {0};
    Outcome outcome = make(session, (Shot){frame, view_text ? &view : NULL, (int)coarse_width}, &result);
    if (outcome == OUTCOME_DONE) {
        *reply = (Reply){OK, result.type, result.content, result.camera.length ? "Orrery-Camera" : NULL, result.camera};
    } else {
        *reply = (Reply){.status = outcome == OUTCOME_STALE ? STALE : FAILED, .type = "application/json"};
        describe_messages(&result.messages, &reply->body);
        buffer_free(&result.content);
    }
    buffer_free(&result.messages.items);
}

static const char *media_type(const char *name) {
    static const char *const types[][2] = {
        {".css", "text/css; charset=utf-8"}, {".js", "text/javascript; charset=utf-8"}, {".svg", "image/svg+xml"}};
    for (size_t k = 0; k < COUNT_OF(types); k++)
        if (strstr(name, types[k][0]))
            return types[k][1];
    return "text/html; charset=utf-8";
}

static void answer_asset(const char *name, Reply *reply) {
    for (const Asset *asset = LIVE_ASSETS; asset->name; asset++) {
        if (strcmp(asset->name, name) == 0) {
            *reply = (Reply){.status = OK, .type = media_type(name)};
            buffer_append(&reply->body, asset->bytes, asset->length);
            return;
        }
    }
    reply_with_text(reply, NOT_FOUND, "There is no such page.");
}

void routes_answer(void *user, const char *path, Request *request, Reply *reply) {
    if (strcmp(path, "state") == 0)
        answer_state(user, request, reply);
    else if (strcmp(path, "picture") == 0)
        answer_shot(user, preview_session_picture, request, reply);
    else if (strcmp(path, "keys") == 0)
        answer_shot(user, preview_session_keys, request, reply);
    else
        answer_asset(*path ? path : "index.html", reply);
}
