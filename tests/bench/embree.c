// embree COUNT: a frame of moving spheres from our tracer and from Embree, in turn. Each builds its hierarchy anew and
// casts the same camera and shadow rays on two threads; only ours shades. Prints the median times as JSON.
#include <embree3/rtcore.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/stopwatch.h"
#include "trace/trace.h"

enum { WIDTH = 1280, HEIGHT = 720, PACKET = 16, SIDE = 4, FRAMES = 9, THREADS = 2 };

static const Vec3 EYE = {0, 0, 4}, LAMP = {5, 9, 10};
static const double FOV = 40;

typedef struct {
    RTCScene scene;
    RTCGeometry geometry;
    double seconds[FRAMES];
    bool lit[HEIGHT][WIDTH];
} Peer;

static void aim_ray(struct RTCRay16 *rays, int lane, Vec3 origin, Vec3 direction, float from, float to) {
    rays->org_x[lane] = (float)origin.x;
    rays->org_y[lane] = (float)origin.y;
    rays->org_z[lane] = (float)origin.z;
    rays->dir_x[lane] = (float)direction.x;
    rays->dir_y[lane] = (float)direction.y;
    rays->dir_z[lane] = (float)direction.z;
    rays->tnear[lane] = from;
    rays->tfar[lane] = to;
    rays->mask[lane] = ~0u;
}

static void trace_row(void *context, size_t row, int worker) {
    (void)worker;
    Peer *peer = context;
    double pixel = 2 * tan(radians(FOV) / 2) / HEIGHT;
    struct RTCIntersectContext coherent;
    rtcInitIntersectContext(&coherent);
    coherent.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    struct RTCRayHit16 camera = {0};
    struct RTCRay16 shadow = {0};
    _Alignas(64) int valid[PACKET];
    for (int left = 0, top = (int)row * SIDE; left < WIDTH; left += SIDE) {
        for (int k = 0; k < PACKET; k++) {
            int x = left + k % SIDE, y = top + k / SIDE;
            Vec3 direction = {(x + 0.5 - WIDTH / 2.0) * pixel, (HEIGHT / 2.0 - y - 0.5) * pixel, -1};
            aim_ray(&camera.ray, k, EYE, direction, 0, INFINITY);
            camera.hit.geomID[k] = RTC_INVALID_GEOMETRY_ID;
            valid[k] = -1;
        }
        rtcIntersect16(valid, peer->scene, &coherent, &camera);
        int wanted = 0;
        for (int k = 0; k < PACKET; k++) {
            Vec3 way = {camera.ray.dir_x[k], camera.ray.dir_y[k], -1};
            Vec3 point = vec_add(EYE, vec_scale(way, camera.ray.tfar[k])), to_lamp = vec_sub(LAMP, point);
            Vec3 normal = {camera.hit.Ng_x[k], camera.hit.Ng_y[k], camera.hit.Ng_z[k]};
            wanted |= valid[k] = -(camera.hit.geomID[k] != RTC_INVALID_GEOMETRY_ID && vec_dot(normal, to_lamp) > 0);
            if (valid[k])
                aim_ray(&shadow, k, point, to_lamp, 1e-5f, 1);
        }
        if (wanted)
            rtcOccluded16(valid, peer->scene, &coherent, &shadow);
        for (int k = 0; k < PACKET; k++)
            peer->lit[top + k / SIDE][left + k % SIDE] = valid[k] && shadow.tfar[k] > 0;
    }
}

static void start_peer(Peer *peer, RTCDevice device, enum RTCBuildQuality quality, const ParticleSet *particle_set) {
    peer->scene = rtcNewScene(device);
    rtcSetSceneFlags(peer->scene, RTC_SCENE_FLAG_DYNAMIC);
    rtcSetSceneBuildQuality(peer->scene, quality);
    peer->geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_SPHERE_POINT);
    rtcSetGeometryBuildQuality(peer->geometry, quality);
    rtcSetSharedGeometryBuffer(peer->geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT4, particle_set->balls, 0,
                               sizeof(Ball), particle_set->ball_count);
    rtcAttachGeometry(peer->scene, peer->geometry);
}

