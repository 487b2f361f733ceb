// In-betweens, bonds and trails.
#include "stage.h"

#include <string.h>

static const char CROSSING[] = DUMP(0, 1, "id x y z") "1 9.9 5 5\n" DUMP(1, 1, "id x y z") "1 0.1 5 5\n";

static void wrapped_particles_take_the_short_way(void **state) {
    (void)state;
    open_text(CROSSING, DEFAULTS);
    assert_at(pose_at(0.25).positions[0], 9.95, 5, 5);
    assert_at(pose_at(0.75).positions[0], 0.05, 5, 5);
    open_text(DUMP(0, 1, "id xu yu zu") "1 9.9 5 5\n" DUMP(1, 1, "id xu yu zu") "1 0.1 5 5\n", DEFAULTS);
    assert_at(pose_at(0.25).positions[0], 7.45, 5, 5);
    open_text("ITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS ff pp pp\n0 10\n0 10\n0 10\nITEM: ATOMS x y z\n9 9 5\n"
              "ITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS ff pp pp\n0 10\n0 10\n0 10\nITEM: ATOMS x y z\n1 1 5\n",
              DEFAULTS);
    assert_at(pose_at(0.25).positions[0], 7, 9.5, 5);
}

static void tilted_and_changing_cells_too(void **state) {
    (void)state;
    open_text("1\nLattice=\"10 0 0 4 10 0 0 0 10\"\nH 8.9 9.8 5\n1\nLattice=\"10 0 0 4 10 0 0 0 10\"\nH 4.9 0.2 5\n",
              DEFAULTS);
    assert_at(pose_at(0.25).positions[0], 8.9, 9.9, 5);
    assert_at(pose_at(0.75).positions[0], 4.9, 0.1, 5);
    // The cell grows from 10 to 12, and the particle goes from 9.9 to 12.1.
    open_text("1\nLattice=\"10 0 0 0 10 0 0 0 10\"\nH 9.9 5 5\n1\nLattice=\"12 0 0 0 10 0 0 0 10\"\nH 0.1 5 5\n",
              DEFAULTS);
    assert_at(pose_at(0.25).positions[0], 10.45, 5, 5);
    assert_at(pose_at(0.75).positions[0], 0.05, 5, 5);
}

// Ten rows of ten particles move along x, in a box of 10.
static void open_conveyor(double step) {
    Buffer text = {0};
    for (int snapshot = 0; snapshot < 3; snapshot++) {
        buffer_add(&text, "100\n\n");
        for (int row = 0; row < 100; row++)
            buffer_printf(&text, "C %g %d 0\n", fmod(row * 0.1 + 0.05 + snapshot * step, 10), row % 10);
    }
    open_text(text.data, DEFAULTS);
    buffer_free(&text);
}

static void a_box_that_the_file_does_not_give_is_noticed(void **state) {
    (void)state;
    open_conveyor(0.5);
    assert_near(pose_at(0.5).positions[99].x, 0.2, 0.1);
    assert_at(pose_at(0.5).positions[50], 5.3, 0, 0);
    open_conveyor(4); // too far to tell
    assert_at(pose_at(0.5).positions[99], 6.95, 9, 0);
}

static void rows_are_matched_by_id_else_by_order(void **state) {
    (void)state;
    open_text(DUMP(0, 3, "id x y z") "9007199254740993 1 0 0\n0 2 0 0\n9007199254740992 3 0 0\n" //
              DUMP(1, 3, "id x y z") "0 2 2 0\n9007199254740992 3 4 0\n9007199254740993 1 1 0\n",
              DEFAULTS);
    ParticlePose pose = pose_at(0.5);
    assert_true(pose.count == 3 && pose.ids[0] == 0 && pose.ids[2] == 9007199254740993);
    assert_at(pose.positions[0], 2, 1, 0);
    assert_at(pose.positions[1], 3, 2, 0);
    assert_at(pose.positions[2], 1, 0.5, 0);
    open_text("2\n\nH 5 0 0\nH 0 0 0\n2\n\nH 0 0 0\nH 4 0 0\n", DEFAULTS);
    assert_at(pose_at(0.5).positions[0], 2.5, 0, 0);
}

