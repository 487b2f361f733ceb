// Fills the G-buffer with noisy estimates of each signal, and with how far they may be smoothed.
//
// Neighbouring samples split one even set of rays between them (Keller and Heidrich, "Interleaved Sampling", 2001).
// Each first casts one. How far off those are stopped tells how quickly the signal changes there, and so how wide its
// filter may be and how many more rays that width needs (after Mehta and others, "Axis-Aligned Filtering", 2012).
#pragma once

#include "trace/integrator/camera.h"
#include "trace/integrator/shared/filter.h"

enum {
    CELL_SIDE = 4, // samples that get the same count of rays
    TILE_CELLS = SHARED_TILE / CELL_SIDE,
    PACKETS_ACROSS = SHARED_TILE / PACKET_WIDTH,
    TILE_PACKETS = SHARED_TILE * SHARED_TILE / LANES,
    SMALL_PICTURE = 60000, // samples
    SAMPLE_RAYS_MAX = 64,  // at the default quality, for one signal
    FILTER_REACH_MIN = 8,  // at the picture's edge
    FILTER_REACH_MAX = 1 << SHARED_FILTER_LEVELS
};

// A path that counts for less is left to cast its own few rays.
#define SHARED_WEIGHT_MIN 0.02f

// A blurred reflection with less weight than this, as most dielectrics' have, gets fewer rays.
#define FAINT_REFLECTION 0.2f

// A penumbra narrower than this many samples is left to each pixel.
#define PENUMBRA_MIN 2.5f

typedef struct {
    Path path;
    Surface surface;
    Bsdf bsdf;
    Coverage coverage;
    Estimate pilot;
    Ints instance;
    Floats weight, reach; // the latter is the filter's, in samples
    Mask applies;
    bool partly_there;
} GBufferPacket;

// Sums over a cell's samples.
typedef struct {
    float rays, blocked, nearness; // the last is of the roots, in samples as seen head on
    float hits;
    float count; // of each sample's rays: the most that any needs, so that it does not depend on the packets' size
    Float3 normal;
} Cell;

typedef struct {
    GBufferPacket packets[TILE_PACKETS];
    Cell cells[TILE_CELLS][TILE_CELLS];
    Packet packet;
    const SharedLight *shared;
    int x, y, layer;
} GBufferTile;

_Static_assert(sizeof(GBufferTile) <= SHARED_TILE_BYTES, "the pass must allocate enough");

INLINE int packet_left(int index) {
    return index % PACKETS_ACROSS * PACKET_WIDTH;
}

INLINE int packet_top(int index) {
    return index / PACKETS_ACROSS * PACKET_HEIGHT;
}

INLINE Cell *cell_of(GBufferTile *tile, int index) {
    return &tile->cells[packet_top(index) / CELL_SIDE][packet_left(index) / CELL_SIDE];
}

INLINE void store_samples(const GBufferTile *tile, int index, int plane, Floats values) {
    int stride = tile->shared->stride;
    store_packet(shared_plane(tile->shared, tile->layer, plane) + (tile->y + packet_top(index)) * stride + tile->x +
                     packet_left(index),
                 stride, values);
}

INLINE Site site_of(GBufferTile *tile, int index) {
    GBufferPacket *at = &tile->packets[index];
    tile->packet.rays_left = RAYS_PER_SAMPLE_MAX;
    return (Site){&tile->packet, &at->path, &at->surface, &at->bsdf, at->instance};
}

INLINE Draws interleaved_draws(const GBufferTile *tile, int index, uint32_t dimension, Floats count, Mask active) {
    Ints x = to_ints(packet_columns()) + (tile->x + packet_left(index)),
         y = to_ints(packet_rows()) + (tile->y + packet_top(index));
    Bits number = morton_code(x, y) * (Bits)to_ints(count);
    return (Draws){.first = sobol_interleaved(number, dimension),
                   .number = number,
                   .count = count,
                   .active = active,
                   .shared = true};
}

// The sums of a cell and of those round it.
INLINE Cell neighbourhood(const GBufferTile *tile, int index) {
    int column = packet_left(index) / CELL_SIDE, row = packet_top(index) / CELL_SIDE;
    Cell sum = tile->cells[row][column];
    for (int y = row - (row > 0); y <= row + 1 && y < TILE_CELLS; y++)
        for (int x = column - (column > 0); x <= column + 1 && x < TILE_CELLS; x++) {
            sum.rays += tile->cells[y][x].rays;
            sum.blocked += tile->cells[y][x].blocked;
            sum.nearness += tile->cells[y][x].nearness;
        }
    return sum;
}

