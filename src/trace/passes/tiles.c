// A picture with no blur, made tile by tile.
#include "trace/passes/state.h"
#include "trace/passes/subpixel.h"

typedef struct {
    Tracer *tracer;
    const Picture *picture;
    void (*work)(const Picture *picture, int x, int y, ThreadState *thread);
    int side, rows;
} Tiling;

// Column by column, so that tiles in the making at once share no line of the cache.
static void work_on_tile(void *context, size_t index, int worker) {
    const Tiling *tiling = context;
    int x = (int)index / tiling->rows * tiling->side;
    int y = (int)index % tiling->rows * tiling->side;
    if (!report_cancelled(tiling->picture->report))
        tiling->work(tiling->picture, x, y, &tiling->tracer->threads[worker]);
}

static void work_on_tiles(Tiling tiling) {
    const Image *image = tiling.picture->image;
    int columns = (image->width + tiling.side - 1) / tiling.side;
    tiling.rows = (image->height + tiling.side - 1) / tiling.side;
    tracer_share_out(tiling.tracer, (size_t)columns * tiling.rows, work_on_tile, &tiling);
}

// The fraction of a multiple of the golden ratio, in 32 bits.
static uint32_t golden_turn(int multiple) {
    return (uint32_t)multiple * 0x9e3779b9u;
}

// Each place has a row and a column of its own, in the order of the golden ratio's multiples, which spreads them
// evenly for any count. Four make the rotated grid. The three-distance theorem gives that order without sorting.
static SamplePattern make_pattern(int count, float *places) {
    float *x = places, *y = places + count;
    int lowest = 1, highest = 1;
    for (int k = 1; k <= count; k++) {
        x[k - 1] = ((float)k - 0.5f) / (float)count - 0.5f;
        lowest = golden_turn(k) < golden_turn(lowest) ? k : lowest;
        highest = golden_turn(k) > golden_turn(highest) ? k : highest;
    }
    for (int rank = 0, k = lowest; rank < count; rank++) {
        y[k - 1] = x[rank];
        k += k + lowest <= count ? lowest : (k > highest ? -highest : lowest - highest);
    }
    return (SamplePattern){count, x, y};
}

static bool make_patterns(Tracer *tracer, Picture *picture, Report *report) {
    if (!list_resize(&tracer->pattern_places, 4u << PATTERN_LEVELS, report))
        return false;
    float *places = tracer->pattern_places.items;
    for (int level = 2; level < PATTERN_LEVELS; level++) {
        picture->patterns[level] = make_pattern(1 << level, places);
        places += 2 << level;
    }
    return true;
}

static bool trace_tiles(Tracer *tracer, Picture *picture, Report *report) {
    if (picture->adaptive &&
        (!make_patterns(tracer, picture, report) || !mark_subpixel_features(tracer, picture, report)))
        return false;
    if (!shared_light_gather(tracer, picture, report))
        return false;
    work_on_tiles((Tiling){tracer, picture, tracer->kernel->render_tile, TILE_SIDE - 2 * picture->adaptive, 0});
    return true;
}

// A picture's stars and grain are finer than the probes, and an image of more than 8 bits shows smaller errors.
static bool may_undersample(const Picture *picture) {
    const World *world = picture->world;
    return picture->adaptive && picture->budget->smooth_tolerance > 0 && world->sky.kind != BACKGROUND_IMAGE &&
           (picture->image->format == PIXELS_RGB8 || picture->image->format == PIXELS_RGBA8);
}

// A stated count of samples means plain rays, for particles too.
bool render_tiles(Tracer *tracer, Picture *picture, const RenderSettings *settings, Report *report) {
    picture->adaptive = !settings->samples;
    picture->undersamples = may_undersample(picture);
    if (picture->adaptive && !crowd_begin(&tracer->crowd, &tracer->world, picture, settings->quality, report))
        return false;
    if (picture->crowd)
        work_on_tiles((Tiling){tracer, picture, tracer->kernel->draw_crowd, CROWD_TILE_SIDE, 0});
    bool done = trace_tiles(tracer, picture, report);
    crowd_end(&tracer->crowd, &tracer->world, picture);
    return done;
}
