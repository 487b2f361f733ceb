// How far off the samples' first rays are stopped tells how quickly a signal changes there, and so how wide its filter
// may be and how many more rays that width needs (after Mehta and others, "Axis-Aligned Filtering", 2012).
#pragma once

#include "trace/gbuffer/tile.h"

enum {
    SMALL_PICTURE = 60000, // samples
    SAMPLE_RAYS_MAX = 64,  // at the default quality, for one signal
    FLOOR_RAYS_MAX = 22,   // the same for a floor's shade under meshes, where most rays go and each costs most
    FILTER_REACH_MIN = 8,  // at the picture's edge
    FILTER_REACH_MAX = 1 << SHARED_FILTER_LEVELS
};

// A blurred reflection with less weight than this, as most dielectrics' have, gets fewer rays.
#define FAINT_REFLECTION 0.2f

// A penumbra narrower than this many samples is left to each pixel.
#define PENUMBRA_MIN 2.5f

// The sums of a cell and of those round it.
INLINE Cell neighbourhood(const GBufferTile *tile, int index, Ground ground) {
    int column = packet_left(index) / CELL_SIDE, row = packet_top(index) / CELL_SIDE;
    Cell sum = tile->cells[ground][row][column];
    for (int y = row - (row > 0); y <= row + 1 && y < TILE_CELLS; y++)
        for (int x = column - (column > 0); x <= column + 1 && x < TILE_CELLS; x++) {
            sum.rays += tile->cells[ground][y][x].rays;
            sum.blocked += tile->cells[ground][y][x].blocked;
            sum.nearness += tile->cells[ground][y][x].nearness;
        }
    return sum;
}

OUTLINE void count_pilot_rays(GBufferTile *tile, int index) {
    const GBufferPacket *at = &tile->packets[index];
    for (Ground ground = 0; ground < GROUNDS; ground++) {
        Mask lanes = at->applies & lanes_on(at, ground);
        if (!any(lanes))
            continue;
        Cell *cell = cell_of(tile, index, ground);
        Floats blocked = only(lanes, at->pilot.blocked);
        cell->rays += (float)count_lanes(lanes);
        if (!any(positive(blocked)))
            continue;
        cell->blocked += reduce_sum(blocked);
        // Roots are summed, so that a few rays in a crease do not outweigh all the rest.
        cell->nearness +=
            reduce_sum(only(lanes, vsqrt(vmin(at->pilot.nearness * at->surface.width, blocked) * blocked)));
    }
}

// Over how many samples the cell's normals turn by a radian.
INLINE float cell_flatness(const Cell *cell) {
    float length = (float)vec_length(widen(cell->normal)) / cell->hits;
    return 1.6f / sqrtf(2 * maxf(1 - length, 1e-6f));
}

// A small picture's pixels are large, and it has rays to spare: this many times the usual.
INLINE float rays_to_spare(const SharedLight *shared) {
    return minf(maxf(SMALL_PICTURE / (float)(shared->width * shared->height), 1), 3);
}

INLINE int min_levels_of(const SharedLight *shared, Signal signal) {
    int levels = signal_type(signal)->min_levels;
    return levels - (levels && rays_to_spare(shared) > 1);
}

// A filter that is cut off on one side shifts a gradient.
INLINE float samples_from_edge(const GBufferTile *tile, int index) {
    const Image *image = tile->packet.picture->image;
    float step = (float)tile->shared->step, x = (float)(tile->x + packet_left(index)),
          y = (float)(tile->y + packet_top(index));
    return maxf(minf(minf(x, (float)image->width / step - x), minf(y, (float)image->height / step - y)), 0);
}

// Bumps and pictures hide noise, and so need only this part of the rays.
INLINE Floats unmasked_part(const GBufferTile *tile, const GBufferPacket *at, const SignalType *type, float flatness,
                            Mask lanes) {
    bool textured = is_textured(tile->packet.world, first_of(at->instance, lanes));
    float part = minf(maxf(flatness / 24, type->min_share), textured ? 0.4f : 1);
    part = minf(part * rays_to_spare(tile->shared), 1);
    // A floor hides no shade, however uneven the things that stand on it.
    return vselect(positive(at->surface.curvature), splat(part), splat(maxf(part, type->is_ratio ? 0.7f : 0)));
}

OUTLINE void plan_further_rays(GBufferTile *tile, int index, Ground ground, Signal signal, const WorldLight *light) {
    GBufferPacket *at = &tile->packets[index];
    const SignalType *type = signal_type(signal);
    Mask lanes = at->applies & lanes_on(at, ground);
    Site site = site_of(tile, index);
    Cell near = neighbourhood(tile, index, ground);
    float flatness = cell_flatness(&near), part = minf(near.blocked / near.rays, 1);
    Floats slant = vabs(dot(at->path.cones.rays.direction, at->surface.face));
    Floats reach = splat(
        near.blocked > 0 ? type->smoothing * near.blocked * near.blocked / (near.nearness * near.nearness) : FAR_AWAY);
    Mask known = lanes;
    if (light)
        known &= less(splat(PENUMBRA_MIN * type->smoothing), reach * slant);
    if (signal == SIGNAL_GLOSSY || signal == SIGNAL_FROSTED)
        reach = vmin(reach, at->bsdf.alpha * (type->smoothing * LOBE_WIDTH / 2 * flatness));
    reach = vmin(reach, splat(minf(FILTER_REACH_MIN + samples_from_edge(tile, index), 4 * FILTER_REACH_MAX)));

    float least = (float)(1 << min_levels_of(tile->shared, signal)),
          most = minf(maxf(least, 0.3f * flatness), FILTER_REACH_MAX);
    Floats samples = vclamp(reach, least, most) * vclamp(reach * slant, least, most);
    float noise = !type->is_ratio ? 1 : minf(2 * sqrtf(sqrtf(part * (light ? 1 - part : 1))), 1);
    if (signal == SIGNAL_GLOSSY)
        noise = maxf(noise * (reduce_max(only(known, at->weight)) < FAINT_REFLECTION ? 0.33f : 1),
                     reduce_max(only(lanes, lobe_correction(&site))) * (1 + minf(flatness / 6, 4)));
    // A wide filter needs more rays in all, since blotches show more than grain.
    float spare = rays_to_spare(tile->shared);
    Floats rays = type->shared_rays * noise * unmasked_part(tile, at, type, flatness, lanes) *
                  vpow(16 / samples, splat(type->falloff));
    bool under_meshes = ground == ON_FLOOR && signal == SIGNAL_ENVIRONMENT && tile->packet.world->has_meshes;
    rays = vmin(rays, splat((float)(under_meshes ? FLOOR_RAYS_MAX : SAMPLE_RAYS_MAX) * spare)) * spare;
    Cell *cell = cell_of(tile, index, ground);
    cell->count = maxf(cell->count, reduce_max(only(known, rays_for(&site, rays, at->weight))));
    at->applies &= known | ~lanes;
    at->reach = vselect(lanes, reach, at->reach);
}
