// The light above white is gathered on a grid that has the same rows at any picture size, and spread by a pyramid of
// blurs, each twice as wide as the last. Their sum has a bright core and a long tail, as a real lens's glare has.
#include "trace/passes/bloom.h"

#include <string.h>

enum {
    OCTAVES = 5,
    GRID_ROWS = 192,     // in the picture's height
    GRID_COLUMNS = 4096, // at most; a picture that is wider still gets coarser cells
    MARGIN = 64,         // cells round the picture, so that light leaves it as if it went on
};

// Each octave's share of the light, from the narrowest.
static const float SHARES[OCTAVES] = {0.3f, 0.25f, 0.2f, 0.15f, 0.1f};

typedef float Cell __attribute__((vector_size(16), aligned(4))); // red, green and blue

typedef struct {
    int width, height;
    Cell *cells;
} Grid;

typedef struct {
    Tracer *tracer;
    const Picture *picture;
    float scale; // cells to a pixel. Cell (MARGIN, MARGIN) is centred on the picture's top left corner
    Grid octaves[OCTAVES + 1];
} Glow;

bool bloom_begin(Tracer *tracer, const Image *image, float strength, Bloom *bloom, Report *report) {
    *bloom = (Bloom){.strength = strength, .stride = (image->width + LANES_MAX - 1) / LANES_MAX * LANES_MAX};
    size_t plane_size = (size_t)bloom->stride * image->height;
    if (tracer->bloom_values.count != COUNT_OF(bloom->planes) * plane_size) {
        if (!list_resize(&tracer->bloom_values, COUNT_OF(bloom->planes) * plane_size, report))
            return false;
        memset(tracer->bloom_values.items, 0, tracer->bloom_values.count * sizeof(float));
    }
    for (size_t plane = 0; plane < COUNT_OF(bloom->planes); plane++)
        bloom->planes[plane] = tracer->bloom_values.items + plane * plane_size;
    return true;
}

// The part of a tent, 1 cell in reach and of area 1, that lies before `place`.
static float tent_before(float place) {
    float rest = 1 - minf(fabsf(place), 1);
    return place < 0 ? rest * rest / 2 : 1 - rest * rest / 2;
}

static float pixel_weight(const Glow *glow, int pixel, int cell) {
    float from = (float)pixel * glow->scale - (float)cell;
    return tent_before(from + glow->scale) - tent_before(from);
}

// Under a tent, so that the glow of a moving spark glides from cell to cell.
static void gather_row(void *context, size_t row, int worker) {
    const Glow *glow = context;
    const Bloom *bloom = glow->picture->bloom;
    const Image *image = glow->picture->image;
    Cell *cells = glow->octaves[0].cells + (row + MARGIN) * glow->octaves[0].width + MARGIN;
    float *restrict sums = (float *)glow->tracer->threads[worker].scratch;
    memset(sums, 0, 3 * (size_t)bloom->stride * sizeof *sums);
    for (int y = (int)maxf(((float)row - 1) / glow->scale, 0);
         y < image->height && (float)y * glow->scale < (float)row + 1; y++) {
        float weight = pixel_weight(glow, y, (int)row);
        for (int channel = 0; channel < 3; channel++) {
            const float *restrict excess = bloom->planes[4 + channel] + (size_t)y * bloom->stride;
            for (int x = 0; x < bloom->stride; x++)
                sums[channel * bloom->stride + x] += weight * excess[x];
        }
    }
    for (int x = 0; x < image->width; x++) {
        Cell light = {sums[x], sums[bloom->stride + x], sums[2 * bloom->stride + x]};
        if (light[0] + light[1] + light[2] > 0)
            for (int cell = (int)((float)x * glow->scale); (float)cell < (float)(x + 1) * glow->scale + 1; cell++)
                cells[cell] += light * pixel_weight(glow, x, cell);
    }
}

// The coarse cell (x, y) lies over the fine cells from (2x - 1, 2y - 1) to (2x + 2, 2y + 2), with these weights.
static const float BINOMIAL[] = {0.125f, 0.375f, 0.375f, 0.125f};

