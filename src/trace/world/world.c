#include "trace/world/world.h"

#include <stdlib.h>

#include "trace/world/lighting.h"
#include "trace/world/viewpoint.h"

enum { INSTANCES_PER_TASK = 2048, OTHER_LEAF_SIZE = 1 };

// Eight roundings of a float.
static const double RAY_OFFSET = 0x1p-21;

typedef struct {
    World *world;
    const Scene *scene;
    Vec3 origin; // of the world's space, in the scene's
} Placing;

// Where the instance's canonical shape is in the scene, for the instances that a solid or a particle set makes.
static Affine canonical_to_scene(const Scene *scene, const Instance *instance, size_t index) {
    if (index >= scene->solid_count)
        return scene->particle_sets[(index - scene->solid_count) / 2].to_world;
    const Solid *solid = &scene->solids[index];
    if (!instance->geometry)
        return scaled_axes(solid->to_world, solid->half);
    double unit = instance->geometry->unit;
    Affine placed = scaled_axes(solid->to_world, vec3(unit, unit, unit));
    placed.origin = affine_point(&solid->to_world, solid->mesh->origin);
    return placed;
}

static Bounds canonical_bounds(const Instance *instance) {
    if (instance->geometry)
        return (Bounds){widen(instance->geometry->bvh.box.low), widen(instance->geometry->bvh.box.high)};
    double height = is_flat_instance(instance) && instance->kind != PRIMITIVE_ENDLESS_PLANE ? 0 : 1;
    return (Bounds){{-1, -height, -1}, {1, height, 1}};
}

static Primitive kind_of(const Solid *solid) {
#define AS_PRIMITIVE(NAME, ...) [SHAPE_##NAME] = PRIMITIVE_##NAME,
    static const Primitive kinds[] = {SHAPES(AS_PRIMITIVE)};
#undef AS_PRIMITIVE
    return solid->endless ? PRIMITIVE_ENDLESS_PLANE : kinds[solid->shape];
}

// The radius of a ball, about the middle of the canonical bounds, that holds the instance.
static double bounding_radius(const Instance *instance, const Affine *placed) {
    if (instance->kind == PRIMITIVE_ROUND_SPHERE)
        return vec_length(placed->x);
    Bounds bounds = canonical_bounds(instance);
    Affine box = scaled_axes(*placed, vec_scale(vec_sub(bounds.high, bounds.low), 0.5));
    double skew = fabs(vec_dot(box.x, box.y)) + fabs(vec_dot(box.y, box.z)) + fabs(vec_dot(box.z, box.x));
    double x = vec_dot(box.x, box.x), y = vec_dot(box.y, box.y), z = vec_dot(box.z, box.z);
    return sqrt(instance->kind == PRIMITIVE_SPHERE ? fmax(x, fmax(y, z)) + skew : x + y + z + 2 * skew);
}

static bool start_solid(World *world, const Solid *solid, Instance *instance, Pool *pool, Report *report) {
    instance->kind = kind_of(solid);
    instance->material = solid->material;
    instance->geometry = NULL;
    if (solid->shape == SHAPE_SPHERE) {
        Affine placed = scaled_axes(solid->to_world, solid->half);
        instance->kind = is_round(&placed, 1e-9) ? PRIMITIVE_ROUND_SPHERE : PRIMITIVE_SPHERE;
    }
    if (solid->shape != SHAPE_MESH || !(solid->visibility.fade < 1))
        return true;
    instance->mesh = solid->mesh;
    instance->geometry = geometry_of_mesh(&world->geometries, solid->mesh, pool, report);
    return instance->geometry;
}

static bool start_particle_set(World *world, const ParticleSet *particle_set, Instance instances[2], Pool *pool,
                               Report *report) {
    instances[0] = instances[1] = (Instance){.material = particle_set->material, .half = {1, 1, 1}};
    if (!(particle_set->visibility.fade < 1))
        return true;
    if (particle_set->ball_count) {
        instances[0].kind = PRIMITIVE_BALLS;
        instances[0].colors = particle_set->colors;
        instances[0].geometry = geometry_of_balls(&world->geometries, particle_set, pool, report);
        if (!instances[0].geometry)
            return false;
    }
    if (particle_set->capsule_count) {
        instances[1].kind = PRIMITIVE_CAPSULES;
        instances[1].capsules = particle_set->capsules;
        instances[1].geometry = geometry_of_capsules(&world->geometries, particle_set, pool, report);
    }
    return !particle_set->capsule_count || instances[1].geometry;
}

static void show_to_viewpoint(const Scene *scene, Instance *instance, size_t index, Viewpoint *viewpoint) {
    if (instance->geometry && bounds_empty(canonical_bounds(instance)))
        instance->kind = PRIMITIVE_NONE;
    if (instance->kind == PRIMITIVE_NONE)
        return;
    Affine placed = canonical_to_scene(scene, instance, index);
    Vec3 centre = instance->geometry ? affine_point(&placed, bounds_middle(canonical_bounds(instance))) : placed.origin;
    if (instance->kind == PRIMITIVE_ENDLESS_PLANE)
        viewpoint_see_plane(viewpoint, &placed);
    else
        viewpoint_see_ball(viewpoint, centre, bounding_radius(instance, &placed));
}

