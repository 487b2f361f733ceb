// Ambient occlusion at single points of an element, from a list of its neighbours: see caps.h.
#pragma once

#include "trace/crowd/fragments.h"

// Without ambient occlusion, an environment's shade is taken from lists as far as this many of an element's radii.
#define ENVIRONMENT_REACH 8

// The roughness whose lobe is as wide as the table's directions are apart.
#define DIRECTION_ROUGHNESS 0.33f

// What lighting an element needs to hand.
typedef struct {
    const World *world;
    const Crowd *crowd;
    const Projection *view;
    Neighbours *neighbours;
    uint64_t *rays;
    Vecs sky[2][CAP_DIRECTIONS / 2 / LANES]; // the environments' light from each direction, and from its opposite
} Vicinity;

typedef struct {
    DirectionSet hidden[BATCH_FRAGMENTS];
    _Alignas(64) float values[SOFT_VALUES][BATCH_FRAGMENTS]; // as in a FragmentBatch
} ProbeResults;

INLINE Contact probe_at(const Contact *probes, int index) {
    const Contact *some = &probes[index / LANES];
    int lane = index % LANES;
    return (Contact){splat3((Float3){some->point.x[lane], some->point.y[lane], some->point.z[lane]}),
                     splat3((Float3){some->normal.x[lane], some->normal.y[lane], some->normal.z[lane]}),
                     splat(some->radius[lane]), splat(0)};
}

// For shade that no list holds: that of other objects, and that of the crowd too if its list overflowed.
OUTLINE Floats transmittance_by_rays(const Vicinity *around, const Contact *from, const Vecs *direction, Floats limit) {
    Fades fades;
    start_fades(&fades, !around->neighbours->overflowed);
    Floats offset = 1e-3f * from->radius + 8 * RELATIVE_RAY_OFFSET * max_component(from->point);
    Rays rays = {along(from->point, from->normal, offset), *direction};
    return transmittance(around->world, &fades, rays, limit, NULL, NULL);
}

// Which half set of the table each ball hides within the reach, counted in bytes. A ball at c is hit by the
// directions d with dot(d, c) above the length of its tangent, or above the bound that the reach sets.
INLINE Ints cap_entries(const Crowd *crowd, Vecs to_centre, Floats square, Floats radius, float reach) {
    Vecs way = transform_vector(&crowd->to_scene_axes, to_centre);
    Floats tangent_squared = square - radius * radius, bound = tangent_squared * (0.5f / reach) + reach / 2;
    Floats hidden = vselect(less(tangent_squared, splat(reach * reach)), radius * radius, square - bound * bound);
    Floats sine_squared = vclamp(hidden / square, 0, 1), fourth = sine_squared * sine_squared;
    Floats root = (Floats)(((Bits)sine_squared >> 2) + CAP_ROOT_BIAS);
    Ints level = to_ints(CAP_LEVEL_ROOT * root + CAP_LEVEL_POWER * fourth * fourth + 0.5f);
    Floats scale = times_sign(0.4999f * CAP_SIDE / (vabs(way.x) + vabs(way.y) + vabs(way.z) + 1e-30f), way.z);
    Ints column = to_ints((way.x + way.y) * scale + CAP_SIDE / 2.0f),
         row = to_ints((way.x - way.y) * scale + CAP_SIDE / 2.0f);
    Bits cell = ((Bits)level * CAP_SIDE + (Bits)row) * CAP_SIDE + (Bits)column;
    return (Ints)((2 * cell + ((Bits)way.z >> 31)) * (uint32_t)sizeof(HalfSet));
}

INLINE DirectionSet add_caps(DirectionSet hidden, const CapTable *table, const int32_t *entries, int count) {
    const char *sets = (const char *)table->sets;
    for (int k = 0; k < count; k++) {
        hidden.halves[0] |= *(const HalfSet *)(sets + (uint32_t)entries[k]);
        hidden.halves[1] |= *(const HalfSet *)(sets + ((uint32_t)entries[k] ^ sizeof(HalfSet)));
    }
    return hidden;
}

// The directions that the list's balls hide from a point, of those that come no nearer to it than `near`. They
// are taken out of the list.
INLINE DirectionSet take_far_balls(const Vicinity *around, Vecs origin, float near, float reach) {
    Neighbours *list = around->neighbours;
    int32_t entries[NEAR_BALLS_MAX + LANES];
    int count = 0, total = list->ball_count;
    list->ball_count = 0;
    for (int k = 0; k < total; k += LANES) {
        Balls balls = listed_balls(list, k);
        Vecs to_centre = minus(balls.centre, origin);
        Floats square = dot(to_centre, to_centre), least = near + balls.radius;
        Mask real = first_lanes(total - k), far = real & less(least * least, square);
        Ints own = cap_entries(around->crowd, to_centre, square, balls.radius, reach);
        store_compact(entries + count, (Floats)own, far);
        count += count_lanes(far);
        // This never writes past the vector that has just been read.
        add_balls(list, balls, real & ~far);
    }
    return add_caps((DirectionSet){0}, around->crowd->caps, entries, count);
}

