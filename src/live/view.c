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

static void add_vector(Buffer *out, const char *name, Vec3 vector) {
    buffer_printf(out, "\"%s\":[%.17g,%.17g,%.17g],", name, vector.x, vector.y, vector.z);
}

double view_height(const Camera *camera) {
    double distance = vec_length(vec_sub(camera->view.position, camera->view.target));
    return camera->orthographic ? camera->height : 2 * distance * tan(radians(camera->fov) / 2);
}

void view_describe(const Camera *camera, Buffer *out) {
    const View *view = &camera->view;
    buffer_add(out, "{");
    add_vector(out, "position", view->position);
    add_vector(out, "target", view->target);
    add_vector(out, "up", view->up);
    add_vector(out, "track", view->track);
    buffer_printf(out, "\"pan\":%.17g,\"tilt\":%.17g,\"roll\":%.17g,\"zoom\":%.17g,\"height\":", view->pan, view->tilt,
                  view->roll, view->zoom);
    buffer_json_number(out, view_height(camera));
    buffer_add(out, "}");
}

static bool camera_with(Poser *poser, double seconds, const View *view, Camera *camera, Report *report) {
    poser_set_view(poser, view);
    return poser_camera(poser, seconds, camera, report);
}

bool view_find_camera(const Animation *animation, Poser *poser, double seconds, const View *view, Camera *camera,
                      Report *report) {
    double up[VALUE_WIDTH];
    Moment moment = moment_at(&animation->clock, seconds);
    if (!camera_with(poser, seconds, view, camera, report) || !value_sample(&animation->camera.up, &moment, up, report))
        return false;
    Vec3 pole = vec3(up[0], up[1], up[2]);
    if (view || vec_length(vec_sub(vec_normalize(pole), vec_normalize(camera->view.up))) < 1e-9)
        return true;

    // Finds the turns that lead from an upright camera to this one, in the order in which they apply.
    View *found = &camera->view;
    Camera turned;
    *found = (View){found->position, found->target, pole, found->track, .zoom = found->zoom};
    if (!camera_with(poser, seconds, found, &turned, report))
        return false;
    found->pan = degrees(atan2(vec_dot(camera->forward, turned.right), vec_dot(camera->forward, turned.forward)));
    found->tilt = degrees(asin(clamp(vec_dot(camera->forward, turned.up), -1, 1)));
    if (!camera_with(poser, seconds, found, &turned, report))
        return false;
    found->roll = degrees(atan2(vec_dot(camera->up, turned.right), vec_dot(camera->up, turned.up)));
    return true;
}
