// Occlusion and bounced light for a few rays a pixel, by interleaved sampling (Keller and Heidrich, 2001).
//
// The pixels of each square patch split one even set of directions between them. A tent filter two patches wide
// then gives every pixel the whole set in equal parts, so the result has no grain. The filter takes in only pixels on
// the same surface, and the light is smoothed before it meets any colour or pattern, so edges and detail stay sharp.
#pragma once

#include <stdlib.h>

#include "trace/integrator/camera.h"

enum { GBUFFER_PERIOD_MAX = 8, FILTERED_ROWS = TILE_SIDE + 2 * GBUFFER_PERIOD_MAX };

// Ranks a patch's pixels as Bayer's matrix does, so that any part of a patch is evenly spread too.
INLINE Draw patch_draw(const Packet *packet, int period) {
    Ints x = to_ints(packet->x), y = to_ints(packet->y), rank = {0};
    for (int bit = 0; 1 << bit < period; bit++)
        rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
    return (Draw){(to_floats(rank) + 0.5f) / (float)(period * period), vfract(to_floats(rank) * GOLDEN), splat(GOLDEN)};
}

INLINE Floats gbuffer_rays(const Surface *surface, int for_patch, int period) {
    // A narrow patch is a small picture's, where rays are cheap.
    float rays =
        maxf(1, (float)for_patch / (float)(period == GBUFFER_PERIOD_MAX ? period * period : period * period / 2));
    return vselect(is_small(surface, period), splat(4 * rays), splat(rays));
}

INLINE SoftLight guess_soft_light(Packet *packet, const Path *path, const Surface *surface, Hits hits) {
    const Budget *budget = packet->picture->budget;
    int period = packet->picture->gbuffer->period;
    Draw draw = patch_draw(packet, period);
    SoftLight radiance = {.ambient_occlusion = splat(1)};
    Mask ambient = surface->hit & positive(surface->terms[TERM_AMBIENT]);
    Mask diffuse = surface->hit & positive(surface->terms[TERM_DIFFUSE]);
    if (packet->world->occlusion_distance > 0)
        radiance.ambient_occlusion =
            ambient_occlusion(packet, surface, hits.instance, draw,
                              gbuffer_rays(surface, budget->gbuffer_occlusion_rays, period), ambient);
    packet->rays_left = RAYS_PER_SAMPLE_MAX;
    if (packet->world->indirect)
        radiance.bounced = bounced_light(packet, path, surface, draw,
                                         gbuffer_rays(surface, budget->gbuffer_bounce_rays, period), diffuse);
    return radiance;
}

INLINE int soft_planes(const World *world) {
    return world->indirect ? 4 : 1;
}

INLINE void gather_packet(Packet *packet, int x, int y) {
    const GBuffer *gbuffer = packet->picture->gbuffer;
    aim_packet(packet, x, y);
    Path path;
    Aim centre = aim_at_centre();
    start_camera_path(&path, packet, &centre, ~no_lanes());
    Hits hits = nearest_hits(packet->world, path.cones.rays, no_limit(path.active), NULL);
    packet->rays[RAYS_CAMERA] += LANES;
    Vecs face = zero3();
    SoftLight radiance = {0};
    if (any(did_hit(hits))) {
        Surface surface;
        surface_at(packet->world, &path.cones, hits, SURFACE_GEOMETRY, &surface);
        radiance = guess_soft_light(packet, &path, &surface, hits);
        face = only3(surface.hit, surface.face);
    }
    Floats values[GBUFFER_PLANES] = {hits.distance,
                                     (Floats)hits.instance,
                                     (Floats)hits.part,
                                     (Floats)surface_ids(packet->world, hits),
                                     face.x,
                                     face.y,
                                     face.z,
                                     radiance.ambient_occlusion,
                                     radiance.bounced.x,
                                     radiance.bounced.y,
                                     radiance.bounced.z};
    for (int plane = 0; plane < GBUFFER_OCCLUSION + soft_planes(packet->world); plane++)
        store_packet(gbuffer->planes[plane] + y * gbuffer->stride + x, gbuffer->stride, values[plane]);
}

// The G-buffer covers the picture and a border of one patch, and starts at (-period, -period).
static void gather_gbuffer(const Picture *picture, int left, int top, ThreadState *thread) {
    unsigned mode = begin_flushing_to_zero();
    Packet packet;
    start_packet(&packet, picture, thread);
    int right = picture->image->width + picture->gbuffer->period,
        bottom = picture->image->height + picture->gbuffer->period;
    for (int y = top; y < top + TILE_SIDE && y < bottom && !report_cancelled(picture->report); y += PACKET_HEIGHT)
        for (int x = left; x < left + TILE_SIDE && x < right; x += PACKET_WIDTH)
            gather_packet(&packet, x, y);
    end_flushing_to_zero(mode);
}

