#include "trace/accel/sah.h"

#include <string.h>

enum { BINS = 16, FEW_BINS = 8, FEW = 96, BOXES_PER_TASK = 16384 };

// With this bit an index reads as an ordinary float, which no arithmetic is slow on.
enum { INDEX_MARK = 1 << 30 };

static const SahBox NO_BOX = {{FAR_AWAY, FAR_AWAY, FAR_AWAY, FAR_AWAY}, {-FAR_AWAY, -FAR_AWAY, -FAR_AWAY, -FAR_AWAY}};

// A box's bin on an axis is (low + high - start) * scale.
typedef struct {
    int count;
    float start[4], scale[4];
    SahBox boxes[3][BINS];
    uint32_t sizes[3][BINS];
} Bins;

// The bins below `bin` go to the first half.
typedef struct {
    int axis, bin;
    float cost, areas[2];
} Cut;

typedef struct {
    const Primitives *primitives;
    SahBox *boxes;
} Start;

static inline void grow(SahBox *restrict box, const SahBox *restrict more) {
    for (int k = 0; k < 4; k++)
        box->low[k] = minf(more->low[k], box->low[k]);
    for (int k = 0; k < 4; k++)
        box->high[k] = maxf(more->high[k], box->high[k]);
}

static inline float half_area(const SahBox *box) {
    float x = box->high[0] - box->low[0], y = box->high[1] - box->low[1], z = box->high[2] - box->low[2];
    return x * (y + z) + y * z;
}

static SahBox bound(const SahBox *boxes, Subset subset) {
    SahBox whole = NO_BOX;
    for (uint32_t k = subset.first; k < subset.end; k++)
        grow(&whole, &boxes[k]);
    return whole;
}

static Subset measured(const SahBox *boxes, uint32_t first, uint32_t end) {
    SahBox whole = bound(boxes, (Subset){first, end, 0});
    return (Subset){first, end, half_area(&whole)};
}

static void start_boxes(void *context, size_t task, int worker) {
    (void)worker;
    const Start *start = context;
    const Primitives *primitives = start->primitives;
    for (size_t k = task * BOXES_PER_TASK; k < (task + 1) * BOXES_PER_TASK && k < primitives->count; k++) {
        Aabb box = primitives->balls ? ball_box(primitives->balls[k]) : primitives->boxes[k];
        uint32_t marked = (uint32_t)k | INDEX_MARK;
        start->boxes[k] = (SahBox){{box.low.x, box.low.y, box.low.z}, {box.high.x, box.high.y, box.high.z}};
        memcpy(&start->boxes[k].low[3], &marked, sizeof marked);
    }
}

Subset sah_start(const Primitives *primitives, SahBox *boxes, Pool *pool) {
    pool_for(pool, (primitives->count + BOXES_PER_TASK - 1) / BOXES_PER_TASK, start_boxes, &(Start){primitives, boxes});
    return measured(boxes, 0, (uint32_t)primitives->count);
}

uint32_t sah_index(const SahBox *box) {
    uint32_t marked;
    memcpy(&marked, &box->low[3], sizeof marked);
    return marked - INDEX_MARK;
}

Aabb sah_bounds(const SahBox *boxes, Subset subset) {
    SahBox box = bound(boxes, subset);
    return (Aabb){{box.low[0], box.low[1], box.low[2]}, {box.high[0], box.high[1], box.high[2]}};
}

// The grid need only roughly fit, so a sample of the centres sets it, and the outer bins take the rest.
static void start_bins(Bins *bins, const SahBox *boxes, Subset subset) {
    SahBox centres = NO_BOX;
    for (uint32_t k = subset.first, step = subset_size(subset) / 256 | 1; k < subset.end; k += step) {
        SahBox centre;
        for (int axis = 0; axis < 4; axis++)
            centre.low[axis] = centre.high[axis] = boxes[k].low[axis] + boxes[k].high[axis];
        grow(&centres, &centre);
    }
    bins->count = subset_size(subset) > FEW ? BINS : FEW_BINS;
    for (int axis = 0; axis < 4; axis++) {
        bins->start[axis] = centres.low[axis];
        bins->scale[axis] = (float)bins->count / maxf(centres.high[axis] - centres.low[axis], 1e-20f);
    }
    for (int axis = 0; axis < 3; axis++)
        for (int bin = 0; bin < bins->count; bin++) {
            bins->boxes[axis][bin] = NO_BOX;
            bins->sizes[axis][bin] = 0;
        }
}