static void particles_grow_and_shrink_in_place(void **state) {
    (void)state;
    open_text(DUMP(0, 0, "id x y z") DUMP(1, 1, "id x y z") "1 1 1 1\n" DUMP(2, 2, "id x y z") "2 2 2 2\n1 1 1 1\n" //
              DUMP(3, 0, "id x y z") DUMP(4, 3, "id x y z") "3 3 3 3\n4 4 4 4\n5 5 5 5\n"                           //
              DUMP(5, 3, "id x y z") "6 6 6 6\n7 7 7 7\n8 8 8 8\n",
              DEFAULTS);
    static const double wanted[][8] = {
        {0.25}, {1, 0.25}, {0.75, 0.75}, {0, 0, 0.25, 0.25, 0.25}, {0, 0, 0.75, 0.75, 0.75, 0.25, 0.25, 0.25}};
    assert_int_equal(pose_at(0).count, 0);
    for (size_t k = 0; k < COUNT_OF(wanted); k++) {
        ParticleRequest request = request_at((double)k + 0.25);
        request.radius = 1;
        ParticlePose pose = pose_for(request);
        double radii[8] = {0};
        for (size_t row = 0; row < pose.count; row++) {
            double id = (double)pose.ids[row];
            radii[pose.ids[row] - 1] = pose.radii[row];
            assert_at(pose.positions[row], id, id, id);
        }
        for (int id = 0; id < 8; id++)
            assert_near(radii[id], wanted[k][id], 0);
    }
}

static void rows_that_cannot_be_matched_are_stepped(void **state) {
    (void)state;
    open_text("1\n\nH 1 0 0\n2\n\nH 2 0 0\nH 3 0 0\n0\n\n3\n\nH 1 1 1\nH 2 2 2\nH 3 3 3\n", DEFAULTS);
    assert_int_equal(pose_at(0.9).count, 1);
    assert_at(pose_at(0.9).positions[0], 1, 0, 0);
    assert_true(pose_at(1).count == 2 && pose_at(2).count == 0 && pose_at(99).count == 3);
    open_text(CROSSING, (ParticleOptions){.curve = CURVE_STEP});
    assert_at(pose_at(0.9).positions[0], 9.9, 5, 5);
    assert_at(pose_at(1 - 1e-12).positions[0], 0.1, 5, 5);
}

// A steady drift through periodic faces, in random cells, with shuffled rows and particles missing here and there.
enum { DRIFTERS = 40, DRIFT_SNAPSHOTS = 6 };

typedef struct {
    Affine cell;
    Vec3 starts[DRIFTERS], steps[DRIFTERS]; // in fractions of the cell
} Drift;

static Vec3 random_vector(uint64_t *seed, double low, double high) {
    double x = random_between(seed, low, high), y = random_between(seed, low, high);
    return vec3(x, y, random_between(seed, low, high));
}

static Vec3 drifted(const Drift *drift, int64_t id, double snapshot) {
    Vec3 part = vec_add(drift->starts[id], vec_scale(drift->steps[id], snapshot));
    return affine_point(&drift->cell, vec_sub(part, vec3(floor(part.x), floor(part.y), floor(part.z))));
}

static bool is_present(int64_t id, int snapshot) {
    return id >= 5 || id != snapshot;
}

static void open_drift(Drift *drift, uint64_t *seed, ParticleOptions options) {
    Vec3 tilt = random_vector(seed, -3, 3);
    drift->cell = (Affine){{10, 0, 0}, {tilt.x, 9, 0}, {tilt.y, tilt.z, 8}, {0, 0, 0}};
    for (int id = 0; id < DRIFTERS; id++) {
        drift->starts[id] = random_vector(seed, 0, 1);
        drift->steps[id] = random_vector(seed, -0.45, 0.45);
    }
    Buffer text = {0};
    for (int snapshot = 0; snapshot < DRIFT_SNAPSHOTS; snapshot++) {
        buffer_printf(&text, "%d\nLattice=\"10 0 0 %.17g 9 0 %.17g %.17g 8\" Properties=id:I:1:pos:R:3\n",
                      DRIFTERS - (snapshot < 5), tilt.x, tilt.y, tilt.z);
        for (int row = 0; row < DRIFTERS; row++) {
            int id = (row * 7 + snapshot * 11) % DRIFTERS;
            Vec3 at = drifted(drift, id, snapshot);
            if (is_present(id, snapshot))
                buffer_printf(&text, "%d %.17g %.17g %.17g\n", id, at.x, at.y, at.z);
        }
    }
    open_text(text.data, options);
    buffer_free(&text);
}

static void a_steady_drift_is_followed_exactly(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int round = 0; round < 20; round++) {
        Drift drift;
        open_drift(&drift, &seed, (ParticleOptions){.curve = round % 2 ? CURVE_SMOOTH : CURVE_LINEAR});
        for (int k = 0; k < 20; k++) {
            double snapshot = random_between(&seed, 0, DRIFT_SNAPSHOTS - 1);
            ParticlePose pose = pose_at(snapshot);
            assert_int_equal(pose.count, DRIFTERS);
            for (int id = 0; id < DRIFTERS; id++) {
                Vec3 wanted = drifted(&drift, id, snapshot);
                if (is_present(id, (int)snapshot) && is_present(id, (int)snapshot + 1))
                    assert_at(ball_center(&pose, pose.particle_set.balls[id]), wanted.x, wanted.y, wanted.z);
            }
        }
    }
}

