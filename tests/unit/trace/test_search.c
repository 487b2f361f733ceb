// What searches promise besides the nearest hit: no leaks, sides, filters, and nothing left over from earlier scenes.
#include "trace/probes.h"

#include "trace/rays/projection.h"

enum { RINGS = 48, AROUND = 64, VERTICES = (RINGS + 1) * AROUND, TRIANGLES = 2 * RINGS * AROUND, CROWD = 6000 };

static const double SPREADS[] = {0.002, 0.02, 1};

typedef struct {
    Mesh mesh;
    Float3 positions[VERTICES];
    uint32_t triangles[TRIANGLES][3];
} Globe;

// A closed ball whose triangles face outward, with slivers and flattened ones at its poles.
static void make_globe(Globe *globe, double radius) {
    for (uint32_t k = 0; k < VERTICES; k++) {
        uint32_t ring = k / AROUND, next = ring * AROUND + (k + 1) % AROUND;
        double down = M_PI * ring / RINGS, turn = 2 * M_PI * (k % AROUND) / AROUND, out = ring < RINGS ? sin(down) : 0;
        globe->positions[k] = float3(vec_scale(vec3(out * cos(turn), cos(down), out * sin(turn)), radius));
        const uint32_t pair[2][3] = {{k, next, next + AROUND}, {k, next + AROUND, k + AROUND}};
        if (ring < RINGS)
            memcpy(globe->triangles[2 * k], pair, sizeof pair);
    }
    globe->mesh = (Mesh){.bounds = {{-radius, -radius, -radius}, {radius, radius, radius}},
                         .vertex_count = VERTICES,
                         .triangle_count = TRIANGLES,
                         .positions = (const float(*)[3])globe->positions,
                         .triangles = (const uint32_t(*)[3])globe->triangles};
}

static Solid solid_of(const Globe *globe, Vec3 position) {
    Solid solid = solid_at(SHAPE_MESH, position, 1);
    solid.mesh = &globe->mesh;
    return solid;
}

static Scene scene_of(const Solid *solids, size_t count) {
    Scene scene = empty_scene(8);
    scene.solid_count = count;
    scene.solids = solids;
    return scene;
}

static void no_ray_slips_through_an_edge(void **state) {
    (void)state;
    static Globe globe;
    make_globe(&globe, 1);
    Solid solid = solid_of(&globe, vec3(0, 0, 0));
    Scene scene = scene_of(&solid, 1);
    World world = {0};
    build(&world, &scene);
    uint64_t seed = 1;
    for (int packet = 0; packet < 2 * TRIANGLES; packet++) {
        const uint32_t *corners = globe.triangles[packet / 2];
        Vec3 a = widen(globe.positions[corners[packet % 3]]), b = widen(globe.positions[corners[(packet + 1) % 3]]);
        Probe probes[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            Vec3 from = random_point(&seed, packet % 2 ? 0.5 : 0.001);
            probes[lane] = (Probe){from, vec_sub(vec_lerp(a, b, lane ? random_between(&seed, 0, 1) : 0), from)};
        }
        assert_int_equal(count_lanes(did_hit(cast(&world, probes, NULL))), LANES);
        assert_int_equal(cast_shadows(&world, probes, 3, NULL), (1u << LANES) - 1);
    }
    world_free(&world);
}

// With enough copies, scattered rays take another way to them.
static void one_sided_meshes_have_backs_only_for_shadows(void **state) {
    (void)state;
    static Globe globe;
    static Solid solids[200];
    static const MaterialMaps one_sided = {.one_sided = true};
    make_globe(&globe, 1);
    Material material = MATTE;
    material.maps = &one_sided;
    World world = {0};
    uint64_t seed = 2;
    for (int trial = 0; trial < 12; trial++) {
        for (size_t k = 0; k < COUNT_OF(solids); k++)
            solids[k] = solid_of(&globe, vec3(0, 0, -20.0 * (double)k));
        solids[0].to_world.x.x = trial % 2 ? -1 : 1;
        Scene scene = scene_of(solids, trial / 2 % 2 ? COUNT_OF(solids) : 1);
        scene.materials = &material;
        build(&world, &scene);
        Probe inward[LANES], outward[LANES];
        aim_probes(inward, SPREADS[trial / 4], &seed);
        for (int lane = 0; lane < LANES; lane++) {
            inward[lane].direction = vec_scale(inward[lane].origin, -1);
            outward[lane] = (Probe){{0, 0, 0}, inward[lane].origin};
        }
        Hits fronts = cast(&world, inward, NULL), backs = cast(&world, outward, NULL);
        Hits shadows = cast(&world, outward, &(RayFilter){.skipped = INSTANCE_NO_SHADOWS});
        for (int lane = 0; lane < LANES; lane++) {
            assert_near(distance_of(&world, fronts, lane), 5, 0.01);
            assert_true(distance_of(&world, backs, lane) > 2);
            assert_near(distance_of(&world, shadows, lane), 1, 0.01);
        }
        assert_int_equal(cast_shadows(&world, outward, 2, NULL), (1u << LANES) - 1);
    }
    world_free(&world);
}

