// The triangles that a tile sees, projected on it once. A camera ray then finds its triangle by three edge functions
// (Pineda, "A Parallel Algorithm for Polygon Rasterization", 1988), in a fraction of the time of a walk through each
// mesh. A tile with more triangles than would repay this is left to the walk.
#pragma once

#include "trace/rays/frustum.h"
#include "trace/rays/intersect.h"

enum {
    PROJECTED_MAX = 16384, // triangles, counting the spare lanes of each group
    PROJECTED_GROUPS = PROJECTED_MAX / LANES,
    PROJECTED_LEAVES_MAX = PROJECTED_MAX / 8, // of all the meshes, seen or not
    PROJECTED_INSTANCES_MAX = 128,
    OVERLAPS_MAX = 200, // of the triangles' boxes with a packet's, on average
};

// A corner that is farther from the tile, in pixels, would place its edges too roughly.
#define CORNER_REACH 3e4f

// Rays within so many pixels of each other share a list of triangles.
#define CLOSE_RAYS 8.0f

// A rectangle in pixels, from the centre of the tile's first: left, top, and the negatives of right and bottom.
typedef struct {
    Floats sides[4];
} PixelBoxes;

// Triangles from one leaf. A spare lane's box is far away.
typedef struct {
    PixelBoxes boxes;
    Vecs edges[3]; // the dot product with (x, y, 1) is not negative on the inner side
    Vecs normal;
    Floats offset; // of the plane along its normal, in the world
    Ints instance, part;
} ProjectedGroup;

enum { GROUP_FLOATS = sizeof(ProjectedGroup) / sizeof(float) };

typedef struct {
    ProjectedGroup groups[PROJECTED_GROUPS];
    PixelBoxes bounds[PROJECTED_GROUPS / LANES]; // a lane for each group
    int32_t candidates[PROJECTED_MAX + LANES];   // each is a triangle's first float in `groups`
    int count, leaves_left;
    float x, y, side; // the tile's first pixel, and its size, which is TILE_SIDE at most
    bool alone;       // the tile sees none of the world's `others` but these meshes
} TileMeshes;

_Static_assert(sizeof(TileMeshes) <= TILE_MESHES_BYTES, "the thread's state must have room");

INLINE Floats min_of_three(const Floats values[3]) {
    return vmin(vmin(values[0], values[1]), values[2]);
}

INLINE Floats max_of_three(const Floats values[3]) {
    return vmax(vmax(values[0], values[1]), values[2]);
}

// Gives the lanes where the point has a place on the tile.
INLINE Mask project_point(const TileMeshes *meshes, const Picture *picture, Vecs point, Floats *x, Floats *y) {
    const Optics *optics = &picture->world->optics;
    Floats half_height = optics->spot - optics->slope * point.z;
    Floats scale = (float)picture->image->height / 2 / half_height;
    *x = point.x * scale + ((float)(picture->image->width - 1) / 2 - meshes->x);
    *y = -point.y * scale + ((float)(picture->image->height - 1) / 2 - meshes->y);
    return positive(half_height) & less(vabs(*x) + vabs(*y), splat(CORNER_REACH));
}

// Each is moved out by `leeway`, so that no ray slips between two triangles.
INLINE void set_edges(ProjectedGroup *group, const Floats x[3], const Floats y[3], Floats area, Floats leeway) {
    for (int k = 0; k < 3; k++) {
        Floats a = times_sign(y[k] - y[(k + 1) % 3], area), b = times_sign(x[(k + 1) % 3] - x[k], area);
        group->edges[k] = (Vecs){a, b, (vabs(a) + vabs(b)) * leeway - a * x[k] - b * y[k]};
    }
}

// Adds a group if any of them shows, and says whether it could. `facing` is the sign of a front's area on the picture,
// or 0 where backs show too.
INLINE bool project_triangles(TileMeshes *meshes, const Picture *picture, const Vecs corners[3], Vecs normal,
                              Mask lanes, float facing, Ints instance, Ints part) {
    Floats x[3], y[3];
    lanes &= negative(vmin(vmin(corners[0].z, corners[1].z), corners[2].z));
    for (int k = 0; k < 3; k++)
        if (any(lanes & ~project_point(meshes, picture, corners[k], &x[k], &y[k])))
            return false;
    Floats sides[] = {min_of_three(x), min_of_three(y), -max_of_three(x), -max_of_three(y)};
    Floats area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
    Floats leeway = 3e-7f * (TILE_SIDE - vmin(min_of_three(sides), sides[3]));
    // What is thinner than the rounding has no plane to speak of, and its neighbours cover it.
    Floats min_area = -leeway * vmin(sides[0] + sides[2], sides[1] + sides[3]);
    lanes &= less(vmax(sides[0], sides[1]), splat(meshes->side)) & less(vmax(sides[2], sides[3]), splat(1)) &
             less(min_area, facing != 0 ? area * facing : vabs(area));
    if (!any(lanes))
        return true;
    if (meshes->count == PROJECTED_GROUPS)
        return false;
    ProjectedGroup *group = &meshes->groups[meshes->count++];
    for (int side = 0; side < 4; side++)
        group->boxes.sides[side] = vselect(lanes, sides[side], splat(FAR_AWAY));
    set_edges(group, x, y, area, leeway);
    group->normal = normal;
    group->offset = dot(group->normal, corners[0]);
    group->instance = instance;
    group->part = part;
    return true;
}