INLINE Hits hits_in_gbuffer(const GBuffer *gbuffer, int x, int y) {
    int at = y * gbuffer->stride + x;
    return (Hits){load_packet(gbuffer->planes[GBUFFER_DISTANCE] + at, gbuffer->stride),
                  (Ints)load_packet(gbuffer->planes[GBUFFER_INSTANCE] + at, gbuffer->stride),
                  (Ints)load_packet(gbuffer->planes[GBUFFER_PART] + at, gbuffer->stride)};
}

// What decides whether a row of pixels may share their light with others.
typedef struct {
    Ints id;
    Vecs normal;
    Floats distance;
} Likeness;

INLINE Likeness likeness_at(const GBuffer *gbuffer, int at) {
    float *const *planes = gbuffer->planes;
    return (Likeness){(Ints)load(planes[GBUFFER_SURFACE] + at),
                      {load(planes[GBUFFER_NORMAL] + at), load(planes[GBUFFER_NORMAL + 1] + at),
                       load(planes[GBUFFER_NORMAL + 2] + at)},
                      load(planes[GBUFFER_DISTANCE] + at)};
}

// Sums `count` planes under the tent along a line, `step` apart in the G-buffer and `source_step` in the source.
// sums[count] gets the weights' own sum.
INLINE void filter_line(const Picture *picture, int at, int step, const float *const *sources, int source_step,
                        int count, Floats *sums) {
    const GBuffer *gbuffer = picture->gbuffer;
    const Optics *optics = &picture->world->optics;
    Likeness own = likeness_at(gbuffer, at);
    for (int plane = 0; plane <= count; plane++)
        sums[plane] = splat(0);
    if (!any(~equal(own.id, splat_int(NO_INSTANCE))))
        return;
    Floats pixel = (optics->spot + optics->slope * own.distance) * (2 / (float)picture->image->height);
    Floats leeway = pixel * (float)(3 * gbuffer->period) / vmax(vabs(own.normal.z), splat(0.02f));
    for (int tap = 1 - gbuffer->period; tap < gbuffer->period; tap++) {
        Likeness other = likeness_at(gbuffer, at + tap * step);
        Mask alike = equal(own.id, other.id) & less(splat(ALIKE_NORMALS), dot(own.normal, other.normal)) &
                     less(vabs(own.distance - other.distance), leeway);
        float weight = (float)(gbuffer->period - abs(tap));
        for (int plane = 0; plane < count; plane++)
            sums[plane] += only(alike, load(sources[plane] + tap * source_step)) * weight;
        sums[count] += only(alike, splat(weight));
    }
}

typedef struct {
    float sums[5][FILTERED_ROWS * TILE_SIDE];
} RowSums;

INLINE void smooth_planes(const Picture *picture, int planes, int width, int height, RowSums *rows, SoftTile *tile) {
    const GBuffer *gbuffer = picture->gbuffer;
    int reach = gbuffer->period - 1;
    const float *sources[5];
    Floats sums[6];
    for (int y = -reach; y < height + reach; y++)
        for (int x = 0; x < width; x += LANES) {
            int at = (tile->y + y) * gbuffer->stride + tile->x + x;
            for (int plane = 0; plane < planes; plane++)
                sources[plane] = gbuffer->planes[GBUFFER_OCCLUSION + plane] + at;
            filter_line(picture, at, 1, sources, 1, planes, sums);
            for (int plane = 0; plane <= planes; plane++)
                store(&rows->sums[plane][(y + reach) * TILE_SIDE + x], sums[plane]);
        }
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x += LANES) {
            for (int plane = 0; plane <= planes; plane++)
                sources[plane] = &rows->sums[plane][(y + reach) * TILE_SIDE + x];
            filter_line(picture, (tile->y + y) * gbuffer->stride + tile->x + x, gbuffer->stride, sources, TILE_SIDE,
                        planes + 1, sums);
            for (int plane = 0; plane < planes; plane++)
                store(&tile->values[plane][y * TILE_SIDE + x], sums[plane] / vmax(sums[planes], splat(1e-9f)));
            store(&tile->support[y * TILE_SIDE + x], sums[planes] / (float)(gbuffer->period * gbuffer->period));
        }
}

OUTLINE void smooth_soft_light(const Picture *picture, int width, int height, RowSums *rows, SoftTile *tile) {
    if (picture->world->indirect)
        smooth_planes(picture, 4, width, height, rows, tile);
    else
        smooth_planes(picture, 1, width, height, rows, tile);
}
