#include "trace/crowd/crowd.h"

#include <stdlib.h>
#include <string.h>

#include "trace/accel/pages.h"

enum {
    MEMBERS_MAX = 64,   // every query tries each of them, so further sets are left to rays
    OBSTACLES_MAX = 16, // more than these count as one box
    LAYER_MARGIN = 32,
};

// A wider view than this has patches of pixels that no cone holds.
static const float PATCH_ANGLE_MAX = 0.9f;

static const float METALLIC_MAX = 0.1f, ROUGHNESS_MIN = 0.25f;

static const struct {
    int light_rounds, ray_directions;
    float probe_spacing, near_radii;
} BUDGETS[] = {[QUALITY_DRAFT] = {1, CAP_SPARSE, 2.8f, 1.8f},
               [QUALITY_GOOD] = {1, CAP_SPARSE, 1.6f, 2},
               [QUALITY_BEST] = {ROUNDS_MAX, CAP_DIRECTIONS / 2, 0.7f, 8}};

// Sharp or strong reflections need rays, and so do patterns and maps.
static bool is_plain(const WorldMaterial *material) {
    const float *terms = material->terms;
    if (material->pattern || material->bump || material->maps)
        return false;
    if (terms[TERM_PHYSICAL] > 0)
        return terms[TERM_METALLIC] <= METALLIC_MAX && terms[TERM_ROUGHNESS] >= ROUGHNESS_MIN;
    return !(terms[TERM_REFLECT] > 0 || terms[TERM_FRESNEL] > 0);
}

static bool is_drawable(const World *world, const Instance *instance) {
    return (instance->kind == PRIMITIVE_BALLS || instance->kind == PRIMITIVE_CAPSULES) &&
           !(instance->flags & (INSTANCE_TRANSLUCENT | INSTANCE_SHADOW_ONLY)) &&
           is_plain(&world->materials.items[instance->material]);
}

static bool can_light(const World *world) {
    size_t shadow_lights = 0;
    for (size_t k = 0; k < world->lights.count; k++)
        shadow_lights += world->lights.items[k].shadows;
    for (size_t k = 0; k < world->surroundings.count; k++)
        if (world->surroundings.items[k].shadows != world->surroundings.shadows)
            return false;
    return !world->indirect && shadow_lights <= SHADOW_LIGHTS_MAX;
}

// False where the set is stretched, so that its balls are not round.
static bool place_member(Member *member) {
    Affine m;
    if (!instance_to_world(member->instance, &m))
        return false;
    member->to_world = transform_of(&m);
    member->scale = (float)vec_length(m.x);
    return is_round(&m, 1e-5);
}

static bool ball_holds(Ball ball, Float3 point) {
    float x = ball.x - point.x, y = ball.y - point.y, z = ball.z - point.z;
    return x * x + y * y + z * z < ball.radius * ball.radius;
}

// From inside a ball there is nothing else to see, and rays see that quickly.
static bool holds_the_eye(const World *world, const Member *member) {
    if (world->optics.spot > 0 || member->instance->kind != PRIMITIVE_BALLS ||
        !ball_holds(member->instance->bound, (Float3){0, 0, 0}))
        return false;
    for (size_t part = 0; part < member->bvh->count; part++)
        if (ball_holds(bvh_ball(member->bvh, part), member->instance->to_local.origin))
            return true;
    return false;
}

static bool choose_members(Crowd *crowd, const World *world, Report *report) {
    size_t elements = 0;
    for (uint32_t k = 0; k < world->instances.count && crowd->members.count < MEMBERS_MAX; k++) {
        const Instance *instance = &world->instances.items[k];
        if (!is_drawable(world, instance))
            continue;
        Member member = {
            .instance = instance, .bvh = &instance->geometry->bvh, .index = k, .first = (uint32_t)elements};
        if (elements + member.bvh->count > INT32_MAX || !place_member(&member) || holds_the_eye(world, &member))
            continue;
        elements += member.bvh->count;
        if (!list_push(&crowd->members, member, report))
            return false;
    }
    return true;
}