static void fill_bins(Bins *restrict bins, const SahBox *restrict boxes, Subset subset) {
    float last = (float)(bins->count - 1);
    for (uint32_t k = subset.first; k < subset.end; k++) {
        int places[4];
        for (int axis = 0; axis < 4; axis++) {
            float place = (boxes[k].low[axis] + boxes[k].high[axis] - bins->start[axis]) * bins->scale[axis];
            places[axis] = (int)minf(maxf(place, 0), last);
        }
        for (int axis = 0; axis < 3; axis++) {
            grow(&bins->boxes[axis][places[axis]], &boxes[k]);
            bins->sizes[axis][places[axis]]++;
        }
    }
}

static Cut best_cut(const Bins *bins, uint32_t size, uint32_t leaf_size) {
    Cut best = {.cost = INFINITY};
    float per_leaf = 1 / (float)leaf_size, rounding = 1 - per_leaf / 2;
    for (int axis = 0; axis < 3; axis++) {
        float areas_above[BINS];
        SahBox above = NO_BOX, below = NO_BOX;
        for (int bin = bins->count - 1; bin > 0; bin--) {
            grow(&above, &bins->boxes[axis][bin]);
            areas_above[bin] = half_area(&above);
        }
        uint32_t size_below = 0;
        for (int bin = 1; bin < bins->count; bin++) {
            grow(&below, &bins->boxes[axis][bin - 1]);
            size_below += bins->sizes[axis][bin - 1];
            float area = half_area(&below);
            float cost = area * (float)(int)((float)size_below * per_leaf + rounding) +
                         areas_above[bin] * (float)(int)((float)(size - size_below) * per_leaf + rounding);
            if (size_below && size_below < size && cost < best.cost)
                best = (Cut){axis, bin, cost, {area, areas_above[bin]}};
        }
    }
    return best;
}

// Every box is swapped, which leaves no branch to guess wrong. Gives the start of the second half.
static uint32_t partition(SahBox *boxes, Subset subset, const Bins *bins, Cut cut) {
    float start = bins->start[cut.axis], scale = bins->scale[cut.axis], edge = (float)cut.bin;
    uint32_t middle = subset.first;
    for (uint32_t k = subset.first; k < subset.end; k++) {
        bool below = (boxes[k].low[cut.axis] + boxes[k].high[cut.axis] - start) * scale < edge;
        SahBox box = boxes[k];
        boxes[k] = boxes[middle];
        boxes[middle] = box;
        middle += below;
    }
    return middle;
}

void sah_halve(const SahBox *boxes, Subset subset, Subset halves[2]) {
    uint32_t middle = subset.first + subset_size(subset) / 2;
    halves[0] = measured(boxes, subset.first, middle);
    halves[1] = measured(boxes, middle, subset.end);
}

void sah_split(SahBox *boxes, Subset subset, uint32_t leaf_size, Subset halves[2]) {
    Bins bins;
    start_bins(&bins, boxes, subset);
    fill_bins(&bins, boxes, subset);
    Cut cut = best_cut(&bins, subset_size(subset), leaf_size);
    uint32_t middle = cut.bin ? partition(boxes, subset, &bins, cut) : subset.first;
    halves[0] = (Subset){subset.first, middle, cut.areas[0]};
    halves[1] = (Subset){middle, subset.end, cut.areas[1]};
    if (middle == subset.first || middle == subset.end)
        sah_halve(boxes, subset, halves);
}
