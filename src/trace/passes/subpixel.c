#include "trace/passes/subpixel.h"

#include <string.h>

// In pixels: a disc of this radius always covers a centre.
static const float THIN_RADIUS = 0.75f;

// And one of this radius a probe: see film/undersample.h.
static const float SMALL_RADIUS = 2;

enum {
    LINE_LEVEL = 4,
    SAMPLES_ON_A_DOT = 24,      // enough that its brightness holds still as it moves
    EXTRA_SAMPLES_A_PIXEL = 4,  // on average over the picture, which bounds the cost of a cloud of dots
    TRIANGLES_LOOKED_AT = 50000 // a finer mesh's slivers are left to be found by contrast
};

typedef struct {
    Tracer *tracer;
    Report *report;
    Optics optics;
    int width, height;
    uint8_t *levels;               // NULL until something is marked
    size_t counts[PATTERN_LEVELS]; // of the pixels at each level; that for 0 means nothing
    size_t triangles_left;
    bool failed;
} Marker;

// A place in pixels, and how many pixels a unit of length covers there: not above 0 behind the camera.
typedef struct {
    float x, y, scale;
} Spot;

static Spot project(const Marker *marker, Vec3 point) {
    float half_height = marker->optics.spot - marker->optics.slope * (float)point.z;
    float scale = half_height > 0 ? (float)marker->height / 2 / half_height : 0;
    return (Spot){(float)marker->width / 2 + (float)point.x * scale, (float)marker->height / 2 - (float)point.y * scale,
                  scale};
}

static bool start_marking(Marker *marker) {
    size_t size = (size_t)marker->width * marker->height + 2 * LANES_MAX;
    marker->failed = marker->failed || !list_resize(&marker->tracer->min_levels, size, marker->report);
    if (!marker->failed)
        marker->levels = (uint8_t *)memset(marker->tracer->min_levels.items, 0, size) + LANES_MAX;
    return !marker->failed;
}

static void mark_square(Marker *marker, float x, float y, float reach, int level) {
    if (!(x + reach >= 0 && y + reach >= 0 && x - reach < (float)marker->width && y - reach < (float)marker->height))
        return;
    if (!marker->levels && !start_marking(marker))
        return;
    for (int row = (int)maxf(y - reach, 0); (float)row <= y + reach && row < marker->height; row++)
        for (int column = (int)maxf(x - reach, 0); (float)column <= x + reach && column < marker->width; column++) {
            uint8_t *mark = &marker->levels[row * marker->width + column];
            if (*mark >= level)
                continue;
            marker->counts[*mark]--;
            marker->counts[level]++;
            *mark = (uint8_t)level;
        }
}

static bool mark_if_dot(Marker *marker, Vec3 centre, float radius) {
    Spot spot = project(marker, centre);
    radius *= spot.scale;
    if (radius > 0 && radius < SMALL_RADIUS)
        mark_square(marker, spot.x, spot.y, 1.3f * radius, SMALL_LEVEL);
    if (!(radius > 0 && radius < THIN_RADIUS))
        return false;
    int level = LINE_LEVEL;
    while (level < PATTERN_LEVELS - 1 && (float)(1 << level) * 3 * radius * radius < SAMPLES_ON_A_DOT)
        level++;
    // Off the axis, perspective draws a sphere out a little.
    mark_square(marker, spot.x, spot.y, 1.3f * radius, level);
    return true;
}

// Narrows [from, to] to where start + part * change lies within 0 and `size`.
static void clip_axis(float start, float change, int size, float *from, float *to) {
    float a = (-1 - start) / change, b = ((float)size + 1 - start) / change;
    *from = maxf(minf(a, b), *from);
    *to = minf(maxf(a, b), *to);
}