// Adds what the list's balls hide to each probe's set. The entries of many probes are looked up in one loop, in chunks
// of a fixed size, so that no branch waits for the table.
INLINE void add_near_balls(DirectionSet *hidden, const Vicinity *around, const Contact *probes, int probe_count,
                           float reach) {
    enum { CHUNK = 8, ENOUGH = 1024, ROOM = ENOUGH + NEAR_BALLS_MAX + LANES_MAX };
    const Neighbours *list = around->neighbours;
    int32_t entries[ROOM], owners[ROOM / CHUNK + LANES];
    for (int index = 0; index < probe_count;) {
        int count = 0;
        for (; index < probe_count && count < ENOUGH; index++) {
            Contact probe = probe_at(probes, index);
            for (int k = 0; k < list->ball_count; k += LANES) {
                Balls balls = listed_balls(list, k);
                Vecs to_centre = minus(balls.centre, probe.point);
                Mask above =
                    first_lanes(list->ball_count - k) & less(-0.98f * balls.radius, dot(to_centre, probe.normal));
                Ints own = cap_entries(around->crowd, to_centre, dot(to_centre, to_centre), balls.radius, reach);
                store((float *)owners + count / CHUNK, (Floats)splat_int(index));
                store_compact(entries + count, (Floats)own, above);
                count += count_lanes(above);
            }
            // The first entry is the empty set.
            memset(entries + count, 0, CHUNK * sizeof *entries);
            count = (count + CHUNK - 1) / CHUNK * CHUNK;
        }
        for (int k = 0; k < count / CHUNK; k++)
            hidden[owners[k]] = add_caps(hidden[owners[k]], around->crowd->caps, entries + k * CHUNK, CHUNK);
    }
}

INLINE Vecs directions_from(const Crowd *crowd, int first) {
    return (Vecs){load(crowd->directions[0] + first), load(crowd->directions[1] + first),
                  load(crowd->directions[2] + first)};
}

// Of each direction and its opposite, one is above the horizon. This says whether that one is hidden.
INLINE Mask hidden_above(const DirectionSet *hidden, int first, Floats cosine) {
    Mask up = positive(cosine);
    return (up & mask_of_bits(hidden->halves[0][first / 32] >> first % 32)) |
           (~up & mask_of_bits(hidden->halves[1][first / 32] >> first % 32));
}

// Weighted by the cosine.
INLINE float open_part(const Crowd *crowd, const DirectionSet *hidden, Vecs normal) {
    Floats sum = splat(0);
#pragma GCC unroll 8
    for (int first = 0; first < CAP_DIRECTIONS / 2; first += LANES) {
        Floats cosine = dot(directions_from(crowd, first), normal);
        sum += only(hidden_above(hidden, first, cosine), vabs(cosine));
    }
    return maxf(1 - reduce_sum(sum) * (4.0f / CAP_DIRECTIONS), 0);
}

// The part of the open directions that rays find open too.
OUTLINE float open_to_rays(const Vicinity *around, const DirectionSet *hidden, const Contact *probe, float reach) {
    const Crowd *crowd = around->crowd;
    float packed[3][CAP_DIRECTIONS / 2 + LANES];
    int count = 0;
    for (int first = 0; first < crowd->ray_directions; first += LANES) {
        Vecs direction = directions_from(crowd, first);
        Floats cosine = dot(direction, probe->normal);
        Mask open = first_lanes(crowd->ray_directions - first) & ~hidden_above(hidden, first, cosine);
        direction = times_sign3(direction, cosine);
        store_compact(packed[0] + count, direction.x, open);
        store_compact(packed[1] + count, direction.y, open);
        store_compact(packed[2] + count, direction.z, open);
        count += count_lanes(open);
    }
    Floats seen = splat(1e-9f), cast = splat(1e-9f);
    for (int first = 0; first < count; first += LANES) {
        Mask lanes = first_lanes(count - first);
        Vecs direction = {load(packed[0] + first), load(packed[1] + first), load(packed[2] + first)};
        direction = vselect3(lanes, direction, probe->normal);
        Floats weight = only(lanes, dot(direction, probe->normal));
        Floats limit = limit_for(lanes, splat(reach));
        seen += weight * transmittance_by_rays(around, probe, &direction, limit);
        cast += weight;
    }
    around->rays[RAYS_OCCLUSION] += count;
    return reduce_sum(seen) / reduce_sum(cast);
}
