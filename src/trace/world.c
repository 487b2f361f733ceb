#include "trace/world.h"

#include <stdlib.h>

#include "trace/lighting.h"
#include "trace/viewpoint.h"

enum { BODIES_PER_TASK = 2048, OTHER_LEAF_SIZE = 1 };

// Eight roundings of a float.
static const double SLACK = 0x1p-21;

typedef struct {
    World *world;
    const Scene *scene;
    Vec3 origin; // of the world's space, in the scene's
} Placing;

static bool is_flat(const Solid *solid) {
    return solid->shape == SHAPE_PLANE || solid->shape == SHAPE_DISC;
}

static Affine scaled_axes(Affine m, Vec3 scale) {
    return (Affine){vec_scale(m.x, scale.x), vec_scale(m.y, scale.y), vec_scale(m.z, scale.z), m.origin};
}

// Where the body's canonical shape is in the scene, for the bodies that a solid or a swarm makes.
static Affine canonical_to_scene(const Scene *scene, const Body *body, size_t index) {
    if (index >= scene->solid_count)
        return scene->particle_sets[(index - scene->solid_count) / 2].to_world;
    const Solid *solid = &scene->solids[index];
    if (!body->geometry)
        return scaled_axes(solid->to_world, solid->half);
    double unit = body->geometry->unit;
    Affine placed = scaled_axes(solid->to_world, vec3(unit, unit, unit));
    placed.origin = affine_point(&solid->to_world, solid->mesh->origin);
    return placed;
}

static Bounds canonical_bounds(const Body *body) {
    if (body->geometry)
        return (Bounds){widen(body->geometry->bvh.box.low), widen(body->geometry->bvh.box.high)};
    double height = body->kind == BODY_RECTANGLE || body->kind == BODY_DISC ? 0 : 1;
    return (Bounds){{-1, -height, -1}, {1, height, 1}};
}

static bool is_round(const Affine *m) {
    double x = vec_dot(m->x, m->x),
           skew = fabs(vec_dot(m->x, m->y)) + fabs(vec_dot(m->y, m->z)) + fabs(vec_dot(m->z, m->x));
    return fabs(vec_dot(m->y, m->y) - x) + fabs(vec_dot(m->z, m->z) - x) + skew < 1e-9 * x;
}

static BodyKind kind_of(const Solid *solid) {
    static const BodyKind kinds[] = {
        [SHAPE_SPHERE] = BODY_SPHEROID,           [SHAPE_PLANE] = BODY_RECTANGLE, [SHAPE_BOX] = BODY_BOX,
        [SHAPE_CYLINDER] = BODY_CYLINDER,         [SHAPE_CONE] = BODY_CONE,       [SHAPE_DISC] = BODY_DISC,
        [SHAPE_SUPERQUADRIC] = BODY_SUPERQUADRIC, [SHAPE_MESH] = BODY_MESH,
    };
    return solid->endless ? BODY_GROUND : kinds[solid->shape];
}

// The radius of a ball, about the middle of the canonical bounds, that holds the body.
static double bounding_radius(const Body *body, const Affine *placed) {
    if (body->kind == BODY_ROUND)
        return vec_length(placed->x);
    Bounds bounds = canonical_bounds(body);
    Affine box = scaled_axes(*placed, vec_scale(vec_sub(bounds.high, bounds.low), 0.5));
    double skew = fabs(vec_dot(box.x, box.y)) + fabs(vec_dot(box.y, box.z)) + fabs(vec_dot(box.z, box.x));
    double x = vec_dot(box.x, box.x), y = vec_dot(box.y, box.y), z = vec_dot(box.z, box.z);
    return sqrt(body->kind == BODY_SPHEROID ? fmax(x, fmax(y, z)) + skew : x + y + z + 2 * skew);
}

static bool start_solid(World *world, const Solid *solid, Body *body, Pool *pool, Report *report) {
    body->kind = kind_of(solid);
    body->material = solid->material;
    body->geometry = NULL;
    if (solid->shape == SHAPE_SPHERE) {
        Affine placed = scaled_axes(solid->to_world, solid->half);
        body->kind = is_round(&placed) ? BODY_ROUND : BODY_SPHEROID;
    }
    if (solid->shape != SHAPE_MESH)
        return true;
    body->mesh = solid->mesh;
    body->geometry = geometry_of_mesh(&world->geometries, solid->mesh, pool, report);
    return body->geometry;
}

