// Patterns and bumps, in each object's own space and averaged over the pixel's footprint.
#pragma once

#include "trace/kernel/lookup.h"
#include "trace/kernel/noise.h"
#include "trace/kernel/surface.h"

// A point and the two sides of its footprint, in the body's canonical space.
typedef struct {
    Vecs point, sides[2];
} Footprint;

// A wave that is 1 from 0 to 1 and -1 from 1 to 2, averaged over `width`, and gone by the time that it would alias.
INLINE Floats square_wave(Floats phase, Floats width) {
    Floats to_edge = 0.5f - magnitude(2 * fraction(phase / 2 + 0.25f) - 1);
    return within(2 * to_edge / (width + 1e-7f), -1, 1) * smooth_ramp(2 - 2 * width);
}

INLINE Floats extent(Floats a, Floats b) {
    return root(a * a + b * b);
}

// In cells of `size`, in the object's own space.
INLINE Footprint in_cells(const Body *body, Footprint at, float size) {
    Vecs scale = splat3((Float3){body->half.x / size, body->half.y / size, body->half.z / size});
    if (is_flat_body(body))
        scale.y = splat(0);
    Vecs offset = splat3((Float3){body->offset.x / size, body->offset.y / size, body->offset.z / size});
    return (Footprint){plus(times(at.point, scale), offset), {times(at.sides[0], scale), times(at.sides[1], scale)}};
}

// A face that lies just between two cells takes the one inside the body.
INLINE Floats checker(const Patch *patch, Footprint at, float size) {
    at = in_cells(patch->body, at, size);
    Vecs a = at.sides[0], b = at.sides[1];
    if (is_flat_body(patch->body))
        return square_wave(at.point.x, extent(a.x, b.x)) * square_wave(at.point.z, extent(a.z, b.z));
    Vecs outward = unit(transform_vector(&patch->body->to_local, patch->face));
    Vecs p = along(at.point, outward, splat(-1e-3f));
    return square_wave(p.x, extent(a.x, b.x)) * square_wave(p.y, extent(a.y, b.y)) * square_wave(p.z, extent(a.z, b.z));
}

// The directions of a mesh are taken from the object's origin, and those of a swarm from each ball's centre.
INLINE Vecs from_own_centre(const Patch *patch, Vecs point) {
    const Body *body = patch->body;
    if (body->kind == BODY_BALLS)
        return minus(point, patch->part_centre);
    return body->kind == BODY_MESH ? along(point, splat3(body->offset), splat(1 / body->half.x)) : point;
}

INLINE Floats stripes(const Patch *patch, Footprint at, float count) {
    Vecs p = from_own_centre(patch, at.point);
    Floats phase = fraction(angle_of(p.x, p.z) / (2 * PI)) * count;
    Floats turning = extent(at.sides[0].x * p.z - at.sides[0].z * p.x, at.sides[1].x * p.z - at.sides[1].z * p.x);
    // With an odd count, the first and last stripes are one.
    if (fmodf(count, 2) != 0)
        phase = within(phase, 0.5f, larger(0.5f, ceilf(count) - 0.5f));
    return square_wave(phase, turning * (count / (2 * PI)) / (p.x * p.x + p.z * p.z + 1e-30f));
}

// Where latitude would say little, bands go by height, or on a flat shape by radius.
INLINE Floats bands(const Patch *patch, Footprint at, float count) {
    BodyKind kind = patch->body->kind;
    Vecs p = from_own_centre(patch, at.point), slope;
    Floats ring = extent(p.x, p.z) + 1e-15f, part;
    if (is_flat_body(patch->body)) {
        float inner = kind == BODY_DISC ? patch->body->inner : 0;
        part = (ring - inner) / (1 - inner);
        slope = scaled((Vecs){p.x, splat(0), p.z}, 1 / (ring * (1 - inner)));
    } else if (kind == BODY_BOX || kind == BODY_CYLINDER || kind == BODY_CONE) {
        part = (1 - p.y) / 2;
        slope = splat3((Float3){0, 0.5f, 0});
    } else {
        part = angle_of(ring, p.y) / PI;
        slope = scaled((Vecs){p.x * p.y / ring, -ring, p.z * p.y / ring}, 1 / (PI * dot(p, p)));
    }
    Floats phase = part * count;
    if (kind != BODY_GROUND && kind != BODY_RECTANGLE)
        phase = within(phase, 0.5f, larger(0.5f, ceilf(count) - 0.5f));
    return square_wave(phase, count * extent(dot(slope, at.sides[0]), dot(slope, at.sides[1])));
}

// Each face shows the whole image, upright from outside. `on` is the point that decides the face.
INLINE Uvs box_uvs(Vecs p, Vecs on) {
    Mask on_x = at_most(largest_part(on), magnitude(on.x)), on_y = ~on_x & at_most(magnitude(on.z), magnitude(on.y));
    Floats right = pick(on_x, times_sign(-p.z, on.x), pick(on_y, p.x, times_sign(p.x, on.z)));
    return (Uvs){(1 + right) / 2, (1 + pick(on_y, times_sign(p.z, on.y), -p.y)) / 2};
}