static void mark_line(Marker *marker, Spot a, Spot b, float reach) {
    float dx = b.x - a.x, dy = b.y - a.y, from = 0, to = 1;
    clip_axis(a.x, dx, marker->width, &from, &to);
    clip_axis(a.y, dy, marker->height, &from, &to);
    float span = (to - from) * maxf(fabsf(dx), fabsf(dy));
    if (!(a.scale > 0 && b.scale > 0 && span >= 0 && span < (float)(marker->width + marker->height + 4)))
        return;
    int steps = (int)(2 * span) + 1;
    for (int step = 0; step <= steps; step++) {
        float part = from + (to - from) * (float)step / (float)steps;
        mark_square(marker, a.x + dx * part, a.y + dy * part, reach + 0.25f, LINE_LEVEL);
    }
}

static float distance_between(Spot a, Spot b) {
    return sqrtf((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y));
}

// How far `point` is from the line through a and b.
static float distance_from_line(Spot a, Spot b, Spot point) {
    return fabsf((b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x)) / (distance_between(a, b) + 1e-9f);
}

// A needle, or a plate seen edge on: the canonical box is thin across its longest axis on the picture.
static void mark_if_thin_shape(Marker *marker, const Instance *instance, const Affine *placed) {
    Vec3 axes[] = {placed->x, instance_has_volume(instance) ? placed->y : vec3(0, 0, 0), placed->z};
    Spot middle = project(marker, placed->origin), tips[3];
    int longest = 0;
    for (int k = 0; k < 3; k++) {
        tips[k] = project(marker, vec_add(placed->origin, axes[k]));
        longest = distance_between(middle, tips[k]) > distance_between(middle, tips[longest]) ? k : longest;
    }
    int second = (longest + 1) % 3, third = (longest + 2) % 3;
    float thickness = distance_from_line(middle, tips[longest], tips[second]) +
                      distance_from_line(middle, tips[longest], tips[third]);
    for (int corner = 0; corner < 4 && thickness < 2 * THIN_RADIUS; corner++) {
        Vec3 start = vec_add(vec_scale(axes[second], corner & 1 ? 1 : -1), vec_scale(axes[third], corner & 2 ? 1 : -1));
        mark_line(marker, project(marker, vec_add(placed->origin, vec_add(start, axes[longest]))),
                  project(marker, vec_sub(placed->origin, vec_add(start, axes[longest]))), 0);
    }
}

// Whether a sliver, `width` pixels across at its corner `tip`, is just a strip of a broad surface that bends gently.
static bool is_in_broad_curve(const Mesh *mesh, const uint32_t corners[3], int tip, double width) {
    if (!mesh->normals)
        return false;
    double turn = 0;
    for (int k = 1; k < 3; k++)
        turn = fmax(turn, vec_length(vec_sub(vec_normalize(vec_from_floats(mesh->normals[corners[tip]])),
                                             vec_normalize(vec_from_floats(mesh->normals[corners[(tip + k) % 3]])))));
    return turn > 1e-3 && width > turn * THIN_RADIUS;
}

static bool is_sliver(Spot a, Spot b, Spot tip) {
    float dx = b.x - a.x, dy = b.y - a.y, side = dx * (tip.y - a.y) - dy * (tip.x - a.x), square = dx * dx + dy * dy;
    return square > 4 * 4 && side * side < THIN_RADIUS * THIN_RADIUS * square;
}

static void mark_slivers(Marker *marker, const Instance *instance, const Affine *placed) {
    const Mesh *mesh = instance->mesh;
    if (mesh->triangle_count > marker->triangles_left)
        return;
    marker->triangles_left -= mesh->triangle_count;
    double shrink = 1 / instance->geometry->unit;
    Affine from_mesh = scaled_axes(*placed, vec3(shrink, shrink, shrink));
    for (size_t k = 0; k < mesh->triangle_count; k++) {
        Vec3 points[3];
        Spot spots[3];
        for (int corner = 0; corner < 3; corner++) {
            points[corner] = affine_point(&from_mesh, vec_from_floats(mesh->positions[mesh->triangles[k][corner]]));
            spots[corner] = project(marker, points[corner]);
        }
        for (int tip = 0; tip < 3; tip++) {
            int from = (tip + 1) % 3, to = (tip + 2) % 3;
            Spot a = spots[from], b = spots[to];
            if (!is_sliver(a, b, spots[tip]))
                continue;
            Vec3 along = vec_normalize(vec_sub(points[to], points[from]));
            double width = vec_length(vec_cross(along, vec_sub(points[tip], points[from]))) * spots[tip].scale;
            if (!is_in_broad_curve(mesh, mesh->triangles[k], tip, width))
                mark_line(marker, a, b, 0);
        }
    }
}