static void set_visibility(const Scene *scene, Instance *instance, size_t index) {
    const Visibility *visibility = index < scene->solid_count
                                       ? &scene->solids[index].visibility
                                       : &scene->particle_sets[(index - scene->solid_count) / 2].visibility;
    const Material *material = &scene->materials[instance->material];
    bool fades = visibility->fade > 0;
    instance->opacity = 1 - visibility->fade;
    // One with no group is one of its own, counted down from -1.
    instance->group = !fades ? 0 : (visibility->group ? (int32_t)(visibility->group & INT32_MAX) : -1 - (int32_t)index);
    bool is_mesh = instance->kind == PRIMITIVE_MESH && instance->geometry;
    bool translucent = material_is_translucent(material) || (is_mesh && mesh_is_translucent(material, instance->mesh));
    instance->flags = (fades || translucent ? INSTANCE_TRANSLUCENT : 0) |
                      (visibility->no_shadows || visibility->shadow_only ? INSTANCE_NO_SHADOWS : 0) |
                      (visibility->shadow_only ? INSTANCE_SHADOW_ONLY : 0) | (is_mesh ? INSTANCE_MESH : 0);
    // A ray that is refracted into a solid has to find its way out.
    instance->one_sided =
        is_mesh && material->maps && material->maps->one_sided && (material->maps->thin || !(material->transmit > 0));
    if (!(instance->opacity > 0))
        instance->kind = PRIMITIVE_NONE;
}