OUTLINE bool project_mesh(TileMeshes *meshes, const Picture *picture, const Frustum *frustum, uint32_t index) {
    const Instance *instance = &picture->world->instances.items[index];
    BvhLink leaves[PROJECTED_LEAVES_MAX];
    Affine placed;
    if (!instance_to_world(instance, &placed))
        return false;
    Frustum own = frustum_within(*frustum, &placed);
    int count = list_leaves_in_frustum(&own, &instance->geometry->bvh, leaves, meshes->leaves_left);
    meshes->leaves_left -= count;
    Transform to_world = transform_of(&placed);
    float facing = !instance->one_sided ? 0 : (affine_determinant(&placed) > 0 ? -1 : 1);
    for (int leaf = 0; leaf < count; leaf++)
        for (uint32_t first = leaf_first(leaves[leaf]), k = first; k < leaf_end(leaves[leaf]); k += LANES) {
            Triangles triangles = load_triangles(
                runs_of(PARTS_TRIANGLES, NULL, instance->geometry->leaves.items, leaves[leaf], k - first));
            // A sliver's normal is truest in the mesh's own space, where its edges often lie along the axes.
            Vecs normal = transform_normal(&instance->to_local, normals_of(&triangles));
            for (int corner = 0; corner < 3; corner++)
                triangles.corners[corner] = transform_point(&to_world, triangles.corners[corner]);
            if (!project_triangles(meshes, picture, triangles.corners, normal,
                                   first_lanes((int)(leaf_end(leaves[leaf]) - k)), facing, splat_int((int32_t)index),
                                   to_ints(lane_numbers()) + (int32_t)k))
                return false;
        }
    return count >= 0;
}

// Gives how many of the triangles' boxes a packet's overlaps, on average.
OUTLINE float bound_groups(TileMeshes *meshes) {
    Floats overlaps = splat(0);
    for (int k = 0; k < meshes->count; k++) {
        const Floats *sides = meshes->groups[k].boxes.sides;
        for (int side = 0; side < 4; side++) {
            Floats *bounds = &meshes->bounds[k / LANES].sides[side];
            *bounds = vselect(equal(to_ints(lane_numbers()), splat_int(k % LANES)), splat(-reduce_max(-sides[side])),
                              k % LANES ? *bounds : splat(FAR_AWAY));
        }
        overlaps += vclamp(4 - sides[2] - sides[0], 0, meshes->side) * vclamp(4 - sides[3] - sides[1], 0, meshes->side);
    }
    return reduce_sum(overlaps) / (meshes->side * meshes->side);
}

// `x` and `y` are the tile's first pixel. Says whether all that it sees of meshes is now there.
OUTLINE bool project_meshes(TileMeshes *meshes, const Picture *picture, int x, int y, int side) {
    const World *world = picture->world;
    Frustum frustum = frustum_of(picture, x - 1, y - 1, side + 2, side + 2);
    BvhLink leaves[PROJECTED_INSTANCES_MAX];
    int count = list_leaves_in_frustum(&frustum, &world->other_bvh, leaves, PROJECTED_INSTANCES_MAX);
    meshes->x = (float)x;
    meshes->y = (float)y;
    meshes->side = (float)side;
    meshes->count = 0;
    meshes->leaves_left = PROJECTED_LEAVES_MAX;
    meshes->alone = true;
    for (int k = 0; k < count; k++) {
        uint32_t index = world->other_bvh.order.items[leaf_first(leaves[k])];
        if (world->instances.items[index].kind != PRIMITIVE_MESH)
            meshes->alone = false;
        else if (!project_mesh(meshes, picture, &frustum, index))
            return false;
    }
    return count >= 0 && bound_groups(meshes) < OVERLAPS_MAX;
}

// Negative where they overlap. `far_sides` are the other box's right, bottom, and the negatives of its left and top.
INLINE Floats gaps_to_boxes(const PixelBoxes *boxes, const Floats far_sides[4]) {
    const Floats *sides = boxes->sides;
    return vmax(vmax(sides[0] - far_sides[0], sides[1] - far_sides[1]),
                vmax(sides[2] - far_sides[2], sides[3] - far_sides[3]));
}