static void a_mesh_is_met_where_it_has_moved_to(void **state) {
    (void)state;
    static Globe globe;
    World world = {0};
    uint64_t seed = 3;
    for (uint64_t revision = 0; revision < 6; revision++) {
        double radius = random_between(&seed, 0.2, 3);
        make_globe(&globe, radius);
        globe.mesh.revision = revision;
        Solid solid = solid_of(&globe, vec3(0, 0, 0));
        Scene scene = scene_of(&solid, 1);
        build(&world, &scene);
        Probe probes[LANES];
        for (int lane = 0; lane < LANES; lane++)
            probes[lane] = (Probe){{0, 0, 0}, random_direction(&seed)};
        Hits hits = cast(&world, probes, NULL);
        for (int lane = 0; lane < LANES; lane++)
            assert_near(distance_of(&world, hits, lane) / radius, 1, 0.005);
    }
    world_free(&world);
}

// Rays that only graze something may hit it in one world and not in the other.
static void assert_same_hits(const World *world, const RayFilter *filter, const World *other, uint64_t *seed) {
    int hits = 0, differing = 0;
    for (int packet = 0; packet < 1536 / LANES; packet++) {
        Probe probes[LANES];
        aim_probes(probes, SPREADS[packet % 3], seed);
        Hits found = cast(world, probes, filter), expected = cast(other, probes, NULL);
        for (int lane = 0; lane < LANES; lane++)
            differing += fabs(distance_of(world, found, lane) - distance_of(other, expected, lane)) > 1e-3;
        differing += count_bits(cast_shadows(world, probes, 6, filter) ^ cast_shadows(other, probes, 6, NULL));
        hits += count_lanes(did_hit(found));
    }
    assert_true(hits > 100 && differing <= 2);
}

static void what_a_filter_skips_is_as_if_gone(void **state) {
    (void)state;
    static const Shape shapes[] = {SHAPE_MESH, SHAPE_BOX, SHAPE_SPHERE, SHAPE_CONE, SHAPE_MESH};
    static const size_t counts[] = {9, 30, 400};
    static Globe globe;
    static Solid all[400], kept[400];
    uint64_t seed = 4;
    for (size_t trial = 0; trial < COUNT_OF(counts); trial++) {
        double size = 1 / sqrt((double)counts[trial]);
        size_t kept_count = 0;
        make_globe(&globe, size);
        for (size_t k = 0; k < counts[trial]; k++) {
            Vec3 position = random_point(&seed, 1);
            all[k] = shapes[k % 5] == SHAPE_MESH ? solid_of(&globe, position) : solid_at(shapes[k % 5], position, size);
            all[k].visibility = (Visibility){k % 4 == 1 ? 0.5f : 0, .group = 7, .no_shadows = k % 4 == 2};
            if (k % 4 == 0 || k % 4 == 3)
                kept[kept_count++] = all[k];
        }
        World world = {0}, other = {0};
        Scene scene = scene_of(all, counts[trial]), rest = scene_of(kept, kept_count);
        build(&world, &scene);
        build(&other, &rest);
        RayFilter filter = {.skipped = INSTANCE_NO_SHADOWS, .absent_count = 1, .absent = {splat_int(7)}};
        assert_same_hits(&world, &filter, &other, &seed);
        world_free(&world);
        world_free(&other);
    }
}

// There are more than one wavefront takes, one inside another, and each in turn is the innermost.
static void scattered_rays_find_the_nearest_of_many_meshes(void **state) {
    (void)state;
    enum { SHELLS = WAVE_SETS + 2 };
    static Globe globe;
    make_globe(&globe, 1);
    World world = {0};
    uint64_t seed = 12;
    for (int innermost = 0; innermost < SHELLS; innermost++) {
        Solid solids[SHELLS];
        for (int k = 0; k < SHELLS; k++) {
            double size = 1 + 0.1 * ((k + SHELLS - innermost) % SHELLS);
            solids[k] = solid_of(&globe, vec3(0, 0, 0));
            solids[k].to_world = scaled_axes(solids[k].to_world, vec3(size, size, size));
        }
        Scene scene = scene_of(solids, SHELLS);
        build(&world, &scene);
        Probe probes[LANES];
        for (int lane = 0; lane < LANES; lane++)
            probes[lane] = (Probe){{0, 0, 0}, random_direction(&seed)};
        assert_int_equal(count_lanes(equal(cast(&world, probes, NULL).instance, splat_int(innermost))), LANES);
        assert_int_equal(cast_shadows(&world, probes, 1.05, NULL), (1u << LANES) - 1);
        assert_int_equal(cast_shadows(&world, probes, 0.95, NULL), 0);
    }
    world_free(&world);
}

