#include "trace/world/batch.h"

#include <stdlib.h>
#include <string.h>

#include "trace/accel/geometry.h"

// A batch is a hierarchy that every ray must search, so it needs a good share of the solids. A poll finds which do.
enum { SOLIDS_MIN = BY_AREA_MAX, POLLED = 64, VOTES_MIN = POLLED / (BATCHES_MAX + 1) + 1 };

// So many radii from a batch's origin, floats still place a ball to a thousandth of its size.
static const double FARTHEST = 0x1p14;

// A batch as it is being filled. The balls are measured from `origin`, in `unit`s.
typedef struct {
    Vec3 origin;
    double unit;
    size_t count;
    uint32_t material;
    bool changed, colorful;
} Filling;

// 0 for any other solid.
static inline double plain_sphere_radius(const Solid *solid) {
    const Visibility *visibility = &solid->visibility;
    if (solid->shape != SHAPE_SPHERE || visibility->fade > 0 || visibility->no_shadows || visibility->shadow_only)
        return 0;
    Affine placed = scaled_axes(solid->to_world, solid->half);
    return is_round(&placed, 1e-9) ? vec_length(placed.x) : 0;
}

static bool same_vector(Vec3 a, Vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static bool is_undecorated(const Material *material) {
    return !material->pattern.kind && !material->bump.kind && !material->maps;
}

static bool same_but_for_color(const Material *a, const Material *b) {
#define AND_SAME(NAME, name, ...) &&a->name == b->name
    return is_undecorated(a) && is_undecorated(b) && a->physical == b->physical && a->fresnel == b->fresnel &&
           same_vector(a->emission, b->emission) MATERIAL_PARAMETERS(AND_SAME);
#undef AND_SAME
}

static Filling *filling_for(const Scene *scene, uint32_t material, Filling *fillings, size_t count) {
    for (Filling *filling = fillings; filling < fillings + count; filling++)
        if (filling->material == material ||
            same_but_for_color(&scene->materials[filling->material], &scene->materials[material]))
            return filling;
    return NULL;
}

// Starts a filling for each kind of sphere that is common, and gives their count. The steps are irrational, so that
// they fall in with no order that the solids have.
static size_t poll(const Scene *scene, Filling fillings[POLLED]) {
    size_t kinds = 0, common = 0;
    for (int k = 0; k < POLLED; k++) {
        const Solid *solid =
            &scene->solids[(size_t)(fmod(0.5 + k * 0.618033988749895, 1) * (double)scene->solid_count)];
        double radius = plain_sphere_radius(solid);
        if (!isnormal(radius) || !is_undecorated(&scene->materials[solid->material]))
            continue;
        Filling *filling = filling_for(scene, solid->material, fillings, kinds);
        if (!filling) {
            filling = &fillings[kinds++];
            *filling = (Filling){.material = solid->material, .unit = ldexp(1, ilogb(radius))};
        }
        filling->origin = vec_lerp(filling->origin, solid->to_world.origin, 1 / (double)++filling->count);
    }
    for (size_t k = 0; k < kinds; k++)
        if (fillings[k].count >= VOTES_MIN) {
            fillings[common] = fillings[k];
            fillings[common++].count = 0;
        }
    return common;
}

// False where floats would not do it justice.
static inline bool add_ball(const Scene *scene, const Solid *solid, double radius, Filling *filling,
                            SphereBatch *batch) {
    Vec3 centre = vec_scale(vec_sub(solid->to_world.origin, filling->origin), 1 / filling->unit);
    radius /= filling->unit;
    if (!(fabs(centre.x) + fabs(centre.y) + fabs(centre.z) < FARTHEST * radius && radius > 1 / FARTHEST &&
          radius < FARTHEST))
        return false;
    Ball ball = {(float)centre.x, (float)centre.y, (float)centre.z, (float)radius};
    Ball *kept = &batch->balls.items[filling->count];
    filling->changed = filling->changed || filling->count >= batch->balls.count || kept->x != ball.x ||
                       kept->y != ball.y || kept->z != ball.z || kept->radius != ball.radius;
    *kept = ball;
    Vec3 color = scene->materials[solid->material].color;
    filling->colorful |= !same_vector(color, scene->materials[filling->material].color);
    Float3 *kept_color = &batch->colors.items[filling->count++];
    filling->changed = filling->changed || !same_vector(widen(*kept_color), widen(float3(color)));
    *kept_color = float3(color);
    return true;
}

// Only the materials that are still used are kept, since each sphere may have had its own.
static bool keep_material(Batcher *batcher, const Scene *scene, uint32_t *material, Report *report) {
    uint32_t *number = &batcher->new_materials.items[*material];
    if (!*number && !list_push(&batcher->materials, scene->materials[*material], report))
        return false;
    *number = *number ? *number : (uint32_t)batcher->materials.count;
    *material = *number - 1;
    return true;
}

static bool keep_materials(Batcher *batcher, const Scene *scene, Report *report) {
    batcher->materials.count = 0;
    if (!list_resize(&batcher->new_materials, scene->material_count, report))
        return false;
    memset(batcher->new_materials.items, 0, scene->material_count * sizeof(uint32_t));
    bool kept = true;
    for (size_t k = 0; k < batcher->solids.count && kept; k++)
        kept = keep_material(batcher, scene, &batcher->solids.items[k].material, report);
    for (size_t k = 0; k < batcher->particle_sets.count && kept; k++)
        kept = keep_material(batcher, scene, &batcher->particle_sets.items[k].material, report);
    return kept;
}

static ParticleSet finish_batch(Batcher *batcher, const Filling *filling, SphereBatch *batch) {
    if (filling->changed || filling->count != batch->balls.count)
        batch->revision = ++batcher->last_revision;
    batch->balls.count = filling->count;
    double unit = filling->unit;
    return (ParticleSet){.to_world = {{unit, 0, 0}, {0, unit, 0}, {0, 0, unit}, filling->origin},
                         .material = filling->material,
                         .ball_count = filling->count,
                         .balls = batch->balls.items,
                         .colors = filling->colorful ? (const float(*)[3])batch->colors.items : NULL,
                         .revision = batch->revision};
}

// Room for the worst case, of which only the part that is used ever takes memory.
static bool reserve(Batcher *batcher, const Scene *scene, size_t batches, Report *report) {
    for (size_t k = 0; k < batches; k++)
        if (!list_reserve(&batcher->batches[k].balls, scene->solid_count, report) ||
            !list_reserve(&batcher->batches[k].colors, scene->solid_count, report))
            return false;
    return list_reserve(&batcher->sorted, scene->solid_count, report);
}

static bool fill_batches(Batcher *batcher, const Scene *scene, Report *report) {
    Filling fillings[POLLED];
    size_t batches = batcher->batch_count = scene->solid_count > SOLIDS_MIN ? poll(scene, fillings) : 0;
    if (!batches)
        return true;
    if (!reserve(batcher, scene, batches, report))
        return false;
    batcher->sorted.count = 0;
    for (const Solid *solid = scene->solids; solid < scene->solids + scene->solid_count; solid++) {
        double radius = plain_sphere_radius(solid);
        Filling *filling = radius > 0 ? filling_for(scene, solid->material, fillings, batches) : NULL;
        if (!filling || !add_ball(scene, solid, radius, filling, &batcher->batches[filling - fillings]))
            batcher->sorted.items[batcher->sorted.count++] = *solid;
    }
    for (size_t k = 0; k < batches; k++)
        batcher->batch_sets[k] = finish_batch(batcher, &fillings[k], &batcher->batches[k]);
    return true;
}

const Scene *batch_spheres(Batcher *batcher, const Scene *scene, Report *report) {
    bool known = scene->solids_revision && scene->solids_revision == batcher->solids_revision;
    batcher->solids_revision = 0;
    if (!known && !fill_batches(batcher, scene, report))
        return NULL;
    batcher->solids_revision = scene->solids_revision;
    if (!batcher->batch_count)
        return scene;
    if (!list_resize(&batcher->solids, batcher->sorted.count, report) ||
        !list_resize(&batcher->particle_sets, scene->particle_set_count + batcher->batch_count, report))
        return NULL;
    for (size_t k = 0; k < batcher->sorted.count; k++)
        batcher->solids.items[k] = batcher->sorted.items[k];
    ParticleSet *particle_sets = batcher->particle_sets.items;
    for (size_t k = 0; k < batcher->particle_sets.count; k++)
        particle_sets[k] = k < scene->particle_set_count ? scene->particle_sets[k]
                                                         : batcher->batch_sets[k - scene->particle_set_count];
    if (!keep_materials(batcher, scene, report))
        return NULL;
    batcher->scene = *scene;
    batcher->scene.solids = batcher->solids.items;
    batcher->scene.solid_count = batcher->solids.count;
    batcher->scene.particle_sets = particle_sets;
    batcher->scene.particle_set_count = batcher->particle_sets.count;
    batcher->scene.materials = batcher->materials.items;
    batcher->scene.material_count = batcher->materials.count;
    return &batcher->scene;
}

void batcher_free(Batcher *batcher) {
    for (size_t k = 0; k < BATCHES_MAX; k++) {
        free(batcher->batches[k].balls.items);
        free(batcher->batches[k].colors.items);
    }
    free(batcher->sorted.items);
    free(batcher->solids.items);
    free(batcher->particle_sets.items);
    free(batcher->materials.items);
    free(batcher->new_materials.items);
}
