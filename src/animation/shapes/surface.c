// A surface given by formulas in p and q, as a smooth mesh over a grid that is as fine each way as the picture needs.
#include <stdlib.h>

#include "animation/geometry/revision.h"
#include "animation/model/vertices.h"
#include "animation/object_type.h"

static const double TOLERANCE = 0.25; // pixels
static const double FINEST = 1e-6;    // as a part of the surface's size

// Cells each way at first, which as a prime keeps step with no round number of waves; and in all the copies together.
enum { FIRST_CELLS = 37, MAX_CELLS = 250000, REFINEMENTS = 2, PROBES = 24 };

// Fewer vertices than this are not worth waking the pool for.
enum { POOLED = 8192 };

typedef struct {
    size_t columns, rows; // of vertices, along p and q
    LIST(Vec3) points;
    LIST(float) floats; // the mesh's positions, normals and uvs
    LIST(uint32_t) corners;
    Mesh mesh;
} Grid;

typedef struct {
    Grid *grid;
    const Value *at;
    Moment moment;
    atomic_bool failed;
} Sampling;

static Vec3 point_at(const Value *at, double p, double q, Evaluator *evaluator) {
    evaluator->moment.variables[VARIABLE_P] = p;
    evaluator->moment.variables[VARIABLE_Q] = q;
    return evaluate_vector(evaluator, at);
}

static unsigned surface_varies(const ObjectSpec *spec) {
    return value_varies(&spec->diagram->at);
}

static bool measure_surface(const ObjectSpec *spec, const Affine *to_world, Evaluator *evaluator, Bulk *bulk) {
    Bounds box = BOUNDS_EMPTY;
    for (int row = 0; row < PROBES; row++)
        for (int column = 0; column < PROBES; column++)
            box = bounds_include(
                box, point_at(&spec->diagram->at, spread_part(column, PROBES), spread_part(row, PROBES), evaluator));
    return bulk_of_extent(extent_of_box(to_world, box), bulk);
}

static PartCounts count_surface_parts(const ObjectSpec *spec) {
    (void)spec;
    return (PartCounts){.solids = 1, .pieces = 2 * FIRST_CELLS * FIRST_CELLS};
}

static double part_along(size_t index, size_t count) {
    return (double)index / (double)(count - 1);
}

static void sample_row(Grid *grid, const Value *at, size_t row, Evaluator *evaluator) {
    for (size_t column = 0; column < grid->columns; column++)
        grid->points.items[row * grid->columns + column] =
            point_at(at, part_along(column, grid->columns), part_along(row, grid->rows), evaluator);
}

static void sample_row_quietly(void *context, size_t row, int worker) {
    (void)worker;
    Sampling *sampling = context;
    Report quiet = {0};
    Evaluator evaluator = {.moment = sampling->moment, .report = &quiet};
    sample_row(sampling->grid, sampling->at, row, &evaluator);
    if (evaluator.failed)
        sampling->failed = true;
}

static Pool *pool_for_grid(const Grid *grid, Pool *pool) {
    return grid->points.count >= POOLED ? pool : NULL;
}

static bool sample_grid(Grid *grid, const BuildContext *context, Evaluator *evaluator) {
    Sampling sampling = {grid, &context->spec->diagram->at, .moment = evaluator->moment};
    evaluator->failed |= !list_resize(&grid->points, grid->columns * grid->rows, evaluator->report);
    if (!evaluator->failed)
        pool_for(pool_for_grid(grid, context->pool), grid->rows, sample_row_quietly, &sampling);
    // This finds the first failure, so that the message is always the same.
    for (size_t row = 0; sampling.failed && row < grid->rows && !evaluator->failed; row++)
        sample_row(grid, sampling.at, row, evaluator);
    return !evaluator->failed;
}

