// More rays for the pixels of a tile whose neighbours disagree.
#pragma once

#include "trace/film/primary.h"
#include "trace/simd/compact.h"

// Samples go out in quads from one pixel, so that packets are full and their rays stay together.
enum { QUAD = 4, BATCH_SAMPLES = FLIGHTS * LANES, THIN_LINE_LEVEL_MAX = 4 };

// The ray through an edge pixel's centre counts as this many of its pattern's.
#define CENTRE_WORTH 0.6f

// Clutter hides the small errors that would show along a lone edge. In a zone with so many edge pixels, only this part
// of a contrast counts.
enum { CLUTTER_EDGES = ZONE_PIXELS * 5 / 8 };
#define CLUTTER_CONTRAST 0.7f

// A second difference: large on both sides of an edge, and 0 along a smooth slope.
INLINE Floats bend(const float *at) {
    Floats twice = 2 * load(at);
    return vmax(vabs(load(at - 1) + load(at + 1) - twice), vabs(load(at - TILE_SIDE) + load(at + TILE_SIDE) - twice));
}

INLINE Floats contrast_at(const Tile *tile, int at) {
    Floats contrast = vmax(vmax(bend(&tile->shown[0][at]), bend(&tile->shown[1][at])), bend(&tile->shown[2][at]));
    bool clear = tile->picture->world->sky.kind == BACKGROUND_TRANSPARENT;
    return clear ? vmax(contrast, bend(&tile->radiance[3][at])) : contrast;
}

// 0 where one ray will do.
INLINE Floats levels_for(const Budget *budget, Floats contrast) {
    Floats levels = splat(0);
    for (int step = 0; step < 4; step++)
        levels = vselect(less(splat(budget->edge_contrast[step]), contrast), splat((float)step + 2), levels);
    return levels;
}

// What pixels need whatever their contrast.
INLINE Floats least_levels(const Tile *tile, int x, int y) {
    const Picture *picture = tile->picture;
    int at = y * TILE_SIDE + x;
    Floats levels = splat(0);
    // The crowd hides the neighbours that would have shown an edge.
    if (picture->crowd) {
        Floats around = bend(&tile->shown[0][at]) + load(&tile->shown[0][at - 1]) + load(&tile->shown[0][at + 1]);
        levels = only(~at_most(around, around) & positive(load(&tile->met[at])), splat(2));
    }
    if (!picture->min_levels)
        return levels;
    Floats marks = load_bytes(&picture->min_levels[(tile->y + y) * picture->image->width + tile->x + x]);
    return vmax(levels, only(less(splat(SMALL_LEVEL), marks), marks));
}

static void find_edges(Tile *tile) {
    for (int x = 0; x < (tile->width + ZONE_SIDE - 1) / ZONE_SIDE * ZONE_SIDE; x += LANES) {
        Floats columns = lane_numbers() + (float)x;
        Mask inside = positive(columns) & less(columns, splat((float)(tile->width - 1)));
        store(&tile->looks[x], splat(NAN));
        store(&tile->levels[x], splat(0));
        for (int y = tile->height - 1; y < TILE_SIDE; y++)
            store(&tile->levels[y * TILE_SIDE + x], splat(0));
        store(&tile->looks[(tile->height - 1) * TILE_SIDE + x], splat(NAN));
        for (int y = 1; y < tile->height - 1; y++) {
            int at = y * TILE_SIDE + x;
            Floats contrast = contrast_at(tile, at), least = least_levels(tile, x, y);
            Floats levels = vmax(levels_for(tile->picture->budget, contrast), least);
            store(&tile->spared[at],
                  vmax(levels_for(tile->picture->budget, contrast * CLUTTER_CONTRAST), vmax(least, splat(2))));
            if (tile->picture->crowd)
                levels = only(less(load(crowd_coverage(tile, x, y)), splat(1)), levels);
            Floats look = load(&tile->shown[0][at]) + load(&tile->shown[1][at]) + load(&tile->shown[2][at]) +
                          load(&tile->radiance[3][at]);
            store(&tile->levels[at], only(inside, levels));
            store(&tile->looks[at], vselect(inside & ~positive(levels), look, splat(NAN)));
        }
    }
}

INLINE float *levels_in_zone(Tile *tile, int zone, int first) {
    return &tile->levels[(zone_top(zone) + row_in_zone(first)) * TILE_SIDE + zone_left(zone) + column_in_zone(first)];
}