INLINE Uvs mesh_uvs(const Patch *patch, Vecs point) {
    Vecs u = zero3(), v = zero3(), weights = barycentric(patch, point);
    FOR_EACH_LANE (lane, patch->lanes) {
        const uint32_t *corner = vertices_at(patch, lane);
        const float(*uvs)[2] = patch->body->mesh->uvs;
        set_lane(&u, lane, (Float3){uvs[corner[0]][0], uvs[corner[1]][0], uvs[corner[2]][0]});
        set_lane(&v, lane, (Float3){uvs[corner[0]][1], uvs[corner[1]][1], uvs[corner[2]][1]});
    }
    return (Uvs){dot(u, weights), 1 - dot(v, weights)};
}

// Of a point near the patch's own. An endless plane repeats the image every `size`.
OUTLINE Uvs uvs_at(const Patch *patch, Vecs p, float size) {
    switch (patch->body->kind) {
    case BODY_GROUND:
        return (Uvs){p.x / size + 0.5f, p.z / size + 0.5f};
    case BODY_RECTANGLE:
    case BODY_DISC:
        return (Uvs){(1 + p.x) / 2, (1 + p.z) / 2};
    case BODY_BOX:
        return box_uvs(p, patch->local);
    case BODY_CYLINDER:
    case BODY_CONE:
        return (Uvs){latitude_longitude(p).u, (1 - p.y) / 2};
    default:
        return patch->body->kind == BODY_MESH && patch->body->mesh->uvs ? mesh_uvs(patch, p)
                                                                        : latitude_longitude(from_own_centre(patch, p));
    }
}

INLINE Sampler sampler_for(const Body *body, const Texture *texture) {
    bool tiled = body->kind == BODY_GROUND || (body->kind == BODY_MESH && body->mesh->uvs);
    bool framed = body->kind == BODY_RECTANGLE || body->kind == BODY_DISC || body->kind == BODY_BOX;
    return (Sampler){texture, !framed, tiled};
}

// Longitude's seam is crossed the short way.
INLINE Uvs uvs_step(Sampler sampler, Uvs from, Uvs to) {
    Floats across = to.u - from.u;
    return (Uvs){sampler.wraps_u && !sampler.wraps_v ? across - round_down(across + 0.5f) : across, to.v - from.v};
}

INLINE Vecs image_color(const Patch *patch, Footprint at, const Finish *finish) {
    Sampler sampler = sampler_for(patch->body, finish->pattern_image);
    Uvs middle = uvs_at(patch, at.point, finish->pattern_size), sides[2];
    for (int k = 0; k < 2; k++)
        sides[k] = uvs_step(sampler, middle, uvs_at(patch, plus(at.point, at.sides[k]), finish->pattern_size));
    return texture_average(sampler, middle, sides[0], sides[1], patch->lanes);
}

INLINE Floats longer_side(Footprint at) {
    return root(most(dot(at.sides[0], at.sides[0]), dot(at.sides[1], at.sides[1])));
}

INLINE Vecs pattern_mean(const Patch *patch, const Finish *finish) {
    const Texture *image = finish->pattern_image;
    if (finish->pattern == PATTERN_IMAGE)
        return splat3(from_array(image->levels[image->level_count - 1].texels[0]));
    return mix3(patch->color, splat3(finish->pattern_color), splat(0.5f));
}

INLINE Vecs pattern_color(const Patch *patch, Footprint at, const Finish *finish) {
    Floats wave;
    if (finish->pattern == PATTERN_IMAGE)
        return image_color(patch, at, finish);
    if (finish->pattern == PATTERN_STRIPES) {
        wave = stripes(patch, at, finish->pattern_count);
    } else if (finish->pattern == PATTERN_BANDS) {
        wave = bands(patch, at, finish->pattern_count);
    } else if (finish->pattern == PATTERN_CHECKER) {
        wave = checker(patch, at, finish->pattern_size);
    } else {
        at = in_cells(patch->body, at, finish->pattern_size);
        wave = 2 * smooth_ramp(0.5f + 0.7f * layered_noise(at.point, longer_side(at), 0.5f, patch->lanes).value) - 1;
    }
    return mix3(patch->color, splat3(finish->pattern_color), within(0.5f - wave / 2, 0, 1));
}

// From the nearest dimple's centre, in cells. A sphere's lie in rings of latitude, as on a golf ball.
INLINE Vecs from_ring_dimple(Vecs point) {
    Floats radius = length(point), rings = most(round_down(radius * (PI / 0.9f) + 0.5f), splat(2));
    Uvs at = latitude_longitude(point);
    Floats ring = round_down(at.v * rings + 0.5f), polar = ring / rings / 2, girth = sine_of_turns(polar);
    Floats count = most(round_down(girth * rings * 1.9f + 0.25f), splat(1)), stagger = fraction(ring / 2);
    Floats turn = (round_down(at.u * count + stagger) + 0.5f - stagger) / count - 0.5f;
    Vecs centre = {girth * sine_of_turns(turn), cosine_of_turns(polar), girth * cosine_of_turns(turn)};
    return along(point, centre, -radius);
}

