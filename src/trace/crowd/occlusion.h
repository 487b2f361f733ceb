// The shade on an element's soft light is worked out at probes, on a lattice that is fixed to the element and changes
// smoothly with its size on the picture, and is interpolated between them. Only the probes that fragments need are
// made.
#pragma once

#include "trace/crowd/soft_light.h"

enum { NODES_MAX = 1024 };

// How far along a capsule's lattice it is from a rounded end's rim to its tip, in radii.
#define END_LENGTH 1.3f

typedef struct {
    Contact probes[BATCH_VECTORS];
    _Alignas(64) int32_t probe_nodes[NODES_MAX + LANES_MAX];
    Floats across[BATCH_VECTORS], down[BATCH_VECTORS]; // each fragment's place on the lattice, in steps
    float nodes[NODES_MAX];
    ProbeResults results;
} OcclusionWork;

// Places are in radii. On a ball they are Lambert's equal-area projection about the point that faces the eye; on a
// capsule, the way along it and the angle round it.
typedef struct {
    Vecs across, down, facing;
    Axis axis;
    float radius, across_step, down_step;
    bool round;
} Lattice;

INLINE Lattice lattice_of(const Vicinity *around, const Element *element) {
    Lattice lattice;
    lattice.axis = axis_of(&element->shape);
    lattice.radius = thickest(&lattice.axis);
    lattice.round = !(lattice.axis.length > 1e-3f * lattice.radius && fabsf(lattice.axis.taper) < 0.99f);
    lattice.facing = toward_eye(around->view, lattice.axis.start);
    float pixels = radius_in_pixels(around->view, element), spacing = around->crowd->probe_spacing;
    lattice.across_step = lattice.down_step = spacing / sqrtf(pixels + 3);
    if (lattice.round) {
        lattice.across = vnormalize((Vecs){lattice.facing.z + 1e-6f, splat(0), -lattice.facing.x});
        lattice.down = cross(lattice.facing, lattice.across);
        return lattice;
    }
    lattice.across_step = maxf(lattice.across_step, 2 * spacing / pixels);
    lattice.across = splat3(lattice.axis.direction);
    // The nudge serves a capsule that is seen from its very end.
    lattice.down = vnormalize(cross(plus(lattice.facing, splat3((Float3){1e-4f, 3e-4f, 0})), lattice.across));
    lattice.facing = cross(lattice.across, lattice.down);
    return lattice;
}

INLINE Vecs lattice_place(const Lattice *lattice, const Contact *contact) {
    Vecs local = {dot(contact->normal, lattice->across), dot(contact->normal, lattice->down),
                  dot(contact->normal, lattice->facing)};
    if (lattice->round)
        return scaled(local, vsqrt(2 / vmax(1 + local.z, splat(0.1f))));
    return (Vecs){contact->place * (1 / lattice->radius) + (local.x + lattice->axis.taper) * END_LENGTH,
                  vatan2(local.y, local.z), splat(0)};
}

INLINE Contact contact_at(const Lattice *lattice, const Element *element, Floats across, Floats down) {
    const Axis *axis = &lattice->axis;
    Vecs local;
    Floats place;
    if (lattice->round) {
        Floats square = vmin(across * across + down * down, splat(3.9f)), ring = vsqrt(1 - square / 4);
        local = vnormalize((Vecs){across * ring, down * ring, 1 - square / 2});
        place = splat(element->shape.to.radius > element->shape.from.radius ? axis->length : 0);
    } else {
        place = vclamp(across * lattice->radius, 0, axis->length);
        Floats lean = vclamp((across - place * (1 / lattice->radius)) * (1 / END_LENGTH) - axis->taper, -1, 1);
        Floats ring = vsqrt(1 - lean * lean), turns = down * (0.5f / PI);
        local = (Vecs){lean, ring * sine_of_turns(turns), ring * cosine_of_turns(turns)};
    }
    Vecs normal = along(along(scaled(lattice->across, local.x), lattice->down, local.y), lattice->facing, local.z);
    Floats radius = axis->radius + axis->taper * place;
    return (Contact){along(point_on_axis(axis, place), normal, radius), normal, radius, place};
}

// The part of a lattice that a batch needs. Its first node is `left` and `top` steps from the lattice's own first.
typedef struct {
    float left, top;
    int columns, count;
} NodeGrid;

