// A picture blurred by a lens or a shutter. A pilot of two samples a pixel is filtered (see film/filter.h), and each
// block in which too much noise is left gets a new run of as many samples as should cure it; and so again. A stated
// count of samples, with or without blur, is one run that is not filtered.
//
// Under a shutter the whole scene is posed anew for each moment, so whatever can move is blurred truly.
#include "trace/accel/pages.h"
#include "trace/passes/state.h"
#include "trace/passes/subpixel.h"
#include "trace/sampling/sobol.h"

enum {
    ROUNDS = 2,           // after the pilot; one more under a shutter, since a streak is found piece by piece
    GROWTH_MAX = 16,      // from one run to the next: a guess from few samples is a poor one
    BLOCKS_PER_TASK = 64, // at one moment,
    STREAK_SAMPLES = 32,  // a block that needs so many under a shutter may hold one image of something fast,
    STREAK_REACH = 4,     // and so many blocks may lie between that and the next
};

typedef struct {
    Tracer *tracer;
    Picture *picture;
    const Exposure *exposure; // or NULL
    Blocks blocks;
    bool has_lens;
    int moment;
    size_t chosen, per_task; // how many of the tracer's `chosen_blocks` take part in it
} Blur;

// From 0 to 1. Moments come in mirrored pairs, so that no streak is shifted, and the pairs follow Sobol's first
// dimension, so that blocks with different counts share their moments.
static double moment_in_shutter(const Blur *blur, int moment, int moments) {
    if (!blur->blocks.adaptive)
        return (moment + 0.5) / moments;
    // Starting from a third keeps every run near the middles of its strata.
    double half = sobol_nth((SobolPoint){splat_bits(UINT32_MAX / 3), splat_bits(0)}, (uint32_t)moment / 2).u[0] / 2;
    return moment % 2 ? 1 - half : half;
}

static void sample_task(void *context, size_t task, int worker) {
    const Blur *blur = context;
    size_t first = task * blur->per_task, left = blur->chosen - first;
    if (!report_cancelled(blur->picture->report))
        blur->tracer->kernel->sample_blocks(blur->picture, &blur->blocks, blur->tracer->chosen_blocks.items + first,
                                            left < blur->per_task ? left : blur->per_task, blur->moment,
                                            &blur->tracer->threads[worker]);
}

static void sample_moment(Blur *blur, int moment) {
    blur->moment = moment;
    blur->per_task = moment == EVERY_MOMENT ? BLOCKS_PER_TASK / 4 : BLOCKS_PER_TASK;
    tracer_share_out(blur->tracer, (blur->chosen + blur->per_task - 1) / blur->per_task, sample_task, blur);
}

static bool sample_chosen(Blur *blur, Report *report) {
    const uint32_t *chosen = blur->tracer->chosen_blocks.items;
    const Block *blocks = blur->blocks.blocks;
    blur->chosen = blur->tracer->chosen_blocks.count;
    if (!blur->exposure) {
        sample_moment(blur, EVERY_MOMENT);
        return !report_cancelled(report);
    }
    bool pilot = blur->blocks.adaptive && blocks[chosen[0]].samples == PILOT_SAMPLES;
    int moments = pilot ? PILOT_MOMENTS : blocks[chosen[0]].samples;
    for (int moment = 0; moment < moments && !report_cancelled(report); moment++) {
        while (!pilot && blocks[chosen[blur->chosen - 1]].samples <= moment)
            blur->chosen--;
        const Scene *scene = exposure_pose(blur->exposure, moment_in_shutter(blur, moment, moments), report);
        if (!scene || !tracer_build(blur->tracer, scene, blur->picture->image, report))
            return false;
        shared_light_follow(blur->tracer, blur->picture);
        sample_moment(blur, moment);
    }
    return !report_cancelled(report);
}

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static int larger(int a, int b) {
    return a > b ? a : b;
}

static int tiles_over(int blocks) {
    return (blocks - 2 + FILTERED_BLOCKS - 1) / FILTERED_BLOCKS;
}

