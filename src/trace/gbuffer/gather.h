// Gives a tile's samples noisy estimates of a signal. Neighbours split one even set of rays between them (Keller and
// Heidrich, "Interleaved Sampling", 2001). Each casts one pilot ray, and then as many as plan.h finds that it needs.
#pragma once

#include "trace/gbuffer/plan.h"

// In samples.
#define CRACK_HEIGHT 0.4f

INLINE Draws interleaved_draws(GBufferTile *tile, int index, uint32_t dimension, Floats count, Mask active) {
    Ints x = to_ints(packet_columns()) + (tile->x + packet_left(index)),
         y = to_ints(packet_rows()) + (tile->y + packet_top(index));
    Bits number = morton_code(x, y) * (Bits)to_ints(count);
    return (Draws){.first = sobol_interleaved(number, dimension),
                   .number = number,
                   .count = count,
                   .active = active,
                   .shared = true,
                   .backlog = rays_may_wait(tile->packet.world) ? &tile->backlog : NULL};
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
}

OUTLINE void cast_further_rays(GBufferTile *tile, int index, Signal signal, const WorldLight *light) {
    GBufferPacket *at = &tile->packets[index];
    Floats count =
        vselect(at->floor, splat(cell_of(tile, index, ON_FLOOR)->count), splat(cell_of(tile, index, ON_THINGS)->count));
    at->crack = less(splat(1 / CRACK_HEIGHT), at->pilot.nearness * at->surface.width);
    if (!any(at->applies & less(splat(1), count)))
        return;
    Site site = site_of(tile, index);
    Draws draws =
        interleaved_draws(tile, index, signal_dimension(&site, signal, light), vmax(count, splat(1)), at->applies);
    estimate_signal(&site, signal, light, &draws, &at->pilot);
}

// A dark crack that is narrower than the samples shows in only some of them, and would be smeared into a comb. The
// pilot ray tells of most. Under the edge of a thing that stands on a floor, a short ray straight up is surer.
INLINE Mask in_cracks(GBufferTile *tile, int index) {
    const GBufferPacket *at = &tile->packets[index];
    Floats open = ratio_of(at->pilot.values[1], at->pilot.values[4]);
    Mask cracks = at->crack & less(open, splat(0.4f)), shaded = at->applies & at->floor & less(open, splat(0.75f));
    if (!any(shaded))
        return cracks;
    Rays up = {just_outside(&at->surface), at->surface.face};
    return cracks | (shaded & ~unblocked(tile->packet.world, up, limit_for(shaded, CRACK_HEIGHT * at->surface.width),
                                         &OPAQUE_CASTERS, NULL, false));
}

OUTLINE void store_signal(GBufferTile *tile, int index, Signal signal) {
    const GBufferPacket *at = &tile->packets[index];
    int first = tile->shared->first_planes[signal];
    Mask known = at->applies;
    if (!any(known)) {
        store_samples(tile, index, first, splat(0));
        return;
    }
    if (signal == SIGNAL_ENVIRONMENT)
        known &= ~in_cracks(tile, index);
    store_samples(tile, index, first, only(known, at->reach * at->surface.width + 1e-30f));
    for (int k = 0; k < signal_values(signal); k++)
        store_samples(tile, index, first + 1 + k, vclamp(at->pilot.values[k], -1e3f, 1e20f));
}

static void gather_signal(GBufferTile *tile, Signal signal, const WorldLight *light) {
    const Report *report = tile->packet.picture->report;
    for (int k = 0; k < GROUNDS * TILE_CELLS * TILE_CELLS; k++) {
        Cell *cell = &tile->cells[k % GROUNDS][k / GROUNDS / TILE_CELLS][k / GROUNDS % TILE_CELLS];
        cell->rays = cell->blocked = cell->nearness = cell->count = 0;
    }
    start_backlog(&tile->backlog, true);
    for (int index = 0; index < TILE_PACKETS; index++) {
        tile->packets[index].applies = no_lanes();
        if (any(tile->packets[index].surface.hit))
            cast_pilot_rays(tile, index, signal, light);
    }
    clear_backlog(&tile->backlog, tile->packet.world);
    for (int index = 0; index < TILE_PACKETS; index++)
        if (any(tile->packets[index].applies))
            count_pilot_rays(tile, index);
    for (int index = 0; index < TILE_PACKETS; index++)
        for (Ground ground = 0; ground < GROUNDS; ground++)
            if (any(tile->packets[index].applies & lanes_on(&tile->packets[index], ground)))
                plan_further_rays(tile, index, ground, signal, light);
    start_backlog(&tile->backlog, false);
    for (int index = 0; index < TILE_PACKETS && !report_cancelled(report); index++)
        if (any(tile->packets[index].applies))
            cast_further_rays(tile, index, signal, light);
    clear_backlog(&tile->backlog, tile->packet.world);
    for (int index = 0; index < TILE_PACKETS && !report_cancelled(report); index++)
        if (any(tile->packets[index].surface.hit))
            store_signal(tile, index, signal);
}
