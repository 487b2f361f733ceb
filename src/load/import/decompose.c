#include "load/import/decompose.h"

#include "animation/transform.h"

enum { SWEEPS = 12 }; // convergence is quadratic: about five reach full precision

// The angles about the fixed x, then y, then z axis that give these orthonormal axes.
static Vec3 euler_angles(Vec3 x, Vec3 y, Vec3 z) {
    double yaw = atan2(x.y, x.x), s = sin(yaw), c = cos(yaw);
    return vec3(degrees(atan2(s * z.x - c * z.y, c * y.y - s * y.x)), degrees(atan2(-x.z, hypot(x.x, x.y))),
                degrees(yaw));
}

// Mixes two axes by the turn that makes them perpendicular: a step of Hestenes' one-sided Jacobi method.
static void square_up(Vec3 *a, Vec3 *b) {
    double overlap = vec_dot(*a, *b);
    if (fabs(overlap) <= 1e-14 * vec_length(*a) * vec_length(*b))
        return;
    double angle = atan(2 * overlap / (vec_dot(*a, *a) - vec_dot(*b, *b))) / 2;
    Vec3 mixed = vec_add(vec_scale(*a, cos(angle)), vec_scale(*b, sin(angle)));
    *b = vec_sub(vec_scale(*b, cos(angle)), vec_scale(*a, sin(angle)));
    *a = mixed;
}

// Turning a sphere first changes nothing, so its axes may be mixed until they are perpendicular.
Decomposition decompose_sphere(Affine transform) {
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        square_up(&transform.x, &transform.y);
        square_up(&transform.y, &transform.z);
        square_up(&transform.z, &transform.x);
    }
    Vec3 x = vec_normalize(transform.x), y = vec_normalize(transform.y), z = vec_cross(x, y);
    Vec3 scale = {vec_length(transform.x), vec_length(transform.y), vec_dot(transform.z, z)};
    return (Decomposition){scale, euler_angles(x, y, z), transform.origin};
}

Decomposition decompose_plane(Affine transform) {
    Vec3 x = vec_normalize(transform.x), normal = vec_normalize(vec_cross(transform.z, transform.x));
    double size = vec_length(normal) > 0;
    return (Decomposition){{size, size, size}, euler_angles(x, normal, vec_cross(x, normal)), transform.origin};
}

Affine turn_about(Vec3 axis, double angle_degrees) {
    Angle angle = {sin(radians(angle_degrees)), cos(radians(angle_degrees))};
    return (Affine){.x = vec_rotate(vec3(1, 0, 0), axis, angle),
                    .y = vec_rotate(vec3(0, 1, 0), axis, angle),
                    .z = vec_rotate(vec3(0, 0, 1), axis, angle)};
}
