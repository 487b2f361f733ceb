// A multisampled depth buffer for a patch of pixels, and how balls and capsules are drawn into it.
#pragma once

#include "trace/crowd/element.h"

enum {
    SAMPLES = 16,
    PATCH_SIDE = CROWD_PATCH_SIDE,
    PATCH_COLUMNS = PATCH_SIDE / PACKET_WIDTH,
    PATCH_PACKETS = PATCH_SIDE * PATCH_SIDE / LANES,
    NO_ELEMENT = -1,
    BY_RAYS = -2, // an ordinary camera ray must say what is there
};

// From the pixel's centre, in 32nds of it. Each has a row and a column of its own, and each four fill a quadrant.
static const int8_t SAMPLE_X[SAMPLES] = {3, 5, 11, 13, -1, -9, -7, -13, -5, -3, -11, -15, 9, 7, 1, 15};
static const int8_t SAMPLE_Y[SAMPLES] = {3, 11, 7, 15, -5, -3, -11, -15, 5, 13, 9, 1, -1, -9, -13, -7};

// An order in which each four samples are one of each quadrant.
INLINE int spread_sample(int k) {
    return k % 4 * 4 + (k / 4 + 1) % 4;
}

// In pixels: a smaller ball has too few samples to keep its brightness as it moves.
#define DOT_RADIUS 0.6f

// No sample is farther from its pixel's centre.
#define SAMPLE_REACH 0.65f

typedef struct {
    Floats depths[SAMPLES];
    Ints ids[SAMPLES];
    Floats farthest; // of each pixel's samples
} SamplePacket;

typedef struct {
    SamplePacket packets[PATCH_PACKETS];
    _Alignas(64) float farthest[PATCH_PACKETS]; // of each packet's samples
    uint64_t started;                           // a bit for each packet that has been cleared
    Projection view;
    int x, y;
    int dots;        // how many such balls have been drawn, whether a sample met them or not
    float dot_radii; // their sum, in pixels
} DepthPatch;

INLINE Floats packet_xs(const DepthPatch *patch, int index) {
    return packet_columns() + (float)(patch->x + index % PATCH_COLUMNS * PACKET_WIDTH);
}

INLINE Floats packet_ys(const DepthPatch *patch, int index) {
    int row = index / PATCH_COLUMNS;
    return packet_rows() + (float)(patch->y + row * PACKET_HEIGHT);
}

INLINE Rays sample_rays(const DepthPatch *patch, int index, int sample) {
    return rays_through(&patch->view, packet_xs(patch, index) + (float)SAMPLE_X[sample] / 32,
                        packet_ys(patch, index) + (float)SAMPLE_Y[sample] / 32);
}

INLINE float patch_farthest(const DepthPatch *patch) {
    Floats farthest = load(patch->farthest);
    for (int k = LANES; k < PATCH_PACKETS; k += LANES)
        farthest = vmax(farthest, load(patch->farthest + k));
    return reduce_max(farthest);
}

INLINE SamplePacket *start_samples(DepthPatch *patch, int index) {
    SamplePacket *packet = &patch->packets[index];
    if (!(patch->started >> index & 1))
        for (int sample = 0; sample < SAMPLES; sample++) {
            packet->depths[sample] = splat(FAR_AWAY);
            packet->ids[sample] = splat_int(NO_ELEMENT);
        }
    patch->started |= 1ULL << index;
    return packet;
}

// A miss is NaN. Gives the depth that the sample is left with.
INLINE Floats offer_sample(SamplePacket *packet, int sample, Floats depth, Ints id) {
    packet->ids[sample] = vselect_int(less(depth, packet->depths[sample]), id, packet->ids[sample]);
    return packet->depths[sample] = vmin(depth, packet->depths[sample]);
}

INLINE void set_farthest(DepthPatch *patch, int index, Floats farthest) {
    patch->packets[index].farthest = farthest;
    patch->farthest[index] = reduce_max(farthest);
}

// Whether a pixel's rays may be taken as parallel, where they pass through the balls.
INLINE Mask clear_of_eye(const Projection *view, Balls balls) {
    return less(balls.radius, -balls.centre.z) &
           less(4 * balls.radius * view->slope, view->spot - view->slope * balls.centre.z);
}