INLINE void spare_clutter(Tile *tile, int zone) {
    int edges = 0;
    for (int first = 0; first < ZONE_PIXELS; first += LANES)
        edges += count_lanes(positive(load_packet(levels_in_zone(tile, zone, first), TILE_SIDE)));
    if (edges < CLUTTER_EDGES)
        return;
    for (int first = 0; first < ZONE_PIXELS; first += LANES) {
        float *levels = levels_in_zone(tile, zone, first);
        Floats own = load_packet(levels, TILE_SIDE),
               spared = load_packet(tile->spared + (levels - tile->levels), TILE_SIDE);
        store_packet(levels, TILE_SIDE, only(positive(own), spared));
    }
}

// A square at a time, so that a packet's pixels are close together.
static void queue_edges(Tile *tile) {
    int32_t *end = tile->queue;
    Ints places = to_ints(packet_rows() * (float)TILE_SIDE + packet_columns());
    for (int zone = 0; zone < TILE_ZONES * TILE_ZONES; zone++) {
        if (zone_left(zone) >= tile->width || zone_top(zone) >= tile->height)
            continue;
        spare_clutter(tile, zone);
        for (int first = 0; first < ZONE_PIXELS; first += LANES) {
            const float *levels = levels_in_zone(tile, zone, first);
            Mask edges = positive(load_packet(levels, TILE_SIDE));
            store_compact(end, (Floats)(places + (int32_t)(levels - tile->levels)), edges);
            end += count_lanes(edges);
        }
    }
    tile->queued = (int)(end - tile->queue);
}

// Samples gathered until they fill the flights.
typedef struct {
    _Alignas(64) float pixel[BATCH_SAMPLES];          // in the tile
    float x[BATCH_SAMPLES], y[BATCH_SAMPLES];         // as in an Aim
    float index[BATCH_SAMPLES], share[BATCH_SAMPLES]; // as in a Packet
    float weight[BATCH_SAMPLES];                      // in the pixel's mean
    float toned[BATCH_SAMPLES];                       // above 0 where averages_toned
    int count;
} Batch;

INLINE bool is_thin(const Tile *tile, int at) {
    const Picture *picture = tile->picture;
    int pixel = (tile->y + at / TILE_SIDE) * picture->image->width + tile->x + at % TILE_SIDE;
    return picture->min_levels && picture->min_levels[pixel] > SMALL_LEVEL;
}

// Beside something far brighter than white, the least coverage would fill a pixel and leave the edge jagged, so samples
// are toned before they are averaged. Not so for something thin, such as a star, which would lose its light.
INLINE bool averages_toned(const Tile *tile, int at) {
    return tile->picture->image->format != PIXELS_FLOAT && !is_thin(tile, at);
}

INLINE void store_quad(float *to, Quad values) {
    memcpy(to, &values, sizeof values);
}

INLINE void add_quad(Batch *batch, int at, bool toned, float weight, const SamplePattern *pattern, int first) {
    const Quad zero = {0};
    int k = batch->count;
    batch->count += QUAD;
    memcpy(&batch->x[k], pattern->x + first, sizeof(Quad));
    memcpy(&batch->y[k], pattern->y + first, sizeof(Quad));
    store_quad(&batch->pixel[k], zero + (float)at);
    store_quad(&batch->index[k], (Quad){0, 1, 2, 3} + (float)first);
    store_quad(&batch->share[k], zero + 1 / (float)pattern->count);
    store_quad(&batch->weight[k], zero + weight / (float)pattern->count);
    store_quad(&batch->toned[k], zero + (float)toned);
}

// Of the packet that starts at the batch's sample `first`.
INLINE Mask real_samples(const Batch *batch, int first) {
    return first_lanes(batch->count - first);
}

INLINE void launch_samples(const Tile *tile, Flight *flight, const Batch *batch, int first) {
    Packet *packet = &flight->packet;
    Ints pixel = to_ints(load(&batch->pixel[first]));
    packet->x = to_floats((Ints)((Bits)pixel % TILE_SIDE) + tile->x);
    packet->y = to_floats((Ints)((Bits)pixel / TILE_SIDE) + tile->y);
    packet->index = load(&batch->index[first]);
    packet->share = load(&batch->share[first]);
    packet->budget_share = 1;
    // Each sample filters a pattern over about its own part of the pixel. Any more would blur it.
    Floats width = EDGE_CONE_WIDTH * vsqrt(packet->share);
    Aim aim = {load(&batch->x[first]), load(&batch->y[first]), splat(0), splat(0), width};
    launch_in_tile(tile, flight, &aim, real_samples(batch, first));
}

