// A ring round the y axis.
#include "animation/object_type.h"

static unsigned torus_varies(const ObjectSpec *spec) {
    return ANY_VARIES(&spec->radius, &spec->sizes->tube);
}

static void size_torus(const ObjectSpec *spec, Evaluator *evaluator, Solid *solid) {
    double tube = evaluate_amount(evaluator, &spec->sizes->tube),
           reach = evaluate_amount(evaluator, &spec->radius) + tube;
    solid->shape = SHAPE_TORUS;
    solid->half = vec3(reach, tube, reach);
    solid->inner = reach > 0 ? tube / reach : 0;
}

const ObjectType TORUS_OBJECT = {.varies = torus_varies, .size = size_torus};