// For a ball that is clear of the eye.
INLINE void draw_ball(DepthPatch *patch, int index, Ball ball, uint32_t id) {
    const Projection *view = &patch->view;
    Floats u = (packet_xs(patch, index) - view->middle_x) * view->pixel;
    Floats v = (view->middle_y - packet_ys(patch, index)) * view->pixel;
    float width = view->spot - view->slope * ball.z, pixel = width * view->pixel;
    // The ray is at (x, y) from the centre at the centre's depth, and passes nearest to it `lead` before that.
    Floats x = u * width - ball.x, y = v * width - ball.y;
    Floats cosine_squared = 1 / (1 + (u * u + v * v) * (view->slope * view->slope));
    Floats lead_x = u * view->slope * cosine_squared, lead_y = v * view->slope * cosine_squared;
    Floats lead = x * lead_x + y * lead_y;
    float outer = ball.radius + SAMPLE_REACH * pixel;
    Floats outer_depth = -ball.z - lead - vsqrt(lead * lead + (outer * outer - x * x - y * y) * cosine_squared);
    if (!any(less(outer_depth, patch->packets[index].farthest)))
        return;
    SamplePacket *packet = start_samples(patch, index);
    Floats farthest = splat(0), step = splat(pixel / 32);
#pragma GCC unroll 16
    for (int sample = 0; sample < SAMPLES; sample++) {
        Floats own_x = x + step * (float)SAMPLE_X[sample], own_y = y - step * (float)SAMPLE_Y[sample];
        lead = own_x * lead_x + own_y * lead_y;
        Floats half_chord =
            vsqrt(lead * lead + (ball.radius * ball.radius - own_x * own_x - own_y * own_y) * cosine_squared);
        farthest = vmax(farthest, offer_sample(packet, sample, -ball.z - lead - half_chord, splat_int((int32_t)id)));
    }
    set_farthest(patch, index, farthest);
}

// For a capsule that is well clear of the eye and not seen from near its end, given the pixels' middle rays. As in
// sweep_part, but with all that parallel rays share worked out once.
INLINE Floats draw_side_of_capsule(SamplePacket *packet, const Sweep *sweep, Rays rays, Floats pixel, Ints id) {
    Vecs direction = rays.direction, drift = sweep->drift;
    Floats nearest = sweep_nearest(sweep), radius = sweep->radius + sweep->growth * nearest;
    Vecs aside = along(sweep->aside, drift, nearest);
    Floats a = sweep->growth * sweep->growth - dot(drift, drift), inverse = 1 / a;
    Floats lean = sweep->advance / vsqrt(sweep->advance * sweep->advance - a);
    Floats middle_b = radius * sweep->growth - dot(aside, drift), middle_c = radius * radius - dot(aside, aside);
    Floats onward = sweep->onward + sweep->advance * nearest, farthest = splat(0);
    for (int sample = 0; sample < SAMPLES; sample++) {
        Floats x = pixel * ((float)SAMPLE_X[sample] / 32), y = pixel * ((float)-SAMPLE_Y[sample] / 32);
        Floats ahead = x * direction.x + y * direction.y, b = middle_b + x * drift.x + y * drift.y;
        Floats c = middle_c + x * (2 * aside.x - x) + y * (2 * aside.y - y) + ahead * ahead;
        Floats shift = vmin(vmax((lean * vsqrt(vmax(b * b - a * c, splat(0))) - b) * inverse, -nearest), 1 - nearest);
        Floats entry = onward - ahead + sweep->advance * shift - vsqrt(c + shift * (2 * b + a * shift));
        farthest = vmax(farthest, offer_sample(packet, sample, -entry * direction.z, id));
    }
    return farthest;
}

// For any element, wherever it is. A ray that starts inside it is left to the tracer.
OUTLINE void draw_capsule(DepthPatch *patch, int index, const Element *element) {
    Balls from = splat_ball(element->shape.from), to = splat_ball(element->shape.to);
    Floats margin =
        SAMPLE_REACH * pixel_width_at(&patch->view, vmax(from.radius - from.centre.z, to.radius - to.centre.z));
    Rays centres = rays_through(&patch->view, packet_xs(patch, index), packet_ys(patch, index));
    Sweep sweep = sweep_of(centres, from, to);
    if (!any(sweep_is_near(&sweep, margin, patch->packets[index].farthest / -centres.direction.z + margin)))
        return;
    SamplePacket *packet = start_samples(patch, index);
    Floats depth = (sweep.onward + sweep.advance * sweep_nearest(&sweep)) * -centres.direction.z;
    Floats least_drift = 1.5f * vabs(sweep.growth) + 0.05f * vabs(sweep.advance);
    Mask clear = clear_of_eye(&patch->view, from) & clear_of_eye(&patch->view, to);
    if (!any(~(clear & less(least_drift * least_drift, dot(sweep.drift, sweep.drift))))) {
        set_farthest(patch, index,
                     draw_side_of_capsule(packet, &sweep, centres, pixel_width_at(&patch->view, depth),
                                          splat_int((int32_t)element->id)));
        return;
    }
    Floats farthest = splat(0);
    for (int sample = 0; sample < SAMPLES; sample++) {
        Rays rays = sample_rays(patch, index, sample);
        sweep = sweep_of(rays, from, to);
        Floats entry = sweep_extreme(&sweep, -1);
        Mask meets = less(entry, splat(FAR_AWAY));
        if (any(~positive(entry)))
            meets &= positive(sweep_extreme(&sweep, 1));
        Ints id = vselect_int(positive(entry), splat_int((int32_t)element->id), splat_int(BY_RAYS));
        farthest =
            vmax(farthest, offer_sample(packet, sample, vselect(meets, -entry * rays.direction.z, splat(NAN)), id));
    }
    set_farthest(patch, index, farthest);
}