INLINE void add_samples(Tile *tile, const Batch *batch, int first, Pixels pixels) {
    Floats values[] = {pixels.color.x, pixels.color.y, pixels.color.z, pixels.alpha};
    Mask toned = positive(load(&batch->toned[first])), real = real_samples(batch, first);
    for (int channel = 0; channel < 3 && tile->picture->bloom; channel++) {
        Floats sums = quad_sums(only(real, values[channel] * load(&batch->weight[first])));
        for (int lane = 0; lane < LANES && first + lane < batch->count; lane += QUAD)
            tile->means[channel][(int)batch->pixel[first + lane]] += sums[lane];
    }
    for (int channel = 0; channel < 4; channel++) {
        Floats value =
            channel < 3 ? vselect(toned, compress(tile->picture, values[channel]), values[channel]) : pixels.alpha;
        values[channel] = quad_sums(only(real, value * load(&batch->weight[first])));
    }
    for (int lane = 0; lane < LANES && first + lane < batch->count; lane += QUAD)
        for (int channel = 0; channel < 4; channel++)
            tile->radiance[channel][(int)batch->pixel[first + lane]] += values[channel][lane];
}

// A thin line can slip between many centres in a row. A sample near a neighbour that looks unlike it passes the
// search on, so the line is followed from wherever it was first seen.
INLINE void follow_thin_lines(Tile *tile, const Batch *batch, int first, Floats looks) {
    Floats x = load(&batch->x[first]), y = load(&batch->y[first]);
    Floats step = vselect(less(vabs(y), vabs(x)), times_sign(splat(1), x), times_sign(splat(TILE_SIDE), y));
    Ints neighbours = to_ints(load(&batch->pixel[first]) + step);
    Mask near = real_samples(batch, first) & less(splat(0.3f), vmax(vabs(x), vabs(y)));
    Floats contrast = vabs(looks - gather(tile->looks, neighbours, near));
    FOR_EACH_LANE (lane, near & less(splat(tile->picture->budget->line_contrast), contrast)) {
        int at = neighbours[lane];
        if (isnan(tile->looks[at]))
            continue;
        tile->looks[at] = NAN;
        tile->levels[at] = minf(tile->levels[(int)batch->pixel[first + lane]], THIN_LINE_LEVEL_MAX);
        tile->queue[tile->queued++] = at;
    }
}

static void trace_batch(Tile *tile, Batch *batch) {
    int count = (batch->count + LANES - 1) / LANES;
    for (int k = 0; k < count; k++)
        launch_samples(tile, &tile->flights[k], batch, k * LANES);
    fly(tile->flights, count);
    for (int k = 0; k < count; k++) {
        Pixels pixels = landed(&tile->flights[k]);
        add_samples(tile, batch, k * LANES, pixels);
        Vecs shown = shown_plain(tile->picture, pixels.color, tile->flights[k].packet.detail);
        follow_thin_lines(tile, batch, k * LANES, shown.x + shown.y + shown.z + pixels.alpha);
    }
    batch->count = 0;
}

// Replaces each queued pixel by the mean of its pattern. The queue may grow meanwhile.
static void trace_queue(Tile *tile) {
    const Picture *picture = tile->picture;
    Batch batch = {0};
    for (int next = 0; next < tile->queued && !report_cancelled(picture->report); next++) {
        int at = tile->queue[next];
        const SamplePattern *pattern = &picture->patterns[(int)tile->levels[at]];
        bool toned = averages_toned(tile, at);
        // The ray through the centre counts for a little, but not on a thin thing, whose light would then pulse.
        float kept = is_thin(tile, at) ? 0 : CENTRE_WORTH / (float)pattern->count;
        for (int channel = 0; channel < 4; channel++) {
            float *radiance = &tile->radiance[channel][at];
            *radiance = kept * (channel < 3 && toned ? compress(picture, splat(*radiance))[0] : *radiance);
        }
        for (int channel = 0; channel < 3 && picture->bloom; channel++)
            tile->means[channel][at] *= kept;
        for (int first = 0; first < pattern->count; first += QUAD) {
            add_quad(&batch, at, toned, 1 - kept, pattern, first);
            if (batch.count == BATCH_SAMPLES)
                trace_batch(tile, &batch);
        }
        if (batch.count && next + 1 == tile->queued)
            trace_batch(tile, &batch);
    }
}

static void undo_toning(Tile *tile) {
    const Picture *picture = tile->picture;
    for (int next = 0; next < tile->queued; next++)
        for (int channel = 0; channel < 3 && averages_toned(tile, tile->queue[next]); channel++) {
            float *radiance = &tile->radiance[channel][tile->queue[next]];
            *radiance = expand(picture, *radiance);
        }
}
