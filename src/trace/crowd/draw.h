// Draws a tile of the crowd. Rays would find the same neighbours again for every pixel of a ball, so instead:
//
// 1. visibility.h finds which element, a ball or a capsule, is nearest at each of a pixel's samples;
// 2. fragments.h gathers what shows of each element;
// 3. occlusion.h and shadows.h list once what may shade that element, and try the fragments against the list;
// 4. shading.h shades each fragment once, and it is added to its pixel by the part that it covers.
#pragma once

#include "trace/crowd/shading.h"

enum { CROWD_TILE_PIXELS = CROWD_TILE_SIDE * CROWD_TILE_SIDE, ZOOM_MAX = 8 };

// In pixels: an element of a smaller radius turns so far within a pixel that it is shaded for each quadrant of one.
#define SMALL_RADIUS 3.5f

// Light that a tone curve shows as all but white.
#define TONED_WHITE 16.0f

typedef float Rgba __attribute__((vector_size(16)));

typedef struct {
    Vicinity around;
    DepthPatch patch;
    FragmentBatch batch;
    Shading shading;
    Neighbours neighbours;
    Rgba sums[CROWD_TILE_PIXELS];
    const Picture *picture;
    ThreadState *thread;
    int x, y;
    // Among dots, the tile is drawn in squares, each `zoom` times as large as it is. The square's corner is counted in
    // those smaller pixels, from the picture's.
    int zoom, square_x, square_y;
    Fragments fragments;
    bool shaded; // so `sums` is set
} CrowdTile;

_Static_assert(sizeof(CrowdTile) <= SCRATCH_BYTES, "a tile must fit the scratch memory");

// In the picture's own pixels.
INLINE Floats unzoomed(const CrowdTile *tile, Floats place) {
    return (place + 0.5f) * (1 / (float)tile->zoom) - 0.5f;
}

INLINE void add_to_pixels(CrowdTile *tile, int vector, Vecs color, Floats alpha) {
    const Centroids *at = &tile->batch.centroids[vector];
    Floats coverage = at->coverage * (1 / (float)(tile->zoom * tile->zoom));
    Ints pixels = (to_ints(unzoomed(tile, at->y) + 0.5f) - tile->y) * CROWD_TILE_SIDE +
                  to_ints(unzoomed(tile, at->x) + 0.5f) - tile->x;
    Floats values[] = {vclamp(color.x, 0, 1e30f) * coverage, vclamp(color.y, 0, 1e30f) * coverage,
                       vclamp(color.z, 0, 1e30f) * coverage, alpha * coverage};
    int count = tile->batch.count - vector * LANES;
    for (int lane = 0; lane < count && lane < LANES; lane++)
        tile->sums[pixels[lane]] += (Rgba){values[0][lane], values[1][lane], values[2][lane], values[3][lane]};
}

INLINE void locate_fragments(CrowdTile *tile) {
    FragmentBatch *batch = &tile->batch;
    for (int k = 0; k < batch->vectors; k++) {
        batch->centroids[k] = centroids_of((Bits)load((const float *)batch->fragments + k * LANES));
        batch->centroids[k].x += (float)tile->square_x;
        batch->centroids[k].y += (float)tile->square_y;
    }
}

OUTLINE void trace_fragments(CrowdTile *tile) {
    const FragmentBatch *batch = &tile->batch;
    Picture plain = *tile->picture;
    plain.crowd = NULL;
    for (int k = 0; k < batch->vectors; k++) {
        const Centroids *at = &batch->centroids[k];
        Flight flight;
        Packet *packet = &flight.packet;
        start_packet(packet, &plain, tile->thread);
        packet->x = vfloor(unzoomed(tile, at->x) + 0.5f);
        packet->y = vfloor(unzoomed(tile, at->y) + 0.5f);
        packet->share = at->coverage;
        Bits fragments = (Bits)load((const float *)batch->fragments + k * LANES);
        packet->index = vfloor(vlog2(to_floats((Ints)(fragments & -fragments))) + 0.5f);
        Aim aim = aim_at_centre();
        aim.x = unzoomed(tile, at->x) - packet->x;
        aim.y = unzoomed(tile, at->y) - packet->y;
        aim.width = splat(0.7f);
        launch(&flight, &aim, first_lanes(batch->count - k * LANES), NULL);
        fly(&flight, 1);
        Pixels pixels = landed(&flight);
        add_to_pixels(tile, k, pixels.color, pixels.alpha);
    }
}

