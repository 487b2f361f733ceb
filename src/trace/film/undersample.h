// Much of a picture is smooth, and needs fewer rays than pixels. A tile's zones are first probed with one ray for
// four pixels. Where a quadratic passes through them all, to within a part of a level, it gives the zone's pixels.
#pragma once

#include "trace/film/primary.h"
#include "trace/film/quadratic.h"

_Static_assert((int)ZONE_SIDE == (int)FIT_SIDE, "a zone's pixels are the fit's columns and rows");

// Red, green, blue and alpha, and then a packet's `detail`.
enum { FIT_CHANNELS = 7 };

// A zone that misses by this many tolerances has an edge, which may cut a corner off a neighbour between its probes.
#define EDGE_MISFIT 8.0f

typedef struct {
    FitBasis basis;
    float fits[TILE_ZONES * TILE_ZONES][FIT_CHANNELS][FIT_TERMS];
    int channels;
    uint64_t smooth, edges; // a bit for each zone
} Undersampling;

// `flights` are the zone's probes.
INLINE void fit_zone(const Picture *picture, Undersampling *zones, int zone, const Flight *flights) {
    Floats values[FIT_CHANNELS][PROBE_PACKETS];
    for (int k = 0; k < PROBE_PACKETS; k++) {
        Pixels pixels = landed(&flights[k]);
        Vecs detail = flights[k].packet.detail;
        Floats channels[] = {pixels.color.x, pixels.color.y, pixels.color.z, pixels.alpha,
                             detail.x,       detail.y,       detail.z};
        for (int channel = 0; channel < FIT_CHANNELS; channel++)
            values[channel][k] = channels[channel];
    }
    // The square of the difference on the screen, where a value is about the root of the light.
    Floats misfit = splat(0);
    for (int channel = 0; channel < zones->channels; channel++) {
        Quadratic fit = fit_quadratic(&zones->basis, values[channel]);
        memcpy(zones->fits[zone][channel], fit.factors, sizeof zones->fits[zone][channel]);
        for (int k = 0; k < PROBE_PACKETS && channel < 4; k++) {
            Floats value = values[channel][k], miss = value - fit.vectors[k];
            misfit = vmax(misfit, channel < 3 ? miss * miss * picture->gain / (4 * value + 0.01f / picture->gain)
                                              : miss * miss);
        }
    }
    float worst = sqrtf(reduce_max(misfit)) / picture->budget->smooth_tolerance;
    zones->smooth |= (uint64_t)(worst < 1) << zone;
    zones->edges |= (uint64_t) !(worst < EDGE_MISFIT) << zone;
}

static void probe_zones(Tile *tile, Undersampling *zones, uint64_t chosen) {
    while (chosen && !report_cancelled(tile->picture->report)) {
        int count = 0;
        for (uint64_t left = chosen; left && count < FLIGHTS; left &= left - 1)
            for (int k = 0, zone = __builtin_ctzll(left); k < FIT_PROBES; k += LANES) {
                const Aim centre = aim_at_centre();
                Flight *flight = &tile->flights[count++];
                flight->packet.x = load(PROBE_COLUMNS + k) + (float)(tile->x + zone_left(zone));
                flight->packet.y = load(PROBE_ROWS + k) + (float)(tile->y + zone_top(zone));
                launch_in_tile(tile, flight, &centre, ~no_lanes());
            }
        fly(tile->flights, count);
        for (int k = 0; k < count; k += PROBE_PACKETS, chosen &= chosen - 1)
            fit_zone(tile->picture, zones, __builtin_ctzll(chosen), &tile->flights[k]);
    }
}

INLINE void fill_zone(Tile *tile, const Undersampling *zones, int zone) {
    for (int first = 0; first < ZONE_PIXELS; first += LANES) {
        Floats values[FIT_CHANNELS], columns = packet_columns() + (float)column_in_zone(first),
                                     rows = packet_rows() + (float)row_in_zone(first);
        for (int channel = 0; channel < FIT_CHANNELS; channel++)
            values[channel] =
                channel < zones->channels ? quadratic_at(zones->fits[zone][channel], columns, rows) : splat(0);
        Vecs color = {vmax(values[0], splat(0)), vmax(values[1], splat(0)), vmax(values[2], splat(0))};
        int x = zone_left(zone) + column_in_zone(first), y = zone_top(zone) + row_in_zone(first);
        // Rounding must leave what is opaque or clear exactly so.
        keep_pixels(tile, (Pixels){color, vclamp(values[3] * 1.0002f - 0.0001f, 0, 1)}, color_at(values + 4), x, y);
        if (tile->picture->crowd)
            store_packet(&tile->met[y * TILE_SIDE + x], TILE_SIDE, splat(1));
    }
}

// Whether anything small or thin is marked in a zone.
INLINE bool has_marks(const Tile *tile, int zone) {
    const Picture *picture = tile->picture;
    int left = zone_left(zone), top = zone_top(zone);
    uint64_t marks = 0, row;
    _Static_assert(sizeof row == ZONE_SIDE, "a row of marks is read at once");
    for (int y = tile->y + top; picture->min_levels && y < tile->y + top + ZONE_SIDE; y++)
        if (y >= 0 && y < picture->image->height) {
            memcpy(&row, picture->min_levels + y * picture->image->width + tile->x + left, sizeof row);
            marks |= row;
        }
    return marks;
}

// Whether a zone is whole, and has nothing in it that is small or is drawn without rays.
INLINE bool may_interpolate(const Tile *tile, int zone) {
    const Picture *picture = tile->picture;
    int left = zone_left(zone), top = zone_top(zone);
    if (left + ZONE_SIDE > tile->width || top + ZONE_SIDE > tile->height)
        return false;
    for (int first = 0; picture->crowd && first < ZONE_PIXELS; first += LANES)
        if (any(positive(load_packet(crowd_coverage(tile, left + column_in_zone(first), top + row_in_zone(first)),
                                     picture->crowd->stride))))
            return false;
    return !has_marks(tile, zone);
}

INLINE uint64_t zones_beside(uint64_t zones) {
    const uint64_t leftmost = 0x0101010101010101;
    return (zones << 1 & ~leftmost) | (zones & ~leftmost) >> 1 | zones << TILE_ZONES | zones >> TILE_ZONES;
}

// Fills the smooth zones, and gives a bit for each.
static uint64_t undersample(Tile *tile) {
    const Picture *picture = tile->picture;
    if (!picture->undersamples)
        return 0;
    Undersampling zones;
    make_fit_basis(&zones.basis);
    zones.channels = picture->world->has_patterns ? FIT_CHANNELS : 4;
    zones.smooth = zones.edges = 0;
    uint64_t open = 0;
    for (int zone = 0; zone < TILE_ZONES * TILE_ZONES; zone++)
        open |= (uint64_t)may_interpolate(tile, zone) << zone;
    // The probing spreads from every other zone each way for as long as it finds them smooth, so little is wasted.
    for (uint64_t next = open & 0x5500aa005500aa00; next;
         next = open & zones_beside(zones.smooth) & ~zones_beside(zones.edges)) {
        probe_zones(tile, &zones, next);
        open &= ~next;
    }
    zones.smooth &= ~zones_beside(zones.edges);
    for (uint64_t left = zones.smooth; left; left &= left - 1)
        fill_zone(tile, &zones, __builtin_ctzll(left));
    return zones.smooth;
}
