// Volume, centroid and inertia from parallel rays. Each instance gets a grid of rays of its own, however small or far
// from the others it is, and counts for the space that no earlier instance has taken.
#include <stdlib.h>

#include "trace/passes/state.h"
#include "trace/trace.h"

enum { RAYS_IN_ALL = 1 << 21, SIDE_MIN = 32, SIDE_MAX = 1024, BANDS = 8 };

// Of volume, in the world's space: the integrals of 1, of each coordinate, and of each product of two.
typedef struct {
    double volume, first[3], second[3][3];
} Moments;

typedef struct {
    const Tracer *tracer;
    Report *report;
    int side;
    size_t first_instance;
    Moments *moments; // for each task
    atomic_bool failed;
} Integration;

static void add_stretch(Moments *moments, double x, double y, double top, double bottom, double area) {
    double volume = area * (top - bottom), middle[] = {x, y, (top + bottom) / 2};
    moments->volume += volume;
    for (int a = 0; a < 3; a++) {
        moments->first[a] += volume * middle[a];
        for (int b = 0; b < 3; b++)
            moments->second[a][b] += volume * middle[a] * middle[b];
    }
    moments->second[2][2] += volume * (top - bottom) * (top - bottom) / 12;
}

static int by_ray_then_start(const void *left, const void *right) {
    const Interval *a = left, *b = right;
    return a->ray != b->ray ? (a->ray > b->ray) - (a->ray < b->ray) : (a->from > b->from) - (a->from < b->from);
}

// What is covered by the instance's own intervals and not by the others' is all that is covered, less what the others
// cover.
static void add_intervals(Moments *moments, IntervalQuery *query, double area) {
    if (query->intervals.count)
        qsort(query->intervals.items, query->intervals.count, sizeof(Interval), by_ray_then_start);
    float covered[2] = {0};
    for (size_t k = 0; k < query->intervals.count; k++) {
        const Interval *interval = &query->intervals.items[k];
        if (!k || interval->ray != interval[-1].ray)
            covered[0] = covered[1] = -FAR_AWAY;
        for (int others = 0; others <= !interval->own; others++) {
            float from = maxf(interval->from, covered[others]);
            if (from < interval->to)
                add_stretch(moments, query->x[interval->ray], query->y[interval->ray], (double)query->z - from,
                            (double)query->z - interval->to, others ? -area : area);
            covered[others] = maxf(covered[others], interval->to);
        }
    }
}

// Each row is shifted by the golden ratio, so that no edge lines up with the grid.
static void measure_band(void *context, size_t task, int worker) {
    (void)worker;
    Integration *integration = context;
    const World *world = &integration->tracer->world;
    uint32_t index = (uint32_t)(integration->first_instance + task / BANDS);
    const Instance *instance = &world->instances.items[index];
    integration->moments[task] = (Moments){0};
    if (!instance_has_volume(instance) || report_cancelled(integration->report))
        return;
    Aabb box = instance_box(instance);
    int side = instance->kind == PRIMITIVE_BALLS ? SIDE_MAX : integration->side;
    double step_x = ((double)box.high.x - box.low.x) / side, step_y = ((double)box.high.y - box.low.y) / side;
    float x[SIDE_MAX] = {0}, y[SIDE_MAX] = {0};
    IntervalQuery query = {.instance = index, .count = (uint32_t)side, .x = x, .y = y};
    query.z = instance->bound.z + 1.05f * instance->bound.radius;
    for (int row = (int)(task % BANDS); row < side && !integration->failed; row += BANDS) {
        for (int k = 0; k < side; k++) {
            x[k] = (float)(box.low.x + step_x * (k + fmod((row + index) * 0.6180339887498949, 1)));
            y[k] = (float)(box.low.y + step_y * (row + 0.5));
        }
        query.intervals.count = 0;
        if (!integration->tracer->kernel->find_intervals(world, &query, integration->report))
            integration->failed = true;
        add_intervals(&integration->moments[task], &query, step_x * step_y);
    }
    free(query.intervals.items);
}

