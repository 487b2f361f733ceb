// Finds a hit's share of the soft light, from the four samples round it that lie on the same surface.
#pragma once

#include "trace/simd/records.h"
#include "trace/simd/window.h"
#include "trace/world/shared_light.h"

// Normals within about 37 degrees see much the same.
#define ALIKE_NORMALS 0.8f

// The weight of a sample on the same surface, at the least; and of one that is merely close by on the same object.
// That serves for a sliver between the samples, whose own rays would cost much and leave a speck.
#define ALIKE_WEIGHT 1e-3f
#define NEARBY_WEIGHT 1e-6f

// Whether the way between two points runs along the surface that their normals describe.
INLINE Mask runs_along(Vecs way, Floats distance, Vecs normal, Vecs other_normal, Floats leeway) {
    return less(vabs(dot(way, plus(normal, other_normal))), 0.5f * distance + leeway);
}

// Lanes that need more windows than this are quicker read one by one.
enum { WINDOWS_MAX = LANES / 4 };

typedef struct {
    Floats weights[4];
    Ints places;         // of each lane's first sample, in its window
    LaneIndices indices; // and in its plane, where there are no windows
    Mask lanes[WINDOWS_MAX], found;
    int window_count, corners[WINDOWS_MAX];
    const SharedLight *shared;
    const float *planes; // the layer's
} Taps;

INLINE void read_taps(const Taps *taps, int plane, Floats values[4]) {
    const float *samples = taps->planes + (size_t)plane * taps->shared->plane_size;
    if (!taps->window_count) {
        load_corners(samples, taps->shared->stride, &taps->indices, values);
        return;
    }
    Window window = window_at(samples + taps->corners[0], taps->shared->stride);
    for (int tap = 0; tap < 4; tap++)
        values[tap] = window_read(window, taps->places + (tap / 2 * WINDOW_WIDTH + tap % 2));
    for (int k = 1; k < WINDOWS_MAX && k < taps->window_count; k++) {
        window = window_at(samples + taps->corners[k], taps->shared->stride);
        for (int tap = 0; tap < 4; tap++)
            values[tap] = vselect(taps->lanes[k],
                                  window_read(window, taps->places + (tap / 2 * WINDOW_WIDTH + tap % 2)), values[tap]);
    }
}

// Neighbouring lanes mostly fit one window.
INLINE void choose_windows(Taps *taps, Floats x, Floats y, Mask active) {
    taps->window_count = 0;
    taps->places = splat_int(0);
    for (Mask left = active; any(left);) {
        if (taps->window_count == WINDOWS_MAX) {
            taps->window_count = 0;
            spill_indices(&taps->indices, to_ints(only(active, y)) * taps->shared->stride + to_ints(only(active, x)));
            return;
        }
        // The first lane is seldom below any other, but may be to the right.
        int lane = first_lane(left);
        Floats across = x - broadcast_lane(x, lane), down = y - broadcast_lane(y, lane);
        int shift = x[lane] > 0 && any(left & negative(across));
        across += (float)shift;
        Mask lanes = left & ~negative(vmin(across, down)) & less(across, splat(WINDOW_WIDTH - 1)) &
                     less(down, splat(WINDOW_HEIGHT - 1));
        taps->places = vselect_int(lanes, to_ints(down * (float)WINDOW_WIDTH + across), taps->places);
        taps->corners[taps->window_count] = (int)y[lane] * taps->shared->stride + (int)x[lane] - shift;
        taps->lanes[taps->window_count++] = lanes;
        left &= ~lanes;
    }
}

// What a hit must have in common with a sample. `width` is its footprint's.
typedef struct {
    Uvs place;
    Bits id;
    Vecs point, normal;
    Floats width;
    Floats nearby; // how far off a sample may be that is not alike
    Mask any_part; // that sample may be of another instance, as the parts of a model are
    bool flat;     // all the lanes see one flat shape directly, so any sample of it is alike
} SharedQuery;

