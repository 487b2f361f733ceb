// A simulation's cell, and the short way across its periodic faces.
#pragma once

#include "base/vec.h"

// All zero where there is none.
typedef struct {
    bool given;
    Affine frame, inverse; // from and to fractions of its edges
    Vec3 periodic;         // 1 along each edge by which the positions are wrapped, else 0
} Cell;

static inline Cell cell_make(Affine frame, Vec3 periodic) {
    Cell cell = {.given = true, .frame = frame, .periodic = periodic};
    if (vec_length(frame.z) == 0) { // a sheet
        frame.z = vec_normalize(vec_cross(frame.x, frame.y));
        cell.periodic.z = 0;
    }
    return affine_invert(&frame, &cell.inverse) ? cell : (Cell){0};
}

// From a, b, c and then alpha, beta, gamma in degrees, with a along x and b in the plane of x and y.
static inline Affine frame_from_angles(const double values[6]) {
    double cosines[3];
    for (int k = 0; k < 3; k++)
        cosines[k] = values[3 + k] == 90 ? 0 : cos(radians(values[3 + k]));
    double sine = sin(radians(values[5])), along = cosines[1], across = (cosines[0] - along * cosines[2]) / sine;
    return (Affine){.x = {values[0], 0, 0},
                    .y = vec_scale(vec3(cosines[2], sine, 0), values[1]),
                    .z = vec_scale(vec3(along, across, sqrt(1 - along * along - across * across)), values[2])};
}

static inline Cell cell_periodic(Affine frame) {
    return cell_make(frame, vec3(1, 1, 1));
}

static inline bool cell_is_periodic(const Cell *cell) {
    return cell->periodic.x + cell->periodic.y + cell->periodic.z > 0;
}

// Given a step in fractions of the edges, the whole edges to add to it for the short way.
static inline Vec3 cell_crossings(const Cell *cell, Vec3 step) {
    step = vec_mul(step, cell->periodic);
    if (fabs(step.x) <= 0.5 && fabs(step.y) <= 0.5 && fabs(step.z) <= 0.5)
        return vec3(0, 0, 0);
    return vec3(-rint(step.x), -rint(step.y), -rint(step.z));
}

static inline Vec3 cell_short_step(const Cell *cell, Vec3 step) {
    return vec_add(step, affine_vector(&cell->frame, cell_crossings(cell, affine_vector(&cell->inverse, step))));
}

// In a slanted cell, a long step may have a still shorter way than the one above.
static inline Vec3 cell_shortest_step(const Cell *cell, Vec3 step) {
    Vec3 start = cell_short_step(cell, step), best = start;
    for (int k = 0; k < 27; k++) {
        int a = k % 3 - 1, b = k / 3 % 3 - 1, c = k / 9 - 1;
        Vec3 other = vec_add(start, affine_vector(&cell->frame, vec_mul(vec3(a, b, c), cell->periodic)));
        best = vec_dot(other, other) < vec_dot(best, best) ? other : best;
    }
    return best;
}

static inline Bounds cell_bounds(const Cell *cell) {
    return bounds_transform(&cell->frame, (Bounds){{0, 0, 0}, {1, 1, 1}});
}

// Between each pair of opposite faces.
static inline Vec3 cell_widths(const Cell *cell) {
    const Affine *m = &cell->inverse;
    return vec3(1 / vec_length(vec3(m->x.x, m->y.x, m->z.x)), 1 / vec_length(vec3(m->x.y, m->y.y, m->z.y)),
                1 / vec_length(vec3(m->x.z, m->y.z, m->z.z)));
}

// The square of a length that no step can shorten by crossing a face, with room to spare.
static inline double cell_safe_square(const Cell *cell) {
    if (!cell_is_periodic(cell))
        return INFINITY;
    Vec3 widths = cell_widths(cell);
    double safe = 0.25 * fmin(widths.x, fmin(widths.y, widths.z));
    return safe * safe;
}

// What to add to a later position, in its own cell, for the way to it to be the short one.
static inline Vec3 cell_shift_between(const Cell *from_cell, Vec3 from, const Cell *to_cell, Vec3 to,
                                      double safe_square) {
    Vec3 step = vec_sub(to, from);
    if (vec_dot(step, step) < safe_square || !from_cell->given)
        return vec3(0, 0, 0);
    step = vec_sub(affine_point(&to_cell->inverse, to), affine_point(&from_cell->inverse, from));
    return affine_vector(&to_cell->frame, cell_crossings(to_cell, step));
}