// Only the part of a tile that is near fresh blocks is filtered again.
static void filter_task(void *context, size_t task, int worker) {
    const Blur *blur = context;
    const Blocks *blocks = &blur->blocks;
    int left = (int)task % tiles_over(blocks->columns) * FILTERED_BLOCKS;
    int top = (int)task / tiles_over(blocks->columns) * FILTERED_BLOCKS;
    int right = smaller(left + FILTERED_BLOCKS + 2, blocks->columns);
    int bottom = smaller(top + FILTERED_BLOCKS + 2, blocks->rows);
    int first_x = right, last_x = left, first_y = bottom, last_y = top;
    for (int y = top; y < bottom; y++)
        for (int x = left; x < right; x++)
            if (blocks->blocks[y * blocks->columns + x].fresh) {
                first_x = smaller(first_x, x);
                last_x = larger(last_x, x);
                first_y = smaller(first_y, y);
                last_y = y;
            }
    if (first_y == bottom || report_cancelled(blur->picture->report))
        return;
    BlockRange range = {larger(first_x - 2, left), larger(first_y - 2, top), 0, 0};
    range.columns = smaller(last_x + 3, right) - range.column;
    range.rows = smaller(last_y + 3, bottom) - range.row;
    blur->tracer->kernel->filter_blocks(blur->picture, blocks, range, &blur->tracer->threads[worker]);
}

static bool run_round(Blur *blur, Report *report) {
    if (!sample_chosen(blur, report))
        return false;
    tracer_share_out(blur->tracer, (size_t)tiles_over(blur->blocks.columns) * tiles_over(blur->blocks.rows),
                     filter_task, blur);
    return true;
}

static void want_around(const Blocks *blocks, int column, int row, int reach, int samples) {
    for (int y = row > reach ? row - reach : 0; y <= row + reach && y < blocks->rows; y++)
        for (int x = column > reach ? column - reach : 0; x <= column + reach && x < blocks->columns; x++) {
            Block *block = &blocks->blocks[y * blocks->columns + x];
            block->wanted = larger(block->wanted, samples);
        }
}

// The mean square of the error that is left alone. It grows with the count, so that samples go where each takes away
// the most. A shutter's halves overstate its error more than a lens's, and most where there is no lens; but that error
// is a ripple, which shows more than grain, so it has a ceiling.
static float error_allowed(const Blur *blur, int samples) {
    float tolerance = blur->picture->budget->blur_tolerance, square = tolerance * tolerance;
    if (!blur->exposure)
        return square * 1.15f * (float)samples;
    return square * minf((float)samples, 6.5f) * (blur->has_lens ? 4.5f : 15);
}

// The error falls about as the count to the power 1.5.
static int samples_to_cure(const Blur *blur, const Block *block) {
    int samples = block->samples, most = smaller(GROWTH_MAX * samples, blur->picture->budget->blur_max);
    float error = block->error;
    // A new run makes the last one nearly worthless, so it must be clearly needed.
    if (!(error > 2 * error_allowed(blur, samples)))
        return samples;
    while (error > error_allowed(blur, samples) && samples < most) {
        samples *= 2;
        error *= 0.35f;
    }
    return samples;
}

// A few samples may miss the fringe of what a neighbour has found.
static void want_samples(const Blur *blur) {
    for (int row = 1; row < blur->blocks.rows - 1; row++)
        for (int column = 1; column < blur->blocks.columns - 1; column++) {
            const Block *block = &blur->blocks.blocks[row * blur->blocks.columns + column];
            int samples = samples_to_cure(blur, block);
            if (samples == block->samples)
                continue;
            want_around(&blur->blocks, column, row, 0, samples);
            want_around(&blur->blocks, column, row, 1, samples / 4);
            if (blur->exposure && samples >= STREAK_SAMPLES)
                want_around(&blur->blocks, column, row, STREAK_REACH, PILOT_MOMENTS);
        }
}

