// A tile of a sharp picture: one ray through each pixel's centre, then more where neighbours disagree.
#pragma once

#include "trace/film/antialias.h"
#include "trace/film/sky.h"
#include "trace/film/soft_shade.h"
#include "trace/film/undersample.h"

INLINE Pixels pixels_at(const Tile *tile, int at) {
    return (Pixels){{load(&tile->radiance[0][at]), load(&tile->radiance[1][at]), load(&tile->radiance[2][at])},
                    load(&tile->radiance[3][at])};
}

static void resolve_tile(const Tile *tile) {
    const Picture picture = *tile->picture;
    int end = tile->width - tile->border;
    for (int y = tile->border; y < tile->height - tile->border; y++)
        for (int x = tile->border; x < end; x += LANES) {
            int at = y * TILE_SIDE + x;
            Vecs mean = zero3();
            if (picture.bloom)
                mean = (Vecs){load(&tile->means[0][at]), load(&tile->means[1][at]), load(&tile->means[2][at])};
            resolve(&picture, pixels_at(tile, at), mean, tile->x + x, tile->y + y, lanes_before(x, end));
        }
}

static void start_tile(Tile *tile, const Picture *picture, int x, int y, ThreadState *thread) {
    int border = tile->border = picture->adaptive;
    tile->picture = picture;
    tile->x = x - border;
    tile->y = y - border;
    tile->width = (int)minf(TILE_SIDE, (float)(picture->image->width - x + 2 * border));
    tile->height = (int)minf(TILE_SIDE, (float)(picture->image->height - y + 2 * border));
    tile->queued = 0;
    for (int k = 0; k < FLIGHTS; k++) {
        start_packet(&tile->flights[k].packet, picture, thread);
        // Where fewer rays leave grain, that is a contrast, and the pixel is traced again with all of them.
        tile->flights[k].packet.budget_share = picture->adaptive ? 0.25f : 0.5f;
    }
}

static void trace_tile(Tile *tile, ThreadState *thread) {
    const Picture *picture = tile->picture;
    TileMeshes *meshes = (TileMeshes *)thread->meshes;
    tile->meshes =
        picture->world->has_meshes && project_meshes(meshes, picture, tile->x, tile->y, TILE_SIDE) ? meshes : NULL;
    trace_primary_rays(tile, undersample(tile));
    if (picture->adaptive) {
        find_edges(tile);
        queue_edges(tile);
        trace_queue(tile);
    }
    if (picture->tonemap != TONEMAP_NONE || picture->gain != 1)
        undo_toning(tile);
    resolve_tile(tile);
}

static void render_tile(const Picture *picture, int x, int y, ThreadState *thread) {
    unsigned mode = begin_flushing_to_zero();
    Tile *tile = (Tile *)thread->scratch;
    start_tile(tile, picture, x, y, thread);
    int width = tile->width - 2 * tile->border, height = tile->height - 2 * tile->border;
    Sight sight = sight_of(picture, x, y, width, height);
    if (sight == SEES_SKY)
        render_sky(picture, tile->flights, x, y, width, height);
    else if (sight == SEES_THINGS || !render_soft_shade(picture, tile->flights, x, y, width, height))
        trace_tile(tile, thread);
    end_flushing_to_zero(mode);
}
