// embree_meshes TRIANGLES COPIES [RAYS]: the same rays through the same knotted tubes, in our kernel and in Embree, on
// one thread. Prints CPU seconds as JSON. It is compiled once for each instruction set, as the kernel is.
#include <embree3/rtcore.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "trace/rays/intersect.h"

enum { PACKET = 16, SIDE = 4, ROUNDS = 3 };

typedef struct {
    float origin[3][PACKET], direction[3][PACKET], limit[PACKET];
    float ours[PACKET], theirs[PACKET]; // the distance to a hit, or -1
    Float3 normals[PACKET];             // Embree's, in the mesh's space
    unsigned copies[PACKET];
} RayBatch;

typedef struct {
    Mesh mesh;
    Solid *solids;
    size_t copies, batch_count;
    World world;
    RTCScene peer;
    RayBatch *batches;
} Race;

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static Vec3 random_direction(void) {
    double height = 2 * drand48() - 1, turn = 2 * M_PI * drand48(), ring = sqrt(1 - height * height);
    return vec3(ring * cos(turn), height, ring * sin(turn));
}

static Vec3 knot_at(double angle) {
    double reach = 0.6 + 0.28 * cos(7 * angle);
    return vec3(reach * cos(3 * angle), reach * sin(3 * angle), 0.4 * sin(7 * angle));
}

// A rippled tube round a torus knot, whose loops hide and shade each other.
static bool make_knot(Mesh *mesh, size_t wanted, Report *report) {
    uint32_t around = (uint32_t)sqrt((double)wanted / 50) + 3, rings = (uint32_t)(wanted / 2 / around) + 1;
    *mesh = (Mesh){.bounds = {{-1, -1, -1}, {1, 1, 1}}, .vertex_count = (size_t)around * rings};
    mesh->triangle_count = 2 * mesh->vertex_count;
    Float3 *positions = allocate(mesh->vertex_count, sizeof *positions, report);
    uint32_t(*triangles)[3] = allocate(mesh->triangle_count, sizeof *triangles, report);
    mesh->positions = (const float(*)[3])positions;
    mesh->triangles = (const uint32_t(*)[3])triangles;
    for (uint32_t k = 0; positions && triangles && k < mesh->vertex_count; k++) {
        uint32_t ring = k / around, next = ring * around + (k + 1) % around, all = around * rings;
        double angle = 2 * M_PI * ring / rings, turn = 2 * M_PI * (k % around) / around;
        Vec3 centre = knot_at(angle), onward = vec_normalize(vec_sub(knot_at(angle + 1e-4), centre));
        Vec3 u = vec_normalize(vec_cross(onward, vec3(0, 0, 1))), v = vec_cross(onward, u);
        double radius = 0.1 + 0.01 * sin(5 * turn) * sin(120 * angle);
        positions[k] =
            float3(vec_add(centre, vec_add(vec_scale(u, radius * cos(turn)), vec_scale(v, radius * sin(turn)))));
        const uint32_t pair[2][3] = {{k, next, (next + around) % all}, {k, (next + around) % all, (k + around) % all}};
        memcpy(triangles[2 * k], pair, sizeof pair);
    }
    return positions && triangles;
}

static bool build_ours(Race *race, Report *report) {
    static const Material material = {.diffuse = 1};
    double size = race->copies > 1 ? 0.6 / cbrt((double)race->copies) : 1;
    for (size_t k = 0; k < race->copies; k++) {
        Vec3 x = race->copies > 1 ? random_direction() : vec3(0.8, 0, 0.6),
             y = vec_normalize(vec_cross(x, vec3(0, 0, 1)));
        Affine placed = {vec_scale(x, size), vec_scale(y, size), vec_scale(vec_cross(x, y), size),
                         vec_scale(random_direction(), (1 - size) * cbrt(drand48()))};
        race->solids[k] = (Solid){.shape = SHAPE_MESH, .to_world = placed, .half = {1, 1, 1}, .mesh = &race->mesh};
    }
    Scene scene = {.material_count = 1, .materials = &material, .solid_count = race->copies, .solids = race->solids};
    scene.camera =
        (Camera){.position = {0, 0, 3}, .right = {1, 0, 0}, .up = {0, 1, 0}, .forward = {0, 0, -1}, .fov = 40};
    return world_build(&race->world, &scene, 1, NULL, report);
}

