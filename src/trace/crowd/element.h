// One ball or capsule of the crowd, in the world's space, and how the camera sees it.
#pragma once

#include "trace/crowd/crowd.h"
#include "trace/integrator/camera.h"
#include "trace/simd/compact.h"

// The place (x, y), in pixels, is at u = (x - middle_x) * pixel and v = (middle_y - y) * pixel. At depth d its ray is
// at (u, v) * (spot + slope * d).
typedef struct {
    float spot, slope, pixel, middle_x, middle_y;
} Projection;

// A ball is a capsule whose ends are the same.
typedef struct {
    const Member *member;
    uint32_t id;
    bool is_ball;
    Capsule shape;
} Element;

// For a picture `zoom` times as wide and as high.
INLINE Projection projection_of(const Picture *picture, int zoom) {
    float width = (float)(picture->image->width * zoom), height = (float)(picture->image->height * zoom);
    return (Projection){picture->world->optics.spot, picture->world->optics.slope, 2 / height, (width - 1) / 2,
                        (height - 1) / 2};
}

INLINE Rays rays_through(const Projection *view, Floats x, Floats y) {
    Floats u = (x - view->middle_x) * view->pixel, v = (view->middle_y - y) * view->pixel;
    return (Rays){{u * view->spot, v * view->spot, splat(0)},
                  vnormalize((Vecs){u * view->slope, v * view->slope, splat(-1)})};
}

INLINE Floats pixel_width_at(const Projection *view, Floats depth) {
    return (view->spot + view->slope * depth) * view->pixel;
}

INLINE Element element_of(const Member *member, uint32_t part) {
    Element element = {.member = member, .id = member->first + part};
    element.is_ball = member->instance->kind == PRIMITIVE_BALLS;
    if (element.is_ball)
        element.shape.from = element.shape.to = placed_ball(member, bvh_ball(member->bvh, part));
    else
        element.shape = placed_capsule(member, &member->instance->capsules[member->bvh->order.items[part]]);
    return element;
}

// Three floats.
INLINE const void *element_color(const World *world, const Element *element) {
    const Member *member = element->member;
    if (!element->is_ball)
        return element->shape.color;
    if (member->instance->colors)
        return member->instance->colors[member->bvh->order.items[element->id - member->first]];
    return &world->materials.items[member->instance->material].color;
}

// A capsule is a ball that slides along an axis, and grows by `taper` for each unit of the way.
typedef struct {
    Float3 start, direction;
    float length, radius, taper;
} Axis;

INLINE Axis axis_of(const Capsule *capsule) {
    Float3 way = {capsule->to.x - capsule->from.x, capsule->to.y - capsule->from.y, capsule->to.z - capsule->from.z};
    float size = sqrtf(way.x * way.x + way.y * way.y + way.z * way.z), inverse = size > 1e-18f ? 1 / size : 0;
    return (Axis){ball_centre(capsule->from),
                  {way.x * inverse, way.y * inverse, way.z * inverse},
                  size,
                  capsule->from.radius,
                  (capsule->to.radius - capsule->from.radius) * inverse};
}

INLINE float thickest(const Axis *axis) {
    return axis->radius + maxf(axis->taper * axis->length, 0);
}

INLINE Vecs toward_eye(const Projection *view, Float3 point) {
    return vnormalize(
        splat3((Float3){-view->slope * point.x, -view->slope * point.y, view->spot - view->slope * point.z}));
}

// Where it is nearest to the eye, and no more than a picture's worth.
INLINE float radius_in_pixels(const Projection *view, const Element *element) {
    Ball from = element->shape.from, to = element->shape.to;
    float radius = maxf(from.radius, to.radius);
    return radius / maxf(pixel_width_at(view, splat(-maxf(from.z, to.z)))[0], radius / 512);
}

// How far along the axis each ray's line passes nearest.
INLINE Floats nearest_on_axis(const Axis *axis, Rays rays) {
    Vecs to_start = minus(splat3(axis->start), rays.origin), way = splat3(axis->direction);
    Vecs across = along(way, rays.direction, -dot(way, rays.direction));
    to_start = along(to_start, rays.direction, -dot(to_start, rays.direction));
    return vclamp(-dot(to_start, across) / (dot(across, across) + 1e-12f), 0, axis->length);
}

INLINE Vecs point_on_axis(const Axis *axis, Floats place) {
    return along(splat3(axis->start), splat3(axis->direction), place);
}

typedef struct {
    Vecs point, normal;
    Floats radius, place; // of the ball that holds the point, and how far along the axis that is
} Contact;

// Where rays first touch a ball. One that misses gets the nearest point of the outline.
INLINE Contact touch_ball(Rays rays, Vecs centre, Floats radius) {
    Vecs from_centre = minus(rays.origin, centre);
    Vecs aside = scaled(along(from_centre, rays.direction, -dot(from_centre, rays.direction)), 1 / radius);
    Floats square = dot(aside, aside);
    Vecs normal = along(aside, rays.direction, -vsqrt(vmax(1 - square, splat(0))));
    if (any(less(splat(1), square)))
        normal = vnormalize(normal);
    return (Contact){along(centre, normal, radius), normal, radius, splat(0)};
}

// The same for a capsule, by way of the one ball on its axis that holds the point.
OUTLINE Contact touch_capsule(const Capsule *capsule, const Rays *rays) {
    Axis axis = axis_of(capsule);
    Sweep sweep = sweep_of(*rays, splat_ball(capsule->from), splat_ball(capsule->to));
    Floats parts[] = {sweep_part(&sweep, -1), splat(0), splat(1)}, part = sweep_nearest(&sweep),
           first = splat(FAR_AWAY);
    for (int k = 0; k < 3; k++) {
        Floats crossing = sweep_crossing(&sweep, parts[k], -1);
        part = vselect(less(crossing, first), parts[k], part);
        first = vmin(crossing, first);
    }
    Floats place = part * axis.length;
    Contact contact =
        touch_ball(*rays, point_on_axis(&axis, place), vmax(sweep.radius + sweep.growth * part, splat(1e-18f)));
    contact.place = place;
    return contact;
}

INLINE Contact touch_element(const Element *element, Rays rays) {
    if (element->is_ball)
        return touch_ball(rays, splat3(ball_centre(element->shape.from)), splat(element->shape.from.radius));
    return touch_capsule(&element->shape, &rays);
}

// Where a ball is on the picture, in pixels. Where it reaches back to the eye, `bounded` is off and the rest unknown.
typedef struct {
    Floats x, y, radius;
    Floats reach_x, reach_y; // more than `radius` away from the middle of the view
    Mask bounded;
} Disc;

INLINE Disc project_ball(const Projection *view, Vecs centre, Floats radius) {
    Floats width = view->spot - view->slope * centre.z, nearest_width = width - view->slope * radius;
    Floats u = centre.x / width, v = centre.y / width, reach = radius / (nearest_width * view->pixel);
    float slope_squared = view->slope * view->slope;
    return (Disc){view->middle_x + u * (1 / view->pixel),
                  view->middle_y - v * (1 / view->pixel),
                  reach,
                  reach * vsqrt(1 + slope_squared * u * u),
                  reach * vsqrt(1 + slope_squared * v * v),
                  less(0.1f * vabs(width), nearest_width)};
}