static bool start_particle_set(World *world, const ParticleSet *particle_set, Body bodies[2], Pool *pool,
                               Report *report) {
    bodies[0] = bodies[1] = (Body){.material = particle_set->material, .half = {1, 1, 1}};
    if (particle_set->ball_count) {
        bodies[0].kind = BODY_BALLS;
        bodies[0].colors = particle_set->colors;
        bodies[0].geometry = geometry_of_balls(&world->geometries, particle_set, pool, report);
        if (!bodies[0].geometry)
            return false;
    }
    if (particle_set->capsule_count) {
        bodies[1].kind = BODY_CAPSULES;
        bodies[1].capsules = particle_set->capsules;
        bodies[1].geometry = geometry_of_capsules(&world->geometries, particle_set, pool, report);
    }
    return !particle_set->capsule_count || bodies[1].geometry;
}

static void show_to_viewpoint(const Scene *scene, Body *body, size_t index, Viewpoint *viewpoint) {
    if (body->geometry && bounds_empty(canonical_bounds(body)))
        body->kind = BODY_NONE;
    if (body->kind == BODY_NONE)
        return;
    Affine placed = canonical_to_scene(scene, body, index);
    Vec3 centre = body->geometry ? affine_point(&placed, bounds_middle(canonical_bounds(body))) : placed.origin;
    if (body->kind == BODY_GROUND)
        viewpoint_see_plane(viewpoint, &placed);
    else
        viewpoint_see_ball(viewpoint, centre, bounding_radius(body, &placed));
}

// Gives each body its kind, material and geometry, and lets the viewpoint know of it.
static bool start_bodies(World *world, const Scene *scene, Viewpoint *viewpoint, Pool *pool, Report *report) {
    if (!list_resize(&world->bodies, scene->solid_count + 2 * scene->particle_set_count, report))
        return false;
    geometry_begin(&world->geometries);
    for (size_t k = 0; k < scene->particle_set_count; k++)
        if (!start_particle_set(world, &scene->particle_sets[k], &world->bodies.items[scene->solid_count + 2 * k], pool,
                                report))
            return false;
    for (size_t k = 0; k < world->bodies.count; k++) {
        if (k < scene->solid_count && !start_solid(world, &scene->solids[k], &world->bodies.items[k], pool, report))
            return false;
        show_to_viewpoint(scene, &world->bodies.items[k], k, viewpoint);
    }
    return true;
}

// Far from an endless plane's origin floats cannot place its pattern, so the origin is moved by whole repeats.
static Vec3 nearer_pattern_origin(Vec3 origin, const Material *material) {
    double stride = 4096 * (material->pattern.kind ? material->pattern.size : material->bump.size);
    if (!(stride > 0))
        return origin;
    return vec3(remainder(origin.x, stride), origin.y, remainder(origin.z, stride));
}

static void copy_own_sizes(Body *body, const Solid *solid) {
    body->half = float3(solid->half);
    body->offset = (Float3){0, 0, 0};
    body->inner = (float)solid->inner;
    for (int k = 0; k < 2; k++)
        body->exponents[k] = (float)clamp(solid->exponents[k], 0.005, 20);
    if (body->kind == BODY_MESH) {
        body->half = float3(vec3(body->geometry->unit, body->geometry->unit, body->geometry->unit));
        body->offset = float3(solid->mesh->origin);
    }
}

static void place_body(const Placing *placing, size_t index) {
    const Scene *scene = placing->scene;
    Body *body = &placing->world->bodies.items[index];
    const Solid *solid = index < scene->solid_count ? &scene->solids[index] : NULL;
    // The origins are subtracted first, while they are still exact.
    Affine placed = canonical_to_scene(scene, body, index), turn = placing->world->from_world, to_local;
    placed.origin = vec_sub(placed.origin, placing->origin);
    turn.origin = vec3(0, 0, 0);
    placed = affine_compose(&turn, &placed);
    bool solid_in_space = isnormal(affine_determinant(&placed));
    if (solid && is_flat(solid))
        placed.y = vec_scale(vec_normalize(vec_cross(placed.z, placed.x)), copysign(1, affine_determinant(&placed)));
    if (!solid_in_space || !affine_invert(&placed, &to_local)) {
        body->kind = BODY_NONE;
        return;
    }
    Vec3 centre = affine_point(&placed, bounds_middle(canonical_bounds(body)));
    double radius = bounding_radius(body, &placed);
    body->bound = (Ball){(float)centre.x, (float)centre.y, (float)centre.z, (float)radius};
    // A swarm's size says nothing of its parts', and a superquadric's surface is only closed in on.
    double size = solid ? radius * (body->kind == BODY_SUPERQUADRIC ? 64 : 1) : 0;
    body->slack = (float)(SLACK * (vec_length(placed.origin) + size));
    if (body->kind == BODY_GROUND) {
        body->slack = (float)(SLACK * fabs(to_local.origin.y));
        to_local.origin = nearer_pattern_origin(to_local.origin, &scene->materials[body->material]);
    }
    body->to_local = (Transform){float3(to_local.x), float3(to_local.y), float3(to_local.z), float3(to_local.origin)};
    if (solid)
        copy_own_sizes(body, solid);
    if (!(body->bound.radius > 1e-18f && vec_length(centre) + radius < 1e18) && body->kind != BODY_GROUND)
        body->kind = BODY_NONE;
}

