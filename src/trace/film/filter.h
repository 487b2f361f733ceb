// Takes the noise out of a blurred picture, and says how much is left.
//
// What a lens or a shutter has blurred has no fine detail, and the sampler's noise has little else. So the picture is
// smoothed along one direction after another, in each place by as much as its detail in that direction is noise: a
// local Wiener filter, with the noise known from two halves of the samples (as in Rousselle, Knaus and Zwicker,
// "Adaptive Rendering with Non-Local Means Filtering", 2012). It needs no depth or velocity, so it is as right for
// what shows in mirrors and glass, and for shadows. A sharp edge is smoothed only along its length.
#pragma once

#include "trace/film/block.h"
#include "trace/film/resolve.h"

enum { FILTER_PADDING = 4 * TILE_SIDE + LANES, FILTER_VALUES = TILE_SIDE * TILE_SIDE + 2 * FILTER_PADDING };

// Pixel (0, 0) of each plane is at FILTER_PADDING. What lies beyond the tile may be read, but is never used.
typedef struct {
    _Alignas(64) float mean[4][FILTER_VALUES];
    float noise[4][FILTER_VALUES];
} Layer;

typedef struct {
    Layer raw, smooth, removable;
    float noisy[2][FILTER_VALUES], detail[2][FILTER_VALUES]; // energies: of each pixel, then summed along rows
    BlockRange range;
    int width, height, channels;
    float dark; // light that counts as nearly black
} FilterTile;

_Static_assert(sizeof(FilterTile) <= SCRATCH_BYTES, "a tile must fit the workbench");

INLINE int filter_at(int x, int y) {
    return FILTER_PADDING + y * TILE_SIDE + x;
}

INLINE void store_in_block(float *plane, int corner, int first, Floats values) {
    for (int lane = 0; lane < LANES; lane += BLOCK_SIDE)
        memcpy(plane + corner + (first + lane) / BLOCK_SIDE * TILE_SIDE, (const float *)&values + lane,
               BLOCK_SIDE * sizeof(float));
}

// Says whether there is any noise that could be seen.
static bool load_blocks(const Picture *picture, const Blocks *blocks, FilterTile *tile) {
    Floats most = splat(0);
    for (int first = 0; first < BLOCK_PIXELS; first += LANES) {
        // A block's pixels share their cells of the lens, so much of the difference between the halves is the same
        // in all of them, and cancels in the sum. Turning the sign by turns leaves that to the finest filter.
        Ints pixel = to_ints(lane_numbers()) + first;
        Floats sign = blocks->shared_cells ? to_floats((pixel ^ pixel >> 2) & 1) * 2 - 1 : splat(1);
        for (int row = 0; row < tile->range.rows; row++)
            for (int column = 0; column < tile->range.columns; column++) {
                const BlockSums *sums =
                    &blocks->sums[(tile->range.row + row) * blocks->columns + tile->range.column + column];
                int corner = filter_at(column * BLOCK_SIDE, row * BLOCK_SIDE);
                for (int channel = 0; channel < tile->channels; channel++) {
                    Floats a = load(&sums->halves[0][channel][first]), b = load(&sums->halves[1][channel][first]);
                    store_in_block(tile->raw.mean[channel], corner, first, a + b);
                    store_in_block(tile->raw.noise[channel], corner, first, (a - b) * sign);
                    most = vmax(most, vabs(channel < 3 ? as_shown(picture, 2 * a) - as_shown(picture, a + b) : a - b));
                }
            }
    }
    return reduce_max(most) > picture->budget->blur_tolerance;
}

// What smoothing along `step` would take away: a fourth difference, which spares all that bends gently.
INLINE Floats detail_at(const float *at, int step) {
    return 0.375f * load(at) - 0.25f * (load(at - step) + load(at + step)) +
           0.0625f * (load(at - 2 * step) + load(at + 2 * step));
}

INLINE Floats window_sum(const float *at, int step) {
    return load(at - 2 * step) + load(at - step) + load(at) + load(at + step) + load(at + 2 * step);
}