static void mark_particle_set(Marker *marker, const Instance *instance, const Affine *placed) {
    const Bvh *bvh = &instance->geometry->bvh;
    float scale = (float)cbrt(fabs(affine_determinant(placed)));
    Spot farthest = project(marker, vec3(0, 0, instance->bound.z - instance->bound.radius));
    float thin = THIN_RADIUS / (scale * farthest.scale);
    for (size_t k = 0; instance->kind == PRIMITIVE_BALLS && k < bvh->count; k++) {
        Ball ball = bvh_ball(bvh, k);
        if (ball.radius < thin * (SMALL_RADIUS / THIN_RADIUS))
            mark_if_dot(marker, affine_point(placed, widen(ball_centre(ball))), ball.radius * scale);
    }
    for (size_t k = 0; instance->kind == PRIMITIVE_CAPSULES && k < bvh->count; k++) {
        const Capsule *capsule = &instance->capsules[k];
        if (minf(capsule->from.radius, capsule->to.radius) >= thin)
            continue;
        Spot a = project(marker, affine_point(placed, widen(ball_centre(capsule->from))));
        Spot b = project(marker, affine_point(placed, widen(ball_centre(capsule->to))));
        float from = capsule->from.radius * scale * a.scale, to = capsule->to.radius * scale * b.scale;
        if (minf(from, to) < THIN_RADIUS && maxf(from, to) > 0)
            mark_line(marker, a, b, minf(maxf(from, to), THIN_RADIUS));
    }
}

static void mark_instance(Marker *marker, const Instance *instance) {
    Affine placed;
    if (instance->kind == PRIMITIVE_NONE || instance->kind == PRIMITIVE_ENDLESS_PLANE ||
        mark_if_dot(marker, widen(ball_centre(instance->bound)), instance->bound.radius) ||
        instance->kind == PRIMITIVE_ROUND_SPHERE || !instance_to_world(instance, &placed))
        return;
    if (instance->kind == PRIMITIVE_MESH)
        mark_slivers(marker, instance, &placed);
    else if (instance->geometry)
        mark_particle_set(marker, instance, &placed);
    else
        mark_if_thin_shape(marker, instance, &placed);
}

static void keep_within_budget(uint8_t *levels, const size_t *counts, size_t pixels, int least_level) {
    int cap = PATTERN_LEVELS - 1;
    for (; cap > least_level; cap--) {
        size_t samples = 0;
        for (int level = LINE_LEVEL; level < PATTERN_LEVELS; level++)
            samples += counts[level] << (level < cap ? level : cap);
        if (samples <= EXTRA_SAMPLES_A_PIXEL * pixels)
            break;
    }
    for (size_t k = 0; cap < PATTERN_LEVELS - 1 && k < pixels; k++)
        levels[k] = levels[k] < cap ? levels[k] : (uint8_t)cap;
}

bool mark_subpixel_features(Tracer *tracer, Picture *picture, Report *report) {
    const World *world = &tracer->world;
    Marker marker = {tracer,
                     report,
                     world->optics,
                     picture->image->width,
                     picture->image->height,
                     .triangles_left = TRIANGLES_LOOKED_AT};
    for (size_t k = 0; k < world->instances.count; k++)
        if (!(picture->crowd && world->instances.items[k].flags & INSTANCE_CROWD))
            mark_instance(&marker, &world->instances.items[k]);
    if (marker.levels)
        keep_within_budget(marker.levels, marker.counts, (size_t)marker.width * marker.height,
                           picture->budget->thin_level);
    picture->min_levels = marker.levels;
    return !marker.failed;
}
