#include "live/copy.h"

#include <string.h>

#include "animation/transform.h"
#include "live/view.h"

typedef struct {
    const CameraSpec *spec;
    const Camera *camera;
    const View *view;
    Buffer *out;
    const char *time;
    Moment moment;
    double closing_key;
    double length_step, angle_step; // too small to see
    Report *report;
} Writer;

// A movie with no duration and no key at an absolute time gets a percentage, since such a key would end it.
static void write_time(const Animation *animation, double seconds, Buffer *out) {
    double span = clock_span(&animation->clock), last;
    if (animation->duration_given || timeline_last_key(animation->timeline, &last))
        buffer_printf(out, "%.12gs", round(seconds * 1e4) / 1e4);
    else
        buffer_printf(out, "%.6g%%", span > 0 ? 100 * seconds / span : 0);
}

// The time of the camera's key that the movie ends with for want of a duration, or 0.
static double closing_key(const Animation *animation) {
    double last;
    if (animation->duration_given || !timeline_last_key(animation->timeline, &last))
        return 0;
    for (const Track *track = NULL; (track = timeline_next_track(animation->timeline, track));)
        for (size_t k = 0; k < track_key_count(track); k++)
            if (track_key_time(track, k) == last && strncmp(track_info(track)->name, "camera.", 7) == 0)
                return last;
    return 0;
}

// Drops the digits below `step`.
static double rounded(double value, double step) {
    double power = floor(log10(step)), scale = pow(10, fabs(power));
    double result = power < 0 ? round(value * scale) / scale : round(value / scale) * scale;
    return isfinite(result) ? result : value;
}

static void write_number(const Writer *writer, const char *name, double number, double step) {
    buffer_printf(writer->out, "  %s: {%s: ", name, writer->time);
    buffer_json_number(writer->out, rounded(number, step));
    buffer_add(writer->out, "}\n");
}

static void add_vector(Buffer *out, Vec3 vector, double step) {
    buffer_json_numbers(out, (double[]){rounded(vector.x, step), rounded(vector.y, step), rounded(vector.z, step)}, 3);
}

static void write_vector(const Writer *writer, const char *name, Vec3 vector, double step) {
    buffer_printf(writer->out, "  %s: {%s: ", name, writer->time);
    add_vector(writer->out, vector, step);
    buffer_add(writer->out, "}\n");
}

static void write_target(const Writer *writer) {
    bool closes = writer->closing_key > writer->moment.variables[VARIABLE_T] + 1e-4;
    buffer_printf(writer->out, "  target: {%s: ", writer->time);
    add_vector(writer->out, writer->view->target, writer->length_step);
    if (closes) {
        buffer_printf(writer->out, ", %.12gs: ", writer->closing_key);
        add_vector(writer->out, writer->view->target, writer->length_step);
    }
    buffer_add(writer->out, closes ? "} # the last key keeps the movie's length\n" : "}\n");
}

// Undoes the shortest rotation from +y to `up`.
static Vec3 with_y_up(Vec3 offset, Vec3 up) {
    Vec3 pole = vec_normalize(up), axis = vec_cross(pole, vec3(0, 1, 0));
    double sine = vec_length(axis);
    return vec_rotate(offset, sine > 0 ? vec_normalize(axis) : vec3(0, 0, 1), (Angle){sine, pole.y});
}

// An orbit that is added to a position is set to nothing. Else the azimuth is the one nearest to the file's own, so
// that a new key makes the camera turn no further than it must.
static bool write_orbit(const Writer *writer) {
    const CameraSpec *spec = writer->spec;
    Vec3 offset = with_y_up(vec_sub(writer->view->position, writer->view->target), writer->view->up);
    double level = hypot(offset.x, offset.z), own[VALUE_WIDTH], azimuth = 0, elevation = 0;
    if (!spec->position.given) {
        if (!value_sample(&spec->orbit.azimuth, &writer->moment, own, writer->report))
            return false;
        azimuth = level > 1e-7 * fabs(offset.y) ? degrees(atan2(offset.x, offset.z)) : 0;
        azimuth += 360 * round((own[0] - azimuth) / 360);
        elevation = degrees(atan2(offset.y, level));
    }
    buffer_add(writer->out, "  orbit:\n");
    write_number(writer, "  azimuth", azimuth, writer->angle_step);
    write_number(writer, "  elevation", elevation, writer->angle_step);
    if (spec->orbit.distance.given || !spec->position.given)
        write_number(writer, "  distance", vec_length(offset), writer->length_step);
    return true;
}