OUTLINE void find_taps(Taps *taps, const SharedLight *shared, int layer, const SharedQuery *query, Mask active) {
    Floats x = vfloor(query->place.u), y = vfloor(query->place.v);
    active &= at_most(splat(0), x) & at_most(splat(0), y) & less(x, splat((float)shared->width - 1)) &
              less(y, splat((float)shared->height - 1));
    taps->found = no_lanes();
    if (!any(active))
        return;
    taps->shared = shared;
    taps->planes = shared_plane(shared, layer, 0);
    choose_windows(taps, x, y, active);
    Floats planes[GBUFFER_WIDTH][4], right = query->place.u - x, down = query->place.v - y;
    read_taps(taps, GBUFFER_SURFACE, planes[GBUFFER_SURFACE]);
    Mask same[4], some = no_lanes();
    for (int tap = 0; tap < 4; tap++)
        some |= same[tap] = active & equal((Ints)planes[GBUFFER_SURFACE][tap], (Ints)query->id);
    if (!any(some) && !any(active & query->any_part))
        return;
    Floats shares[] = {(1 - right) * (1 - down), right * (1 - down), (1 - right) * down, right * down};
    if (query->flat) {
        for (int tap = 0; tap < 4; tap++)
            taps->weights[tap] = only(same[tap], shares[tap] + ALIKE_WEIGHT);
        taps->found = some;
        return;
    }
    for (int plane = GBUFFER_POINT; plane < GBUFFER_WIDTH; plane++)
        read_taps(taps, plane, planes[plane]);
    for (int tap = 0; tap < 4; tap++) {
        Vecs way =
            minus((Vecs){planes[GBUFFER_POINT][tap], planes[GBUFFER_POINT + 1][tap], planes[GBUFFER_POINT + 2][tap]},
                  query->point);
        Vecs normal = {planes[GBUFFER_NORMAL][tap], planes[GBUFFER_NORMAL + 1][tap], planes[GBUFFER_NORMAL + 2][tap]};
        Mask alike = same[tap] & less(splat(ALIKE_NORMALS - 0.3f), dot(normal, query->normal)) &
                     runs_along(way, max_component(way), normal, query->normal, query->width);
        Mask kin = same[tap] | (active & query->any_part & ~equal((Ints)planes[GBUFFER_SURFACE][tap], splat_int(0)));
        Mask nearby = kin & less(max_component(way), query->nearby);
        taps->weights[tap] =
            vselect(alike, shares[tap] + ALIKE_WEIGHT,
                    only(nearby, vselect(same[tap], splat(NEARBY_WEIGHT), splat(NEARBY_WEIGHT * NEARBY_WEIGHT))));
        taps->found |= alike | nearby;
    }
}

// Gives the lanes where the signal is known, and there sets its values.
OUTLINE Mask look_up_signal(const Taps *taps, Signal signal, Mask wanted, Floats *values) {
    int first = any(wanted & taps->found) ? taps->shared->first_planes[signal] : 0;
    if (!first)
        return no_lanes();
    Floats weights[4], samples[4], total = splat(0);
    read_taps(taps, first, samples);
    for (int tap = 0; tap < 4; tap++) {
        total += weights[tap] = only(positive(samples[tap]), taps->weights[tap]);
        // A shadow that was too sharp to share may run between the samples.
        if (signal >= SIGNAL_SHADOW)
            wanted &= positive(samples[tap]) | less(taps->weights[tap], splat(ALIKE_WEIGHT));
    }
    Mask found = wanted & taps->found & less(splat(signal >= SIGNAL_SHADOW ? ALIKE_WEIGHT / 2 : 0), total);
    for (int k = 0; k < signal_values(signal) && any(found); k++) {
        Floats sum = splat(0);
        read_taps(taps, first + 1 + k, samples);
        for (int tap = 0; tap < 4; tap++)
            sum += only(positive(weights[tap]), samples[tap] * weights[tap]);
        values[k] = vselect(found, sum / total, values[k]);
    }
    return found;
}
