// A tile of a sharp picture: one ray through each pixel's centre, then more where neighbours disagree.
#pragma once

#include "trace/kernel/develop.h"
#include "trace/kernel/field.h"

// Extra samples go out in bundles of four from one pixel, so that packets are full and their rays stay together.
enum { BUNDLE = 4, BUNDLES = LANES / BUNDLE, PADDED_PIXELS = TILE_PIXELS + LANES };

typedef float Quad __attribute__((vector_size(4 * BUNDLE)));

typedef struct {
    Packet packet;
    int x, y, width, height; // all that is traced; an adaptive tile's outermost pixels belong to its neighbours
    int border;
    float light[4][PADDED_PIXELS];
    float shown[4][PADDED_PIXELS]; // the centres, by shown_plain
    int8_t levels[PADDED_PIXELS];  // which pattern a pixel gets; 0 for none, -1 where it must not
    uint16_t queue[TILE_PIXELS];
    int queued;
    SoftTile soft;
    RowSums row_sums;
} Tile;

_Static_assert(sizeof(Tile) <= SCRATCH_BYTES, "a tile must fit the workbench");

INLINE bool has_alpha(const Picture *picture) {
    return picture->world->sky.kind == BACKGROUND_TRANSPARENT;
}

// The packet's last samples as displayed, but with each filtered pattern at its mean: its edges need no more rays.
INLINE Pixels shown_plain(const Packet *packet, Pixels pixels) {
    const Picture *picture = packet->picture;
    Vecs plain = minus(pixels.color, packet->detail);
    return (Pixels){{as_shown(picture, plain.x), as_shown(picture, plain.y), as_shown(picture, plain.z)}, pixels.alpha};
}

INLINE void store_pixels(float planes[4][PADDED_PIXELS], int at, Pixels pixels) {
    store_packet(&planes[0][at], TILE_SIDE, pixels.color.x);
    store_packet(&planes[1][at], TILE_SIDE, pixels.color.y);
    store_packet(&planes[2][at], TILE_SIDE, pixels.color.z);
    store_packet(&planes[3][at], TILE_SIDE, pixels.alpha);
}

static void trace_centres(Tile *tile) {
    Packet *packet = &tile->packet;
    const Picture *picture = packet->picture;
    const Aim centre = aim_at_centre();
    // Where fewer rays leave grain, that is a contrast, and the pixel is traced again with all of them.
    packet->zeal = picture->adaptive ? 0.25f : 0.5f;
    for (int y = 0; y < tile->height && !report_cancelled(picture->report); y += PACKET_HEIGHT)
        for (int x = 0; x < tile->width; x += PACKET_WIDTH) {
            aim_packet(packet, tile->x + x, tile->y + y);
            Mask inside = less(packet_columns(), splat((float)(tile->width - x))) &
                          less(packet_rows(), splat((float)(tile->height - y)));
            Hits known;
            if (picture->field) {
                known = hits_in_field(picture->field, tile->x + x, tile->y + y);
                known.body = pick_int(inside, known.body, splat_int(NO_BODY));
            }
            Pixels pixels = trace_samples(packet, &centre, inside, picture->field ? &known : NULL);
            store_pixels(tile->light, y * TILE_SIDE + x, pixels);
            if (picture->adaptive)
                store_pixels(tile->shown, y * TILE_SIDE + x, shown_plain(packet, pixels));
        }
}

INLINE Pixels pixels_at(const Tile *tile, int at) {
    return (Pixels){{load(&tile->light[0][at]), load(&tile->light[1][at]), load(&tile->light[2][at])},
                    load(&tile->light[3][at])};
}

// A second difference: large on both sides of an edge, and 0 along a smooth slope.
INLINE Floats bend(const float *at) {
    Floats twice = 2 * load(at);
    return most(magnitude(load(at - 1) + load(at + 1) - twice),
                magnitude(load(at - TILE_SIDE) + load(at + TILE_SIDE) - twice));
}

INLINE void enqueue(Tile *tile, int at, int level) {
    if (!tile->levels[at])
        tile->queue[tile->queued++] = (uint16_t)at;
    if (level > tile->levels[at])
        tile->levels[at] = (int8_t)level;
}

