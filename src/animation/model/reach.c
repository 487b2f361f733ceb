#include "animation/model/reach.h"

#include <stdlib.h>

#include "animation/model/vertices.h"

enum {
    GRID = 48,         // columns on a side, when a large mesh is thinned out
    BUDGET = 50000000, // steps of work over all the poses, which is about a tenth of a second
    DEFORM_COST = 25,  // those steps for a vertex that is skinned
    MIN_POSES = 8,
    MAX_POSES = 480,
    POSES_A_SECOND = 30,
};

// The farthest point so far in each direction.
typedef struct {
    Vec3 points[OUTLINE_POINTS];
    double distances[OUTLINE_POINTS];
} Extremes;

// The lowest and highest vertex over one square of a grid across x and z, counted from 1.
typedef struct {
    uint32_t lowest, highest;
} Column;

typedef struct {
    Vec3 directions[OUTLINE_POINTS];
    Column columns[GRID * GRID];
    Extremes whole;
    Vec3 (*rigid)[OUTLINE_POINTS]; // of each mesh that does not deform
} Gauge;

// Toward the whole-numbered points on the surface of a cube from -2 to 2.
static void spread_directions(Vec3 *directions) {
    for (int x = -2; x <= 2; x++)
        for (int y = -2; y <= 2; y++)
            for (int z = -2; z <= 2; z++)
                if (abs(x) == 2 || abs(y) == 2 || abs(z) == 2)
                    *directions++ = vec3(x, y, z);
}

static void clear_extremes(Extremes *extremes) {
    *extremes = (Extremes){0};
    for (int k = 0; k < OUTLINE_POINTS; k++)
        extremes->distances[k] = -INFINITY;
}

static void add_point(const Gauge *gauge, Extremes *extremes, Vec3 point) {
    for (int k = 0; k < OUTLINE_POINTS; k++) {
        double distance = vec_dot(point, gauge->directions[k]);
        if (distance > extremes->distances[k]) {
            extremes->distances[k] = distance;
            extremes->points[k] = point;
        }
    }
}

static int grid_step(double value, double low, double high) {
    double step = (value - low) / (high - low) * GRID;
    return step > 0 ? (step < GRID ? (int)step : GRID - 1) : 0;
}

static void add_column_ends(Gauge *gauge, Extremes *extremes, const Mesh *mesh, const Affine *transform) {
    for (int k = 0; k < GRID * GRID; k++)
        gauge->columns[k] = (Column){0};
    Vec3 low = mesh->bounds.low, high = mesh->bounds.high;
    for (uint32_t k = 0; k < mesh->vertex_count; k++) {
        Vec3 p = mesh_vertex(mesh, k);
        Column *column = &gauge->columns[GRID * grid_step(p.x, low.x, high.x) + grid_step(p.z, low.z, high.z)];
        if (!column->lowest || mesh->positions[k][1] < mesh->positions[column->lowest - 1][1])
            column->lowest = k + 1;
        if (!column->highest || mesh->positions[k][1] > mesh->positions[column->highest - 1][1])
            column->highest = k + 1;
    }
    for (const Column *column = gauge->columns; column < gauge->columns + GRID * GRID; column++)
        if (column->lowest) {
            add_point(gauge, extremes, affine_point(transform, mesh_vertex(mesh, column->lowest - 1)));
            add_point(gauge, extremes, affine_point(transform, mesh_vertex(mesh, column->highest - 1)));
        }
}

static size_t count_candidates(const Mesh *mesh) {
    return mesh->vertex_count < 2 * GRID * GRID ? mesh->vertex_count : 2 * GRID * GRID;
}

static void add_mesh(Gauge *gauge, Extremes *extremes, const Mesh *mesh, const Affine *transform) {
    if (count_candidates(mesh) < mesh->vertex_count)
        add_column_ends(gauge, extremes, mesh, transform);
    else
        for (size_t k = 0; k < mesh->vertex_count; k++)
            add_point(gauge, extremes, affine_point(transform, mesh_vertex(mesh, k)));
}

static bool deforms(const ModelMesh *mesh) {
    return mesh->joint_count || mesh->target_count;
}

