// A tube along a formula or through points, as capsules.
#include <stdlib.h>

#include "animation/geometry/polyline.h"
#include "animation/geometry/revision.h"
#include "animation/material.h"
#include "animation/object_type.h"
#include "animation/transform.h"

// In pixels. Shading shows a corner long before the outline does, so this is far below one.
static const double TOLERANCE = 0.05;

// As a part of the curve's size. Floats can show no finer.
static const double FINEST = 5e-7;

// The curve is first cut into spans at fixed values of p, so that it holds still as it is drawn. A prime number of
// them keeps step with no round number of turns.
enum { SPANS = 61, PROBES = 256, MAX_CAPSULES = 1000000 };

typedef struct {
    Polyline line;
    LIST(Capsule) capsules;
} Tube;

typedef struct {
    const DiagramSpec *spec;
    Evaluator *evaluator;
} Course;

static Vertex vertex_at(void *context, double p) {
    const Course *course = context;
    course->evaluator->moment.variables[VARIABLE_P] = p;
    const DiagramSpec *spec = course->spec;
    Vec3 position = spec->path ? path_point(spec->path, p) : evaluate_vector(course->evaluator, &spec->at);
    return (Vertex){p, position, .missing = course->evaluator->failed};
}

static unsigned curve_varies(const ObjectSpec *spec) {
    return ANY_VARIES(&spec->diagram->at, &spec->diagram->draw, &spec->radius) | material_varies(spec->material);
}

// All of it, however much is drawn. A formula need not have a value beyond that.
static bool measure_curve(const ObjectSpec *spec, const Affine *to_world, Evaluator *evaluator, Bulk *bulk) {
    Bounds box = BOUNDS_EMPTY;
    Report quiet = {0};
    for (int k = 0; k < PROBES; k++) {
        Evaluator probing = {.moment = evaluator->moment, .report = &quiet};
        Vertex vertex = vertex_at(&(Course){spec->diagram, &probing}, spread_part(k, PROBES));
        box = vertex.missing ? box : bounds_include(box, vertex.position);
    }
    if (bounds_empty(box))
        return false;
    bulk_of_extent(extent_of_box(to_world, box), bulk);
    bulk->extent.padding = evaluate_amount(evaluator, &spec->radius) * affine_scale(to_world);
    return true;
}

// Each of its points could be a sharp turn, which probes that are farther apart would miss.
static size_t count_spans(const DiagramSpec *spec) {
    return SPANS + (spec->path ? 2 * path_span_count(spec->path) : 0);
}

static PartCounts count_curve_parts(const ObjectSpec *spec) {
    return (PartCounts){.particle_sets = 1, .pieces = count_spans(spec->diagram)};
}

static bool follow_curve(const BuildContext *context, Evaluator *evaluator, double drawn, double tolerance,
                         Polyline *line) {
    const DiagramSpec *spec = context->spec->diagram;
    PathFunction path = {vertex_at, &(Course){spec, evaluator}};
    size_t spans = count_spans(spec);
    size_t most = MAX_CAPSULES / (spans * context->assembly_count);
    bool followed = list_push(line, vertex_at(path.context, 0), evaluator->report);
    for (size_t k = 1; followed && line->items[line->count - 1].at < drawn; k++) {
        Vertex end = vertex_at(path.context, fmin((double)k / (double)spans, drawn));
        followed = polyline_follow(line, path, line->items[line->count - 1], end, tolerance, most, evaluator->report);
    }
    return followed;
}

static void build_curve(const BuildContext *context, Evaluator *evaluator, Assembly *assembly) {
    const ObjectSpec *spec = context->spec;
    Tube *tube = assembly->state = assembly->state ? assembly->state : allocate(1, sizeof *tube, evaluator->report);
    double radius = evaluate_amount(evaluator, &spec->radius),
           drawn = evaluate_fraction(evaluator, &spec->diagram->draw);
    ParticleSet *set = assembly->particle_sets;
    *set = (ParticleSet){.to_world = AFFINE_IDENTITY, .material = OBJECTS_MATERIAL};
    evaluator->failed |= !tube;
    if (!tube || radius == 0 || drawn == 0)
        return;
    double tolerance = fmax(TOLERANCE * assembly->pixel, FINEST * assembly->radius);
    Polyline *line = &tube->line;
    line->count = tube->capsules.count = 0;
    if (!follow_curve(context, evaluator, drawn, tolerance, line) ||
        !list_reserve(&tube->capsules, line->count, evaluator->report)) {
        evaluator->failed = true;
        return;
    }
    for (size_t k = 0; k < line->count; k++)
        if (!isfinite(vec_dot(line->items[k].position, line->items[k].position)))
            evaluator_fail(evaluator, spec->place, "this curve is too large to compute");
    Vec3 color = context->material->color;
    set->to_world = capsule_space(line->items[0].position, radius);
    for (const Vertex *end = line->items + 1; end < line->items + line->count; end++)
        if (!end->after_gap)
            tube->capsules.items[tube->capsules.count++] =
                (Capsule){ball_in_space(&set->to_world, end[-1].position, radius),
                          ball_in_space(&set->to_world, end->position, radius),
                          {(float)color.x, (float)color.y, (float)color.z}};
    set->capsules = tube->capsules.items;
    set->capsule_count = tube->capsules.count;
    set->revision = next_revision();
}

static void release_tube(void *state) {
    Tube *tube = state;
    free(tube->line.items);
    free(tube->capsules.items);
    free(tube);
}

const ObjectType CURVE_OBJECT = {.varies = curve_varies,
                                 .measure = measure_curve,
                                 .slow_to_measure = true,
                                 .count_parts = count_curve_parts,
                                 .build = build_curve,
                                 .release = release_tube,
                                 .suits_picture = true};
