// The kinds of object that need only a few lines each.
#include "animation/object_type.h"

// Below this a superquadric's powers leave a float's range.
static const double MIN_EXPONENT = 1e-3;

static unsigned radius_varies(const ObjectSpec *spec) {
    return value_varies(&spec->radius);
}

static void size_sphere(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    double radius = evaluate_amount(evaluator, &spec->radius);
    solid->shape = SHAPE_SPHERE;
    solid->half = vec3(radius, radius, radius);
}

const ObjectType SPHERE_OBJECT = {.varies = radius_varies, .size = size_sphere};

static unsigned sides_vary(const ObjectSpec *spec) {
    return value_varies(&spec->sizes->size);
}

static bool has_sides(const ObjectSpec *spec) {
    return spec->sizes->size.given;
}

static void size_plane(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    Vec3 half = vec_scale(evaluate_amounts(evaluator, &spec->sizes->size), 0.5);
    solid->shape = SHAPE_PLANE;
    solid->endless = !has_sides(spec);
    if (!solid->endless)
        solid->half = vec3(half.x, 1, half.y);
}

const ObjectType PLANE_OBJECT = {.varies = sides_vary, .is_bounded = has_sides, .size = size_plane};

static void size_box(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    solid->shape = SHAPE_BOX;
    solid->half = vec_scale(evaluate_amounts(evaluator, &spec->sizes->size), 0.5);
}

const ObjectType BOX_OBJECT = {.varies = sides_vary, .size = size_box};

static unsigned cylinder_varies(const ObjectSpec *spec) {
    return ANY_VARIES(&spec->radius, &spec->sizes->height);
}

static void size_cylinder(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    double radius = evaluate_amount(evaluator, &spec->radius);
    solid->shape = SHAPE_CYLINDER;
    solid->half = vec3(radius, evaluate_amount(evaluator, &spec->sizes->height) / 2, radius);
}

const ObjectType CYLINDER_OBJECT = {.varies = cylinder_varies, .size = size_cylinder};

static void size_cone(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    size_cylinder(spec, evaluator, solid);
    solid->shape = SHAPE_CONE;
}

const ObjectType CONE_OBJECT = {.varies = cylinder_varies, .size = size_cone};

static unsigned disc_varies(const ObjectSpec *spec) {
    return ANY_VARIES(&spec->radius, &spec->sizes->inner);
}

static void size_disc(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    double radius = evaluate_amount(evaluator, &spec->radius);
    solid->shape = SHAPE_DISC;
    solid->half = vec3(radius, 1, radius);
    solid->inner = radius > 0 ? fmin(evaluate_amount(evaluator, &spec->sizes->inner) / radius, 1) : 0;
}

const ObjectType DISC_OBJECT = {.varies = disc_varies, .size = size_disc};

static unsigned exponents_vary(const ObjectSpec *spec) {
    return value_varies(&spec->sizes->exponents);
}

static void size_superquadric(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    Vec3 exponents = evaluate_vector(evaluator, &spec->sizes->exponents);
    solid->shape = SHAPE_SUPERQUADRIC;
    solid->exponents[0] = fmax(exponents.x, MIN_EXPONENT);
    solid->exponents[1] = fmax(exponents.y, MIN_EXPONENT);
}

const ObjectType SUPERQUADRIC_OBJECT = {.varies = exponents_vary, .size = size_superquadric};

static bool has_vertices(const ObjectSpec *spec) {
    return !bounds_empty(spec->mesh->bounds);
}

static void size_mesh(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    (void)evaluator;
    solid->shape = SHAPE_MESH;
    solid->mesh = spec->mesh;
}

const ObjectType MESH_OBJECT = {.is_bounded = has_vertices, .size = size_mesh};

// All that shows of a group is its trail.
static bool has_trail(const ObjectSpec *spec) {
    return spec->trail->given;
}

static bool measure_group(const ObjectSpec *spec, const Affine *to_world, Evaluator *evaluator, Bulk *bulk) {
    (void)spec;
    (void)evaluator;
    *bulk = (Bulk){.extent.to_world.origin = to_world->origin, .count = 1};
    return true;
}

const ObjectType GROUP_OBJECT = {.is_bounded = has_trail, .measure = measure_group};
