// Thousands of plain spheres that differ only in place, size and colour are traced as a particle set. They then need
// no instances, and their hierarchy lasts for as long as they hold still.
#pragma once

#include "base/memory.h"
#include "trace/simd/floats.h"

enum { BATCHES_MAX = 4 };

typedef struct {
    LIST(Ball) balls;
    LIST(Float3) colors;
    uint64_t revision;
} SphereBatch;

// Starts zeroed, and keeps its memory from one scene to the next.
typedef struct {
    Scene scene;
    LIST(Solid) sorted, solids; // those in no batch: as they came, and with their new materials
    LIST(ParticleSet) particle_sets;
    LIST(Material) materials;
    LIST(uint32_t) new_materials; // for each of the old ones: its new index plus 1, or 0
    SphereBatch batches[BATCHES_MAX];
    uint64_t last_revision;
    uint64_t solids_revision; // that `sorted` and the batches are of
    ParticleSet batch_sets[BATCHES_MAX];
    size_t batch_count;
} Batcher;

// The same scene, or one that looks the same and lasts until the next call. NULL where memory is short.
const Scene *batch_spheres(Batcher *batcher, const Scene *scene, Report *report);
void batcher_free(Batcher *batcher);

// Whether a transform takes a sphere to a sphere, to within a part of the square of its radius.
static inline bool is_round(const Affine *m, double tolerance) {
    double x = vec_dot(m->x, m->x),
           skew = fabs(vec_dot(m->x, m->y)) + fabs(vec_dot(m->y, m->z)) + fabs(vec_dot(m->z, m->x));
    return fabs(vec_dot(m->y, m->y) - x) + fabs(vec_dot(m->z, m->z) - x) + skew < tolerance * x;
}

static inline Affine scaled_axes(Affine m, Vec3 scale) {
    return (Affine){vec_scale(m.x, scale.x), vec_scale(m.y, scale.y), vec_scale(m.z, scale.z), m.origin};
}
