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

// Rows of the tile that a pass of the filter has in hand at once.
enum { RING_ROWS = 8 };

// Pixel (0, 0) of each plane is at FILTER_PADDING. What lies beyond the tile may be read, but is never used.
typedef struct {
    _Alignas(64) float mean[4][FILTER_VALUES];
    float noise[4][FILTER_VALUES];
} Layer;

// What a pass could take from a row of pixels.
typedef struct {
    _Alignas(64) float mean[4][TILE_SIDE];
    float noise[4][TILE_SIDE];
    float noisy[TILE_SIDE], detail[TILE_SIDE]; // energies, summed over five pixels
} RowDetail;

typedef struct {
    Layer raw, smooth;
    RowDetail ring[RING_ROWS];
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
                const BlockSums *below = sums + (row + 1 < tile->range.rows ? blocks->columns : 0);
                int corner = filter_at(column * BLOCK_SIDE, row * BLOCK_SIDE);
                for (int channel = 0; channel < tile->channels; channel++) {
                    __builtin_prefetch(below->halves[0][channel]);
                    __builtin_prefetch(below->halves[1][channel]);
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

INLINE Floats sum_of_five(const float *at) {
    return load(at - 2) + load(at - 1) + load(at) + load(at + 1) + load(at + 2);
}

// The pixels that have both neighbours along (dx, dy) in the tile.
INLINE Mask has_neighbours(const FilterTile *tile, int x, int y, int dx, int dy) {
    Floats columns = lane_numbers() + (float)x;
    float reach = 2 * fabsf((float)dx), end = y >= 2 * dy && y + 2 * dy < tile->height ? (float)tile->width - reach : 0;
    return at_most(splat(reach), columns) & less(columns, splat(end));
}

// The energies of a row's pixels, with zeros on either side.
typedef struct {
    _Alignas(64) float noisy[LANES + TILE_SIDE + LANES];
    float detail[LANES + TILE_SIDE + LANES];
} RowEnergies;

// The error on the screen counts, so each pixel is weighed by about the square of the transfer curve's slope.
INLINE void measure_row(FilterTile *tile, const Layer *from, int y, int dx, int dy, int channels,
                        RowEnergies *energies) {
    int step = dy * TILE_SIDE + dx;
    RowDetail *row = &tile->ring[y % RING_ROWS];
    for (int x = 0; x < tile->width; x += LANES) {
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
            store(&row->mean[channel][x], detail);
            store(&row->noise[channel][x], grain);
        }
        store(&energies->noisy[LANES + x], only(inside, noisy));
        store(&energies->detail[LANES + x], only(inside, all));
    }
}

INLINE void sum_along_row(FilterTile *tile, int y, const RowEnergies *energies) {
    RowDetail *row = &tile->ring[y % RING_ROWS];
    for (int x = 0; x < tile->width; x += LANES) {
        store(&row->noisy[x], sum_of_five(&energies->noisy[LANES + x]));
        store(&row->detail[x], sum_of_five(&energies->detail[LANES + x]));
    }
}

// Takes away the share of the detail that is noise. The halves are each less even than their sum, so they overstate
// it; and a small share is left alone, lest something sharp and bright bleed into the dark beside it.
INLINE void smooth_row(FilterTile *tile, const Layer *from, int y, int channels) {
    const RowDetail *row = &tile->ring[y % RING_ROWS];
    for (int x = 0; x < tile->width; x += LANES) {
        Floats noisy = splat(0), detail = splat(0);
        for (int near = y > 2 ? y - 2 : 0; near <= y + 2 && near < tile->height; near++) {
            noisy += load(&tile->ring[(unsigned)near % RING_ROWS].noisy[x]);
            detail += load(&tile->ring[(unsigned)near % RING_ROWS].detail[x]);
        }
        Floats share = vclamp(0.6f * noisy / detail - 0.05f, 0, 1);
        int at = filter_at(x, y);
#pragma GCC unroll 4
        for (int channel = 0; channel < channels; channel++) {
            store(&tile->smooth.mean[channel][at],
                  load(&from->mean[channel][at]) - share * load(&row->mean[channel][x]));
            store(&tile->smooth.noise[channel][at],
                  load(&from->noise[channel][at]) - share * load(&row->noise[channel][x]));
        }
    }
}

// A row is changed only once the last that reads it has been measured, so the work is done in place and in the cache.
INLINE void smooth_along(FilterTile *tile, const Layer *from, int dx, int dy, int channels) {
    enum { LAG = 4 };
    RowEnergies energies[2];
    memset(energies, 0, sizeof energies);
    for (int y = 0; y < tile->height + LAG; y++) {
        if (y < tile->height)
            measure_row(tile, from, y, dx, dy, channels, &energies[y % 2]);
        if (y && y <= tile->height)
            sum_along_row(tile, y - 1, &energies[(y - 1) % 2]);
        if (y >= LAG)
            smooth_row(tile, from, y - LAG, channels);
    }
}

static void smooth_tile(FilterTile *tile) {
    static const int steps[][2] = {{1, 0}, {0, 1}, {1, 1}, {-1, 1}, {2, 0}, {0, 2}};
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