// The stack is so deep that its nodes fill a wavefront's list, and so thin that the mesh as a whole suits one.
static void scattered_rays_find_the_ends_of_a_deep_stack(void **state) {
    (void)state;
    enum { SHEETS = 150000 };
    static Float3 positions[3 * SHEETS];
    static uint32_t triangles[SHEETS][3];
    for (uint32_t k = 0; k < 3 * SHEETS; k++) {
        uint32_t sheet = k / 3, corner = k % 3;
        float aside = sheet == SHEETS / 2 ? 1 : 0;
        positions[k] = (Float3){aside + (corner == 1 ? 2e-3f : -1e-3f), aside + (corner == 2 ? 2e-3f : -1e-3f),
                                (float)sheet / (SHEETS - 1) * 2 - 1};
        triangles[sheet][corner] = k;
    }
    Mesh mesh = {.bounds = {{-1, -1, -1}, {1, 1, 1}},
                 .vertex_count = 3 * SHEETS,
                 .triangle_count = SHEETS,
                 .positions = (const float(*)[3])positions,
                 .triangles = (const uint32_t(*)[3])triangles};
    Solid solid = solid_at(SHAPE_MESH, vec3(0, 0, 0), 1);
    solid.mesh = &mesh;
    Scene scene = scene_of(&solid, 1);
    World world = {0};
    build(&world, &scene);
    const Bvh *bvh = &world.instances.items->geometry->bvh;
    assert_true(bvh_leaves_met(bvh) < WAVEFRONT_LEAVES_MAX);
    Probe probes[LANES];
    for (int lane = 0; lane < LANES; lane++)
        probes[lane] = (Probe){{0, 0, lane % 2 ? 3 : -3}, {0, 0, lane % 2 ? -1 : 1}};
    Hits hits = cast(&world, probes, NULL);
    for (int lane = 0; lane < LANES; lane++)
        assert_int_equal(bvh->order.items[hits.part[lane]], lane % 2 ? SHEETS - 1 : 0);
    assert_int_equal(cast_shadows(&world, probes, 1.99, NULL), 0);
    world_free(&world);
}

// Through places in the picture's one tile.
static Rays camera_rays(const World *world, Floats x, Floats y) {
    const Optics *optics = &world->optics;
    Floats right = (x + 0.5f) * (2.0f / TILE_SIDE) - 1, up = 1 - (y + 0.5f) * (2.0f / TILE_SIDE);
    return (Rays){{right * optics->spot, up * optics->spot, splat(0)},
                  vnormalize((Vecs){right * optics->slope, up * optics->slope, splat(-1)})};
}

OUTLINE Hits projected_hits(TileMeshes *meshes, const World *world, Floats x, Floats y) {
    Rays rays = camera_rays(world, x, y);
    Hits hits = {no_limit(~no_lanes()), splat_int(NO_INSTANCE), splat_int(NO_PART)};
    try_projected(meshes, &rays, x, y, &hits);
    return hits;
}