static Obstacle box_obstacle(Aabb box) {
    Float3 middle = aabb_centre(box);
    return (Obstacle){{{{1, 0, 0}, middle.x, box.high.x - middle.x},
                       {{0, 1, 0}, middle.y, box.high.y - middle.y},
                       {{0, 0, 1}, middle.z, box.high.z - middle.z}},
                      3};
}

// The instance's box in its own space, which is tight round a floor or a wall however the camera is turned.
static Obstacle obstacle_of(const Instance *instance) {
    const Transform *m = &instance->to_local;
    Aabb box = instance->geometry ? instance->geometry->bvh.box : (Aabb){{-1, -1, -1}, {1, 1, 1}};
    if (is_flat_instance(instance))
        box.low.y = box.high.y = 0;
    const Obstacle local = box_obstacle(box);
    const Vec3 rows[] = {{m->x.x, m->y.x, m->z.x}, {m->x.y, m->y.y, m->z.y}, {m->x.z, m->y.z, m->z.z}};
    const float origins[] = {m->origin.x, m->origin.y, m->origin.z};
    Obstacle obstacle = {0};
    for (int axis = 0; axis < 3; axis++) {
        if (instance->kind == PRIMITIVE_ENDLESS_PLANE && axis != 1)
            continue;
        double size = vec_length(rows[axis]);
        int k = obstacle.slab_count++;
        obstacle.slabs[k].normal = float3(vec_normalize(rows[axis]));
        obstacle.slabs[k].middle = (float)((local.slabs[axis].middle - origins[axis]) / size);
        obstacle.slabs[k].reach = (float)(local.slabs[axis].reach / size) + instance->ray_offset;
    }
    return obstacle;
}

static bool list_obstacles(Crowd *crowd, const World *world, Report *report) {
    Aabb rest = AABB_EMPTY;
    crowd->obstacles.count = 0;
    for (size_t k = 0; k < world->instances.count; k++) {
        const Instance *instance = &world->instances.items[k];
        if (instance->kind == PRIMITIVE_NONE || instance->flags & INSTANCE_CROWD)
            continue;
        if (crowd->obstacles.count >= OBSTACLES_MAX && instance->kind != PRIMITIVE_ENDLESS_PLANE)
            rest = aabb_union(rest, ball_box(instance->bound));
        else if (!list_push(&crowd->obstacles, obstacle_of(instance), report))
            return false;
    }
    return rest.low.x > rest.high.x || list_push(&crowd->obstacles, box_obstacle(rest), report);
}

static void turn_directions(Crowd *crowd, const World *world) {
    const Affine *m = &world->from_world;
    Vec3 x = vec_normalize(m->x), y = vec_normalize(m->y), z = vec_normalize(m->z);
    crowd->to_scene_axes = (Transform){
        .x = float3(vec3(x.x, y.x, z.x)), .y = float3(vec3(x.y, y.y, z.y)), .z = float3(vec3(x.z, y.z, z.z))};
    for (int k = 0; k < CAP_DIRECTIONS / 2; k++) {
        Float3 direction = float3(vec_normalize(affine_vector(m, widen(crowd->caps->directions[k]))));
        crowd->directions[0][k] = direction.x;
        crowd->directions[1][k] = direction.y;
        crowd->directions[2][k] = direction.z;
    }
}

// A sunflower's spiral covers a disc evenly for any count, and a lattice a square.
static void spread_light_points(Crowd *crowd) {
    const double golden = (sqrt(5) - 1) / 2;
    int points = crowd->light_rounds * LIGHT_ROUND;
    crowd->light_blur = 0.68f / sqrtf((float)points);
    for (int k = 0; k < points; k++) {
        double area = (k + 0.5) / points, angle = 2 * M_PI * golden * k;
        crowd->disc[0][k] = (float)(sqrt(area) * cos(angle));
        crowd->disc[1][k] = (float)(sqrt(area) * sin(angle));
        crowd->square[0][k] = (float)(area - 0.5);
        crowd->square[1][k] = (float)((k * (points == LIGHT_ROUND ? 5 : 19) % points + 0.5) / points - 0.5);
    }
}