static void find_edges(Tile *tile) {
    const Picture *picture = tile->packet.picture;
    const float *contrasts = picture->effort->edge_contrast;
    memset(tile->levels, -1, sizeof tile->levels);
    for (int y = 1; y < tile->height - 1; y++) {
        memset(&tile->levels[y * TILE_SIDE + 1], 0, (size_t)tile->width - 2);
        for (int x = 1; x < tile->width - 1; x += LANES) {
            int at = y * TILE_SIDE + x;
            Floats contrast =
                most(most(bend(&tile->shown[0][at]), bend(&tile->shown[1][at])), bend(&tile->shown[2][at]));
            if (has_alpha(picture))
                contrast = most(contrast, bend(&tile->light[3][at]));
            Mask inside = less(lane_numbers(), splat((float)(tile->width - 1 - x)));
            FOR_EACH_LANE (lane, inside & less(splat(contrasts[0]), contrast))
                enqueue(tile, at + (int)lane,
                        2 + (contrast[lane] > contrasts[1]) + (contrast[lane] > contrasts[2]) +
                            (contrast[lane] > contrasts[3]));
        }
        const uint8_t *thin = picture->least_levels;
        for (int x = 1; thin && x < tile->width - 1; x++) {
            int level = thin[(tile->y + y) * picture->image->width + tile->x + x];
            if (level)
                enqueue(tile, y * TILE_SIDE + x, level);
        }
    }
}

// Samples gathered until they fill a packet.
typedef struct {
    int count;
    int pixels[BUNDLES];
    Floats x, y, index, share; // as in a Packet
    Floats toned;              // above 0 where averages_toned
    Aim aim;
} Batch;

// Beside something far brighter than white, the least coverage would fill a pixel and leave the edge jagged, so samples
// are toned before they are averaged. Not so for something thin, such as a star, which would lose its light.
INLINE bool averages_toned(const Tile *tile, int at) {
    const Picture *picture = tile->packet.picture;
    int pixel = (tile->y + at / TILE_SIDE) * picture->image->width + tile->x + at % TILE_SIDE;
    return picture->adaptive && picture->image->format != PIXELS_FLOAT &&
           !(picture->least_levels && picture->least_levels[pixel]);
}

INLINE void set_bundle(Floats *lanes, int bundle, Quad values) {
    memcpy((float *)lanes + BUNDLE * bundle, &values, sizeof values);
}

INLINE void add_bundle(Batch *batch, const Tile *tile, int at, const SamplePattern *pattern, int first) {
    Quad x, y, index = (Quad){0, 1, 2, 3} + (float)first, zero = {0};
    memcpy(&x, pattern->x + first, sizeof x);
    memcpy(&y, pattern->y + first, sizeof y);
    int bundle = batch->count++, column = tile->x + at % TILE_SIDE, row = tile->y + at / TILE_SIDE;
    batch->pixels[bundle] = at;
    set_bundle(&batch->aim.x, bundle, x);
    set_bundle(&batch->aim.y, bundle, y);
    set_bundle(&batch->x, bundle, zero + (float)column);
    set_bundle(&batch->y, bundle, zero + (float)row);
    set_bundle(&batch->index, bundle, index);
    set_bundle(&batch->toned, bundle, zero + (float)averages_toned(tile, at));
    set_bundle(&batch->share, bundle, zero + 1 / (float)pattern->count);
}

// A thin line can slip between many centres in a row. A sample near a neighbour that looks unlike it passes the
// search on, so the line is followed from wherever it was first seen.
INLINE void follow_thin_lines(Tile *tile, const Batch *batch, Pixels pixels, Mask active) {
    const Picture *picture = tile->packet.picture;
    Pixels shown = shown_plain(&tile->packet, pixels);
    Floats x = batch->aim.x, y = batch->aim.y, own = shown.color.x + shown.color.y + shown.color.z + shown.alpha,
           theirs = own;
    Mask sideways = less(magnitude(y), magnitude(x));
    Ints steps = to_ints(pick(sideways, times_sign(splat(1), x), times_sign(splat(TILE_SIDE), y)));
    FOR_EACH_LANE (lane, active & less(splat(0.3f), most(magnitude(x), magnitude(y)))) {
        int at = batch->pixels[lane / BUNDLE] + steps[lane];
        if (!tile->levels[at])
            theirs[lane] = tile->shown[0][at] + tile->shown[1][at] + tile->shown[2][at] + tile->shown[3][at];
    }
    FOR_EACH_LANE (lane, less(splat(2 * picture->effort->edge_contrast[1]), magnitude(own - theirs))) {
        int from = batch->pixels[lane / BUNDLE];
        if (!tile->levels[from + steps[lane]])
            enqueue(tile, from + steps[lane], tile->levels[from] < 4 ? tile->levels[from] : 4);
    }
}