// How far the surface bulges from a cell's side, judged by a point and its two neighbours.
static double bulge(const Vec3 *point, ptrdiff_t step) {
    Vec3 chord = vec_normalize(vec_sub(point[step], point[-step])), offset = vec_sub(*point, point[-step]);
    return vec_length(vec_sub(offset, vec_scale(chord, vec_dot(offset, chord)))) / 4;
}

// The same for a cell's diagonal, where the cell is twisted.
static double twist(const Vec3 *corner, ptrdiff_t columns) {
    Vec3 normal =
        vec_normalize(vec_cross(vec_sub(corner[columns + 1], corner[0]), vec_sub(corner[columns], corner[1])));
    return fabs(vec_dot(normal, vec_sub(corner[1], corner[0]))) / 2;
}

// The error falls with the square of a cell's side. Counts go in steps, so that the grid seldom changes.
static double cells_needed(size_t vertices, double error, double tolerance) {
    return (double)(vertices - 1) * (error > tolerance ? exp2(ceil(2 * log2(error / tolerance)) / 4) : 1);
}

// False where the grid is fine enough, or may be no finer.
static bool refine(Grid *grid, double tolerance, double most) {
    double along_p = 0, along_q = 0, twisted = 0;
    ptrdiff_t columns = (ptrdiff_t)grid->columns;
    for (size_t row = 0; row < grid->rows; row++)
        for (size_t column = 0; column < grid->columns; column++) {
            const Vec3 *point = &grid->points.items[row * grid->columns + column];
            bool right = column + 1 < grid->columns, above = row + 1 < grid->rows;
            along_p = column && right ? fmax(along_p, bulge(point, 1)) : along_p;
            along_q = row && above ? fmax(along_q, bulge(point, columns)) : along_q;
            twisted = right && above ? fmax(twisted, twist(point, columns)) : twisted;
        }
    double across = fmin(cells_needed(grid->columns, along_p + twisted, tolerance), most / FIRST_CELLS);
    double down = fmin(cells_needed(grid->rows, along_q + twisted, tolerance), most / FIRST_CELLS);
    double cut = fmin(sqrt(most / (across * down)), 1);
    size_t wanted_columns = 1 + (size_t)fmax(across * cut, FIRST_CELLS),
           wanted_rows = 1 + (size_t)fmax(down * cut, FIRST_CELLS);
    if (wanted_columns * wanted_rows <= grid->points.count)
        return false;
    grid->columns = wanted_columns;
    grid->rows = wanted_rows;
    return true;
}

// The way that a row or column runs, to second order even at its ends, so that a closed surface shows no seam.
static Vec3 tangent(const Vec3 *point, ptrdiff_t step, size_t index, size_t count) {
    if (index > 0 && index + 1 < count)
        return vec_sub(point[step], point[-step]);
    ptrdiff_t inward = index ? -step : step;
    Vec3 slope = vec_sub(vec_scale(vec_sub(point[inward], *point), 4), vec_sub(point[2 * inward], *point));
    return vec_scale(slope, index ? -1 : 1);
}

// Zero where the grid is pinched to a point.
static Vec3 own_normal(const Grid *grid, size_t column, size_t row) {
    const Vec3 *point = &grid->points.items[row * grid->columns + column];
    Vec3 along_p = tangent(point, 1, column, grid->columns),
         along_q = tangent(point, (ptrdiff_t)grid->columns, row, grid->rows);
    Vec3 normal = vec_cross(along_p, along_q);
    double area = vec_length(normal);
    return area > 1e-9 * (vec_dot(along_p, along_p) + vec_dot(along_q, along_q)) ? vec_scale(normal, 1 / area)
                                                                                 : vec3(0, 0, 0);
}

// At a pole it is that of the next vertex in.
static Vec3 normal_at(const Grid *grid, size_t column, size_t row) {
    Vec3 normal = own_normal(grid, column, row);
    if (vec_dot(normal, normal) == 0)
        normal = own_normal(grid, column, row ? row - 1 : 1);
    return vec_dot(normal, normal) == 0 ? own_normal(grid, column ? column - 1 : 1, row) : normal;
}