static void shrink(const Grid *fine, const Grid *coarse) {
    for (int y = 1; y < coarse->height - 1; y++)
        for (int x = 1; x < coarse->width - 1; x++) {
            Cell sum = {0};
            for (int row = 0; row < 4; row++) {
                const Cell *from = fine->cells + (2 * y - 1 + row) * fine->width + 2 * x - 1;
                sum += ((from[0] + from[3]) * BINOMIAL[0] + (from[1] + from[2]) * BINOMIAL[1]) * BINOMIAL[row];
            }
            coarse->cells[y * coarse->width + x] = sum;
        }
}

// Replaces the fine grid by `share` of itself, plus the coarse one made smooth.
static void enlarge(const Grid *coarse, const Grid *fine, float share) {
    for (int y = 1; y < 2 * coarse->height - 1; y++) {
        const Cell *near = coarse->cells + y / 2 * coarse->width, *far = near + (y % 2 ? 1 : -1) * coarse->width;
        Cell *to = fine->cells + y * fine->width, left = 0.75f * near[0] + 0.25f * far[0];
        for (int x = 1; x < coarse->width; x++) {
            Cell right = 0.75f * near[x] + 0.25f * far[x];
            to[2 * x - 1] = share * to[2 * x - 1] + 0.75f * left + 0.25f * right;
            to[2 * x] = share * to[2 * x] + 0.25f * left + 0.75f * right;
            left = right;
        }
    }
}

static void spread(const Glow *glow) {
    const Grid *octaves = glow->octaves, *last = &octaves[OCTAVES];
    for (int k = 0; k < OCTAVES; k++)
        shrink(&octaves[k], &octaves[k + 1]);
    for (int k = 0; k < last->width * last->height; k++)
        last->cells[k] *= SHARES[OCTAVES - 1];
    for (int k = OCTAVES - 1; k >= 0; k--)
        enlarge(&octaves[k + 1], &octaves[k], k ? SHARES[k - 1] : 0);
}

static void finish_row(void *context, size_t y, int worker) {
    const Glow *glow = context;
    const Grid *grid = &glow->octaves[0];
    int count = (int)((float)glow->picture->image->width * glow->scale) + 2;
    float *scratch = (float *)glow->tracer->threads[worker].scratch;
    float *const rows[3] = {scratch, scratch + count, scratch + 2 * count};
    float place = ((float)y + 0.5f) * glow->scale, part = place - floorf(place);
    const Cell *upper = grid->cells + ((int)place + MARGIN) * grid->width + MARGIN, *lower = upper + grid->width;
    for (int x = 0; x < count; x++) {
        Cell light = upper[x] + part * (lower[x] - upper[x]);
        for (int channel = 0; channel < 3; channel++)
            rows[channel][x] = light[channel];
    }
    glow->tracer->kernel->resolve_glow(glow->picture, (int)y, rows, glow->scale);
}

bool bloom_finish(Tracer *tracer, const Picture *picture, Report *report) {
    const Image *image = picture->image;
    Glow glow = {tracer, picture, .scale = minf(GRID_ROWS / (float)image->height, GRID_COLUMNS / (float)image->width)};
    int columns = (int)((float)image->width * glow.scale) + 2, rows = (int)((float)image->height * glow.scale) + 2;
    size_t starts[OCTAVES + 2] = {0};
    for (int k = 0; k <= OCTAVES; k++) {
        Grid *grid = &glow.octaves[k];
        grid->width = (((columns + 2 * MARGIN) >> OCTAVES) + 1) << (OCTAVES - k);
        grid->height = (((rows + 2 * MARGIN) >> OCTAVES) + 1) << (OCTAVES - k);
        starts[k + 1] = starts[k] + 4 * (size_t)grid->width * grid->height;
    }
    if (!list_resize(&tracer->glow_values, starts[OCTAVES + 1], report))
        return false;
    memset(tracer->glow_values.items, 0, tracer->glow_values.count * sizeof(float));
    for (int k = 0; k <= OCTAVES; k++)
        glow.octaves[k].cells = (Cell *)(tracer->glow_values.items + starts[k]);
    tracer_share_out(tracer, (size_t)rows, gather_row, &glow);
    spread(&glow);
    tracer_share_out(tracer, (size_t)image->height, finish_row, &glow);
    return true;
}
