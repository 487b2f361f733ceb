// Fills the G-buffer, a tile and a layer at a time: first the surfaces, and then each signal on them.
#pragma once

#include "trace/gbuffer/filter.h"
#include "trace/gbuffer/gather.h"
#include "trace/rays/projection.h"
#include "trace/rays/sight.h"

enum { HALF_TILE = SHARED_TILE / 2 };

// A path that counts for less is left to cast its own few rays.
#define SHARED_WEIGHT_MIN 0.02f

// Where the packet's samples are in the picture.
INLINE Uvs pixels_of(const GBufferTile *tile, int index) {
    float step = (float)tile->shared->step, origin = shared_origin(tile->shared);
    return (Uvs){(packet_columns() + (float)(tile->x + packet_left(index))) * step + origin,
                 (packet_rows() + (float)(tile->y + packet_top(index))) * step + origin};
}

// Traces the packet's next leg, and writes where it ends. Says whether that is on any surface. `meshes` may be NULL.
OUTLINE bool find_surface(GBufferTile *tile, int index, TileMeshes *meshes) {
    const World *world = tile->packet.world;
    GBufferPacket *at = &tile->packets[index];
    Surface *surface = &at->surface;
    Hits hits = {.instance = splat_int(NO_INSTANCE)};
    Uvs pixels = pixels_of(tile, index);
    if (meshes)
        hits = first_hits_in_tile(meshes, world, &at->path.cones.rays, pixels.u, pixels.v, at->path.active, NULL);
    else if (any(at->path.active))
        hits = nearest_hits(world, at->path.cones.rays, no_limit(at->path.active), &at->path.fades.filter);
    tile->packet.thread->rays[tile->layer ? RAYS_MIRROR : RAYS_CAMERA] += count_lanes(at->path.active);
    surface->hit = did_hit(hits);
    at->instance = hits.instance;
    at->floor = no_lanes();
    for (size_t k = 0; k < world->planes.count; k++)
        at->floor |= equal(hits.instance, splat_int((int32_t)world->planes.items[k]));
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
    for (Ground ground = 0; ground < GROUNDS; ground++) {
        Mask lanes = lanes_on(at, ground);
        if (!any(lanes))
            continue;
        Cell *cell = cell_of(tile, index, ground);
        Vecs own = only3(lanes, normal);
        cell->hits += (float)count_lanes(lanes);
        cell->normal = (Float3){cell->normal.x + reduce_sum(own.x), cell->normal.y + reduce_sum(own.y),
                                cell->normal.z + reduce_sum(own.z)};
    }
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
    Uvs pixels = pixels_of(tile, index);
    packet->x = pixels.u;
    packet->y = pixels.v;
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

// In the quarter of the tile from its sample (left, top) on, which is no larger than a tile of the picture.
static bool find_surfaces(GBufferTile *tile, int left, int top) {
    const Picture *picture = tile->packet.picture;
    int step = tile->shared->step, first = (int)floorf(shared_origin(tile->shared));
    TileMeshes *meshes = (TileMeshes *)tile->packet.thread->meshes;
    bool some = false, projected = !tile->layer && picture->world->has_meshes &&
                                   project_meshes(meshes, picture, (tile->x + left) * step + first,
                                                  (tile->y + top) * step + first, HALF_TILE * step);
    for (int y = top; y < top + HALF_TILE; y += PACKET_HEIGHT)
        for (int x = left; x < left + HALF_TILE; x += PACKET_WIDTH)
            some |=
                find_surface(tile, y / PACKET_HEIGHT * PACKETS_ACROSS + x / PACKET_WIDTH, projected ? meshes : NULL);
    return some;
}

static void gather_layer(GBufferTile *tile) {
    const World *world = tile->packet.world;
    bool some = false;
    memset(tile->cells, 0, sizeof tile->cells);
    for (int quarter = 0; quarter < 4; quarter++)
        some |= find_surfaces(tile, quarter % 2 * HALF_TILE, quarter / 2 * HALF_TILE);
    for (Signal signal = 0; some && signal < SIGNAL_SHADOW; signal++)
        if (tile->shared->first_planes[signal])
            gather_signal(tile, signal, NULL);
    for (const WorldLight *light = world->lights.items; some && light < world->lights.items + world->lights.count;
         light++)
        if (light->signal && tile->shared->first_planes[light->signal])
            gather_signal(tile, (Signal)light->signal, light);
}

// Says whether any path goes on.
static bool take_next_legs(GBufferTile *tile) {
    const World *world = tile->packet.world;
    Mask going = no_lanes();
    for (GBufferPacket *at = tile->packets; at < tile->packets + TILE_PACKETS; going |= at++->path.active)
        if (any(at->surface.hit) && (at->partly_there || at->path.depth < world->depth))
            take_heaviest_branch(world, at);
        else
            at->path.active = no_lanes();
    return any(going);
}

// There is nothing behind a lone floor that shows only its shade.
static int layers_in_sight(const Picture *picture, int x, int y) {
    int step = picture->shared->step, side = (SHARED_TILE + 1) * step;
    Sight sight = sight_of(picture, (x - 1) * step, (y - 1) * step, side, side);
    if (sight == SEES_SKY)
        return 0;
    return sight == SEES_SHADE && picture->world->planes.count == 1 ? 1 : picture->shared->layer_count;
}

// `x` and `y` are those of the tile's first sample.
static void gather_shared_light(const Picture *picture, int x, int y, ThreadState *thread, void *scratch) {
    unsigned mode = begin_flushing_to_zero();
    GBufferTile *tile = scratch;
    start_packet(&tile->packet, picture, thread);
    tile->shared = picture->shared;
    tile->x = x;
    tile->y = y;
    int layers = layers_in_sight(picture, x, y);
    bool going = layers;
    for (int index = 0; going && index < TILE_PACKETS; index++)
        aim_samples(tile, index);
    for (tile->layer = 0; going; tile->layer++) {
        gather_layer(tile);
        going = tile->layer + 1 < layers && take_next_legs(tile);
    }
    for (; tile->layer < tile->shared->layer_count; tile->layer++)
        for (int row = y; row < y + SHARED_TILE; row++)
            memset(shared_plane(tile->shared, tile->layer, GBUFFER_SURFACE) + row * tile->shared->stride + x, 0,
                   SHARED_TILE * sizeof(float));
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