static void add_moments(Moments *sum, const Moments *more) {
    sum->volume += more->volume;
    for (int a = 0; a < 3; a++) {
        sum->first[a] += more->first[a];
        for (int b = 0; b < 3; b++)
            sum->second[a][b] += more->second[a][b];
    }
}

static Measurement in_scene_terms(const Moments *moments, const World *world) {
    Affine to_scene;
    if (!(moments->volume > 0) || !affine_invert(&world->from_world, &to_scene))
        return (Measurement){0};
    double cube = world->unit * world->unit * world->unit, mean[3], spread[3][3] = {0};
    for (int a = 0; a < 3; a++)
        mean[a] = moments->first[a] / moments->volume;
    Measurement result = {moments->volume * cube, affine_point(&to_scene, vec3(mean[0], mean[1], mean[2])), {{0}}};
    double axes[3][3] = {{to_scene.x.x, to_scene.x.y, to_scene.x.z},
                         {to_scene.y.x, to_scene.y.y, to_scene.y.z},
                         {to_scene.z.x, to_scene.z.y, to_scene.z.z}};
    for (int k = 0; k < 81; k++) {
        int row = k / 27, column = k / 9 % 3, a = k / 3 % 3, b = k % 3;
        double central = moments->second[a][b] - moments->volume * mean[a] * mean[b];
        spread[row][column] += axes[a][row] * axes[b][column] * central * cube;
    }
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            result.inertia[a][b] =
                (a == b) * (spread[0][0] + spread[1][1] + spread[2][2]) - (spread[a][b] + spread[b][a]) / 2;
    return result;
}

// Along no axis or diagonal, since faces parallel to the rays are the hardest to measure; and from among the instances.
static Camera measuring_camera(const Scene *scene) {
    Camera camera = {.forward = vec_normalize(vec3(-0.4142, -0.5773, -0.7039)), .orthographic = true};
    camera.right = vec_normalize(vec_cross(camera.forward, vec3(0.1, 1, 0.3)));
    camera.up = vec_cross(camera.right, camera.forward);
    if (scene->particle_set_count)
        camera.position = scene->particle_sets[0].to_world.origin;
    for (size_t k = scene->solid_count; k--;) {
        const Solid *solid = &scene->solids[k];
        if (!shape_traits(solid->shape)->flat)
            camera.position =
                affine_point(&solid->to_world, solid->shape == SHAPE_MESH ? solid->mesh->origin : (Vec3){0});
    }
    return camera;
}

bool tracer_measure(Tracer *tracer, const Scene *scene, Measurement *measurement, Report *report) {
    enum { INSTANCES_AT_ONCE = 64 };
    Scene measured = *scene;
    measured.camera = measuring_camera(scene);
    tracer->world.unbatched = true;
    bool built = tracer_build(tracer, &measured, &(Image){.width = 1, .height = 1}, report);
    tracer->world.unbatched = false;
    if (!built)
        return false;
    size_t instances = tracer->world.instances.count;
    Moments parts[INSTANCES_AT_ONCE * BANDS], sum = {0};
    Integration integration = {tracer, report, .moments = parts};
    integration.side = (int)clamp(sqrt((double)RAYS_IN_ALL / (double)(instances + !instances)), SIDE_MIN, SIDE_MAX);
    for (; integration.first_instance < instances && !integration.failed;
         integration.first_instance += INSTANCES_AT_ONCE) {
        size_t left = instances - integration.first_instance,
               tasks = (left < INSTANCES_AT_ONCE ? left : INSTANCES_AT_ONCE) * BANDS;
        tracer_share_out(tracer, tasks, measure_band, &integration);
        for (size_t task = 0; task < tasks; task++)
            add_moments(&sum, &parts[task]);
    }
    *measurement = in_scene_terms(&sum, &tracer->world);
    return !integration.failed && !report_cancelled(report);
}