// What is at its default is left out, unless the file gives it: the file may have it from another, through `scene`.
static void write_optional(const Writer *writer, const char *name, const Value *value, double number, double usual) {
    if (value->given || fabs(number - usual) > writer->angle_step)
        write_number(writer, name, number, writer->angle_step);
}

static bool write_aim(const Writer *writer) {
    const CameraSpec *spec = writer->spec;
    const View *view = writer->view;
    if (spec->position.given || !spec->orbit.given)
        write_vector(writer, "position", view->position, writer->length_step);
    write_target(writer);
    if (spec->up.given || view->up.x != 0 || view->up.y <= 0 || view->up.z != 0)
        write_vector(writer, "up", view->up, vec_length(view->up) * radians(writer->angle_step));
    if (spec->orbit.given && !write_orbit(writer))
        return false;
    write_optional(writer, "pan", &spec->pan, view->pan, 0);
    write_optional(writer, "tilt", &spec->tilt, view->tilt, 0);
    write_optional(writer, "roll", &spec->roll, view->roll, 0);
    if (spec->track.given || vec_length(view->track) > 0)
        write_vector(writer, "track", view->track, writer->length_step);
    if (spec->zoom.given || view->zoom != 1)
        write_number(writer, "zoom", view->zoom, view->zoom * 1e-5);
    return true;
}

static bool copy_setting(const Writer *writer, const char *name, const Value *value) {
    double sampled[VALUE_WIDTH];
    if (!value->given)
        return true;
    if (!value_sample(value, &writer->moment, sampled, writer->report))
        return false;
    if (value->track)
        write_number(writer, name, sampled[0], fabs(sampled[0]) * 1e-5);
    else
        buffer_printf(writer->out, "  %s: %.12g\n", name, sampled[0]);
    return true;
}

// The copy no longer names the model, so it must spell out the lens that it had from there. That is before any zoom.
static void write_models_lens(const Writer *writer) {
    const CameraSpec *spec = writer->spec;
    const Camera *camera = writer->camera;
    double zoom = camera->view.zoom;
    if (camera->orthographic)
        buffer_add(writer->out, "  projection: orthographic\n");
    if (camera->orthographic && !spec->height.given)
        buffer_printf(writer->out, "  height: %.7g\n", camera->height * zoom);
    if (!camera->orthographic && !spec->fov.given && !spec->focal_length.given)
        buffer_printf(writer->out, "  fov: %.7g\n", 2 * degrees(atan(tan(radians(camera->fov / 2)) * zoom)));
}

static bool write_lens(const Writer *writer) {
    const CameraSpec *spec = writer->spec;
    if (spec->from.name)
        write_models_lens(writer);
    else if (spec->orthographic)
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

bool copy_camera(const Animation *animation, int64_t frame, const Camera *camera, Buffer *out, Report *report) {
    Buffer time = {0};
    double seconds = clock_frame_time(&animation->clock, frame);
    write_time(animation, seconds, &time);
    double distance = vec_length(vec_sub(camera->view.position, camera->view.target));
    double step = fmin(view_height(camera), distance) / 50000;
    Writer writer = {.spec = &animation->camera,
                     .camera = camera,
                     .view = &camera->view,
                     .out = out,
                     .time = buffer_text(&time),
                     .moment = moment_at(&animation->clock, seconds),
                     .closing_key = closing_key(animation),
                     .length_step = step,
                     .angle_step = degrees(step / distance),
                     .report = report};
    buffer_add(out, "camera:\n");
    bool ok = write_aim(&writer) && write_lens(&writer);
    out->failed |= time.failed;
    buffer_free(&time);
    return ok;
}