// The pixels that have both neighbours along (dx, dy) in the tile.
INLINE Mask has_neighbours(const FilterTile *tile, int x, int y, int dx, int dy) {
    Floats columns = lane_numbers() + (float)x;
    float reach = 2 * fabsf((float)dx), end = y >= 2 * dy && y + 2 * dy < tile->height ? (float)tile->width - reach : 0;
    return at_most(splat(reach), columns) & less(columns, splat(end));
}

// The error on the screen counts, so each pixel is weighed by about the square of the transfer curve's slope.
INLINE void measure_detail(FilterTile *tile, const Layer *from, int dx, int dy, int channels) {
    int step = dy * TILE_SIDE + dx;
    for (int y = 0; y < tile->height; y++)
        for (int x = 0; x < TILE_SIDE; x += LANES) {
            int at = filter_at(x, y);
            Mask inside = has_neighbours(tile, x, y, dx, dy);
            Floats noisy = splat(0), all = splat(0);
#pragma GCC unroll 4
            for (int channel = 0; channel < channels; channel++) {
                const float *mean = &from->mean[channel][at], *noise = &from->noise[channel][at];
                Floats detail = only(inside, detail_at(mean, step)), grain = only(inside, detail_at(noise, step));
                Floats weight = channel < 3 ? 1 / (vmax(load(mean) - detail, splat(0)) + tile->dark) : splat(1);
                noisy += weight * load(noise) * grain;
                all += weight * detail * detail;
                store(&tile->removable.mean[channel][at], detail);
                store(&tile->removable.noise[channel][at], grain);
            }
            store(&tile->noisy[0][at], only(inside, noisy));
            store(&tile->detail[0][at], only(inside, all));
        }
    for (int at = filter_at(0, 0); at < filter_at(0, tile->height); at += LANES) {
        store(&tile->noisy[1][at], window_sum(&tile->noisy[0][at], 1));
        store(&tile->detail[1][at], window_sum(&tile->detail[0][at], 1));
    }
}

// Takes away the share of the detail that is noise. The halves are each less even than their sum, so they overstate
// it; and a small share is left alone, lest something sharp and bright bleed into the dark beside it.
INLINE void smooth_along(FilterTile *tile, const Layer *from, int dx, int dy, int channels) {
    measure_detail(tile, from, dx, dy, channels);
    for (int at = filter_at(0, 0); at < filter_at(0, tile->height); at += LANES) {
        Floats share = window_sum(&tile->noisy[1][at], TILE_SIDE) / window_sum(&tile->detail[1][at], TILE_SIDE);
        share = vclamp(0.6f * share - 0.05f, 0, 1);
#pragma GCC unroll 4
        for (int channel = 0; channel < channels; channel++) {
            store(&tile->smooth.mean[channel][at],
                  load(&from->mean[channel][at]) - share * load(&tile->removable.mean[channel][at]));
            store(&tile->smooth.noise[channel][at],
                  load(&from->noise[channel][at]) - share * load(&tile->removable.noise[channel][at]));
        }
    }
}

static void smooth_tile(FilterTile *tile) {
    static const int steps[][2] = {{1, 0}, {0, 1}, {1, 1}, {-1, 1}, {2, 0}, {0, 2}};
    // The windows run over the tile's edges.
    for (int k = 0; k < 2; k++)
        for (int end = 0; end < 2; end++) {
            int at = end ? filter_at(0, tile->height) : 0;
            memset(&tile->noisy[k][at], 0, FILTER_PADDING * sizeof(float));
            memset(&tile->detail[k][at], 0, FILTER_PADDING * sizeof(float));
        }
    for (size_t k = 0; k < COUNT_OF(steps); k++) {
        const Layer *from = k ? &tile->smooth : &tile->raw;
        if (tile->channels == 3)
            smooth_along(tile, from, steps[k][0], steps[k][1], 3);
        else
            smooth_along(tile, from, steps[k][0], steps[k][1], 4);
    }
}