static bool make_layer(Crowd *crowd, const Image *image, Report *report) {
    if (crowd->width == image->width && crowd->height == image->height)
        return true;
    crowd->width = 0;
    int columns = (image->width + CROWD_TILE_SIDE - 1) / CROWD_TILE_SIDE;
    int rows = (image->height + CROWD_TILE_SIDE - 1) / CROWD_TILE_SIDE;
    int stride = columns * CROWD_TILE_SIDE + 2 * LAYER_MARGIN + LANES_MAX;
    size_t plane_size = (size_t)stride * (rows * CROWD_TILE_SIDE + 2 * LAYER_MARGIN + 1);
    if (!list_renew(&crowd->values, 4 * plane_size, report) ||
        !list_resize(&crowd->tiles_in_use, (size_t)columns * rows, report))
        return false;
    memset(crowd->values.items, 0, crowd->values.count * sizeof(float));
    memset(crowd->tiles_in_use.items, 0, crowd->tiles_in_use.count);
    crowd->layer.stride = stride;
    for (int plane = 0; plane < 4; plane++)
        crowd->layer.planes[plane] = crowd->values.items + plane * plane_size + LAYER_MARGIN * (stride + 1);
    crowd->width = image->width;
    crowd->height = image->height;
    crowd->tile_columns = columns;
    return true;
}

bool crowd_begin(Crowd *crowd, World *world, Picture *picture, Quality quality, Report *report) {
    crowd->members.count = 0;
    float patch_angle = 1.42f * CROWD_PATCH_SIDE * world->optics.slope / (float)picture->image->height;
    if (!can_light(world) || patch_angle > PATCH_ANGLE_MAX)
        return true;
    if (!choose_members(crowd, world, report))
        return false;
    if (!crowd->members.count)
        return true;
    if ((world->occlusion_distance > 0 || world->surroundings.shadows) && !crowd->caps) {
        crowd->caps = make_cap_table(report);
        if (!crowd->caps)
            return false;
    }
    for (size_t k = 0; k < crowd->members.count; k++)
        world->instances.items[crowd->members.items[k].index].flags |= INSTANCE_CROWD;
    if (!list_obstacles(crowd, world, report) || !make_layer(crowd, picture->image, report)) {
        crowd_end(crowd, world, picture);
        return false;
    }
    // With nothing else in the scene, no surface is left to share its light.
    if (!crowd->obstacles.count)
        world->shared_signals = 0;
    crowd->ray_directions = BUDGETS[quality].ray_directions;
    crowd->near_radii = BUDGETS[quality].near_radii;
    crowd->light_rounds = BUDGETS[quality].light_rounds;
    crowd->probe_spacing = BUDGETS[quality].probe_spacing;
    spread_light_points(crowd);
    if (crowd->caps)
        turn_directions(crowd, world);
    picture->crowd = &crowd->layer;
    picture->crowd_members = crowd;
    return true;
}

void crowd_end(Crowd *crowd, World *world, Picture *picture) {
    for (size_t k = 0; k < crowd->members.count; k++)
        world->instances.items[crowd->members.items[k].index].flags &= ~(uint32_t)INSTANCE_CROWD;
    crowd->members.count = 0;
    picture->crowd = NULL;
    picture->crowd_members = NULL;
}

void crowd_free(Crowd *crowd) {
    free(crowd->members.items);
    free(crowd->obstacles.items);
    free(crowd->caps);
    free(crowd->values.items);
    free(crowd->tiles_in_use.items);
}