OUTLINE void cast_pilot_rays(GBufferTile *tile, int index, Signal signal, const WorldLight *light) {
    GBufferPacket *at = &tile->packets[index];
    Site site = site_of(tile, index);
    at->applies = signal_type(signal)->applies(&site, light, &at->weight) & at->surface.hit;
    if (!any(at->applies))
        return;
    Draws draws = interleaved_draws(tile, index, signal_dimension(&site, signal, light), splat(1), at->applies);
    draws.measures = true;
    estimate_signal(&site, signal, light, &draws, &at->pilot);
    Cell *cell = cell_of(tile, index);
    cell->rays += (float)count_lanes(at->applies);
    if (!any(positive(at->pilot.blocked)))
        return;
    cell->blocked += reduce_sum(at->pilot.blocked);
    // Roots are summed, so that a few rays in a crease do not outweigh all the rest.
    cell->nearness += reduce_sum(
        only(at->applies, vsqrt(vmin(at->pilot.nearness * at->surface.width, at->pilot.blocked) * at->pilot.blocked)));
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
INLINE Floats unmasked_part(const GBufferTile *tile, const GBufferPacket *at, const SignalType *type, float flatness) {
    const World *world = tile->packet.world;
    const Instance *instance = &world->instances.items[first_of(at->instance, at->applies)];
    const MaterialMaps *maps = world->materials.items[instance->material].maps;
    bool textured = maps && (maps->maps[MAP_COLOR].texture || maps->maps[MAP_NORMAL].texture);
    float part = minf(maxf(flatness / 24, type->min_share), textured ? 0.4f : 1);
    part = minf(part * rays_to_spare(tile->shared), 1);
    // A floor hides no shade, however uneven the things that stand on it.
    return vselect(positive(at->surface.curvature), splat(part), splat(maxf(part, type->is_ratio ? 0.7f : 0)));
}

OUTLINE void plan_further_rays(GBufferTile *tile, int index, Signal signal, const WorldLight *light) {
    GBufferPacket *at = &tile->packets[index];
    const SignalType *type = signal_type(signal);
    if (!any(at->applies))
        return;
    Site site = site_of(tile, index);
    Cell near = neighbourhood(tile, index);
    float flatness = cell_flatness(&near), part = minf(near.blocked / near.rays, 1);
    Floats slant = vabs(dot(at->path.cones.rays.direction, at->surface.face));
    Floats reach = splat(
        near.blocked > 0 ? type->smoothing * near.blocked * near.blocked / (near.nearness * near.nearness) : FAR_AWAY);
    Mask known = at->applies;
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
                     reduce_max(lobe_correction(&site)) * (1 + minf(flatness / 6, 4)));
    // A wide filter needs more rays in all, since blotches show more than grain.
    float spare = rays_to_spare(tile->shared);
    Floats rays =
        type->shared_rays * noise * unmasked_part(tile, at, type, flatness) * vpow(16 / samples, splat(type->falloff));
    rays = vmin(rays, splat(SAMPLE_RAYS_MAX * spare)) * spare;
    Cell *cell = cell_of(tile, index);
    cell->count = maxf(cell->count, reduce_max(only(known, rays_for(&site, rays, at->weight))));
    at->applies = known;
    at->reach = reach;
}

OUTLINE void cast_further_rays(GBufferTile *tile, int index, Signal signal, const WorldLight *light) {
    GBufferPacket *at = &tile->packets[index];
    int first = tile->shared->first_planes[signal];
    Mask known = at->applies;
    if (!any(known)) {
        store_samples(tile, index, first, splat(0));
        return;
    }
    Mask crack = less(splat(2.5f), at->pilot.nearness * at->surface.width);
    Floats count = splat(cell_of(tile, index)->count);
    if (count[0] > 1) {
        Site site = site_of(tile, index);
        Draws draws = interleaved_draws(tile, index, signal_dimension(&site, signal, light), count, known);
        estimate_signal(&site, signal, light, &draws, &at->pilot);
    }
    // A dark crack that is narrower than the samples shows in only some of them, and would be smeared into a comb.
    if (signal == SIGNAL_ENVIRONMENT)
        known &= ~(crack & less(at->pilot.values[1], 0.4f * at->pilot.values[4]));
    store_samples(tile, index, first, only(known, at->reach * at->surface.width + 1e-30f));
    for (int k = 0; k < signal_values(signal); k++)
        store_samples(tile, index, first + 1 + k, vclamp(at->pilot.values[k], -1e3f, 1e20f));
}

