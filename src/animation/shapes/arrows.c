// Arrows, each a shaft and a head, and axes, which are three of them with their letters.
#include "animation/material.h"
#include "animation/object_type.h"

// In the shaft's radii.
static const double HEAD_RADIUS = 2.6, HEAD_LENGTH = 7;

// The most of an arrow that is head. A shorter arrow shrinks as a whole, so it vanishes smoothly.
static const double HEAD_SHARE = 0.6;

// As fractions of the mean of the three lengths: the default radius, and how far beyond its tip a letter stands.
static const double AXIS_RADIUS = 0.012, LETTER_GAP = 0.11;

enum { ARROW_SOLIDS = 2, AXES = 3 };

// Leads from a space in which the arrow stands along y, to the object's.
static Affine arrow_frame(Vec3 from, Vec3 to) {
    Vec3 y = vec_normalize(vec_sub(to, from));
    Vec3 x = vec_normalize(vec_cross(y, fabs(y.z) < 0.999 ? vec3(0, 0, 1) : vec3(0, 1, 0)));
    return (Affine){x, y, vec_cross(x, y), from};
}

static double fitted_radius(double radius, double length) {
    return fmin(radius, length * HEAD_SHARE / HEAD_LENGTH);
}

static void make_arrow(Vec3 from, Vec3 to, double radius, uint32_t material, Solid solids[ARROW_SOLIDS]) {
    double length = vec_length(vec_sub(to, from));
    radius = fitted_radius(radius, length);
    double head = HEAD_LENGTH * radius, shaft = length - head;
    Affine frame = arrow_frame(from, to);
    solids[0] = (Solid){SHAPE_CYLINDER, material, frame, .half = {radius, shaft / 2, radius}};
    solids[1] = (Solid){SHAPE_CONE, material, frame, .half = {HEAD_RADIUS * radius, head / 2, HEAD_RADIUS * radius}};
    solids[0].to_world.origin = affine_point(&frame, vec3(0, shaft / 2, 0));
    solids[1].to_world.origin = affine_point(&frame, vec3(0, shaft + head / 2, 0));
}

static unsigned arrow_varies(const ObjectSpec *spec) {
    return ANY_VARIES(&spec->diagram->from, &spec->diagram->to, &spec->radius);
}

static bool measure_arrow(const ObjectSpec *spec, const Affine *to_world, Evaluator *evaluator, Bulk *bulk) {
    Vec3 from = evaluate_vector(evaluator, &spec->diagram->from), to = evaluate_vector(evaluator, &spec->diagram->to);
    double length = vec_length(vec_sub(to, from));
    double width = HEAD_RADIUS * fitted_radius(evaluate_amount(evaluator, &spec->radius), length);
    Affine frame = arrow_frame(from, to);
    frame = affine_compose(to_world, &frame);
    return bulk_of_extent(extent_of_hull(HULL_DRUM, &frame, vec3(0, length / 2, 0), vec3(width, length / 2, width)),
                          bulk);
}

static PartCounts count_arrow_parts(const ObjectSpec *spec) {
    (void)spec;
    return (PartCounts){.solids = ARROW_SOLIDS};
}

static void build_arrow(const BuildContext *context, Evaluator *evaluator, Assembly *assembly) {
    const ObjectSpec *spec = context->spec;
    Vec3 from = evaluate_vector(evaluator, &spec->diagram->from), to = evaluate_vector(evaluator, &spec->diagram->to);
    if (!isfinite(vec_length(from) + vec_length(to)))
        evaluator_fail(evaluator, spec->place, "this arrow is too large to compute");
    make_arrow(from, to, evaluate_amount(evaluator, &spec->radius), OBJECTS_MATERIAL, assembly->solids);
}

const ObjectType ARROW_OBJECT = {
    .varies = arrow_varies, .measure = measure_arrow, .count_parts = count_arrow_parts, .build = build_arrow};

static unsigned axes_vary(const ObjectSpec *spec) {
    return ANY_VARIES(&spec->sizes->size, &spec->radius) | (spec->material_given ? 0 : material_varies(spec->material));
}

static double mean_of(Vec3 size) {
    return size.x / 3 + size.y / 3 + size.z / 3;
}

// With room for the letters.
static bool measure_axes(const ObjectSpec *spec, const Affine *to_world, Evaluator *evaluator, Bulk *bulk) {
    Vec3 size = evaluate_amounts(evaluator, &spec->sizes->size);
    double gap = LETTER_GAP * mean_of(size);
    Bounds box = {vec3(-gap / 2, -gap / 2, -gap / 2), vec_add(size, vec3(gap, gap, gap))};
    return bulk_of_extent(extent_of_box(to_world, box), bulk);
}

static PartCounts count_axes_parts(const ObjectSpec *spec) {
    return (PartCounts){.solids = AXES * ARROW_SOLIDS, .materials = spec->material_given ? 0 : AXES, .tags = AXES};
}

static void build_axes(const BuildContext *context, Evaluator *evaluator, Assembly *assembly) {
    static const struct {
        const char *letter;
        Vec3 direction, color;
    } axes[AXES] = {{"x", {1, 0, 0}, {0.85, 0.09, 0.07}},
                    {"y", {0, 1, 0}, {0.13, 0.58, 0.12}},
                    {"z", {0, 0, 1}, {0.08, 0.25, 0.9}}};
    const ObjectSpec *spec = context->spec;
    Vec3 size = evaluate_amounts(evaluator, &spec->sizes->size);
    double radius = spec->radius.given ? evaluate_amount(evaluator, &spec->radius) : AXIS_RADIUS * mean_of(size);
    for (uint32_t k = 0; k < AXES; k++) {
        double length = vec_dot(size, axes[k].direction);
        make_arrow(vec3(0, 0, 0), vec_scale(axes[k].direction, length), radius,
                   spec->material_given ? OBJECTS_MATERIAL : k, &assembly->solids[k * ARROW_SOLIDS]);
        assembly->tags[k] = (Tag){length > 0 ? axes[k].letter : NULL,
                                  vec_scale(axes[k].direction, length + LETTER_GAP * mean_of(size))};
        if (!spec->material_given) {
            assembly->materials[k] = *context->material;
            assembly->materials[k].color = axes[k].color;
        }
    }
}

const ObjectType AXES_OBJECT = {
    .varies = axes_vary, .measure = measure_axes, .count_parts = count_axes_parts, .build = build_axes};