static void append_content(Buffer *out, ParticleSet particle_set) {
    buffer_append(out, particle_set.balls, particle_set.ball_count * sizeof(Ball));
    buffer_append(out, particle_set.colors, particle_set.ball_count * sizeof particle_set.colors[0]);
    buffer_append(out, particle_set.capsules, particle_set.capsule_count * sizeof(Capsule));
}

static void a_pose_depends_on_its_request_alone(void **state) {
    (void)state;
    uint64_t seed = 4;
    Drift drift;
    open_drift(&drift, &seed,
               (ParticleOptions){.curve = CURVE_SMOOTH, .color_by.text = "speed", .bonds = true, .box = true});
    Buffer contents[2] = {0};
    for (int fresh = 0; fresh < 2; fresh++) {
        seed = 5;
        for (int k = 0; k < 100; k++) {
            ParticleRequest request = request_at(round(random_between(&seed, -1, 6) * 3) / 3);
            request.trail.count = k % 3 ? 0 : 3;
            request.trail.snapshots = (double[]){request.snapshot, request.snapshot - 0.7, request.snapshot - 4};
            if (fresh)
                replace_player(1 + k % 2);
            append_content(&contents[fresh], pose_for(request).particle_set);
        }
    }
    assert_int_equal(contents[0].length, contents[1].length);
    assert_memory_equal(contents[0].data, contents[1].data, contents[0].length);
    buffer_free(&contents[0]);
    buffer_free(&contents[1]);
}

static void the_revision_follows_the_content(void **state) {
    (void)state;
    open_text(CROSSING, DEFAULTS);
    uint64_t first = pose_at(1).particle_set.revision;
    ParticleRequest later = request_at(7);
    later.moment.variables[VARIABLE_T] = 5;
    assert_true(first && pose_for(later).particle_set.revision == first);
    later.radius_scale = 2;
    assert_int_not_equal(pose_for(later).particle_set.revision, first);
    open_text(CROSSING, (ParticleOptions){.select.text = "=t > 1"});
    assert_true(pose_at(7).count == 0 && pose_for(later).count == 1);
}

static void bonds_cross_faces_in_two_halves(void **state) {
    (void)state;
    open_text("3\nLattice=\"10 0 0 0 10 0 0 0 10\"\nO 9.8 5 5\nH 0.7 5 5\nH 5 5 5\n", (ParticleOptions){.bonds = true});
    ParticlePose pose = pose_at(0);
    assert_int_equal(pose.particle_set.capsule_count, 2);
    assert_in_range(pose.radii[0] * 100, 25, 45);
    for (size_t k = 0; k < 2; k++) {
        const Capsule *capsule = &pose.particle_set.capsules[k];
        bool oxygen = ball_center(&pose, capsule->from).x > 5;
        assert_at(ball_center(&pose, capsule->to), oxygen ? 10.25 : 0.25, 5, 5);
        assert_memory_equal(capsule->color, pose.particle_set.colors[oxygen ? 0 : 1], sizeof capsule->color);
    }
}

static double bond_length_by_brute_force(const ParticlePose *pose, const Affine *cell, double cutoff) {
    double total = 0;
    for (size_t pair = 0; pair < pose->count * pose->count; pair++) {
        Vec3 step = vec_sub(pose->positions[pair / pose->count], pose->positions[pair % pose->count]);
        for (int x = -1; x <= 1; x++)
            for (int y = -1; y <= 1; y++)
                for (int z = -1; z <= 1; z++) {
                    double length = vec_length(vec_add(step, affine_vector(cell, vec3(x, y, z))));
                    total += length < cutoff ? length / 2 : 0;
                }
    }
    return total;
}

static void bonds_are_those_of_brute_force(void **state) {
    (void)state;
    uint64_t seed = 6;
    for (int round = 0; round < 30; round++) {
        Drift drift;
        open_drift(&drift, &seed, (ParticleOptions){.bonds = true});
        ParticleRequest request = request_at(5);
        request.bond_cutoff = random_between(&seed, 1.5, 7.5);
        ParticlePose pose = pose_for(request);
        double total = 0, wanted = bond_length_by_brute_force(&pose, &drift.cell, request.bond_cutoff);
        for (size_t k = 0; k < pose.particle_set.capsule_count; k++)
            total += capsule_length(&pose, k);
        assert_true(wanted > 0);
        assert_near(total, wanted, 1e-2);
    }
}