INLINE Mask reach_into_box(const ProjectedGroup *group, const Floats far_sides[4]) {
    Floats inside[3]; // at the corner of the box that is most so
    for (int k = 0; k < 3; k++) {
        Vecs edge = group->edges[k];
        inside[k] = vmax(edge.x * far_sides[0], -edge.x * far_sides[2]) +
                    vmax(edge.z + edge.y * far_sides[1], edge.z - edge.y * far_sides[3]);
    }
    return negative(gaps_to_boxes(&group->boxes, far_sides)) & ~negative(min_of_three(inside));
}

// Lists the triangles that reach into the box round the lanes' places, and gives how many.
INLINE int list_candidates(TileMeshes *meshes, Floats x, Floats y, Mask lanes) {
    Floats far_sides[] = {x, y, -x, -y};
    for (int side = 0; side < 4; side++)
        far_sides[side] = splat(reduce_max(vselect(lanes, far_sides[side], splat(-FAR_AWAY))) + 0.01f);
    int32_t near[PROJECTED_GROUPS + LANES];
    ptrdiff_t groups = 0, count = 0;
    for (int first = 0; first < meshes->count; first += LANES)
        groups =
            list_set_bits(near + groups, sign_bits(gaps_to_boxes(&meshes->bounds[first / LANES], far_sides)), first) -
            near;
    for (ptrdiff_t k = 0; k < groups; k++)
        count = list_set_bits(meshes->candidates + count,
                              mask_bits(reach_into_box(&meshes->groups[near[k]], far_sides)), near[k] * GROUP_FLOATS) -
                meshes->candidates;
    return (int)count;
}

// A candidate's, where `field` is that of the first group.
INLINE Vecs splat_candidate(const Vecs *field, int32_t candidate) {
    const float *first = (const float *)field + candidate;
    return splat3((Float3){first[0], first[LANES], first[2 * LANES]});
}

// Takes the place of each hit that a triangle lies before. The rays are the camera's, through `x` and `y` in the tile.
OUTLINE void try_projected(TileMeshes *meshes, const Rays *rays, Floats x, Floats y, Hits *hits) {
    const ProjectedGroup *groups = meshes->groups;
    Floats limit = hits->distance;
    Ints nearest = splat_int(-1);
    for (Mask left = positive(limit), close; any(left); left &= ~close) {
        int lead = first_lane(left);
        close =
            left & less(vmax(vabs(x - broadcast_lane(x, lead)), vabs(y - broadcast_lane(y, lead))), splat(CLOSE_RAYS));
        for (int k = 0, count = list_candidates(meshes, x, y, close); k < count; k++) {
            int32_t candidate = meshes->candidates[k];
            Floats inside[3];
            for (int edge = 0; edge < 3; edge++) {
                Vecs line = splat_candidate(&groups->edges[edge], candidate);
                inside[edge] = line.x * x + (line.y * y + line.z);
            }
            Vecs normal = splat_candidate(&groups->normal, candidate);
            Floats height =
                ((const float *)&groups->offset)[candidate] - normal.x * rays->origin.x - normal.y * rays->origin.y;
            Floats distance = height / dot(normal, rays->direction);
            distance = vselect(close & ~negative(min_of_three(inside)) & positive(distance), distance, splat(FAR_AWAY));
            nearest = vselect_int(less(distance, limit), splat_int(candidate), nearest);
            limit = vmin(distance, limit);
        }
    }
    Mask hit = ~equal(nearest, splat_int(-1));
    if (!any(hit))
        return;
    hits->distance = limit;
    hits->instance = vselect_int(hit, (Ints)gather(&groups->instance, nearest, hit), hits->instance);
    hits->part = vselect_int(hit, (Ints)gather(&groups->part, nearest, hit), hits->part);
}

// As nearest_hits, for the camera's rays through `x` and `y` in the picture. They look past any crowd.
OUTLINE Hits first_hits_in_tile(TileMeshes *meshes, const World *world, const Rays *rays, Floats x, Floats y,
                                Mask active, Shortlist *shortlist) {
    static const RayFilter ALL_BUT_MESHES = {.skipped = INSTANCE_MESH | INSTANCE_CROWD};
    Hits hits = meshes->alone ? search_planes_and_spheres(world, *rays, no_limit(active), NULL, shortlist, false, false)
                              : nearest_hits(world, *rays, no_limit(active), &ALL_BUT_MESHES);
    if (meshes->count)
        try_projected(meshes, rays, x - meshes->x, y - meshes->y, &hits);
    return hits;
}