// The globes are stretched and mirrored, and some have the camera inside them or beside them.
static void projected_triangles_give_the_hits_of_a_walk(void **state) {
    (void)state;
    static Globe globe;
    static TileMeshes meshes;
    static const MaterialMaps one_sided = {.one_sided = true};
    make_globe(&globe, 1);
    Material materials[] = {MATTE, MATTE};
    materials[1].maps = &one_sided;
    World world = {0};
    Picture picture = {.world = &world, .image = &(Image){.width = TILE_SIDE, .height = TILE_SIDE}};
    uint64_t seed = 10;
    int projected = 0, hits = 0, differing = 0;
    for (int trial = 0; trial < 36; trial++) {
        Solid solids[2];
        for (uint32_t k = 0; k < 2; k++) {
            solids[k] = solid_of(&globe, random_point(&seed, 0.7));
            solids[k].material = k;
            solids[k].to_world.x = vec_scale(random_direction(&seed), 1.5);
        }
        Scene scene = scene_of(solids, 2);
        scene.materials = materials;
        scene.material_count = 2;
        scene.camera.position.z = (double[]){0.5, 2, 5, 500}[trial % 4];
        scene.camera.fov = fmin(200 / scene.camera.position.z, 90);
        scene.camera.orthographic = trial % 3 == 0;
        scene.camera.height = 3;
        build(&world, &scene);
        if (!project_meshes(&meshes, &picture, 0, 0, TILE_SIDE))
            continue;
        projected++;
        for (int packet = 0; packet < 1024 / LANES; packet++) {
            Vec3 middle = random_point(&seed, 20);
            Floats x = splat(0), y = splat(0);
            for (int lane = 0; lane < LANES; lane++) {
                Vec3 place = vec_add(middle, random_point(&seed, packet % 2 ? 11 : 2));
                x[lane] = (float)place.x + 31.5f;
                y[lane] = (float)place.y + 31.5f;
            }
            Hits found = projected_hits(&meshes, &world, x, y);
            Hits walked = nearest_hits(&world, camera_rays(&world, x, y), no_limit(~no_lanes()), NULL);
            hits += count_lanes(did_hit(found));
            differing += count_lanes(~equal(found.instance, walked.instance) | ~equal(found.part, walked.part) |
                                     less(splat(1e-4f), vabs(found.distance - walked.distance)));
        }
    }
    assert_true(projected > 24 && hits > 10000 && differing < hits / 1000);
    world_free(&world);
}

static void no_camera_ray_slips_between_projected_triangles(void **state) {
    (void)state;
    static Globe globe;
    static TileMeshes meshes;
    make_globe(&globe, 1);
    Solid solid = solid_of(&globe, vec3(0, 0, 0));
    solid.to_world = (Affine){{1, 0, 0}, {0, 0.6, -0.8}, {0, 0.8, 0.6}, {0, 0, 0}};
    Scene scene = scene_of(&solid, 1);
    World world = {0};
    build(&world, &scene);
    Picture picture = {.world = &world, .image = &(Image){.width = TILE_SIDE, .height = TILE_SIDE}};
    assert_true(project_meshes(&meshes, &picture, 0, 0, TILE_SIDE));
    Affine to_world = affine_compose(&world.from_world, &solid.to_world);
    uint64_t seed = 11;
    for (int packet = 0; packet < 3 * TRIANGLES; packet++) {
        const uint32_t *corners = globe.triangles[packet / 3];
        Vec3 a = widen(globe.positions[corners[packet % 3]]), b = widen(globe.positions[corners[(packet + 1) % 3]]);
        if (affine_point(&solid.to_world, a).z < 0.4)
            continue;
        Vecs points = zero3();
        for (unsigned lane = 0; lane < LANES; lane++)
            set_lane(&points, lane,
                     float3(affine_point(&to_world, vec_lerp(a, b, lane ? random_between(&seed, 0, 1) : 0))));
        Floats x, y;
        project_point(&meshes, &picture, points, &x, &y);
        Hits hits = projected_hits(&meshes, &world, x, y);
        Rays rays = camera_rays(&world, x, y);
        assert_true(reduce_max(length(minus(along(rays.origin, rays.direction, hits.distance), points))) < 1e-4f);
        // Those at the poles with two corners in one place have no normal.
        for (int lane = 0; lane < LANES; lane++) {
            uint32_t met = world.instances.items->geometry->bvh.order.items[hits.part[lane]];
            assert_false(met % 2 ? met >= TRIANGLES - 2 * AROUND : met < 2 * AROUND);
        }
    }
    world_free(&world);
}

// Two finishes, each in many colours, among other shapes and a speck that is too far off for a batch's floats.
static Scene make_crowd(Solid solids[CROWD], Material materials[CROWD], uint64_t *seed) {
    for (uint32_t k = 0; k < CROWD; k++) {
        solids[k] =
            solid_at(k % 50 ? SHAPE_SPHERE : SHAPE_BOX, random_point(seed, 1), random_between(seed, 0.005, 0.02));
        solids[k].material = k;
        materials[k] = MATTE;
        materials[k].color = vec3(solids[k].half.x, 0, 0);
        materials[k].reflect = k % 2;
    }
    solids[1].half = vec3(1e-6, 1e-6, 1e-6);
    Scene scene = scene_of(solids, CROWD);
    scene.material_count = CROWD;
    scene.materials = materials;
    return scene;
}