static void gather_signal(GBufferTile *tile, Signal signal, const WorldLight *light) {
    const Report *report = tile->packet.picture->report;
    for (int k = 0; k < TILE_CELLS * TILE_CELLS; k++) {
        Cell *cell = &tile->cells[k / TILE_CELLS][k % TILE_CELLS];
        cell->rays = cell->blocked = cell->nearness = cell->count = 0;
    }
    for (int index = 0; index < TILE_PACKETS; index++)
        if (any(tile->packets[index].surface.hit))
            cast_pilot_rays(tile, index, signal, light);
    for (int index = 0; index < TILE_PACKETS; index++)
        if (any(tile->packets[index].surface.hit))
            plan_further_rays(tile, index, signal, light);
    for (int index = 0; index < TILE_PACKETS && !report_cancelled(report); index++)
        if (any(tile->packets[index].surface.hit))
            cast_further_rays(tile, index, signal, light);
}

// Traces the packet's next leg, and writes where it ends. Says whether that is on any surface.
OUTLINE bool find_surface(GBufferTile *tile, int index) {
    const World *world = tile->packet.world;
    GBufferPacket *at = &tile->packets[index];
    Surface *surface = &at->surface;
    Hits hits = {.instance = splat_int(NO_INSTANCE)};
    if (any(at->path.active))
        hits = nearest_hits(world, at->path.cones.rays, no_limit(at->path.active), &at->path.fades.filter);
    tile->packet.thread->rays[tile->layer ? RAYS_MIRROR : RAYS_CAMERA] += count_lanes(at->path.active);
    surface->hit = did_hit(hits);
    at->instance = hits.instance;
    store_samples(tile, index, GBUFFER_SURFACE, only(surface->hit, (Floats)surface_id(&at->path, hits.instance)));
    if (!any(surface->hit))
        return false;
    find_full_surface(world, &at->path.cones, &hits, surface);
    at->partly_there = world->flags && is_partly_there(world, &at->path, surface, hits, &at->coverage);
    if (at->partly_there) {
        whiten(world, surface, at->coverage.presence.shadow_only);
        at->path.fades.present =
            vselect_int(at->coverage.presence.fading, at->coverage.presence.group, at->path.fades.present);
    }
    make_bsdf(world, surface, at->path.cones.rays.direction, &at->bsdf, false);
    Vecs normal = only3(surface->hit, surface->smooth);
    Floats values[] = {surface->point.x, surface->point.y, surface->point.z, normal.x,
                       normal.y,         normal.z,         surface->width};
    for (int k = 0; k < (int)COUNT_OF(values); k++)
        store_samples(tile, index, GBUFFER_POINT + k, values[k]);
    Cell *cell = cell_of(tile, index);
    cell->hits += (float)count_lanes(surface->hit);
    cell->normal = (Float3){cell->normal.x + reduce_sum(normal.x), cell->normal.y + reduce_sum(normal.y),
                            cell->normal.z + reduce_sum(normal.z)};
    return true;
}

// Takes `other`'s place in the lanes where that counts for more.
OUTLINE void keep_heavier(Path *path, const Path *other) {
    Mask lanes = other->active & (~path->active | less(max_component(path->weight), max_component(other->weight)));
    path->cones.rays.origin = vselect3(lanes, other->cones.rays.origin, path->cones.rays.origin);
    path->cones.rays.direction = vselect3(lanes, other->cones.rays.direction, path->cones.rays.direction);
    path->cones.spread = vselect(lanes, other->cones.spread, path->cones.spread);
    path->weight = vselect3(lanes, other->weight, path->weight);
    path->chain = (Bits)vselect_int(lanes, (Ints)other->chain, (Ints)path->chain);
    path->active |= lanes;
    if (other->fades.filter.absent_count > path->fades.filter.absent_count)
        make_absent(
            &path->fades.filter,
            vselect_int(lanes, other->fades.filter.absent[path->fades.filter.absent_count % ABSENT_MAX], splat_int(0)));
}

