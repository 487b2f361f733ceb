// A picture blurred by a lens or a shutter. Every pass has a moment of its own, at which the whole scene is posed
// anew, so whatever can move is blurred truly. Passes come in rounds that double the samples, and a block drops out
// once a round has stopped changing it and its neighbours.
#include <string.h>

#include "trace/passes/state.h"
#include "trace/passes/subpixel.h"

enum { BLOCKS_PER_TASK = 16, PASSES_AT_ONCE = 32 };

typedef struct {
    Tracer *tracer;
    Picture *picture;
    const Shutter *shutter;
    double open_frames;
    int columns, rows;
    int expected; // samples for a pixel, for sharing out the shadow and other rays
    int stated;   // where the count is stated
    BlurSample passes[PASSES_AT_ONCE];
    int pass_count;
} Blur;

// A Korobov lattice that fills in as it goes: every run of a power of two is evenly spread. Of the multipliers under
// 512, 155 leaves the least discrepancy. The shift of a third keeps any such run near the middle of its strata.
static float lattice(uint32_t index, int dimension) {
    uint32_t bits = 0;
    for (int k = 0; k < 32; k++)
        bits |= (index >> k & 1) << (31 - k);
    while (dimension--)
        bits *= 155;
    return (float)((bits + 0x55555555u) >> 8) * 0x1p-24f;
}

// Neighbouring dimensions are the most even together. The shutter has the first.
static BlurSample pass_at(const Blur *blur, int index) {
    bool lens = blur->tracer->world.optics.lens_tilt > 0;
    int lens_from = blur->shutter ? 1 : 0, pixel_from = lens ? lens_from + 2 : 1;
    uint32_t k = (uint32_t)index;
    return (BlurSample){index,
                        blur->expected,
                        lattice(k, pixel_from) - 0.5f,
                        lattice(k, pixel_from + 1) - 0.5f,
                        lattice(k, lens_from),
                        lattice(k, lens_from + 1)};
}

static void sample_blocks(void *context, size_t task, int worker) {
    const Blur *blur = context;
    Tracer *tracer = blur->tracer;
    for (size_t k = task * BLOCKS_PER_TASK; k < (task + 1) * BLOCKS_PER_TASK && k < tracer->active_blocks.count; k++) {
        int index = (int)tracer->active_blocks.items[k];
        for (int pass = 0; pass < blur->pass_count && !report_cancelled(blur->picture->report); pass++)
            tracer->kernel->sample_block(blur->picture, index % blur->columns * BLOCK_SIDE,
                                         index / blur->columns * BLOCK_SIDE, &blur->passes[pass],
                                         &tracer->blocks.items[index], &tracer->threads[worker]);
    }
}

static bool pose_for_pass(Blur *blur, int index, Report *report) {
    double part = blur->stated ? (index + 0.5) / blur->stated : lattice((uint32_t)index, 0);
    const Scene *scene = blur->shutter->pose(blur->shutter->user, (part - 0.5) * blur->open_frames, report);
    if (!scene || !tracer_build(blur->tracer, scene, blur->picture->image, report))
        return false;
    shared_light_follow(blur->tracer, blur->picture);
    return true;
}

static bool run_passes(Blur *blur, int first, int end, Report *report) {
    size_t tasks = (blur->tracer->active_blocks.count + BLOCKS_PER_TASK - 1) / BLOCKS_PER_TASK;
    for (; first < end && !report_cancelled(report); first += blur->pass_count) {
        if (blur->shutter && !pose_for_pass(blur, first, report))
            return false;
        blur->pass_count = blur->shutter ? 1 : (end - first < PASSES_AT_ONCE ? end - first : PASSES_AT_ONCE);
        for (int pass = 0; pass < blur->pass_count; pass++)
            blur->passes[pass] = pass_at(blur, first + pass);
        tracer_share_out(blur->tracer, tasks, sample_blocks, blur);
    }
    return !report_cancelled(report);
}

static void judge_row(void *context, size_t row, int worker) {
    (void)worker;
    const Blur *blur = context;
    for (int column = 0; column < blur->columns; column++) {
        Block *block = &blur->tracer->blocks.items[row * blur->columns + column];
        if (block->active)
            blur->tracer->kernel->judge_block(blur->picture, block);
        else
            block->change = 0;
    }
}