static void want_samples_on_thin_things(const Blur *blur) {
    const Picture *picture = blur->picture;
    for (int y = 0; picture->min_levels && y < picture->image->height; y++)
        for (int x = 0; x < picture->image->width; x++) {
            int samples = 1 << picture->min_levels[y * picture->image->width + x];
            if (samples > PILOT_SAMPLES)
                want_around(&blur->blocks, x / BLOCK_SIDE + 1, y / BLOCK_SIDE + 1, 0,
                            smaller(samples, picture->budget->blur_max));
        }
}

// Lists those that want a new run, the longest first.
static void choose_blocks(const Blur *blur) {
    Tracer *tracer = blur->tracer;
    size_t starts[33] = {0};
    for (size_t k = 0; k < tracer->blocks.count; k++) {
        Block *block = &tracer->blocks.items[k];
        block->fresh = block->wanted > block->samples;
        if (block->fresh)
            starts[__builtin_clz((unsigned)block->wanted) + 1]++;
    }
    for (size_t k = 1; k < COUNT_OF(starts); k++)
        starts[k] += starts[k - 1];
    tracer->chosen_blocks.count = starts[COUNT_OF(starts) - 1];
    for (size_t k = 0; k < tracer->blocks.count; k++) {
        Block *block = &tracer->blocks.items[k];
        if (!block->fresh)
            continue;
        tracer->chosen_blocks.items[starts[__builtin_clz((unsigned)block->wanted)]++] = (uint32_t)k;
        float ratio = (float)block->samples / (float)block->wanted, worth = ratio * sqrtf(ratio);
        block->kept = worth / (1 + worth);
        block->samples = block->wanted;
    }
}

static bool start_blocks(Blur *blur, int samples, Report *report) {
    Tracer *tracer = blur->tracer;
    const Image *image = blur->picture->image;
    int columns = (image->width + BLOCK_SIDE - 1) / BLOCK_SIDE + 2,
        rows = (image->height + BLOCK_SIDE - 1) / BLOCK_SIDE + 2;
    size_t count = (size_t)columns * rows;
    if (!list_resize(&tracer->blocks, count, report) || !list_renew(&tracer->block_sums, count, report) ||
        !list_reserve(&tracer->chosen_blocks, count, report))
        return false;
    blur->blocks = (Blocks){columns,
                            rows,
                            tracer->blocks.items,
                            tracer->block_sums.items,
                            .channels = tracer->world.sky.kind == BACKGROUND_TRANSPARENT ? 4 : 3,
                            .shared_cells = !samples && !blur->exposure && blur->has_lens,
                            .adaptive = !samples};
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            bool rim = !row || !column || row == rows - 1 || column == columns - 1;
            tracer->blocks.items[row * columns + column] =
                (Block){.wanted = !samples ? PILOT_SAMPLES : (rim ? 0 : samples)};
        }
    return true;
}

bool render_blocks(Tracer *tracer, Picture *picture, const Scene *scene, const Shutter *shutter, Report *report) {
    Exposure exposure;
    Blur blur = {.tracer = tracer,
                 .picture = picture,
                 .exposure = shutter ? &exposure : NULL,
                 .has_lens = tracer->world.optics.lens_tilt > 0};
    int samples = scene->settings.samples;
    if (!start_blocks(&blur, samples, report) || (!samples && !mark_subpixel_features(tracer, picture, report)) ||
        !shared_light_gather(tracer, picture, report))
        return false;
    // Only now, since this ends the scene that the world borrows from.
    if (shutter && !exposure_find(shutter, scene->camera, &exposure, report))
        return false;
    choose_blocks(&blur);
    if (!run_round(&blur, report))
        return false;
    want_samples_on_thin_things(&blur);
    for (int round = 0; round < ROUNDS + (shutter != NULL) && !samples; round++) {
        want_samples(&blur);
        choose_blocks(&blur);
        if (tracer->chosen_blocks.count && !run_round(&blur, report))
            return false;
    }
    return true;
}