// The next layer is what each sample sees by the ray that carries the most.
OUTLINE void take_heaviest_branch(const World *world, GBufferPacket *at) {
    const Surface *surface = &at->surface;
    const Coverage *coverage = &at->coverage;
    Path from = at->path, other;
    Floats there = at->partly_there ? coverage->presence.opacity : splat(1);
    if (at->partly_there)
        at->path.weight = scaled(at->path.weight, there * coverage->alpha);
    other = at->path;
    turn_into_mirror_ray(world, &at->path, surface, &at->bsdf, at->instance, false);
    if (any(at->bsdf.transmits)) {
        turn_into_refracted_ray(world, &other, surface, &at->bsdf, at->instance);
        keep_heavier(&at->path, &other);
    }
    if (at->partly_there) {
        other = from;
        turn_into_passing_ray(world, &other, surface, at->instance, grey(there * (1 - coverage->alpha)),
                              BRANCH_CUT_OUT);
        keep_heavier(&at->path, &other);
        if (any(coverage->presence.fading)) {
            settle_as_absent(world, &from, surface, at->instance, &coverage->presence);
            keep_heavier(&at->path, &from);
        }
        at->path.depth = other.depth;
    }
    at->path.active &= less(splat(SHARED_WEIGHT_MIN), max_component(at->path.weight));
}

INLINE void aim_samples(GBufferTile *tile, int index) {
    const Image *image = tile->packet.picture->image;
    Packet *packet = &tile->packet;
    float step = (float)tile->shared->step;
    aim_packet(packet, tile->x + packet_left(index), tile->y + packet_top(index));
    packet->x = packet->x * step + shared_origin(tile->shared);
    packet->y = packet->y * step + shared_origin(tile->shared);
    Aim aim = aim_at_centre();
    aim.width = splat(step);
    Mask active =
        less(packet->x, splat((float)image->width + step)) & less(packet->y, splat((float)image->height + step));
    const CrowdLayer *crowd = packet->picture->crowd;
    if (crowd)
        active &=
            less(gather(crowd->planes[3], to_ints(packet->y) * crowd->stride + to_ints(packet->x), active), splat(1));
    Path *path = &tile->packets[index].path;
    start_camera_path(path, packet, &aim, active);
    path->fades.filter.skipped = crowd ? INSTANCE_CROWD : 0;
}

static void gather_layer(GBufferTile *tile) {
    const World *world = tile->packet.world;
    bool some = false;
    memset(tile->cells, 0, sizeof tile->cells);
    for (int index = 0; index < TILE_PACKETS; index++)
        some |= find_surface(tile, index);
    for (Signal signal = 0; some && signal < SIGNAL_SHADOW; signal++)
        if (tile->shared->first_planes[signal])
            gather_signal(tile, signal, NULL);
    for (const WorldLight *light = world->lights.items; some && light < world->lights.items + world->lights.count;
         light++)
        if (light->signal && tile->shared->first_planes[light->signal])
            gather_signal(tile, (Signal)light->signal, light);
}

// `x` and `y` are those of the tile's first sample.
static void gather_shared_light(const Picture *picture, int x, int y, ThreadState *thread, void *scratch) {
    unsigned mode = begin_flushing_to_zero();
    GBufferTile *tile = scratch;
    start_packet(&tile->packet, picture, thread);
    tile->shared = picture->shared;
    tile->x = x;
    tile->y = y;
    for (int index = 0; index < TILE_PACKETS; index++)
        aim_samples(tile, index);
    for (tile->layer = 0; tile->layer < tile->shared->layer_count; tile->layer++) {
        gather_layer(tile);
        for (GBufferPacket *at = tile->packets; at < tile->packets + TILE_PACKETS; at++)
            if (any(at->surface.hit) && tile->layer + 1 < tile->shared->layer_count &&
                (at->partly_there || at->path.depth < picture->world->depth))
                take_heaviest_branch(picture->world, at);
            else
                at->path.active = no_lanes();
    }
    end_flushing_to_zero(mode);
}

// `first` is the first of SHARED_BAND rows, or with `down` columns.
static void smooth_shared_light(const SharedLight *shared, int first, bool down, void *scratch) {
    unsigned mode = begin_flushing_to_zero();
    int min_levels[SIGNAL_COUNT];
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
        min_levels[signal] = min_levels_of(shared, signal);
    for (int layer = 0; layer < shared->layer_count; layer++)
        for (int k = first; k < first + SHARED_BAND; k += down ? LANES : 1)
            filter_line(shared, layer, down ? k : k * shared->stride, down, min_levels, scratch);
    end_flushing_to_zero(mode);
}
