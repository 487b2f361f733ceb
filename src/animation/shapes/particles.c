// The room that particles take. Playing them needs the posed background, and is a step of its own: pose/particles.c.
#include "animation/object_type.h"
#include "animation/transform.h"

static unsigned radii_vary(const ObjectSpec *spec) {
    return ANY_VARIES(&spec->particles->radius, &spec->particles->radius_scale);
}

static bool has_particles(const ObjectSpec *spec) {
    return !bounds_empty(particles_facts(spec->particles->data)->bounds);
}

static Vec3 middle_of_particles(const ObjectSpec *spec) {
    return has_particles(spec) ? bounds_middle(particles_facts(spec->particles->data)->bounds) : vec3(0, 0, 0);
}

// The data's bounds allow for its own radii, but not for larger ones that the file asks for.
static bool measure_particles(const ObjectSpec *object, const Affine *to_world, Evaluator *evaluator, Bulk *bulk) {
    const ParticlesSpec *spec = object->particles;
    const ParticleFacts *facts = particles_facts(spec->data);
    double radius = spec->radius.given ? evaluate_amount(evaluator, &spec->radius) : facts->radius;
    radius *= evaluate_amount(evaluator, &spec->radius_scale);
    *bulk = (Bulk){.extent = extent_of_box(to_world, facts->bounds),
                   .radius = radius * affine_scale(to_world),
                   .count = (double)facts->most_particles};
    bulk->extent.outline = (Outline){&facts->bounds, facts->outline, facts->outline_count, facts->outline_radius};
    bulk->extent.padding = fmax(radius - facts->radius, 0) * affine_scale(to_world);
    return true;
}

const ObjectType PARTICLES_OBJECT = {.varies = radii_vary,
                                     .is_bounded = has_particles,
                                     .middle = middle_of_particles,
                                     .measure = measure_particles,
                                     .slow_to_measure = true};