// The count is 0 where there would be too many nodes.
INLINE NodeGrid place_on_lattice(OcclusionWork *work, const FragmentBatch *batch, const Lattice *lattice) {
    Extent extent = empty_extent();
    for (int k = 0; k < batch->vectors; k++) {
        Vecs place = lattice_place(lattice, &batch->contacts[k]);
        work->across[k] = vclamp(place.x * (1 / lattice->across_step) - 0.5f, -1e6f, 1e6f);
        work->down[k] = vclamp(place.y * (1 / lattice->down_step) - 0.5f, -1e6f, 1e6f);
        extend(&extent, (Vecs){work->across[k], work->down[k], splat(0)});
    }
    float left = floorf(-reduce_max(-extent.low.x)), top = floorf(-reduce_max(-extent.low.y));
    float columns = floorf(reduce_max(extent.high.x)) - left + 2, rows = floorf(reduce_max(extent.high.y)) - top + 2;
    if (!(columns * rows <= NODES_MAX))
        return (NodeGrid){0};
    return (NodeGrid){left, top, (int)columns, (int)(columns * rows)};
}

INLINE Ints cells_of(const OcclusionWork *work, int vector, const NodeGrid *grid) {
    return to_ints(vfloor(work->across[vector]) - grid->left +
                   (vfloor(work->down[vector]) - grid->top) * (float)grid->columns);
}

// Lists the nodes at the corners of the cells that have fragments, and gives their number.
INLINE int list_nodes(OcclusionWork *work, const FragmentBatch *batch, const NodeGrid *grid) {
    uint8_t used[2 * NODES_MAX + LANES], *cells = used + grid->columns + 1;
    memset(used, 0, (size_t)grid->columns + 1 + grid->count + LANES);
    for (int k = 0; k < batch->vectors; k++) {
        Ints own = cells_of(work, k, grid);
        for (int lane = 0; lane < LANES; lane++)
            cells[own[lane]] = 1;
    }
    int32_t *end = work->probe_nodes;
    for (int k = 0; k < grid->count; k += LANES) {
        Floats uses =
            load_bytes(cells + k) + load_bytes(cells + k - 1) + load_bytes(used + k) + load_bytes(used + k + 1);
        end = list_set_bits(end, mask_bits(positive(uses) & first_lanes(grid->count - k)), k);
    }
    store((float *)end, (Floats)splat_int(end[-1]));
    return (int)(end - work->probe_nodes);
}

INLINE void place_probes(OcclusionWork *work, const Element *element, const Lattice *lattice, const NodeGrid *grid,
                         int count) {
    for (int k = 0; k < count; k += LANES) {
        Floats node = to_floats((Ints)load((const float *)work->probe_nodes + k));
        Floats row = vfloor((node + 0.5f) / (float)grid->columns), column = node - row * (float)grid->columns;
        work->probes[k / LANES] = contact_at(lattice, element, (column + (grid->left + 0.5f)) * lattice->across_step,
                                             (row + (grid->top + 0.5f)) * lattice->down_step);
    }
}

INLINE void interpolate_nodes(const OcclusionWork *work, const NodeGrid *grid, int vectors, Floats *values) {
    for (int k = 0; k < vectors; k++) {
        Ints cell = cells_of(work, k, grid), below = cell + grid->columns;
        Floats across = vfract(work->across[k]);
        Floats upper =
            mix(look_up(work->nodes, grid->count, cell), look_up(work->nodes, grid->count, cell + 1), across);
        Floats lower =
            mix(look_up(work->nodes, grid->count, below), look_up(work->nodes, grid->count, below + 1), across);
        values[k] = mix(upper, lower, vfract(work->down[k]));
    }
}

static void find_occlusion(const Vicinity *around, OcclusionWork *work, FragmentBatch *batch) {
    Lattice lattice = lattice_of(around, &batch->element);
    NodeGrid grid = batch->count > 4 ? place_on_lattice(work, batch, &lattice) : (NodeGrid){0};
    int count = grid.count ? list_nodes(work, batch, &grid) : batch->count;
    int value_count = around->world->surroundings.shadows ? SOFT_VALUES : 1;
    // A sliver has fewer fragments than it would need probes.
    if (count >= batch->count) {
        light_probes(around, &batch->element, batch->contacts, batch->count, 0, &work->results);
        for (int value = 0; value < value_count; value++)
            for (int k = 0; k < batch->vectors; k++)
                batch->soft_light[value][k] =
                    only(first_lanes(batch->count - k * LANES), load(work->results.values[value] + k * LANES));
        return;
    }
    place_probes(work, &batch->element, &lattice, &grid, count);
    light_probes(around, &batch->element, work->probes, count, 2 * lattice.across_step * lattice.radius,
                 &work->results);
    for (int value = 0; value < value_count; value++) {
        for (int k = 0; k < count; k++)
            work->nodes[work->probe_nodes[k]] = work->results.values[value][k];
        interpolate_nodes(work, &grid, batch->vectors, batch->soft_light[value]);
    }
}