// A shutter's error is a ripple along the streak, which shows more than a lens's grain.
static bool unsettled_near(const Blur *blur, int column, int row, int reach) {
    float tolerance = blur->picture->budget->blur_tolerance * (blur->shutter ? 0.5f : 1);
    for (int y = row - reach; y <= row + reach; y++)
        for (int x = column - reach; x <= column + reach; x++)
            if (x >= 0 && y >= 0 && x < blur->columns && y < blur->rows &&
                blur->tracer->blocks.items[y * blur->columns + x].change > tolerance)
                return true;
    return false;
}

// Something small and fast leaves gaps between its first few images, so the early rounds reach farther.
static void choose_blocks(const Blur *blur, int samples) {
    Tracer *tracer = blur->tracer;
    int reach = blur->shutter && samples <= 16 ? 2 : blur->shutter || samples <= 16;
    tracer->active_blocks.count = 0;
    for (int index = 0; index < blur->columns * blur->rows; index++) {
        Block *block = &tracer->blocks.items[index];
        block->active =
            samples < block->min_samples || unsettled_near(blur, index % blur->columns, index / blur->columns, reach);
        if (block->active)
            tracer->active_blocks.items[tracer->active_blocks.count++] = (uint32_t)index;
    }
}

static void resolve_row(void *context, size_t row, int worker) {
    (void)worker;
    const Blur *blur = context;
    for (int column = 0; column < blur->columns; column++)
        blur->tracer->kernel->resolve_block(blur->picture, column * BLOCK_SIDE, (int)row * BLOCK_SIDE,
                                            &blur->tracer->blocks.items[row * blur->columns + column]);
}

static bool start_blocks(const Blur *blur, Report *report) {
    Tracer *tracer = blur->tracer;
    const Picture *picture = blur->picture;
    size_t count = (size_t)blur->columns * blur->rows;
    if (!list_resize(&tracer->blocks, count, report) || !list_reserve(&tracer->active_blocks, count, report))
        return false;
    memset(tracer->blocks.items, 0, count * sizeof(Block));
    for (size_t k = 0; k < count; k++)
        tracer->blocks.items[k].min_samples = picture->budget->blur_min;
    for (int y = 0; picture->min_levels && y < picture->image->height; y++)
        for (int x = 0; x < picture->image->width; x++) {
            int wanted = 1 << picture->min_levels[y * picture->image->width + x];
            Block *block = &tracer->blocks.items[y / BLOCK_SIDE * blur->columns + x / BLOCK_SIDE];
            block->min_samples = wanted > block->min_samples ? wanted : block->min_samples;
        }
    choose_blocks(blur, 0);
    return true;
}

static bool run_rounds(Blur *blur, Report *report) {
    const Budget *budget = blur->picture->budget;
    int most = blur->shutter ? budget->blur_max : budget->blur_max / 2;
    for (int done = 0, end = budget->blur_min / 2; done < most && blur->tracer->active_blocks.count;
         done = end, end *= 2) {
        blur->expected = end > blur->expected ? end : blur->expected;
        if (!run_passes(blur, done, end, report))
            return false;
        tracer_share_out(blur->tracer, (size_t)blur->rows, judge_row, blur);
        choose_blocks(blur, end);
    }
    return true;
}

bool render_blurred(Tracer *tracer, Picture *picture, int samples, const Shutter *shutter, double open_frames,
                    Report *report) {
    Blur blur = {tracer, picture, shutter, open_frames, .stated = samples};
    blur.columns = (picture->image->width + BLOCK_SIDE - 1) / BLOCK_SIDE;
    blur.rows = (picture->image->height + BLOCK_SIDE - 1) / BLOCK_SIDE;
    blur.expected = samples ? samples : 2 * picture->budget->blur_min;
    if ((!samples && !mark_subpixel_features(tracer, picture, report)) || !start_blocks(&blur, report) ||
        !shared_light_gather(tracer, picture, report))
        return false;
    if (!(samples ? run_passes(&blur, 0, samples, report) : run_rounds(&blur, report)))
        return false;
    tracer_share_out(tracer, (size_t)blur.rows, resolve_row, &blur);
    return true;
}
