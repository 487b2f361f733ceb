// Smooths the G-buffer's signals along each surface, by an edge-avoiding a-trous filter (Dammertz and others, 2010):
// first along the rows, then down the columns. Its levels add up to a tent, which weighs each stratum of an
// interleaved sample set equally, and each sample leaves off at the level that reaches as far as it may be smoothed.
#pragma once

#include "trace/integrator/shared_lookup.h"

// A row, or LANES columns, copied out so that a step along it is a fixed number of floats.
typedef struct {
    const SharedLight *shared;
    float *planes;             // its first valid vector, in the layer's first plane
    int pitch;                 // floats from one of its vectors to the next, there
    int length, step, padding; // in floats of a copy; there is padding on both sides
    float *scratch;
} FilterLine;

// The copies that are kept of a line.
enum {
    COPY_BUMPS = GBUFFER_PLANES,
    COPY_GAPS,
    COPY_WEIGHTS = COPY_GAPS + SHARED_FILTER_LEVELS,
    COPY_RADII = COPY_WEIGHTS + SHARED_FILTER_LEVELS,
    COPY_VALUES,
    COPY_COUNT = COPY_VALUES + 2
};

_Static_assert((int)COPY_COUNT <= (int)SHARED_LINE_COPIES, "the pass must allocate enough");

INLINE float *line_copy(const FilterLine *line, int copy) {
    return line->scratch + (size_t)copy * (size_t)(line->length + 2 * line->padding) + line->padding;
}

INLINE void clear_padding(const FilterLine *line, int copy) {
    memset(line_copy(line, copy) - line->padding, 0, (size_t)line->padding * sizeof(float));
    memset(line_copy(line, copy) + line->length, 0, (size_t)line->padding * sizeof(float));
}

// Where the copy `valid` is all zero bits the plane may hold anything, and is taken as 0. -1 stands for all valid.
INLINE void copy_in(const FilterLine *line, int plane, int copy, int valid) {
    const float *from = line->planes + (size_t)plane * line->shared->plane_size;
    const float *flags = line_copy(line, valid < 0 ? copy : valid);
    float *to = line_copy(line, copy);
    for (int k = 0; k < line->length; k += LANES, from += line->pitch)
        store(to + k, valid < 0 ? load(from) : only(~equal((Ints)load(flags + k), splat_int(0)), load(from)));
    clear_padding(line, copy);
}

INLINE Vecs load_copies(const FilterLine *line, int first, int at) {
    return (Vecs){load(line_copy(line, first) + at), load(line_copy(line, first + 1) + at),
                  load(line_copy(line, first + 2) + at)};
}

// Above 0 where the surface turns sharply on both sides of a sample. Such ribs and threads are too fine for the samples
// to follow, and each left to itself would make a mottle.
OUTLINE void find_bumps(const FilterLine *line) {
    for (int k = 0; k < line->length; k += LANES) {
        Vecs normal = load_copies(line, GBUFFER_NORMAL, k);
        Floats cosine = vmax(dot(normal, load_copies(line, GBUFFER_NORMAL, k - line->step)),
                             dot(normal, load_copies(line, GBUFFER_NORMAL, k + line->step)));
        const float *id = line_copy(line, GBUFFER_SURFACE) + k;
        Mask within =
            equal((Ints)load(id), (Ints)load(id - line->step)) & equal((Ints)load(id), (Ints)load(id + line->step));
        store(line_copy(line, COPY_BUMPS) + k, only(within, 0.93f - cosine));
    }
    clear_padding(line, COPY_BUMPS);
}