// A pixel keeps its own mean where neither it nor any beside it has noise.
INLINE Mask is_exact(const FilterTile *tile, int at) {
    Floats sum = splat(0);
    for (int channel = 0; channel < tile->channels; channel++) {
        const float *noise = &tile->raw.noise[channel][at];
        sum += vabs(load(noise)) + vabs(load(noise - 1)) + vabs(load(noise + 1)) + vabs(load(noise - TILE_SIDE)) +
               vabs(load(noise + TILE_SIDE));
    }
    return ~positive(sum);
}

// A Wiener filter's error, bias included, is the product of the noise before it and after.
INLINE Floats error_at(const Picture *picture, const FilterTile *tile, const Layer *layer, int at) {
    Floats sum = splat(0);
    for (int channel = 0; channel < tile->channels; channel++) {
        Floats mean = load(&layer->mean[channel][at]), after = load(&layer->noise[channel][at]), slope = splat(1);
        if (channel < 3) {
            Floats reach = vabs(after) + 0.01f * mean + 1e-4f / picture->gain;
            slope = (as_shown(picture, mean + reach) - as_shown(picture, mean - reach)) / (2 * reach);
        }
        sum += slope * after * slope * load(&tile->raw.noise[channel][at]);
    }
    return sum / 3;
}

static void judge_tile(const Picture *picture, const Blocks *blocks, const FilterTile *tile, const Layer *layer) {
    _Static_assert(BLOCK_SIDE == 4, "a block's row is summed as a quad");
    for (int y = BLOCK_SIDE; y < tile->height - BLOCK_SIDE; y += BLOCK_SIDE)
        for (int x = BLOCK_SIDE; x < tile->width - BLOCK_SIDE; x += LANES) {
            Floats sum = splat(0);
            for (int row = 0; row < BLOCK_SIDE && layer != &tile->raw; row++)
                sum += error_at(picture, tile, layer, filter_at(x, y + row));
            sum = quad_sums(sum) / (float)BLOCK_PIXELS;
            Block *row = &blocks->blocks[(tile->range.row + y / BLOCK_SIDE) * blocks->columns + tile->range.column];
            for (int lane = 0; lane < lanes_before(x, tile->width - BLOCK_SIDE); lane += BLOCK_SIDE)
                row[(x + lane) / BLOCK_SIDE].error = sum[lane];
        }
}

static void resolve_filtered(const Picture *shared, const FilterTile *tile, const Layer *layer) {
    const Picture picture = *shared;
    int left = tile->range.column * BLOCK_SIDE, top = tile->range.row * BLOCK_SIDE;
    int right = (int)minf((float)picture.image->width, (float)(left + tile->width - 2 * BLOCK_SIDE));
    for (int y = top; y < picture.image->height && y < top + tile->height - 2 * BLOCK_SIDE; y++)
        for (int x = left; x < right; x += LANES) {
            int at = filter_at(x - left + BLOCK_SIDE, y - top + BLOCK_SIDE);
            Mask exact = layer == &tile->raw ? ~no_lanes() : is_exact(tile, at);
            Floats values[4] = {[3] = splat(1)};
            for (int channel = 0; channel < tile->channels; channel++)
                values[channel] =
                    vselect(exact, load(&tile->raw.mean[channel][at]), vmax(load(&layer->mean[channel][at]), splat(0)));
            Vecs color = {values[0], values[1], values[2]};
            resolve(&picture, (Pixels){color, vmin(values[3], splat(1))}, color, x, y, lanes_before(x, right));
        }
}

// Writes the pixels of the blocks within the tile's rim, and sets their errors.
static void filter_blocks(const Picture *picture, const Blocks *blocks, BlockRange range, ThreadState *thread) {
    unsigned mode = begin_flushing_to_zero();
    FilterTile *tile = (FilterTile *)thread->scratch;
    tile->range = range;
    tile->width = range.columns * BLOCK_SIDE;
    tile->height = range.rows * BLOCK_SIDE;
    tile->channels = blocks->channels;
    tile->dark = 0.02f / picture->gain;
    const Layer *layer = &tile->raw;
    if (load_blocks(picture, blocks, tile) && blocks->adaptive) {
        smooth_tile(tile);
        layer = &tile->smooth;
    }
    judge_tile(picture, blocks, tile, layer);
    resolve_filtered(picture, tile, layer);
    end_flushing_to_zero(mode);
}
