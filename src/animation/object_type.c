#include "animation/object_type.h"

#define AS_NAME(KIND, name) name,
const char *const OBJECT_KIND_NAMES[] = {OBJECT_KINDS(AS_NAME) NULL};

#define AS_TYPE(KIND, name) &KIND##_OBJECT,
static const ObjectType *const TYPES[] = {OBJECT_KINDS(AS_TYPE)};

const ObjectType *object_type(const ObjectSpec *spec) {
    return TYPES[spec->kind];
}

void evaluate_solid(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    *solid = (Solid){.half = {1, 1, 1}};
    object_type(spec)->size(spec, evaluator, solid);
}

Vec3 solid_half_sides(const Solid *solid) {
    if (solid->mesh && !bounds_empty(solid->mesh->bounds))
        return vec_scale(vec_sub(solid->mesh->bounds.high, solid->mesh->bounds.low), 0.5);
    return vec3(solid->half.x, shape_traits(solid->shape)->flat ? 0 : solid->half.y, solid->half.z);
}

static Hull hull_of(const Solid *solid) {
    if (solid->shape == SHAPE_SUPERQUADRIC && solid->exponents[0] >= 1)
        return solid->exponents[1] >= 1 ? HULL_BALL : HULL_DRUM;
    return shape_traits(solid->shape)->hull;
}

bool bulk_of_extent(Extent extent, Bulk *bulk) {
    *bulk = (Bulk){.extent = extent, .radius = extent_radius(&extent), .count = 1};
    return bulk->radius != 0;
}

bool measure_object(const ObjectSpec *spec, const Affine *to_world, Evaluator *evaluator, Bulk *bulk) {
    const ObjectType *type = object_type(spec);
    if (type->measure)
        return type->measure(spec, to_world, evaluator, bulk);
    Solid solid;
    evaluate_solid(spec, evaluator, &solid);
    Vec3 middle = solid.mesh ? bounds_middle(solid.mesh->bounds) : vec3(0, 0, 0);
    return bulk_of_extent(extent_of_hull(hull_of(&solid), to_world, middle, solid_half_sides(&solid)), bulk);
}