// How far each sample is from the one a level's step on, and farther the more their normals differ. Negative where
// the two may not share at all.
OUTLINE void measure_gaps(const FilterLine *line, int level) {
    const float *ids = line_copy(line, GBUFFER_SURFACE);
    float *gaps = line_copy(line, COPY_GAPS + level);
    for (int k = 0, other = line->step << level; k < line->length; k += LANES, other += LANES) {
        Vecs way = minus(load_copies(line, GBUFFER_POINT, other), load_copies(line, GBUFFER_POINT, k));
        Vecs normal = load_copies(line, GBUFFER_NORMAL, k), other_normal = load_copies(line, GBUFFER_NORMAL, other);
        Floats distance = length(way), cosine = dot(normal, other_normal);
        Mask alike = less(splat(ALIKE_NORMALS), cosine) & runs_along(way, distance, normal, other_normal, splat(0));
        const float *bumps = line_copy(line, COPY_BUMPS);
        Floats near = load(line_copy(line, GBUFFER_WIDTH) + k) * (float)(5 << level);
        alike |= positive(vmax(load(bumps + k), load(bumps + other))) & less(distance, near);
        alike &= equal((Ints)load(ids + k), (Ints)load(ids + other));
        store(gaps + k, vselect(alike, distance / vmax(1 - 40 * (1 - cosine), splat(1e-6f)), splat(-1)));
    }
}

// Says whether any sample takes part.
OUTLINE bool weigh_level(const FilterLine *line, int level, bool always) {
    const float *radii = line_copy(line, COPY_RADII), *gaps = line_copy(line, COPY_GAPS + level);
    float *weights = line_copy(line, COPY_WEIGHTS + level);
    Mask some = no_lanes();
    for (int k = 0; k < line->length; k += LANES) {
        Floats radius = vmin(load(radii + k), load(radii + k + (line->step << level))), gap = load(gaps + k);
        Floats weight = only(positive(radius) & ~negative(gap),
                             always ? splat(0.25f) : vclamp(0.5f - 0.7f * gap / radius, 0, 0.25f));
        store(weights + k, weight);
        some |= positive(weight);
    }
    clear_padding(line, COPY_WEIGHTS + level);
    return any(some);
}

OUTLINE void smooth_plane(const FilterLine *line, int plane, int levels) {
    copy_in(line, plane, COPY_VALUES, COPY_RADII);
    clear_padding(line, COPY_VALUES + 1);
    for (int level = 0; level < levels; level++) {
        const float *from = line_copy(line, COPY_VALUES + level % 2), *weights = line_copy(line, COPY_WEIGHTS + level);
        bool last = level == levels - 1;
        float *to = last ? line->planes + (size_t)plane * line->shared->plane_size
                         : line_copy(line, COPY_VALUES + (level + 1) % 2);
        for (int k = 0, step = line->step << level; k < line->length; k += LANES, to += last ? line->pitch : LANES) {
            Floats own = load(from + k);
            store(to, own + load(weights + k) * (load(from + k + step) - own) +
                          load(weights + k - step) * (load(from + k - step) - own));
        }
    }
}

INLINE bool is_empty(const float *ids) {
    return !any(~equal((Ints)load(ids), splat_int(0)));
}

// The row that starts at `first_sample`, or with `down` the LANES columns.
OUTLINE void filter_line(const SharedLight *shared, int layer, int first_sample, bool down, const int *min_levels,
                         float *scratch) {
    FilterLine line = {shared, shared_plane(shared, layer, 0) + first_sample, down ? shared->stride : LANES,
                       .step = down ? LANES : 1, .scratch = scratch};

    int count = down ? shared->height : shared->width / LANES;
    for (; count && is_empty(line.planes); count--)
        line.planes += line.pitch;
    while (count && is_empty(line.planes + (ptrdiff_t)(count - 1) * line.pitch))
        count--;
    if (!count)
        return;
    line.length = count * LANES;
    line.padding = line.step << (SHARED_FILTER_LEVELS - 1);
    for (int plane = 0; plane < GBUFFER_PLANES; plane++)
        copy_in(&line, plane, plane, plane == GBUFFER_SURFACE ? -1 : GBUFFER_SURFACE);
    find_bumps(&line);
    int measured = 0;
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        int first = shared->first_planes[signal], levels = 0;
        if (!first)
            continue;
        copy_in(&line, first, COPY_RADII, GBUFFER_SURFACE);
        for (; levels < SHARED_FILTER_LEVELS; levels++) {
            if (levels == measured)
                measure_gaps(&line, measured++);
            if (!weigh_level(&line, levels, levels < min_levels[signal]))
                break;
        }
        for (int k = 0; levels && k < signal_values(signal); k++)
            smooth_plane(&line, first + 1 + k, levels);
    }
}