static bool has_outline(const ModelMesh *mesh) {
    return !deforms(mesh) && mesh->mesh.vertex_count > OUTLINE_POINTS;
}

static void outline_rigid_meshes(Gauge *gauge, const Model *model) {
    for (size_t m = 0; m < model->mesh_count; m++) {
        if (!has_outline(&model->meshes[m]))
            continue;
        Extremes extremes;
        clear_extremes(&extremes);
        add_mesh(gauge, &extremes, &model->meshes[m].mesh, &AFFINE_IDENTITY);
        for (int k = 0; k < OUTLINE_POINTS; k++)
            gauge->rigid[m][k] = extremes.points[k];
    }
}

static bool part_moves(const Motion *motion, const ModelPart *part) {
    return motion->travels[part->node] || deforms(&motion->model->meshes[part->mesh]);
}

// How many times to pose it after the first.
static size_t count_poses(const Motion *motion) {
    double cost = (double)motion->model->node_count * DEFORM_COST;
    for (size_t k = 0; k < motion->model->part_count; k++) {
        const ModelMesh *mesh = &motion->model->meshes[motion->model->parts[k].mesh];
        if (part_moves(motion, &motion->model->parts[k]))
            cost += (double)(has_outline(mesh) ? OUTLINE_POINTS : count_candidates(&mesh->mesh)) * OUTLINE_POINTS +
                    (deforms(mesh) ? (double)mesh->mesh.vertex_count * DEFORM_COST : 0);
    }
    double wanted = clamp(ceil(motion->duration * POSES_A_SECOND), 4 * MIN_POSES, MAX_POSES);
    return motion->duration > 0 ? (size_t)clamp(BUDGET / cost, MIN_POSES, wanted) : 0;
}

static void add_pose(Gauge *gauge, const Motion *motion, const PosedPart *posed, bool all, const Affine *transform,
                     Bounds *bounds) {
    const Model *model = motion->model;
    for (size_t p = 0; p < model->part_count; p++) {
        const ModelPart *part = &model->parts[p];
        // A part that is scaled to nothing is hidden.
        if ((!all && !part_moves(motion, part)) || affine_determinant(&posed[p].to_model) == 0)
            continue;
        Affine placed = affine_compose(transform, &posed[p].to_model);
        if (all)
            mesh_grow_bounds(posed[p].mesh, &placed, bounds);
        if (has_outline(&model->meshes[part->mesh]))
            for (int k = 0; k < OUTLINE_POINTS; k++)
                add_point(gauge, &gauge->whole, affine_point(&placed, gauge->rigid[part->mesh][k]));
        else
            add_mesh(gauge, &gauge->whole, posed[p].mesh, &placed);
    }
}

static bool measure_poses(Gauge *gauge, ModelPose *pose, const Motion *motion, const Affine *transform, Reach *reach,
                          Report *report) {
    spread_directions(gauge->directions);
    clear_extremes(&gauge->whole);
    outline_rigid_meshes(gauge, motion->model);
    reach->start = BOUNDS_EMPTY;
    size_t poses = count_poses(motion);
    for (size_t k = 0; k <= poses; k++) {
        if (report_cancelled(report))
            return false;
        double seconds = k ? motion->duration * (double)k / (double)poses : 0;
        add_pose(gauge, motion, model_pose_at(pose, seconds, NULL), k == 0, transform, &reach->start);
    }
    reach->bounds = reach->start;
    for (int k = 0; k < OUTLINE_POINTS; k++) {
        reach->outline[k] = gauge->whole.points[k];
        if (gauge->whole.distances[k] > -INFINITY)
            bounds_grow(&reach->bounds, reach->outline[k]);
    }
    return true;
}

bool reach_measure(const Motion *motion, const Affine *transform, Reach *reach, Report *report) {
    ModelPose *pose = model_pose_create(motion, report);
    Gauge *gauge = pose ? allocate(1, sizeof *gauge, report) : NULL;
    bool done = gauge && (gauge->rigid = allocate(motion->model->mesh_count, sizeof *gauge->rigid, report)) &&
                measure_poses(gauge, pose, motion, transform, reach, report);
    if (gauge)
        free(gauge->rigid);
    free(gauge);
    model_pose_destroy(pose);
    return done;
}