// Any other shape's lie on a body-centred cubic lattice.
INLINE Vecs from_lattice_dimple(Vecs p) {
    p = scaled(p, splat(0.95f));
    Vecs a = {fraction(p.x + 0.5f) - 0.5f, fraction(p.y + 0.5f) - 0.5f, fraction(p.z + 0.5f) - 0.5f};
    Vecs b = {fraction(p.x) - 0.5f, fraction(p.y) - 0.5f, fraction(p.z) - 0.5f};
    return pick3(less(dot(a, a), dot(b, b)), a, b);
}

// The height's gradient in the object's own space, for bumps that are made and not read.
INLINE Vecs made_bump_slope(const Patch *patch, Footprint cells, BumpKind kind) {
    Floats width = longer_side(cells);
    if (kind == BUMP_ROUGH)
        return scaled(layered_noise(cells.point, width, 0.35f, patch->lanes).gradient, splat(0.3f));
    Vecs offset = patch->body->kind == BODY_ROUND ? from_ring_dimple(cells.point) : from_lattice_dimple(cells.point);
    Floats rim = smooth_ramp((0.44f - length(offset)) / (0.06f + width)) * smooth_ramp(2 - 4 * width);
    return scaled(offset, 2.2f * rim);
}

// White stands `size` above black. Slopes are taken over at least a texel, and at least the footprint.
INLINE Floats image_bump_slope(const Patch *patch, Footprint at, int side, const Finish *finish) {
    Sampler sampler = sampler_for(patch->body, finish->bump_image);
    float size = finish->bump_size;
    Uvs middle = uvs_at(patch, at.point, size);
    Uvs step = uvs_step(sampler, middle, uvs_at(patch, plus(at.point, at.sides[side]), size));
    Floats texels = length_in_texels(sampler.texture, step), reach = 0.5f * most(1 / (texels + 1e-9f), splat(1));
    Uvs ahead = {middle.u + step.u * reach, middle.v + step.v * reach};
    Uvs behind = {middle.u - step.u * reach, middle.v - step.v * reach};
    Vecs rise =
        minus(trilinear(sampler, ahead, texels, patch->lanes), trilinear(sampler, behind, texels, patch->lanes));
    Floats run = 2 * reach * length(in_cells(patch->body, at, size).sides[side]);
    return dot(rise, splat3((Float3){0.2126f, 0.7152f, 0.0722f})) / (run + 1e-20f);
}

OUTLINE Vecs bumped_normal(const Patch *patch, Footprint at, const Vecs tangents[2], const Finish *finish) {
    Footprint cells = in_cells(patch->body, at, finish->bump_size);
    Vecs slope = finish->bump == BUMP_IMAGE ? zero3() : made_bump_slope(patch, cells, finish->bump);
    Vecs normal = patch->normal;
    for (int side = 0; side < 2; side++) {
        Floats rise = finish->bump == BUMP_IMAGE ? image_bump_slope(patch, at, side, finish)
                                                 : dot(slope, unit(cells.sides[side]));
        normal = along(normal, tangents[side], -finish->bump_strength * within(rise, -1e3f, 1e3f));
    }
    return unit(normal);
}

// A beam's footprint is as wide as the beam, and longer the more it grazes.
OUTLINE void decorate_patch(Patch *patch, const Finish *finish, const Vecs *heading, Floats width, Vecs *detail) {
    Vecs direction = *heading;
    const Transform *to_local = &patch->body->to_local;
    Vecs across = cross(direction, patch->face), any_across, unused;
    axes_round(patch->face, &any_across, &unused);
    Vecs tangents[2] = {pick3(less(splat(1e-8f), dot(across, across)), unit(across), any_across)};
    tangents[1] = cross(patch->face, tangents[0]);
    Floats grazing = 1 / most(magnitude(dot(direction, patch->face)), splat(1e-4f));
    // A curved surface turns away before a long footprint ends.
    Floats reach = least(width * grazing, root(width * 2 / (patch->curvature + 1e-30f)) + width);
    Footprint at = {transform_point(to_local, patch->point),
                    {transform_vector(to_local, scaled(tangents[0], width)),
                     transform_vector(to_local, scaled(tangents[1], reach))}};
    if (finish->pattern) {
        Vecs mean = pattern_mean(patch, finish);
        patch->color = pattern_color(patch, at, finish);
        *detail = pick3(patch->lanes, minus(patch->color, mean), *detail);
    }
    if (finish->bump) {
        patch->normal = bumped_normal(patch, at, tangents, finish);
        patch->curvature += 0.1f / (patch->body->bound.radius + 1e-9f); // no longer a flat mirror
    }
}
