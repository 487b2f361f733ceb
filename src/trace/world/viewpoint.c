#include "trace/world/viewpoint.h"

static double lens_radius(const Camera *camera) {
    return camera->focus > 0 ? camera->aperture / 2 : 0;
}

static double lens_tilt(const Camera *camera) {
    return lens_radius(camera) > 0 ? lens_radius(camera) / camera->focus : 0;
}

Viewpoint viewpoint_start(const Camera *camera, double aspect) {
    Vec3 r = camera->right, u = camera->up, f = camera->forward;
    return (Viewpoint){
        .camera = camera,
        .from_world = {{r.x, u.x, -f.x}, {r.y, u.y, -f.y}, {r.z, u.z, -f.z}, {0, 0, 0}},
        .aspect = aspect,
        .half_height = camera->orthographic ? camera->height / 2 : 0,
        .slope = camera->orthographic ? 0 : tan(radians(camera->fov) / 2),
        .clear_depth = INFINITY,
        .nearest_size = INFINITY,
    };
}

static Vec3 seen_from_camera(const Viewpoint *viewpoint, Vec3 point) {
    return affine_vector(&viewpoint->from_world, vec_sub(point, viewpoint->camera->position));
}

void viewpoint_see_ball(Viewpoint *viewpoint, Vec3 centre, double radius) {
    Vec3 seen = seen_from_camera(viewpoint, centre);
    double size = fabs(seen.x) + fabs(seen.y) + fabs(seen.z) + radius, farthest = radius - seen.z;
    if (size > 0 && size < viewpoint->nearest_size)
        viewpoint->nearest_size = size;
    double half = viewpoint->half_height + viewpoint->slope * farthest;
    double margin = radius + lens_radius(viewpoint->camera) + lens_tilt(viewpoint->camera) * farthest;
    bool in_view = farthest > 0 && fabs(seen.x) < half * viewpoint->aspect + margin && fabs(seen.y) < half + margin;
    if (in_view && -seen.z - radius < viewpoint->clear_depth)
        viewpoint->clear_depth = -seen.z - radius;
}

void viewpoint_see_plane(Viewpoint *viewpoint, const Affine *to_world) {
    Vec3 normal =
        vec_normalize(affine_vector(&viewpoint->from_world, vec_cross(vec_normalize(to_world->z), to_world->x)));
    double height = -vec_dot(normal, seen_from_camera(viewpoint, to_world->origin));
    if (height != 0)
        viewpoint->nearest_size = fmin(viewpoint->nearest_size, fabs(height));
    // The view's corner that starts nearest to the plane and closes on it fastest.
    double across = fabs(normal.x) * viewpoint->aspect + fabs(normal.y);
    double gap = fabs(height) - across * viewpoint->half_height - lens_radius(viewpoint->camera);
    double closing = copysign(1, height) * normal.z + across * viewpoint->slope + lens_tilt(viewpoint->camera);
    if (gap <= 0 || closing > 0)
        viewpoint->clear_depth = fmin(viewpoint->clear_depth, gap <= 0 ? 0 : gap / closing);
}

Vec3 viewpoint_finish(const Viewpoint *viewpoint, World *world) {
    const Camera *camera = viewpoint->camera;
    double depth = isfinite(viewpoint->clear_depth) ? viewpoint->clear_depth : 0;
    depth = fmax(0, depth - viewpoint->half_height - viewpoint->slope * fabs(depth));
    world->unit = isfinite(viewpoint->nearest_size) ? viewpoint->nearest_size : 1;
    world->optics = (Optics){
        .spot = (float)((viewpoint->half_height + viewpoint->slope * depth) / world->unit),
        .slope = (float)viewpoint->slope,
        .lens_shift = (float)((lens_radius(camera) - lens_tilt(camera) * depth) / world->unit),
        .lens_tilt = (float)lens_tilt(camera),
    };
    return vec_add(camera->position, vec_scale(camera->forward, depth));
}
