#include "live/view.h"

#include <string.h>

#include "base/number.h"

enum { VIEW_NUMBERS = 16 };

bool view_parse(const char *text, View *view) {
    double n[VIEW_NUMBERS];
    const char *end = text + strlen(text);
    for (int k = 0; k < VIEW_NUMBERS; k++) {
        text = number_parse(text, end, &n[k]);
        if (!text || !isfinite(n[k]) || *text++ != (k + 1 < VIEW_NUMBERS ? ',' : 0))
            return false;
    }
    *view = (View){
        {n[0], n[1], n[2]}, {n[3], n[4], n[5]}, {n[6], n[7], n[8]}, {n[9], n[10], n[11]}, n[12], n[13], n[14], n[15]};
    return view->zoom > 0;
}

// Suits both JSON and YAML.
static void add_vector(Buffer *out, Vec3 vector) {
    const double parts[] = {vector.x, vector.y, vector.z};
    for (int k = 0; k < 3; k++) {
        buffer_add(out, k ? ", " : "[");
        buffer_json_number(out, parts[k]);
    }
    buffer_add(out, "]");
}

static double distance_of(const View *view) {
    return vec_length(vec_sub(view->position, view->target));
}

void view_describe(const Camera *camera, Buffer *out) {
    const View *view = &camera->view;
    const char *const names[] = {"position", "target", "up", "track", "pan", "tilt", "roll", "zoom", "height"};
    const Vec3 vectors[] = {view->position, view->target, view->up, view->track};
    const double numbers[] = {view->pan, view->tilt, view->roll, view->zoom,
                              camera->orthographic ? camera->height
                                                   : 2 * distance_of(view) * tan(radians(camera->fov) / 2)};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        buffer_printf(out, "%s\"%s\":", k ? "," : "{", names[k]);
        if (k < COUNT_OF(vectors))
            add_vector(out, vectors[k]);
        else
            buffer_json_number(out, numbers[k - COUNT_OF(vectors)]);
    }
    buffer_add(out, "}");
}

typedef struct {
    Buffer *out;
    const char *time;
    Moment moment;
    Report *report;
} KeyWriter;

// A file with no key at an absolute time may owe its length to that, so it gets a percentage.
static void write_time(const Animation *animation, int64_t frame, Buffer *out) {
    double seconds = clock_frame_time(&animation->clock, frame), span = clock_span(&animation->clock), last;
    if (!timeline_last_key(animation->timeline, &last))
        buffer_printf(out, "%.8g%%", span > 0 ? 100 * seconds / span : 0);
    else if (fabs(seconds * 1000 - round(seconds * 1000)) < 1e-6)
        buffer_printf(out, "%.12gs", seconds);
    else
        buffer_printf(out, "%lldf", (long long)frame);
}

static void write_vector_key(const KeyWriter *writer, const char *name, Vec3 vector) {
    buffer_printf(writer->out, "  %s: {%s: ", name, writer->time);
    add_vector(writer->out, vector);
    buffer_add(writer->out, "}\n");
}

static void write_number_key(const KeyWriter *writer, const char *name, double number) {
    buffer_printf(writer->out, "  %s: {%s: %.12g}\n", name, writer->time, number);
}

// What is at its default is left out, unless the file gives it: the file may have it from another, through `scene`.
static void write_aim(const KeyWriter *writer, const CameraSpec *spec, const View *view) {
    write_vector_key(writer, "position", view->position);
    write_vector_key(writer, "target", view->target);
    if (spec->up.given || view->up.x != 0 || view->up.y <= 0 || view->up.z != 0)
        write_vector_key(writer, "up", view->up);
    if (spec->orbit.given) {
        buffer_printf(writer->out, "  orbit: {azimuth: {%s: 0}, elevation: {%s: 0}", writer->time, writer->time);
        if (spec->orbit.distance.given)
            buffer_printf(writer->out, ", distance: {%s: %.9g}", writer->time, distance_of(view));
        buffer_add(writer->out, "}\n");
    }
    if (spec->pan.given || view->pan != 0)
        write_number_key(writer, "pan", view->pan);
    if (spec->tilt.given || view->tilt != 0)
        write_number_key(writer, "tilt", view->tilt);
    if (spec->roll.given || view->roll != 0)
        write_number_key(writer, "roll", view->roll);
    if (spec->track.given || vec_length(view->track) > 0)
        write_vector_key(writer, "track", view->track);
    if (spec->zoom.given || view->zoom != 1)
        write_number_key(writer, "zoom", view->zoom);
}

static bool copy_setting(const KeyWriter *writer, const char *name, const Value *value) {
    double sampled[VALUE_WIDTH];
    if (!value->given)
        return true;
    if (!value_sample(value, &writer->moment, sampled, writer->report))
        return false;
    if (value->track)
        write_number_key(writer, name, sampled[0]);
    else
        buffer_printf(writer->out, "  %s: %.12g\n", name, sampled[0]);
    return true;
}

static bool write_lens(const KeyWriter *writer, const CameraSpec *spec) {
    if (spec->orthographic)
        buffer_add(writer->out, "  projection: orthographic\n");
    if (spec->focus_object.name) {
        buffer_add(writer->out, "  focus: ");
        buffer_json_string(writer->out, spec->focus_object.name);
        buffer_add(writer->out, "\n");
    }
    return copy_setting(writer, "height", &spec->height) && copy_setting(writer, "fov", &spec->fov) &&
           copy_setting(writer, "focal_length", &spec->focal_length) && copy_setting(writer, "sensor", &spec->sensor) &&
           copy_setting(writer, "aperture", &spec->aperture) && copy_setting(writer, "shutter", &spec->shutter) &&
           (spec->focus_object.name || copy_setting(writer, "focus", &spec->focus));
}

bool view_write_keys(const Animation *animation, int64_t frame, const View *view, Buffer *out, Report *report) {
    Buffer time = {0};
    write_time(animation, frame, &time);
    Moment moment = moment_at(&animation->clock, clock_frame_time(&animation->clock, frame));
    KeyWriter writer = {out, buffer_text(&time), moment, report};
    buffer_add(out, "camera:\n");
    write_aim(&writer, &animation->camera, view);
    bool ok = write_lens(&writer, &animation->camera);
    out->failed |= time.failed;
    buffer_free(&time);
    return ok;
}