// Beside something far brighter than white, the least coverage would fill a pixel and leave the edge jagged. But
// something small would lose its light if it were dimmed for that.
INLINE float brightest_at_edges(const CrowdTile *tile) {
    const Picture *picture = tile->picture;
    bool small = radius_in_pixels(tile->around.view, &tile->batch.element) < 0.75f * (float)tile->zoom;
    if (small || picture->bloom || picture->image->format == PIXELS_FLOAT)
        return FAR_AWAY;
    return (picture->tonemap == TONEMAP_NONE ? 1 : TONED_WHITE) / picture->gain;
}

static void shade_fragments(CrowdTile *tile) {
    FragmentBatch *batch = &tile->batch;
    Floats limit = splat(brightest_at_edges(tile));
    light_batch(&tile->around, &tile->shading, batch);
    for (int k = 0; k < batch->vectors; k++) {
        Vecs color = shade_vector(&tile->around, &tile->shading, batch, k);
        add_to_pixels(tile, k, (Vecs){vmin(limit, color.x), vmin(limit, color.y), vmin(limit, color.z)}, splat(1));
    }
}

INLINE Element element_with_id(const Crowd *crowd, uint32_t id) {
    const Member *member = &crowd->members.items[crowd->members.count - 1];
    while (member->first > id)
        member--;
    return element_of(member, id - member->first);
}

static void start_shading(CrowdTile *tile) {
    memset(tile->sums, 0, sizeof tile->sums);
    start_packet(&tile->shading.packet, tile->picture, tile->thread);
    start_path(&tile->shading.path, ~no_lanes());
    tile->shading.path.cones.spread = splat(0);
    tile->shading.material = NULL;
    if (tile->around.world->surroundings.shadows)
        look_at_environments(&tile->around);
    tile->shaded = true;
}

static void shade_groups(CrowdTile *tile) {
    Fragments *all = &tile->fragments;
    FragmentBatch *batch = &tile->batch;
    if (all->group_count && !tile->shaded)
        start_shading(tile);
    for (int k = 0; k < all->group_count && !report_cancelled(tile->picture->report); k++) {
        Group *group = &all->groups[k];
        int part_size = 1;
        if (group->id != BY_RAYS) {
            batch->element = element_with_id(tile->around.crowd, (uint32_t)group->id);
            part_size = radius_in_pixels(tile->around.view, &batch->element) < SMALL_RADIUS && tile->zoom == 1
                            ? SAMPLES / 4
                            : SAMPLES;
        }
        while (group->run != NO_RUN) {
            fill_batch(batch, all, group, part_size);
            locate_fragments(tile);
            if (group->id == BY_RAYS)
                trace_fragments(tile);
            else
                shade_fragments(tile);
        }
    }
    forget_fragments(all);
}

INLINE void write_row(const Rgba *restrict sums, float *restrict red, float *restrict green, float *restrict blue,
                      float *restrict coverage) {
    for (int column = 0; column < CROWD_TILE_SIDE; column++) {
        const float *values = (const float *)sums + 4 * column;
        red[column] = values[0];
        green[column] = values[1];
        blue[column] = values[2];
        coverage[column] = values[3];
    }
}

static void write_layer(const CrowdTile *tile, const CrowdLayer *layer) {
    for (int row = 0; row < CROWD_TILE_SIDE; row++) {
        size_t at = (size_t)(tile->y + row) * layer->stride + tile->x;
        write_row(&tile->sums[row * CROWD_TILE_SIDE], layer->planes[0] + at, layer->planes[1] + at,
                  layer->planes[2] + at, layer->planes[3] + at);
    }
}