static void time_peer(Peer *peer, Pool *pool, int frame) {
    double start = seconds_now();
    rtcUpdateGeometryBuffer(peer->geometry, RTC_BUFFER_TYPE_VERTEX, 0);
    rtcCommitGeometry(peer->geometry);
    rtcCommitScene(peer->scene);
    pool_for(pool, HEIGHT / SIDE, trace_row, peer);
    peer->seconds[frame] = seconds_now() - start;
}

// They fill a tenth of a cube.
static void scatter(Ball *balls, size_t count) {
    float radius = (float)cbrt(0.1 * 8 / (double)count * 3 / (4 * M_PI));
    for (size_t k = 0; k < count; k++)
        balls[k] = (Ball){(float)(2 * drand48() - 1), (float)(2 * drand48() - 1), (float)(2 * drand48() - 1), radius};
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_ms(double *seconds) {
    qsort(seconds, FRAMES, sizeof *seconds, ascending);
    return 1000 * seconds[FRAMES / 2];
}

static double agreement(const Peer *peer, const Image *image) {
    double same = 0;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            same += peer->lit[y][x] == (image_row(image, y)[3 * x] > 0);
    return same / (WIDTH * HEIGHT);
}

static bool race(Ball *balls, size_t count, Pool *pool, Tracer *tracer, Image *image, Report *report) {
    ParticleSet particle_set = {.to_world = AFFINE_IDENTITY, .ball_count = count, .balls = balls};
    Material material = {.color = {0.8, 0.8, 0.8}, .diffuse = 1, .specular = 0.25, .shininess = 60};
    Light light = {.kind = LIGHT_POINT, .color = {1, 1, 1}, .shadows = true, .position = LAMP};
    Scene scene = {.settings = {.samples = 1},
                   .light_count = 1,
                   .lights = &light,
                   .material_count = 1,
                   .materials = &material,
                   .particle_set_count = 1,
                   .particle_sets = &particle_set};
    scene.camera = (Camera){.position = EYE, .right = {1, 0, 0}, .up = {0, 1, 0}, .forward = {0, 0, -1}, .fov = FOV};
    static Peer low, medium;
    RTCDevice device = rtcNewDevice("threads=2");
    start_peer(&low, device, RTC_BUILD_QUALITY_LOW, &particle_set);
    start_peer(&medium, device, RTC_BUILD_QUALITY_MEDIUM, &particle_set);
    double seconds[FRAMES];
    for (int frame = 0; frame < FRAMES; frame++) {
        scatter(balls, count);
        double start = seconds_now();
        if (!tracer_render(tracer, &scene, NULL, image, report))
            return false;
        seconds[frame] = seconds_now() - start;
        time_peer(&low, pool, frame);
        time_peer(&medium, pool, frame);
    }
    return rtcGetDeviceError(device) == RTC_ERROR_NONE &&
           printf("{\"orrery_ms\": %.1f, \"orrery_build_ms\": %.1f, \"embree_ms\": %.1f, \"agreement\": %.4f}\n",
                  median_ms(seconds), 1000 * tracer_stats(tracer).build_seconds / FRAMES,
                  fmin(median_ms(low.seconds), median_ms(medium.seconds)), agreement(&low, image)) > 0;
}

int main(int argc, char **argv) {
    Report report = {0};
    size_t count = argc > 1 ? strtoul(argv[1], NULL, 10) : 100000;
    Ball *balls = allocate(count + 1, sizeof *balls, &report);
    Pool *pool = pool_create(THREADS, &report);
    Tracer *tracer = tracer_create(pool, &report);
    Image image = {0};
    bool done = balls && pool && tracer && image_create(&image, WIDTH, HEIGHT, PIXELS_RGB8, &report) &&
                race(balls, count, pool, tracer, &image, &report);
    image_free(&image);
    tracer_destroy(tracer);
    pool_destroy(pool);
    free(balls);
    return !done;
}
