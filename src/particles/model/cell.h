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

static inline Bounds cell_bounds(const Cell *cell) {
    return bounds_transform(&cell->frame, (Bounds){{0, 0, 0}, {1, 1, 1}});
}

// Between each pair of opposite faces.
static inline Vec3 cell_widths(const Cell *cell) {
    const Affine *m = &cell->inverse;
    return vec3(1 / vec_length(vec3(m->x.x, m->y.x, m->z.x)), 1 / vec_length(vec3(m->x.y, m->y.y, m->z.y)),
                1 / vec_length(vec3(m->x.z, m->y.z, m->z.z)));
}