INLINE bool crowd_may_show(const Crowd *crowd, const Projection *view, int x, int y) {
    Region whole = region_in_view(view, x, y, CROWD_TILE_SIDE);
    for (size_t k = 0; k < crowd->members.count && whole.growth < 1; k++) {
        const Member *member = &crowd->members.items[k];
        Region region = region_in(member, &whole);
        if (member->bvh->root & BVH_LEAF)
            return true;
        const BvhNode *root = &member->bvh->nodes.items[member->bvh->root];
        for (int first = 0; first < BVH_WIDTH; first += LANES)
            if (any(real_children(root, first) & span_exists(children_span(root, first, &region))))
                return true;
    }
    return whole.growth >= 1;
}

// The last fragments are left to be shaded.
static void draw_square(CrowdTile *tile, int left, int top) {
    const Image *image = tile->picture->image;
    tile->square_x = left;
    tile->square_y = top;
    if (!crowd_may_show(tile->around.crowd, tile->around.view, left, top))
        return;
    for (int y = top; y < top + CROWD_TILE_SIDE && y < image->height * tile->zoom; y += PATCH_SIDE)
        for (int x = left; x < left + CROWD_TILE_SIDE && x < image->width * tile->zoom; x += PATCH_SIDE) {
            draw_patch(&tile->patch, tile->picture, x, y);
            if (!has_room_for_patch(&tile->fragments))
                shade_groups(tile);
            add_fragments(&tile->fragments, &tile->patch, left, top);
        }
}

// Empty samples cost next to nothing, so scattered dots can have many. A dense cloud's errors average out.
INLINE int zoom_for_dots(const CrowdTile *tile) {
    const DepthPatch *patch = &tile->patch;
    int zoom = 1, other_fragments = tile->fragments.count - 2 * patch->dots;
    while (!tile->shaded && zoom < ZOOM_MAX && (float)zoom * patch->dot_radii < DOT_RADIUS * (float)patch->dots &&
           4 * zoom * zoom * other_fragments < FRAGMENTS_MAX && zoom * zoom * patch->dots < CROWD_TILE_PIXELS)
        zoom *= 2;
    return zoom;
}

static void draw_squares(CrowdTile *tile) {
    memset(tile->fragments.slots, 0, sizeof tile->fragments.slots);
    tile->fragments.count = tile->fragments.run_count = tile->fragments.group_count = 0;
    tile->patch.dots = 0;
    tile->patch.dot_radii = 0;
    draw_square(tile, tile->x, tile->y);
    int zoom = tile->zoom = zoom_for_dots(tile);
    if (zoom == 1) {
        shade_groups(tile);
        return;
    }
    forget_fragments(&tile->fragments);
    tile->patch.view = projection_of(tile->picture, zoom);
    for (int k = 0; k < zoom * zoom; k++) {
        draw_square(tile, tile->x * zoom + k % zoom * CROWD_TILE_SIDE, tile->y * zoom + k / zoom * CROWD_TILE_SIDE);
        shade_groups(tile);
    }
}

static void draw_crowd(const Picture *picture, int x, int y, ThreadState *thread) {
    unsigned mode = begin_flushing_to_zero();
    const Crowd *crowd = picture->crowd_members;
    CrowdTile *tile = (CrowdTile *)thread->scratch;
    tile->picture = picture;
    tile->thread = thread;
    tile->x = x;
    tile->y = y;
    tile->zoom = 1;
    tile->shaded = false;
    tile->patch.view = projection_of(picture, 1);
    tile->around.world = picture->world;
    tile->around.crowd = crowd;
    tile->around.view = &tile->patch.view;
    tile->around.neighbours = &tile->neighbours;
    tile->around.rays = thread->rays;
    if (crowd_may_show(crowd, &tile->patch.view, x, y))
        draw_squares(tile);
    uint8_t *in_use = &crowd->tiles_in_use.items[y / CROWD_TILE_SIDE * crowd->tile_columns + x / CROWD_TILE_SIDE];
    if (!tile->shaded && *in_use)
        memset(tile->sums, 0, sizeof tile->sums);
    if (tile->shaded || *in_use)
        write_layer(tile, picture->crowd);
    *in_use = tile->shaded;
    end_flushing_to_zero(mode);
}