// Gives each instance its kind, material and geometry, and lets the viewpoint know of it.
static bool start_instances(World *world, const Scene *scene, Viewpoint *viewpoint, Pool *pool, Report *report) {
    if (!list_resize(&world->instances, scene->solid_count + 2 * scene->particle_set_count, report))
        return false;
    geometry_begin(&world->geometries);
    for (size_t k = 0; k < scene->particle_set_count; k++)
        if (!start_particle_set(world, &scene->particle_sets[k], &world->instances.items[scene->solid_count + 2 * k],
                                pool, report))
            return false;
    for (size_t k = 0; k < world->instances.count; k++) {
        if (k < scene->solid_count && !start_solid(world, &scene->solids[k], &world->instances.items[k], pool, report))
            return false;
        set_visibility(scene, &world->instances.items[k], k);
        show_to_viewpoint(scene, &world->instances.items[k], k, viewpoint);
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

static void copy_own_sizes(Instance *instance, const Solid *solid) {
    instance->half = float3(solid->half);
    instance->offset = (Float3){0, 0, 0};
    instance->inner = (float)solid->inner;
    for (int k = 0; k < 2; k++)
        instance->exponents[k] = (float)clamp(solid->exponents[k], 0.005, 20);
    if (instance->kind == PRIMITIVE_MESH) {
        instance->half = float3(vec3(instance->geometry->unit, instance->geometry->unit, instance->geometry->unit));
        instance->offset = float3(solid->mesh->origin);
    }
}

static void place_instance(const Placing *placing, size_t index) {
    const Scene *scene = placing->scene;
    Instance *instance = &placing->world->instances.items[index];
    const Solid *solid = index < scene->solid_count ? &scene->solids[index] : NULL;
    // The origins are subtracted first, while they are still exact.
    Affine placed = canonical_to_scene(scene, instance, index), turn = placing->world->from_world, to_local;
    placed.origin = vec_sub(placed.origin, placing->origin);
    turn.origin = vec3(0, 0, 0);
    placed = affine_compose(&turn, &placed);
    bool solid_in_space = isnormal(affine_determinant(&placed));
    if (solid && is_flat_instance(instance))
        placed.y = vec_scale(vec_normalize(vec_cross(placed.z, placed.x)), copysign(1, affine_determinant(&placed)));
    if (!solid_in_space || !affine_invert(&placed, &to_local)) {
        instance->kind = PRIMITIVE_NONE;
        return;
    }
    Vec3 centre = affine_point(&placed, bounds_middle(canonical_bounds(instance)));
    double radius = bounding_radius(instance, &placed);
    instance->bound = (Ball){(float)centre.x, (float)centre.y, (float)centre.z, (float)radius};
    // A particle set's size says nothing of its parts', and some surfaces are only closed in on.
    double size = solid ? radius * (traits_of(instance)->iterated ? 64 : 1) : 0;
    instance->ray_offset = (float)(RAY_OFFSET * (vec_length(placed.origin) + size));
    if (instance->kind == PRIMITIVE_ENDLESS_PLANE) {
        instance->ray_offset = (float)(RAY_OFFSET * fabs(to_local.origin.y));
        to_local.origin = nearer_pattern_origin(to_local.origin, &scene->materials[instance->material]);
    }
    instance->to_local = transform_of(&to_local);
    if (solid)
        copy_own_sizes(instance, solid);
    if (!(instance->bound.radius > 1e-18f && vec_length(centre) + radius < 1e18) &&
        instance->kind != PRIMITIVE_ENDLESS_PLANE)
        instance->kind = PRIMITIVE_NONE;
}

static void place_instances(void *context, size_t task, int worker) {
    (void)worker;
    const Placing *placing = context;
    const World *world = placing->world;
    for (size_t k = task * INSTANCES_PER_TASK; k < (task + 1) * INSTANCES_PER_TASK && k < world->instances.count; k++)
        if (world->instances.items[k].kind != PRIMITIVE_NONE)
            place_instance(placing, k);
}

bool instance_to_world(const Instance *instance, Affine *to_world) {
    const Transform *t = &instance->to_local;
    Affine to_local = {widen(t->x), widen(t->y), widen(t->z), widen(t->origin)};
    return instance->kind != PRIMITIVE_NONE && affine_invert(&to_local, to_world);
}

Aabb instance_box(const Instance *instance) {
    Affine placed;
    if (!instance_to_world(instance, &placed))
        return ball_box(instance->bound);
    Bounds bounds = bounds_transform(&placed, canonical_bounds(instance));
    if (instance->kind == PRIMITIVE_SPHERE) {
        Vec3 squares =
            vec_add(vec_add(vec_mul(placed.x, placed.x), vec_mul(placed.y, placed.y)), vec_mul(placed.z, placed.z));
        Vec3 reach = {sqrt(squares.x), sqrt(squares.y), sqrt(squares.z)};
        bounds = (Bounds){vec_sub(placed.origin, reach), vec_add(placed.origin, reach)};
    }
    Vec3 ray_offset = {instance->ray_offset, instance->ray_offset, instance->ray_offset};
    return (Aabb){float3(vec_sub(bounds.low, ray_offset)), float3(vec_add(bounds.high, ray_offset))};
}

static bool sort_instances(World *world, Report *report) {
    world->planes.count = world->spheres.count = world->others.count = 0;
    world->sphere_balls.count = world->boxes.count = 0;
    world->flags = 0;
    bool listed = true;
    for (uint32_t k = 0; k < world->instances.count && listed; k++) {
        const Instance *instance = &world->instances.items[k];
        world->flags |= instance->kind != PRIMITIVE_NONE ? instance->flags : 0;
        if (instance->kind == PRIMITIVE_ENDLESS_PLANE)
            listed = list_push(&world->planes, k, report);
        else if (instance->kind == PRIMITIVE_ROUND_SPHERE && !instance->flags)
            listed = list_push(&world->spheres, k, report) && list_push(&world->sphere_balls, instance->bound, report);
        else if (instance->kind != PRIMITIVE_NONE)
            listed = list_push(&world->others, k, report) && list_push(&world->boxes, instance_box(instance), report);
    }
    world->has_meshes = world->flags & INSTANCE_MESH;
    world->flags &= ~(unsigned)INSTANCE_MESH;
    return listed;
}

static bool build_over(World *world, Bvh *bvh, Primitives primitives, const uint32_t *indices, Pool *pool,
                       Report *report) {
    BvhOptions options = {.leaf_size = primitives.balls ? BALL_LEAF_SIZE : OTHER_LEAF_SIZE,
                          .by_area = primitives.count <= BY_AREA_MAX};
    if (!bvh_build(bvh, &primitives, options, &world->geometries.scratch, pool, report))
        return false;
    for (size_t k = 0; k < bvh->count; k++)
        bvh->order.items[k] = indices[bvh->order.items[k]];
    return true;
}

bool world_build(World *world, const Scene *scene, double aspect, Pool *pool, Report *report) {
    if (!world->unbatched && !(scene = batch_spheres(&world->batcher, scene, report)))
        return false;
    Viewpoint viewpoint = viewpoint_start(&scene->camera, aspect);
    if (!start_instances(world, scene, &viewpoint, pool, report))
        return false;
    Placing placing = {world, scene, viewpoint_finish(&viewpoint, world)};
    world->from_world = scaled_axes(viewpoint.from_world, vec3(1 / world->unit, 1 / world->unit, 1 / world->unit));
    world->from_world.origin = affine_vector(&world->from_world, vec_scale(placing.origin, -1));
    pool_for(pool, (world->instances.count + INSTANCES_PER_TASK - 1) / INSTANCES_PER_TASK, place_instances, &placing);
    if (!sort_instances(world, report))
        return false;
    Primitives spheres = {.count = world->spheres.count, .balls = world->sphere_balls.items};
    Primitives others = {.count = world->others.count, .boxes = world->boxes.items};
    return build_over(world, &world->sphere_bvh, spheres, world->spheres.items, pool, report) &&
           build_over(world, &world->other_bvh, others, world->others.items, pool, report) &&
           world_set_lighting(world, scene, pool, report);
}

void world_free(World *world) {
    void *lists[] = {world->instances.items, world->planes.items,       world->spheres.items,
                     world->others.items,    world->sphere_balls.items, world->boxes.items};
    for (size_t k = 0; k < COUNT_OF(lists); k++)
        free(lists[k]);
    bvh_free(&world->sphere_bvh);
    bvh_free(&world->other_bvh);
    batcher_free(&world->batcher);
    geometry_cache_free(&world->geometries);
    world_free_lighting(world);
}