static void place_bodies(void *context, size_t task, int worker) {
    (void)worker;
    const Placing *placing = context;
    const World *world = placing->world;
    for (size_t k = task * BODIES_PER_TASK; k < (task + 1) * BODIES_PER_TASK && k < world->bodies.count; k++)
        if (world->bodies.items[k].kind != BODY_NONE)
            place_body(placing, k);
}

bool body_to_world(const Body *body, Affine *to_world) {
    const Transform *t = &body->to_local;
    Affine to_local = {widen(t->x), widen(t->y), widen(t->z), widen(t->origin)};
    return body->kind != BODY_NONE && affine_invert(&to_local, to_world);
}

Box body_box(const Body *body) {
    Affine placed;
    if (!body_to_world(body, &placed))
        return ball_box(body->bound);
    Bounds bounds = bounds_transform(&placed, canonical_bounds(body));
    if (body->kind == BODY_SPHEROID) {
        Vec3 squares =
            vec_add(vec_add(vec_mul(placed.x, placed.x), vec_mul(placed.y, placed.y)), vec_mul(placed.z, placed.z));
        Vec3 reach = {sqrt(squares.x), sqrt(squares.y), sqrt(squares.z)};
        bounds = (Bounds){vec_sub(placed.origin, reach), vec_add(placed.origin, reach)};
    }
    Vec3 slack = {body->slack, body->slack, body->slack};
    return (Box){float3(vec_sub(bounds.low, slack)), float3(vec_add(bounds.high, slack))};
}

static bool sort_bodies(World *world, Report *report) {
    world->grounds.count = world->rounds.count = world->others.count = 0;
    world->round_balls.count = world->boxes.count = 0;
    bool listed = true;
    for (uint32_t k = 0; k < world->bodies.count && listed; k++) {
        const Body *body = &world->bodies.items[k];
        if (body->kind == BODY_GROUND)
            listed = list_push(&world->grounds, k, report);
        else if (body->kind == BODY_ROUND)
            listed = list_push(&world->rounds, k, report) && list_push(&world->round_balls, body->bound, report);
        else if (body->kind != BODY_NONE)
            listed = list_push(&world->others, k, report) && list_push(&world->boxes, body_box(body), report);
    }
    return listed;
}

static bool build_over(World *world, Bvh *bvh, Primitives primitives, const uint32_t *indices, Pool *pool,
                       Report *report) {
    uint32_t leaf_size = primitives.balls ? BALL_LEAF_SIZE : OTHER_LEAF_SIZE;
    if (!bvh_build(bvh, &primitives, leaf_size, &world->geometries.scratch, pool, report))
        return false;
    for (size_t k = 0; k < bvh->count; k++)
        bvh->order.items[k] = indices[bvh->order.items[k]];
    return true;
}

bool world_build(World *world, const Scene *scene, double aspect, Pool *pool, Report *report) {
    Viewpoint viewpoint = viewpoint_start(&scene->camera, aspect);
    if (!start_bodies(world, scene, &viewpoint, pool, report))
        return false;
    Placing placing = {world, scene, viewpoint_finish(&viewpoint, world)};
    world->from_world = scaled_axes(viewpoint.from_world, vec3(1 / world->unit, 1 / world->unit, 1 / world->unit));
    world->from_world.origin = affine_vector(&world->from_world, vec_scale(placing.origin, -1));
    pool_for(pool, (world->bodies.count + BODIES_PER_TASK - 1) / BODIES_PER_TASK, place_bodies, &placing);
    if (!sort_bodies(world, report))
        return false;
    Primitives rounds = {.count = world->rounds.count, .balls = world->round_balls.items};
    Primitives others = {.count = world->others.count, .boxes = world->boxes.items};
    return build_over(world, &world->round_bvh, rounds, world->rounds.items, pool, report) &&
           build_over(world, &world->other_bvh, others, world->others.items, pool, report) &&
           world_set_lighting(world, scene, report);
}

void world_free(World *world) {
    void *lists[] = {world->bodies.items, world->finishes.items, world->lamps.items,       world->grounds.items,
                     world->rounds.items, world->others.items,   world->round_balls.items, world->boxes.items};
    for (size_t k = 0; k < COUNT_OF(lists); k++)
        free(lists[k]);
    bvh_free(&world->round_bvh);
    bvh_free(&world->other_bvh);
    geometry_cache_free(&world->geometries);
}