static void mesh_row(void *context, size_t row, int worker) {
    (void)worker;
    Grid *grid = context;
    size_t count = grid->points.count, columns = grid->columns;
    float *positions = grid->floats.items, *normals = positions + 3 * count, *uvs = normals + 3 * count;
    for (size_t column = 0, at = row * columns; column < columns; column++, at++) {
        vec_to_floats(vec_sub(grid->points.items[at], grid->mesh.origin), &positions[3 * at]);
        vec_to_floats(normal_at(grid, column, row), &normals[3 * at]);
        uvs[2 * at] = (float)part_along(column, columns);
        uvs[2 * at + 1] = (float)part_along(row, grid->rows);
        size_t corners[] = {at, at + 1, at + columns + 1, at, at + columns + 1, at + columns};
        for (size_t k = 0; k < COUNT_OF(corners) && column + 1 < columns && row + 1 < grid->rows; k++)
            grid->corners.items[6 * (at - row) + k] = (uint32_t)corners[k];
    }
}

static bool make_mesh(Grid *grid, Pool *pool, Report *report) {
    size_t count = grid->points.count, triangles = 2 * (grid->columns - 1) * (grid->rows - 1);
    if (!list_resize(&grid->floats, 8 * count, report) || !list_resize(&grid->corners, 3 * triangles, report))
        return false;
    Bounds bounds = BOUNDS_EMPTY;
    for (size_t k = 0; k < count; k++)
        bounds = bounds_include(bounds, grid->points.items[k]);
    grid->mesh = (Mesh){.origin = bounds_middle(bounds),
                        .bounds = bounds,
                        .vertex_count = count,
                        .triangle_count = triangles,
                        .positions = (const float(*)[3])grid->floats.items,
                        .normals = (const float(*)[3])(grid->floats.items + 3 * count),
                        .uvs = (const float(*)[2])(grid->floats.items + 6 * count),
                        .triangles = (const uint32_t(*)[3])grid->corners.items,
                        .revision = next_revision()};
    pool_for(pool_for_grid(grid, pool), grid->rows, mesh_row, grid);
    return true;
}

static void build_surface(const BuildContext *context, Evaluator *evaluator, Assembly *assembly) {
    Grid *grid = assembly->state = assembly->state ? assembly->state : allocate(1, sizeof *grid, evaluator->report);
    if (!grid) {
        evaluator->failed = true;
        return;
    }
    double tolerance = fmax(TOLERANCE * assembly->pixel, FINEST * assembly->radius);
    grid->columns = grid->rows = FIRST_CELLS + 1;
    for (int round = 0; sample_grid(grid, context, evaluator) && round < REFINEMENTS; round++)
        if (!refine(grid, tolerance, MAX_CELLS / (double)context->assembly_count))
            break;
    evaluator->failed = evaluator->failed || !make_mesh(grid, context->pool, evaluator->report);
    if (!(vec_length(vec_sub(grid->mesh.bounds.high, grid->mesh.bounds.low)) < 1e30))
        evaluator_fail(evaluator, context->spec->place, "this surface is too large to compute");
    *assembly->solids = (Solid){SHAPE_MESH, OBJECTS_MATERIAL, AFFINE_IDENTITY, .half = {1, 1, 1}, .mesh = &grid->mesh};
}

static void release_grid(void *state) {
    Grid *grid = state;
    free(grid->points.items);
    free(grid->floats.items);
    free(grid->corners.items);
    free(grid);
}

const ObjectType SURFACE_OBJECT = {.varies = surface_varies,
                                   .measure = measure_surface,
                                   .slow_to_measure = true,
                                   .count_parts = count_surface_parts,
                                   .build = build_surface,
                                   .release = release_grid,
                                   .suits_picture = true};