static void batched_spheres_are_where_they_are_now(void **state) {
    (void)state;
    static Solid solids[CROWD];
    static Material materials[CROWD];
    uint64_t seed = 5;
    Scene scene = make_crowd(solids, materials, &seed);
    World world = {0}, plain = {.unbatched = true};
    for (int frame = 0; frame < 4; frame++) {
        uint64_t revision = world.batcher.last_revision;
        scene.camera.position.x = frame;
        solids[CROWD - 1].half = frame >= 2 ? vec3(0.5, 0.5, 0.5) : solids[CROWD - 1].half;
        solids[CROWD - 1].visibility.fade = frame == 3;
        build(&world, &scene);
        build(&plain, &scene);
        assert_same_hits(&world, NULL, &plain, &seed);
        assert_int_equal(world.batcher.scene.solid_count, CROWD / 50 + 1 + (frame == 3));
        assert_int_equal(world.batcher.last_revision == revision, frame == 1);
    }
    world_free(&world);
    world_free(&plain);
}

static void batched_spheres_keep_their_looks(void **state) {
    (void)state;
    static Solid solids[CROWD];
    static Material materials[CROWD];
    uint64_t seed = 6;
    Scene scene = make_crowd(solids, materials, &seed);
    Batcher batcher = {0};
    Report report = {0};
    const Scene *batched = batch_spheres(&batcher, &scene, &report);
    assert_int_equal(batched->particle_set_count, 2);
    for (const Solid *solid = batched->solids; solid < batched->solids + batched->solid_count; solid++)
        if (solid->shape == SHAPE_BOX)
            assert_near(batched->materials[solid->material].color.x, solid->half.x, 0);
    for (const ParticleSet *set = batched->particle_sets; set < batched->particle_sets + 2; set++) {
        // Every box is among the even ones, and the speck among the odd.
        assert_int_equal(set->ball_count, CROWD / 2 - (batched->materials[set->material].reflect ? 1 : CROWD / 50));
        for (size_t k = 0; k < set->ball_count; k++)
            assert_near(set->colors[k][0], set->balls[k].radius * set->to_world.x.x, 1e-8);
    }
    batcher_free(&batcher);
}

// Packets drift a little at a time, so a list is kept for some of them, and made anew for others.
static void a_shortlist_changes_no_hit(void **state) {
    (void)state;
    static Solid solids[700];
    World world = {0};
    uint64_t seed = 9;
    int kept = 0, hits = 0;
    for (size_t count = HANDFUL + 1; count < COUNT_OF(solids); count *= 3) {
        for (size_t k = 0; k < count; k++)
            solids[k] =
                solid_at(SHAPE_SPHERE, random_point(&seed, 1.5), random_between(&seed, 0.01, k % 8 ? 0.1 : 0.4));
        Scene scene = scene_of(solids, count);
        build(&world, &scene);
        Shortlist list = {0};
        Probe probes[LANES];
        for (int packet = 0; packet < 2000; packet++) {
            if (packet % 20 == 0)
                aim_probes(probes, 0.002, &seed);
            Vec3 drift = random_point(&seed, 0.03), turn = random_point(&seed, 0.01);
            for (Probe *probe = probes; probe < probes + LANES; probe++)
                *probe = (Probe){
                    vec_add(vec_add(probe->origin, vec_scale(probe->direction, random_between(&seed, -0.2, 0.6))),
                            drift),
                    vec_normalize(vec_add(probe->direction, turn))};
            Rays rays = rays_of(&world, probes);
            kept += shortlist_holds(&list, &rays, ~no_lanes());
            Hits found = search_world(&world, rays, no_limit(~no_lanes()), NULL, &list, false, false);
            assert_int_equal(count_lanes(equal(found.instance, cast(&world, probes, NULL).instance)), LANES);
            hits += count_lanes(did_hit(found));
        }
    }
    assert_true(kept > 500 && hits > 1000);
    world_free(&world);
}

int main(void) {
    if (!can_run_kernel())
        return SKIPPED;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_ray_slips_through_an_edge),
        cmocka_unit_test(one_sided_meshes_have_backs_only_for_shadows),
        cmocka_unit_test(a_mesh_is_met_where_it_has_moved_to),
        cmocka_unit_test(what_a_filter_skips_is_as_if_gone),
        cmocka_unit_test(scattered_rays_find_the_nearest_of_many_meshes),
        cmocka_unit_test(scattered_rays_find_the_ends_of_a_deep_stack),
        cmocka_unit_test(projected_triangles_give_the_hits_of_a_walk),
        cmocka_unit_test(no_camera_ray_slips_between_projected_triangles),
        cmocka_unit_test(batched_spheres_are_where_they_are_now),
        cmocka_unit_test(batched_spheres_keep_their_looks),
        cmocka_unit_test(a_shortlist_changes_no_hit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
