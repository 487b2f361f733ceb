#include "animation/geometry/projection.h"

static double view_height(const Camera *camera, double depth) {
    return camera->orthographic ? camera->height : 2 * depth * tan(radians(camera->fov / 2));
}

bool camera_project(const Camera *camera, double aspect, Vec3 point, double *x, double *y) {
    Vec3 toward = vec_sub(point, camera->position);
    double depth = vec_dot(toward, camera->forward), height = view_height(camera, depth);
    *x = 0.5 + vec_dot(toward, camera->right) / (height * aspect);
    *y = 0.5 - vec_dot(toward, camera->up) / height;
    return depth > 0 && isfinite(*x + *y);
}

// What lies far off the axis is judged by its distance: it shows, if at all, only in mirrors and shadows.
double camera_pixel_size(const Camera *camera, int height, Vec3 middle, double radius) {
    Vec3 toward = vec_sub(middle, camera->position);
    double depth = fmax(vec_dot(toward, camera->forward) - radius, (vec_length(toward) - radius) / 2);
    return view_height(camera, fmax(depth, 0)) / height;
}
