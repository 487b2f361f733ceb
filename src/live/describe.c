#include "live/describe.h"

#include "preview/preview.h"

enum { MAX_MESSAGES = 20, MAX_WARNINGS = 10, MAX_TRACKS = 200, MAX_KEYS = 300 };

static void add_text(Buffer *out, const char *name, const char *text) {
    buffer_printf(out, ",\"%s\":", name);
    buffer_json_string(out, text ? text : "");
}

void message_list_add(void *list, const Message *message) {
    MessageList *messages = list;
    bool is_error = message->severity == SEVERITY_ERROR;
    if (message->severity == SEVERITY_NOTE || messages->count >= (is_error ? MAX_MESSAGES : MAX_WARNINGS))
        return;
    Buffer *out = &messages->items;
    buffer_printf(out, "%s{\"line\":%lld,\"column\":%d,\"caret\":%d", messages->count++ ? "," : "",
                  (long long)message->line, message->column, message->caret);
    add_text(out, "severity", is_error ? "error" : "warning");
    add_text(out, "file", message->file);
    add_text(out, "text", message->text);
    add_text(out, "excerpt", message->excerpt);
    add_text(out, "hint", message->hint);
    buffer_add(out, "}");
}

void describe_messages(const MessageList *list, Buffer *out) {
    buffer_printf(out, "[%s]", buffer_text(&list->items));
    out->failed |= list->items.failed;
}

int live_full_width(const Animation *animation) {
    double scale = fmin(LIVE_LARGEST_SIDE / fmax(animation->width, animation->height), 1);
    return (int)fmax(floor(animation->width * scale + 1e-9), 1);
}

// Keys too many to tell apart on a screen are thinned out.
static void describe_track(const Track *track, Buffer *out) {
    buffer_add(out, "{\"keys\":[");
    size_t count = track_key_count(track);
    for (size_t k = 0; k < count; k += (count - 1) / MAX_KEYS + 1) {
        buffer_add(out, k ? "," : "");
        buffer_json_number(out, track_key_time(track, k));
    }
    buffer_add(out, "]");
    add_text(out, "name", track_info(track)->name);
    buffer_add(out, "}");
}

void describe_movie(const Animation *animation, Buffer *out) {
    const Clock *clock = &animation->clock;
    buffer_printf(
        out, "{\"width\":%d,\"height\":%d,\"fullWidth\":%d,\"frames\":%lld,\"loop\":%s,\"fps\":", animation->width,
        animation->height, live_full_width(animation), (long long)clock->frames, clock->loop ? "true" : "false");
    buffer_json_number(out, (double)clock->fps.numerator / clock->fps.denominator);
    buffer_add(out, ",\"tracks\":[");
    const Track *track = NULL;
    for (int k = 0; k < MAX_TRACKS && (track = preview_next_track(animation, track)); k++) {
        buffer_add(out, k ? "," : "");
        describe_track(track, out);
    }
    buffer_add(out, "]}");
}
