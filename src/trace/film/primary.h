// A tile of a sharp picture, and the first ray through each of its pixels.
#pragma once

#include "trace/film/resolve.h"
#include "trace/rays/projection.h"

// A tile is divided into square zones.
enum {
    PADDED_PIXELS = TILE_PIXELS + LANES,
    ZONE_SIDE = 8,
    ZONE_PIXELS = ZONE_SIDE * ZONE_SIDE,
    TILE_ZONES = TILE_SIDE / ZONE_SIDE
};

_Static_assert(TILE_ZONES *TILE_ZONES == 64, "a word has a bit for each zone");

INLINE int zone_left(int zone) {
    return zone % TILE_ZONES * ZONE_SIDE;
}

INLINE int zone_top(int zone) {
    return zone / TILE_ZONES * ZONE_SIDE;
}

// Of the packet that starts at the zone's pixel `first`.
INLINE int column_in_zone(int first) {
    return first / LANES % (ZONE_SIDE / PACKET_WIDTH) * PACKET_WIDTH;
}

INLINE int row_in_zone(int first) {
    return first / LANES / (ZONE_SIDE / PACKET_WIDTH) * PACKET_HEIGHT;
}

typedef struct {
    Flight flights[FLIGHTS];
    _Alignas(64) float radiance[4][PADDED_PIXELS];
    float means[3][PADDED_PIXELS]; // for bloom: the light, had no sample been compressed
    float met[PADDED_PIXELS];      // beside a crowd: above 0 where the centre ray met anything
    float shown[3][PADDED_PIXELS]; // the centres, by shown_plain
    float levels[PADDED_PIXELS];   // which pattern a queued pixel gets
    float spared[PADDED_PIXELS];   // and which in clutter
    float looks[PADDED_PIXELS];    // the sum of `shown` and alpha; NaN for a pixel that is queued, or must not be
    int32_t queue[PADDED_PIXELS];  // the pixels that get more rays
    const Picture *picture;
    TileMeshes *meshes;      // NULL where rays must walk through them
    int x, y, width, height; // all that is traced; an adaptive tile's outermost pixels belong to its neighbours
    int border, queued;
} Tile;

_Static_assert(sizeof(Tile) <= SCRATCH_BYTES, "a tile must fit the workbench");

// Samples as displayed, but with each filtered pattern at its mean: its edges need no more rays.
INLINE Vecs shown_plain(const Picture *picture, Vecs radiance, Vecs detail) {
    Vecs plain = minus(radiance, detail);
    return (Vecs){as_shown(picture, plain.x), as_shown(picture, plain.y), as_shown(picture, plain.z)};
}

INLINE void store_colors(float planes[3][PADDED_PIXELS], int at, Vecs color) {
    store_packet(&planes[0][at], TILE_SIDE, color.x);
    store_packet(&planes[1][at], TILE_SIDE, color.y);
    store_packet(&planes[2][at], TILE_SIDE, color.z);
}

INLINE const float *crowd_coverage(const Tile *tile, int x, int y) {
    const CrowdLayer *crowd = tile->picture->crowd;
    return crowd->planes[3] + (tile->y + y) * crowd->stride + tile->x + x;
}

INLINE Mask hidden_by_crowd(const Tile *tile, int x, int y) {
    const CrowdLayer *crowd = tile->picture->crowd;
    return crowd ? at_most(splat(1), load_packet(crowd_coverage(tile, x, y), crowd->stride)) : no_lanes();
}

INLINE void launch_in_tile(const Tile *tile, Flight *flight, const Aim *aim, Mask active) {
    const Packet *packet = &flight->packet;
    launch(flight, aim, active, NULL);
    if (!tile->meshes || flight->knows_hits)
        return;
    flight->hits = first_hits_in_tile(tile->meshes, packet->world, &flight->path.cones.rays, packet->x + aim->x,
                                      packet->y + aim->y, active, shortlist_for(packet, &flight->path, 0));
    flight->knows_hits = true;
}

INLINE void launch_primary_rays(Tile *tile, Flight *flight, int x, int y) {
    const Aim centre = aim_at_centre();
    aim_packet(&flight->packet, tile->x + x, tile->y + y);
    Mask inside =
        less(packet_columns(), splat((float)(tile->width - x))) & less(packet_rows(), splat((float)(tile->height - y)));
    inside &= ~hidden_by_crowd(tile, x, y);
    launch_in_tile(tile, flight, &centre, inside);
    if (tile->picture->crowd)
        store_packet(&tile->met[y * TILE_SIDE + x], TILE_SIDE, only(did_hit(flight->hits), splat(1)));
}

INLINE void keep_pixels(Tile *tile, Pixels pixels, Vecs detail, int x, int y) {
    int at = y * TILE_SIDE + x;

    store_colors(tile->radiance, at, pixels.color);
    store_packet(&tile->radiance[3][at], TILE_SIDE, pixels.alpha);
    if (tile->picture->bloom)
        store_colors(tile->means, at, pixels.color);
    // What is not a number makes no contrast.
    if (tile->picture->adaptive)
        store_colors(
            tile->shown, at,
            vselect3(hidden_by_crowd(tile, x, y), grey(splat(NAN)), shown_plain(tile->picture, pixels.color, detail)));
}

// `corners` are the packets' first pixels, in the tile.
INLINE void land_primary_rays(Tile *tile, const int *corners, int count) {
    fly(tile->flights, count);
    for (int k = 0; k < count; k++)
        keep_pixels(tile, landed(&tile->flights[k]), tile->flights[k].packet.detail, corners[k] % TILE_SIDE,
                    corners[k] / TILE_SIDE);
}

// `filled` has a bit for each zone that needs none.
static void trace_primary_rays(Tile *tile, uint64_t filled) {
    int corners[FLIGHTS], count = 0;
    for (int y = 0; y < tile->height && !report_cancelled(tile->picture->report); y += PACKET_HEIGHT)
        for (int x = 0; x < tile->width; x += PACKET_WIDTH) {
            if (filled >> (y / ZONE_SIDE * TILE_ZONES + x / ZONE_SIDE) & 1)
                continue;
            launch_primary_rays(tile, &tile->flights[count], x, y);
            corners[count++] = y * TILE_SIDE + x;
            if (count == FLIGHTS) {
                land_primary_rays(tile, corners, count);
                count = 0;
            }
        }
    land_primary_rays(tile, corners, count);
}