static void a_cutoff_that_bonds_everything_is_refused(void **state) {
    (void)state;
    Buffer text = {0};
    buffer_add(&text, "x,y\n");
    for (int k = 0; k < 3000; k++)
        buffer_printf(&text, "%d,%d\n", k % 50, k / 50);
    open_text(text.data, (ParticleOptions){.bonds = true});
    buffer_free(&text);
    replace_player(2);
    assert_int_equal(pose_at(0).particle_set.capsule_count, 49 * 60 + 50 * 59);
    ParticleRequest request = request_at(0);
    request.bond_cutoff = 100;
    assert_false(try_pose(request, &(ParticlePose){0}));
    assert_non_null(strstr(said.text, "limit of 500"));
}

static void trails_taper_and_take_the_short_way(void **state) {
    (void)state;
    open_text(DUMP(0, 1, "id x y z") "2 8 5 5\n" DUMP(1, 2, "id x y z") "2 9.5 5 5\n1 1 1 1\n" //
              DUMP(2, 2, "id x y z") "1 1 3 1\n2 0.5 5 5\n",
              DEFAULTS);
    ParticleRequest request = request_at(2);
    request.trail.count = 3;
    request.trail.snapshots = (double[]){2, 1, 0};
    request.trail.radius = 0.2;
    ParticlePose pose = pose_for(request);
    static const double wanted[][3] = {{2, 0.2, 0.1}, {0.5, 0.2, 0.15}, {0.5, 0.15, 0.1}, {1.5, 0.1, 0}};
    assert_int_equal(pose.particle_set.capsule_count, COUNT_OF(wanted));
    for (size_t k = 0; k < COUNT_OF(wanted); k++) {
        assert_near(capsule_length(&pose, k), wanted[k][0], 1e-5);
        assert_near(pose.particle_set.capsules[k].from.radius * pose.particle_set.to_world.x.x, wanted[k][1], 1e-6);
        assert_near(pose.particle_set.capsules[k].to.radius * pose.particle_set.to_world.x.x, wanted[k][2], 1e-6);
    }
}

static void trails_cross_a_seam_only_where_the_orbit_closes(void **state) {
    (void)state;
    open_text("t,id,x,y\n0,1,0,0\n0,2,0,5\n1,1,1,0\n1,2,50,5\n2,1,0,0\n2,2,100,5\n", DEFAULTS);
    ParticleRequest request = request_at(0.15);
    request.radius = 0.01;
    request.trail.count = 4;
    request.trail.snapshots = (double[]){0.15, 0.05, 1.9, 1.8};
    ParticlePose pose = pose_for(request);
    assert_int_equal(pose.particle_set.capsule_count, 5);
    for (size_t k = 0; k < 5; k++)
        assert_true(capsule_length(&pose, k) < 5.01);
}

static void the_box_has_the_edges_of_the_cell(void **state) {
    (void)state;
    const ParticleFacts *facts = open_text("2\nLattice=\"4 0 0 3 4 0 0 0 7\" Origin=\"-9 0 0\"\nH -7 1 1\nH -6 2 2\n",
                                           (ParticleOptions){.box = true});
    assert_near(facts->bounds.low.x, -9, 0);
    assert_near(facts->bounds.high.z, 7, 0);
    ParticlePose pose = pose_at(0);
    double total = 0;
    assert_int_equal(pose.particle_set.capsule_count, 12);
    for (size_t k = 0; k < 12; k++)
        total += capsule_length(&pose, k);
    assert_near(total, 4 * (4 + 5 + 7), 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STAGED(wrapped_particles_take_the_short_way),
        STAGED(tilted_and_changing_cells_too),
        STAGED(a_box_that_the_file_does_not_give_is_noticed),
        STAGED(rows_are_matched_by_id_else_by_order),
        STAGED(particles_grow_and_shrink_in_place),
        STAGED(rows_that_cannot_be_matched_are_stepped),
        STAGED(a_steady_drift_is_followed_exactly),
        STAGED(a_pose_depends_on_its_request_alone),
        STAGED(the_revision_follows_the_content),
        STAGED(bonds_cross_faces_in_two_halves),
        STAGED(bonds_are_those_of_brute_force),
        STAGED(a_cutoff_that_bonds_everything_is_refused),
        STAGED(trails_taper_and_take_the_short_way),
        STAGED(trails_cross_a_seam_only_where_the_orbit_closes),
        STAGED(the_box_has_the_edges_of_the_cell),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