// In our world's space. A single mesh is moved there, which spares Embree an instance.
static void build_peer(Race *race, RTCDevice device) {
    const Mesh *mesh = &race->mesh;
    RTCScene knot = race->peer = rtcNewScene(device);
    RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    Float3 *positions = rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(Float3),
                                                mesh->vertex_count);
    Affine moved =
        race->copies > 1 ? AFFINE_IDENTITY : affine_compose(&race->world.from_world, &race->solids->to_world);
    for (size_t k = 0; positions && k < mesh->vertex_count; k++)
        positions[k] = float3(affine_point(&moved, widen(from_array(mesh->positions[k]))));
    rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, mesh->triangles, 0,
                               sizeof *mesh->triangles, mesh->triangle_count);
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(knot, geometry);
    rtcCommitScene(knot);
    if (race->copies == 1)
        return;
    race->peer = rtcNewScene(device);
    for (size_t k = 0; k < race->copies; k++) {
        Affine m = affine_compose(&race->world.from_world, &race->solids[k].to_world);
        RTCGeometry copy = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_INSTANCE);
        rtcSetGeometryInstancedScene(copy, knot);
        rtcSetGeometryTransform(copy, 0, RTC_FORMAT_FLOAT3X4_COLUMN_MAJOR,
                                &(Transform){float3(m.x), float3(m.y), float3(m.z), float3(m.origin)});
        rtcCommitGeometry(copy);
        rtcAttachGeometry(race->peer, copy);
    }
    rtcCommitScene(race->peer);
}

static void set_ray(RayBatch *batch, int k, Vec3 origin, Vec3 direction) {
    direction = vec_normalize(direction);
    const double from[] = {origin.x, origin.y, origin.z}, way[] = {direction.x, direction.y, direction.z};
    for (int axis = 0; axis < 3; axis++) {
        batch->origin[axis][k] = (float)from[axis];
        batch->direction[axis][k] = (float)way[axis];
    }
    batch->limit[k] = 1e6f;
}

static void aim_camera(Race *race) {
    size_t across = (size_t)sqrt((double)race->batch_count);
    Vec3 eye = affine_point(&race->world.from_world, vec3(0, 0, 3));
    race->batch_count = across * across;
    for (size_t at = 0; at < race->batch_count; at++)
        for (int k = 0; k < PACKET; k++) {
            size_t x = at % across * SIDE + k % SIDE, y = at / across * SIDE + k / SIDE;
            double pixel = 0.7 / (double)(across * SIDE);
            set_ray(&race->batches[at], k, eye, vec3((double)x * pixel - 0.35, (double)y * pixel - 0.35, -1));
        }
}

// From where each camera ray landed, as a diffuse bounce goes. Batches with a miss are dropped.
static void bounce(Race *race) {
    size_t kept = 0;
    for (size_t at = 0; at < race->batch_count; at++) {
        RayBatch batch = race->batches[at];
        bool full = true;
        for (int k = 0; k < PACKET && (full = batch.theirs[k] > 0); k++) {
            Vec3 way = {batch.direction[0][k], batch.direction[1][k], batch.direction[2][k]};
            Vec3 from = {batch.origin[0][k], batch.origin[1][k], batch.origin[2][k]}, normal = widen(batch.normals[k]);
            if (race->copies > 1)
                normal = affine_vector(&race->solids[batch.copies[k]].to_world, normal);
            normal = vec_scale(vec_normalize(normal), vec_dot(normal, way) < 0 ? 1 : -1);
            from = vec_add(vec_add(from, vec_scale(way, batch.theirs[k])), vec_scale(normal, 1e-5));
            set_ray(&batch, k, from, vec_add(normal, random_direction()));
        }
        if (full)
            race->batches[kept++] = batch;
    }
    race->batch_count = kept;
}

// From anywhere among the meshes, so that no two rays in a row need the same memory.
static void scatter(Race *race) {
    for (size_t at = 0; at < race->batch_count; at++)
        for (int k = 0; k < PACKET; k++) {
            Vec3 from = vec_scale(random_direction(), cbrt(drand48())), to = vec_scale(random_direction(), 0.6);
            set_ray(&race->batches[at], k, affine_point(&race->world.from_world, from), vec_sub(to, from));
        }
}

static void trace_ours(const Race *race, RayBatch *batch, bool any_hit) {
    for (int k = 0; k < PACKET; k += LANES) {
        Rays rays = {load3(batch->origin[0] + k, PACKET), load3(batch->direction[0] + k, PACKET)};
        Hits hits = search_world(&race->world, rays, load(batch->limit + k), NULL, NULL, any_hit, false);
        Mask hit = any_hit ? negative(hits.distance) : did_hit(hits);
        store(batch->ours + k, vselect(hit, any_hit ? splat(1) : hits.distance, splat(-1)));
    }
}