static void trace_batch(Tile *tile, Batch *batch) {
    Packet *packet = &tile->packet;
    Mask active = less(lane_numbers(), splat((float)(BUNDLE * batch->count))) &
                  less(batch->index * batch->share, 1 - batch->share / 2);
    packet->x = batch->x;
    packet->y = batch->y;
    packet->index = batch->index;
    packet->share = batch->share;
    // Beams overlap a little, so that together they still filter a pattern over the whole pixel.
    batch->aim.width = packet->picture->adaptive ? splat(0.7f) : least(1.5f * root(batch->share), splat(1));
    Pixels pixels = trace_samples(packet, &batch->aim, active, NULL);
    Floats values[] = {pixels.color.x, pixels.color.y, pixels.color.z, pixels.alpha};
    for (int channel = 0; channel < 4; channel++) {
        if (channel < 3)
            values[channel] = pick(positive(batch->toned), tone(packet->picture, values[channel]), values[channel]);
        Floats part = only(active, values[channel] * batch->share);
        for (int k = 0; k < batch->count; k++)
            tile->light[channel][batch->pixels[k]] +=
                (part[BUNDLE * k] + part[BUNDLE * k + 1]) + (part[BUNDLE * k + 2] + part[BUNDLE * k + 3]);
    }
    if (packet->picture->adaptive)
        follow_thin_lines(tile, batch, pixels, active);
    batch->count = 0;
}

// Replaces each queued pixel by the mean of its pattern. The queue may grow meanwhile.
static void trace_queue(Tile *tile) {
    const Picture *picture = tile->packet.picture;
    Batch batch = {0};
    tile->packet.zeal = 1;
    for (int next = 0; next < tile->queued && !report_cancelled(picture->report); next++) {
        int at = tile->queue[next];
        const SamplePattern *pattern = &picture->patterns[picture->adaptive ? tile->levels[at] : 0];
        for (int channel = 0; channel < 4; channel++)
            tile->light[channel][at] = 0;
        for (int first = 0; first < pattern->count; first += BUNDLE) {
            add_bundle(&batch, tile, at, pattern, first);
            if (batch.count == BUNDLES)
                trace_batch(tile, &batch);
        }
        if (batch.count && next + 1 == tile->queued)
            trace_batch(tile, &batch);
    }
}

static void undo_toning(Tile *tile) {
    const Picture *picture = tile->packet.picture;
    for (int next = 0; next < tile->queued; next++)
        for (int channel = 0; channel < 3 && averages_toned(tile, tile->queue[next]); channel++) {
            float *light = &tile->light[channel][tile->queue[next]];
            *light = (picture->filmic ? undo_roll_off(*light) : *light) / picture->gain;
        }
}

static void develop_tile(const Tile *tile) {
    const Picture picture = *tile->packet.picture;
    int end = tile->width - tile->border;
    for (int y = tile->border; y < tile->height - tile->border; y++)
        for (int x = tile->border; x < end; x += LANES)
            develop(&picture, pixels_at(tile, y * TILE_SIDE + x), tile->x + x, tile->y + y,
                    end - x < LANES ? end - x : LANES);
}

static void render_tile(const Picture *picture, int x, int y, Workbench *bench) {
    unsigned mode = begin_flushing_to_zero();
    Tile *tile = (Tile *)bench->scratch;
    int border = tile->border = picture->adaptive;
    tile->packet = packet_for(picture, bench);
    tile->soft.x = tile->x = x - border;
    tile->soft.y = tile->y = y - border;
    tile->width = (int)smaller(TILE_SIDE, (float)(picture->image->width - x + 2 * border));
    tile->height = (int)smaller(TILE_SIDE, (float)(picture->image->height - y + 2 * border));
    tile->queued = 0;
    if (picture->field) {
        smooth_soft_light(picture, tile->width, tile->height, &tile->row_sums, &tile->soft);
        tile->packet.soft = &tile->soft;
    }
    if (picture->adaptive || picture->patterns[0].count == 1) {
        trace_centres(tile);
    } else {
        for (int row = 0; row < tile->height; row++)
            for (int column = 0; column < tile->width; column++)
                tile->queue[tile->queued++] = (uint16_t)(row * TILE_SIDE + column);
    }
    if (picture->adaptive)
        find_edges(tile);
    trace_queue(tile);
    if (picture->filmic || picture->gain != 1)
        undo_toning(tile);
    develop_tile(tile);
    end_flushing_to_zero(mode);
}
