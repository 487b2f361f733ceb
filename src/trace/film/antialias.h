// More rays for the pixels of a tile whose neighbours disagree.
#pragma once

#include "trace/film/primary.h"

// Samples go out in quads from one pixel, so that packets are full and their rays stay together.
enum { QUAD = 4, BATCH_SAMPLES = FLIGHTS * LANES, THIN_LINE_LEVEL_MAX = 4 };

typedef float Quad __attribute__((vector_size(4 * QUAD)));

// A second difference: large on both sides of an edge, and 0 along a smooth slope.
INLINE Floats bend(const float *at) {
    Floats twice = 2 * load(at);
    return vmax(vabs(load(at - 1) + load(at + 1) - twice), vabs(load(at - TILE_SIDE) + load(at + TILE_SIDE) - twice));
}

// 0 where one ray will do.
INLINE Floats levels_needed(const Tile *tile, int x, int y) {
    const Picture *picture = tile->picture;
    const float *contrasts = picture->budget->edge_contrast;
    int at = y * TILE_SIDE + x;
    Floats contrast = vmax(vmax(bend(&tile->shown[0][at]), bend(&tile->shown[1][at])), bend(&tile->shown[2][at]));
    if (picture->world->sky.kind == BACKGROUND_TRANSPARENT)
        contrast = vmax(contrast, bend(&tile->radiance[3][at]));
    Floats levels = splat(0);
    for (int step = 0; step < 4; step++)
        levels = vselect(less(splat(contrasts[step]), contrast), splat((float)step + 2), levels);
    // The crowd hides the neighbours that would have shown an edge.
    if (picture->crowd) {
        Floats around = bend(&tile->shown[0][at]) + load(&tile->shown[0][at - 1]) + load(&tile->shown[0][at + 1]);
        levels = vmax(levels, only(~at_most(around, around) & positive(load(&tile->met[at])), splat(2)));
    }
    if (!picture->min_levels)
        return levels;
    return vmax(levels, load_bytes(&picture->min_levels[(tile->y + y) * picture->image->width + tile->x + x]));
}

static void find_edges(Tile *tile) {
    int32_t *end = tile->queue;
    for (int x = 0; x < tile->width; x += LANES) {
        Floats columns = lane_numbers() + (float)x;
        Mask inside = positive(columns) & less(columns, splat((float)(tile->width - 1)));
        store(&tile->looks[x], splat(NAN));
        store(&tile->looks[(tile->height - 1) * TILE_SIDE + x], splat(NAN));
        for (int y = 1; y < tile->height - 1; y++) {
            int at = y * TILE_SIDE + x;
            Floats levels = levels_needed(tile, x, y);
            if (tile->picture->crowd)
                levels = only(less(load(crowd_coverage(tile, x, y)), splat(1)), levels);
            Floats look = load(&tile->shown[0][at]) + load(&tile->shown[1][at]) + load(&tile->shown[2][at]) +
                          load(&tile->radiance[3][at]);
            store(&tile->levels[at], levels);
            store(&tile->looks[at], vselect(inside & ~positive(levels), look, splat(NAN)));
            end = list_set_bits(end, mask_bits(inside & positive(levels)), at);
        }
    }
    tile->queued = (int)(end - tile->queue);
}

// Samples gathered until they fill the flights.
typedef struct {
    _Alignas(64) float pixel[BATCH_SAMPLES];          // in the tile
    float x[BATCH_SAMPLES], y[BATCH_SAMPLES];         // as in an Aim
    float index[BATCH_SAMPLES], share[BATCH_SAMPLES]; // as in a Packet
    float toned[BATCH_SAMPLES];                       // above 0 where averages_toned
    int count;
} Batch;

// Beside something far brighter than white, the least coverage would fill a pixel and leave the edge jagged, so samples
// are toned before they are averaged. Not so for something thin, such as a star, which would lose its light.
INLINE bool averages_toned(const Tile *tile, int at) {
    const Picture *picture = tile->picture;
    int pixel = (tile->y + at / TILE_SIDE) * picture->image->width + tile->x + at % TILE_SIDE;
    return picture->image->format != PIXELS_FLOAT && !(picture->min_levels && picture->min_levels[pixel]);
}

INLINE void store_quad(float *to, Quad values) {
    memcpy(to, &values, sizeof values);
}

INLINE void add_quad(Batch *batch, int at, bool toned, const SamplePattern *pattern, int first) {
    const Quad zero = {0};
    int k = batch->count;
    batch->count += QUAD;
    memcpy(&batch->x[k], pattern->x + first, sizeof(Quad));
    memcpy(&batch->y[k], pattern->y + first, sizeof(Quad));
    store_quad(&batch->pixel[k], zero + (float)at);
    store_quad(&batch->index[k], (Quad){0, 1, 2, 3} + (float)first);
    store_quad(&batch->share[k], zero + 1 / (float)pattern->count);
    store_quad(&batch->toned[k], zero + (float)toned);
}

// Of the packet that starts at the batch's sample `first`.
INLINE Mask real_samples(const Batch *batch, int first) {
    return less(lane_numbers(), splat((float)(batch->count - first)));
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
    launch(flight, &aim, real_samples(batch, first), NULL);
}

INLINE void add_samples(Tile *tile, const Batch *batch, int first, Pixels pixels) {
    Floats values[] = {pixels.color.x, pixels.color.y, pixels.color.z, pixels.alpha};
    Mask toned = positive(load(&batch->toned[first])), real = real_samples(batch, first);
    for (int channel = 0; channel < 3 && tile->picture->bloom; channel++) {
        Floats sums = quad_sums(only(real, values[channel] * load(&batch->share[first])));
        for (int lane = 0; lane < LANES && first + lane < batch->count; lane += QUAD)
            tile->means[channel][(int)batch->pixel[first + lane]] += sums[lane];
    }
    for (int channel = 0; channel < 4; channel++) {
        Floats value =
            channel < 3 ? vselect(toned, compress(tile->picture, values[channel]), values[channel]) : pixels.alpha;
        values[channel] = quad_sums(only(real, value * load(&batch->share[first])));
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
        Vecs shown = shown_plain(&tile->flights[k].packet, pixels.color);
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
        for (int channel = 0; channel < 4; channel++)
            tile->radiance[channel][at] = 0;
        for (int channel = 0; channel < 3 && picture->bloom; channel++)
            tile->means[channel][at] = 0;
        for (int first = 0; first < pattern->count; first += QUAD) {
            add_quad(&batch, at, toned, pattern, first);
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