static void trace_singly(const Race *race, RayBatch *batch, bool any_hit, struct RTCIntersectContext *context) {
    for (int k = 0; k < PACKET; k++) {
        struct RTCRayHit one = {{batch->origin[0][k], batch->origin[1][k], batch->origin[2][k], 0,
                                 batch->direction[0][k], batch->direction[1][k], batch->direction[2][k], 0,
                                 batch->limit[k], .mask = ~0u},
                                {.geomID = RTC_INVALID_GEOMETRY_ID}};
        if (any_hit)
            rtcOccluded1(race->peer, context, &one.ray);
        else
            rtcIntersect1(race->peer, context, &one);
        batch->theirs[k] = one.ray.tfar == batch->limit[k] ? -1 : (any_hit ? 1 : one.ray.tfar);
        batch->normals[k] = (Float3){one.hit.Ng_x, one.hit.Ng_y, one.hit.Ng_z};
        batch->copies[k] = one.hit.instID[0];
    }
}

static void trace_packet(const Race *race, const RayBatch *batch, bool any_hit, struct RTCIntersectContext *context) {
    struct RTCRayHit16 all = {0};
    _Alignas(64) int valid[PACKET];
    float *to[] = {all.ray.org_x, all.ray.org_y, all.ray.org_z, all.ray.dir_x, all.ray.dir_y, all.ray.dir_z};
    for (int k = 0; k < 6; k++)
        memcpy(to[k], k < 3 ? batch->origin[k] : batch->direction[k - 3], sizeof batch->limit);
    memcpy(all.ray.tfar, batch->limit, sizeof batch->limit);
    memset(all.ray.mask, 255, sizeof all.ray.mask);
    memset(all.hit.geomID, 255, sizeof all.hit.geomID);
    memset(valid, 255, sizeof valid);
    if (any_hit)
        rtcOccluded16(valid, race->peer, context, &all.ray);
    else
        rtcIntersect16(valid, race->peer, context, &all);
}

// Embree is given the quicker of single rays and packets, and each of them its best round.
static void heat(const Race *race, const char *name, bool any_hit, bool coherent) {
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    context.flags = coherent ? RTC_INTERSECT_CONTEXT_FLAG_COHERENT : RTC_INTERSECT_CONTEXT_FLAG_INCOHERENT;
    double best[3] = {INFINITY, INFINITY, INFINITY}, same = 0, hits = 0, rays = (double)race->batch_count * PACKET;
    for (int turn = 0; turn < 3 * ROUNDS; turn++) {
        double start = cpu_seconds();
        for (RayBatch *batch = race->batches; batch < race->batches + race->batch_count; batch++)
            if (turn % 3 == 0)
                trace_ours(race, batch, any_hit);
            else if (turn % 3 == 1)
                trace_singly(race, batch, any_hit, &context);
            else
                trace_packet(race, batch, any_hit, &context);
        best[turn % 3] = fmin(best[turn % 3], cpu_seconds() - start);
    }
    for (const RayBatch *batch = race->batches; batch < race->batches + race->batch_count; batch++)
        for (int k = 0; k < PACKET; k++) {
            same += fabsf(batch->ours[k] - batch->theirs[k]) < 1e-4f;
            hits += batch->theirs[k] > 0;
        }
    printf("{\"rays\": \"%s\", \"orrery_ns\": %.1f, \"embree_ns\": %.1f, \"hit\": %.2f, \"agreement\": %.5f}\n", name,
           1e9 * best[0] / rays, 1e9 * fmin(best[1], best[2]) / rays, hits / rays, same / rays);
}

static bool run(Race *race, Report *report) {
    RTCDevice device = rtcNewDevice(LANES == 8 ? "threads=1,max_isa=avx2" : "threads=1");
    double start = cpu_seconds();
    if (!build_ours(race, report))
        return false;
    double ours = cpu_seconds() - start;
    build_peer(race, device);
    printf("{\"orrery_build_ms\": %.1f, \"embree_build_ms\": %.1f}\n", 1000 * ours,
           1000 * (cpu_seconds() - start - ours));
    aim_camera(race);
    heat(race, "camera", false, true);
    bounce(race);
    heat(race, "bounced, nearest hit", false, false);
    heat(race, "bounced, any hit", true, false);
    scatter(race);
    heat(race, "random, nearest hit", false, false);
    heat(race, "random, any hit", true, false);
    return rtcGetDeviceError(device) == RTC_ERROR_NONE && !fflush(stdout);
}

int main(int argc, char **argv) {
    if (argc < 3)
        return 2;
    Report report = {0};
    static Race race;
    race.copies = strtoul(argv[2], NULL, 10);
    race.batch_count = (argc > 3 ? strtoul(argv[3], NULL, 10) : 1 << 19) / PACKET;
    race.solids = allocate(race.copies, sizeof *race.solids, &report);
    race.batches = allocate(race.batch_count, sizeof *race.batches, &report);
    return !(race.solids && race.batches && make_knot(&race.mesh, strtoul(argv[1], NULL, 10), &report) &&
             run(&race, &report));
}
