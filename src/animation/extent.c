#include "animation/extent.h"

#include "animation/model/vertices.h"

enum {
    GRID = 16, // columns on a side
    COLUMNS = GRID * GRID,
    MAX_KEPT = 8 * COLUMNS, // large extents that one merging leaves as they are
    MAX_FRESH = 1 << 17     // extents that may wait to be merged
};

// The extents whose origins lie in one square of a grid across x and z, as a box and a padding that hold them all.
typedef struct {
    Bounds core;
    double padding;
} Column;

// How far it reaches from the middle of its box, given how far each of the box's half sides does.
static double outline_reach(const Outline *outline, Vec3 sides) {
    Vec3 half = vec_scale(vec_sub(outline->box->high, outline->box->low), 0.5), middle = bounds_middle(*outline->box);
    Vec3 direction =
        vec3(half.x > 0 ? sides.x / half.x : 0, half.y > 0 ? sides.y / half.y : 0, half.z > 0 ? sides.z / half.z : 0);
    double farthest = 0;
    for (size_t i = 0; i < outline->count; i++) {
        double reach = vec_dot(vec_sub(outline->points[i], middle), direction);
        farthest = reach > farthest ? reach : farthest;
    }
    return farthest + outline->radius * vec_length(direction);
}

double extent_reach(const Extent *extent, Vec3 from, Vec3 direction) {
    const Affine *m = &extent->to_world;
    double x = vec_dot(m->x, direction), y = vec_dot(m->y, direction), z = vec_dot(m->z, direction);
    double middle = vec_dot(vec_sub(m->origin, from), direction) + extent->padding;
    if (extent->outline.count)
        return middle + fmin(fabs(x) + fabs(y) + fabs(z), outline_reach(&extent->outline, vec3(x, y, z)));
    if (extent->hull == HULL_BOX)
        return middle + fabs(x) + fabs(y) + fabs(z);
    if (extent->hull == HULL_BALL)
        return middle + sqrt(x * x + y * y + z * z);
    double rim = sqrt(x * x + z * z);
    return middle + (extent->hull == HULL_DRUM ? rim + fabs(y) : fmax(y, rim - y));
}

double extent_radius(const Extent *extent) {
    const Affine *m = &extent->to_world;
    double x = vec_dot(m->x, m->x), y = vec_dot(m->y, m->y), z = vec_dot(m->z, m->z);
    double shear = fabs(vec_dot(m->x, m->y)) + fabs(vec_dot(m->y, m->z)) + fabs(vec_dot(m->z, m->x));
    double longest = x > y && x > z ? x : (y > z ? y : z);
    return sqrt(extent->hull == HULL_BALL ? longest + shear : x + y + z + 2 * shear);
}

static Vec3 reach_on_axes(const Extent *extent, double sign) {
    Vec3 origin = {0};
    return vec3(sign * extent_reach(extent, origin, vec3(sign, 0, 0)),
                sign * extent_reach(extent, origin, vec3(0, sign, 0)),
                sign * extent_reach(extent, origin, vec3(0, 0, sign)));
}

void extent_grow_bounds(const Extent *extent, Bounds *bounds) {
    bounds_grow(bounds, reach_on_axes(extent, -1));
    bounds_grow(bounds, reach_on_axes(extent, 1));
}

Extent extent_of_hull(Hull hull, const Affine *to_world, Vec3 middle, Vec3 half) {
    return (Extent){.hull = hull,
                    .to_world = {vec_scale(to_world->x, half.x), vec_scale(to_world->y, half.y),
                                 vec_scale(to_world->z, half.z), affine_point(to_world, middle)}};
}

Extent extent_of_box(const Affine *to_world, Bounds box) {
    return extent_of_hull(HULL_BOX, to_world, bounds_middle(box), vec_scale(vec_sub(box.high, box.low), 0.5));
}

static size_t grid_step(double value, double low, double high) {
    return high > low ? (size_t)clamp((value - low) / (high - low) * GRID, 0, GRID - 1) : 0;
}

static void add_to_column(Column *column, Extent extent) {
    bool boxed = extent.hull == HULL_BOX && !extent.outline.count;
    column->padding = fmax(column->padding, extent.padding + (boxed ? 0 : extent_radius(&extent)));
    extent.padding = 0;
    if (boxed)
        extent_grow_bounds(&extent, &column->core);
    else
        bounds_grow(&column->core, extent.to_world.origin);
}

// There are never more columns in use than extents that went into them, so the list cannot grow.
static void merge_from(Extents *extents, size_t first) {
    Bounds all = BOUNDS_EMPTY;
    for (size_t i = first; i < extents->count; i++)
        bounds_grow(&all, extents->items[i].to_world.origin);
    Column columns[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++)
        columns[i] = (Column){.core = BOUNDS_EMPTY};
    double small = vec_length(vec_sub(all.high, all.low)) / GRID;
    size_t kept = first;
    for (size_t i = first; i < extents->count; i++) {
        Extent extent = extents->items[i];
        Vec3 origin = extent.to_world.origin;
        size_t column = GRID * grid_step(origin.x, all.low.x, all.high.x) + grid_step(origin.z, all.low.z, all.high.z);
        if (extent_radius(&extent) + extent.padding > small && kept - first < MAX_KEPT)
            extents->items[kept++] = extent;
        else
            add_to_column(&columns[column], extent);
    }
    for (size_t i = 0; i < COLUMNS; i++) {
        if (bounds_empty(columns[i].core))
            continue;
        extents->items[kept] = extent_of_box(&AFFINE_IDENTITY, columns[i].core);
        extents->items[kept++].padding = columns[i].padding;
    }
    extents->count = extents->merged = kept;
}

bool extents_add(Extents *extents, const Extent *extent, Report *report) {
    if (extents->count - extents->merged == MAX_FRESH)
        merge_from(extents, extents->merged);
    return list_push(extents, *extent, report);
}

void extents_simplify(Extents *extents) {
    if (extents->count > 2 * COLUMNS)
        merge_from(extents, 0);
}
