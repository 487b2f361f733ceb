#include "animation/pose/instance_bounds.h"

#include "animation/model/vertices.h"

// How far the unit ball of the norm with the power 2 / exponent reaches along (a, b): the dual norm. One that is not
// convex reaches as far as its tips do.
static double dual_norm(double a, double b, double exponent) {
    double larger = fmax(fabs(a), fabs(b)), power = 2 / (2 - exponent);
    if (exponent >= 2 || larger == 0)
        return larger;
    return larger * pow(1 + pow(fmin(fabs(a), fabs(b)) / larger, power), 1 / power);
}

static void add_superquadric(const Solid *solid, const Affine *m, Bounds *bounds) {
    double round = solid->exponents[0], along = solid->exponents[1];
    Vec3 reach = {dual_norm(dual_norm(m->x.x, m->z.x, round), m->y.x, along),
                  dual_norm(dual_norm(m->x.y, m->z.y, round), m->y.y, along),
                  dual_norm(dual_norm(m->x.z, m->z.z, round), m->y.z, along)};
    bounds_grow(bounds, vec_sub(m->origin, reach));
    bounds_grow(bounds, vec_add(m->origin, reach));
}

// A circle, and a ball of the tube's radius at each of its points.
static void add_torus(const Solid *solid, const Affine *m, Bounds *bounds) {
    double tube = solid->half.y, radius = solid->half.x - tube;
    Vec3 ring = {hypot(m->x.x, m->z.x), hypot(m->x.y, m->z.y), hypot(m->x.z, m->z.z)};
    Vec3 ball = {hypot(ring.x, m->y.x), hypot(ring.y, m->y.y), hypot(ring.z, m->y.z)};
    Vec3 reach = vec_add(vec_scale(ring, radius), vec_scale(ball, tube));
    bounds_grow(bounds, vec_sub(m->origin, reach));
    bounds_grow(bounds, vec_add(m->origin, reach));
}

static void add_solid(const Solid *solid, const Affine *to_world, Bounds *bounds) {
    if (solid->shape == SHAPE_MESH) {
        mesh_grow_bounds(solid->mesh, to_world, bounds);
    } else if (solid->shape == SHAPE_SUPERQUADRIC) {
        add_superquadric(solid, to_world, bounds);
    } else if (solid->shape == SHAPE_TORUS) {
        add_torus(solid, to_world, bounds);
    } else if (!solid->endless) {
        Extent extent =
            extent_of_hull(shape_traits(solid->shape)->hull, to_world, vec3(0, 0, 0), solid_half_sides(solid));
        extent_grow_bounds(&extent, bounds);
    }
}

static void add_ball(Ball ball, const Affine *to_world, Vec3 unit_reach, Bounds *bounds) {
    Vec3 middle = affine_point(to_world, vec3(ball.x, ball.y, ball.z)), reach = vec_scale(unit_reach, ball.radius);
    bounds_grow(bounds, vec_sub(middle, reach));
    bounds_grow(bounds, vec_add(middle, reach));
}

static void add_particle_set(const ParticleSet *set, const Affine *placement, bool with_capsules, Bounds *bounds) {
    Affine m = affine_compose(placement, &set->to_world);
    Vec3 unit_reach = {vec_length(vec3(m.x.x, m.y.x, m.z.x)), vec_length(vec3(m.x.y, m.y.y, m.z.y)),
                       vec_length(vec3(m.x.z, m.y.z, m.z.z))};
    for (size_t k = 0; k < set->ball_count; k++)
        if (set->balls[k].radius > 0)
            add_ball(set->balls[k], &m, unit_reach, bounds);
    for (size_t k = 0; with_capsules && k < set->capsule_count; k++)
        if (set->capsules[k].from.radius > 0 || set->capsules[k].to.radius > 0) {
            add_ball(set->capsules[k].from, &m, unit_reach, bounds);
            add_ball(set->capsules[k].to, &m, unit_reach, bounds);
        }
}

// NULL where the object is not made of parts. The list of those that are is in the actors' order.
static const Assembly *find_assembly(const Poser *poser, const Actor *actor, size_t instance) {
    const Actors *assembled = &poser->compiled->assembled;
    for (size_t first = 0, end = assembled->count; first < end;) {
        size_t middle = (first + end) / 2;
        if (assembled->items[middle] == actor)
            return &poser->assemblies[middle][instance % assembly_count(actor)];
        if (assembled->items[middle] < actor)
            first = middle + 1;
        else
            end = middle;
    }
    return NULL;
}

static bool is_hidden(const Solid *part) {
    const Affine *m = &part->to_world;
    return vec_dot(m->x, m->x) + vec_dot(m->y, m->y) + vec_dot(m->z, m->z) == 0;
}

Bounds instance_bounds(const Poser *poser, const Actor *actor, size_t instance) {
    const Affine *to_world = &poser->placements[actor->first_placement + instance].to_world;
    Bounds bounds = BOUNDS_EMPTY;
    if (actor_is_primitive(actor))
        add_solid(&poser->solids[actor->first_solid + instance], to_world, &bounds);
    if (actor->spec->kind == OBJECT_PARTICLES) {
        // Trails are among the capsules, and a backbone may be all that there is.
        const ParticleSet *set = &poser_playback(poser, actor, instance)->pose.particle_set;
        add_particle_set(set, to_world, false, &bounds);
        if (bounds_empty(bounds))
            add_particle_set(set, to_world, true, &bounds);
    }
    const Assembly *assembly = find_assembly(poser, actor, instance);
    for (size_t k = 0; assembly && k < actor->parts.solids; k++) {
        Affine placed = affine_compose(to_world, &assembly->solids[k].to_world);
        // A model's part that has shrunk to a point still has its vertices there.
        if (actor->spec->model || !is_hidden(&assembly->solids[k]))
            add_solid(&assembly->solids[k], &placed, &bounds);
    }
    for (size_t k = 0; assembly && k < actor->parts.particle_sets; k++)
        add_particle_set(&assembly->particle_sets[k], to_world, true, &bounds);
    return bounds;
}

size_t instance_triangles(const Poser *poser, const Actor *actor, size_t instance) {
    size_t count = actor_solid_count(actor), triangles = 0;
    for (size_t k = 0; k < count; k++) {
        const Solid *solid = &poser->solids[actor->first_solid + instance * count + k];
        triangles += solid->mesh ? solid->mesh->triangle_count : 0;
    }
    return triangles;
}
