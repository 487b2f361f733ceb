// What a posed scene holds beyond what `inspect` prints. Transforms and the camera are tested through that.
#include "check.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "animation/pose/pose.h"
#include "load/load.h"

typedef struct {
    Animation *animation;
    Poser *poser;
} Show;

static Report report;

static Show open_show(const char *yaml) {
    int file = memfd_create("scene", 0);
    assert_int_equal(write(file, yaml, strlen(yaml)), strlen(yaml));
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    Captured captured = {0};
    Show show = {.animation = load_animation(path, &(LoadOptions){0}, &CAPTURING_REPORT(&captured))};
    close(file);
    assert_string_equal(captured.text, "");
    show.poser = poser_create(show.animation, NULL, &report);
    return show;
}

static void close_show(Show show) {
    poser_destroy(show.poser);
    animation_free(show.animation);
}

static const Scene *pose(Show show, double seconds) {
    const Scene *scene = poser_pose(show.poser, seconds, &report);
    assert_non_null(scene);
    return scene;
}

#define assert_at(vector, x, y, z) assert_near(vec_length(vec_sub(vector, vec3(x, y, z))), 0, 1e-5)

static Vec3 ball_middle(const ParticleSet *particle_set, Ball ball) {
    return affine_point(&particle_set->to_world, vec3(ball.x, ball.y, ball.z));
}

static double ball_radius(const ParticleSet *particle_set, Ball ball) {
    return ball.radius * vec_length(particle_set->to_world.x);
}

static void shapes_get_their_sizes(void **state) {
    (void)state;
    Show show = open_show("objects:\n"
                          "- {radius: =1 - t}\n"
                          "- {shape: plane}\n"
                          "- {shape: plane, size: [4, 6]}\n"
                          "- {shape: box, size: [2, =t, 6]}\n"
                          "- {shape: cone, radius: 2, height: 5}\n"
                          "- {shape: disc, radius: 4, inner: =t / 2, visible: =t < 3}\n");
    const Solid *solids = pose(show, 2)->solids;
    assert_at(solids[0].half, 0, 0, 0);
    assert_true(solids[1].endless && !solids[2].endless);
    assert_at(solids[2].half, 2, 1, 3);
    assert_at(solids[3].half, 1, 1, 3);
    assert_at(solids[4].half, 2, 2.5, 2);
    assert_near(solids[5].inner, 0.25, 0);
    assert_near(affine_determinant(&solids[5].to_world), 1, 0);
    const Scene *later = pose(show, 4);
    assert_int_equal(later->solid_count, 6);
    assert_near(affine_determinant(&later->solids[5].to_world), 0, 0);
    close_show(show);
}

static void a_material_is_shared_unless_it_uses_i(void **state) {
    (void)state;
    Show show = open_show("materials: {plain: {gloss: =t, diffuse: 0.5}, graded: {color: [=i / n, =-t, 1]}}\n"
                          "objects:\n"
                          "- {copies: 50, material: plain}\n"
                          "- {material: plain}\n"
                          "- {copies: 4, material: graded, children: [{}, {copies: 2}]}\n");
    pose(show, 0);
    const Scene *scene = pose(show, 0.25);
    assert_int_equal(scene->material_count, 1 + 4 + 2);
    const Material *plain = &scene->materials[scene->solids[50].material];
    assert_true(plain->diffuse == 0.5 && plain->specular == 0.25 && plain->tint == 1);
    assert_at(scene->materials[scene->solids[51 + 3].material].color, 0.75, 0, 1);
    assert_at(scene->materials[scene->solids[55 + 7].material].color, 0.5, 0, 1);
    close_show(show);
}

static void lights_ride_with_the_camera_or_an_object(void **state) {
    (void)state;
    Show show =
        open_show("camera: {position: [10, 0, 0]}\n"
                  "objects: [{name: arm, position: [0, 5, 0], rotate: [0, 0, 90], scale: =2 * t}]\n"
                  "lights:\n"
                  "- {type: directional, attach: camera, from: [0, 0, 1], color: [1, 0.5, 0], intensity: =4 * t}\n"
                  "- {type: point, attach: camera, position: [1, 2, 3]}\n"
                  "- {type: spot, attach: arm, position: [1, 0, 0], radius: 0.5}\n"
                  "- {type: area, position: [0, 9, 0], target: arm, size: [2, 3]}\n");
    const Light *lights = pose(show, 1)->lights;
    assert_at(lights[0].direction, 1, 0, 0);
    assert_at(lights[0].color, 4, 2, 0);
    assert_at(lights[1].position, 13, 2, -1);
    assert_at(lights[2].position, 0, 7, 0);
    assert_at(lights[2].direction, 0, -1, 0);
    assert_near(lights[2].radius, 1, 1e-12);
    assert_at(lights[3].direction, 0, -1, 0);
    assert_at(lights[3].width, 2, 0, 0);
    assert_near(fabs(lights[3].height.z), 3, 1e-12);
    assert_at(pose(show, 0)->lights[2].color, 0, 0, 0);
    close_show(show);
}

static void a_view_gives_back_its_camera(void **state) {
    (void)state;
    Show show = open_show("camera: {orbit: {distance: 5, elevation: =45 * t, azimuth: 30}, pan: 5, roll: 9, zoom: 2,\n"
                          "         track: [1, 0, 1]}\n");
    for (int seconds = 0; seconds < 6; seconds++) {
        Camera own, copied;
        poser_set_view(show.poser, NULL);
        assert_true(poser_camera(show.poser, seconds, &own, &report));
        poser_set_view(show.poser, &own.view);
        copied = pose(show, 0)->camera;
        assert_memory_equal(&own.position, &copied.position, 4 * sizeof(Vec3));
        assert_near(own.fov, copied.fov, 0);
    }
    close_show(show);
}

static void a_trail_tapers_along_where_the_object_has_been(void **state) {
    (void)state;
    Show show = open_show("objects: [{position: [=1e8 + t, =t^2, 0], trail: {length: 2s, radius: 0.1}, material: "
                          "{color: [0, 1, 0]}}]");
    assert_int_equal(pose(show, 0)->particle_sets->capsule_count, 0);
    const ParticleSet *particle_set = pose(show, 1)->particle_sets;
    assert_at(ball_middle(particle_set, particle_set->capsules[particle_set->capsule_count - 1].to), 1e8, 0, 0);
    particle_set = pose(show, 3.004)->particle_sets;
    assert_at(ball_middle(particle_set, particle_set->capsules->from), 1e8 + 3.004, 3.004 * 3.004, 0);
    for (size_t i = 0; i < particle_set->capsule_count; i++) {
        const Capsule *capsule = &particle_set->capsules[i];
        Vec3 end = ball_middle(particle_set, capsule->to);
        double time = end.x - 1e8;
        assert_near(end.y, time * time, 1e-5);
        assert_near(ball_radius(particle_set, capsule->to), 0.1 * (time - 1.004) / 2, 1e-6);
        assert_true(capsule->color[0] == 0 && capsule->color[1] == 1);
        if (i + 1 < particle_set->capsule_count) { // joined, at a corner that is the same in every frame
            assert_memory_equal(&capsule->to, &capsule[1].from, sizeof(Ball));
            assert_near(remainder(time * 90, 1), 0, 1e-3);
        }
    }
    assert_near(particle_set->capsules[particle_set->capsule_count - 1].to.radius, 0, 1e-9);
    close_show(show);
}

static double trail_length(const ParticleSet *particle_set) {
    double length = 0;
    for (size_t i = 0; i < particle_set->capsule_count; i++)
        length += vec_length(vec_sub(ball_middle(particle_set, particle_set->capsules[i].from),
                                     ball_middle(particle_set, particle_set->capsules[i].to)));
    return length;
}

static void a_trail_wraps_round_a_loop_and_skips_a_jump(void **state) {
    (void)state;
    Show show = open_show("movie: {duration: 4s, loop: true}\n"
                          "objects:\n"
                          "- {orbit: {distance: 1, azimuth: {0%: 0, 100%: 360}}, trail: {length: 1s}}\n"
                          "- {position: [=t, 0, 0], trail: {length: 1s}}\n"
                          "- {position: [=t, 0, 0], trail: {length: 1s}, visible: =t < 3.5}\n");
    for (int frame = -1; frame < 30; frame++) {
        const ParticleSet *particle_sets = pose(show, frame / 30.0)->particle_sets;
        assert_near(trail_length(&particle_sets[0]), M_PI / 2, 1e-3);
        assert_near(trail_length(&particle_sets[1]), 1, 0.02);
    }
    assert_near(trail_length(&pose(show, 0)->particle_sets[2]), 0.5, 0.02);
    close_show(show);
}

// How far a point is from the nearest of the lines between the capsules' ends.
static double distance_from_capsules(const ParticleSet *set, Vec3 point) {
    double least = INFINITY;
    for (const Capsule *capsule = set->capsules; capsule < set->capsules + set->capsule_count; capsule++) {
        Vec3 from = ball_middle(set, capsule->from), run = vec_sub(ball_middle(set, capsule->to), from);
        double along = clamp(vec_dot(vec_sub(point, from), run) / vec_dot(run, run), 0, 1);
        least = fmin(least, vec_length(vec_sub(point, vec_add(from, vec_scale(run, along)))));
    }
    return least;
}

static Vec3 helix(double t) {
    return vec3(400 * cos(9 * t), 50 * t, 400 * sin(9 * t));
}

static Vec3 zigzag(double t) {
    return vec3(90 * t, 4000 * fabs(fmod(t, 0.2468) - 0.1234), 0);
}

static void trails_and_curves_lie_within_half_a_pixel_of_their_paths(void **state) {
    (void)state;
    Show show = open_show("movie: {duration: 10s}\n"
                          "camera: {projection: orthographic, height: 1080, position: [0, 0, 2000]}\n"
                          "objects:\n"
                          "- {shape: curve, at: [=400 * cos(90 * p), =500 * p, =400 * sin(90 * p)]}\n"
                          "- {shape: curve, at: [=900 * p, =4000 * abs(10 * p % 0.2468 - 0.1234), 0]}\n"
                          "- {position: [=400 * cos(9 * t), =50 * t, =400 * sin(9 * t)], trail: {length: 1000s}}\n"
                          "- {position: [=90 * t, =4000 * abs(t % 0.2468 - 0.1234), 0], trail: {length: all}}\n");
    const ParticleSet *sets = pose(show, 9.9)->particle_sets;
    uint64_t seed = 17;
    for (int k = 0; k < 80; k++) {
        double t = random_between(&seed, 0, 9.9), corner = 0.1234 * k;
        for (int set = 0; set < 4; set += 2) {
            assert_near(distance_from_capsules(&sets[set], helix(t)), 0, 0.5);
            assert_near(distance_from_capsules(&sets[set + 1], zigzag(t)), 0, 0.5);
            assert_near(distance_from_capsules(&sets[set + 1], zigzag(corner)), 0, 0.5);
        }
    }
    close_show(show);
}

static void a_surface_is_as_fine_as_the_picture_needs(void **state) {
    (void)state;
    Show show = open_show("camera: {projection: orthographic, height: {0s: 1080, 1s: 50000}, position: [0, 0, 2000]}\n"
                          "objects: [{shape: surface, at: [=1000 * p, =100 * sin(60 * p) + 50 * q^2, =1000 * q]}]");
    const Mesh *mesh = pose(show, 0)->solids->mesh;
    size_t near_count = mesh->triangle_count;
    for (size_t k = 0; k < near_count; k++) {
        const float *a = mesh->positions[mesh->triangles[k][0]], *b = mesh->positions[mesh->triangles[k][2]];
        Vec3 at = vec_add(mesh->origin, vec3((a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2));
        double above = at.y - 100 * sin(0.06 * at.x) - 50e-6 * at.z * at.z;
        assert_near(above / hypot(1, 6 * cos(0.06 * at.x)), 0, 0.5);
    }
    assert_true(near_count < 100000 && 4 * pose(show, 1)->solids->mesh->triangle_count < near_count);
    close_show(show);
}

static void a_still_curve_is_not_built_again(void **state) {
    (void)state;
    Show show = open_show("objects: [{shape: curve, at: [=p, =p^2, 0], position: [=t / 100, 0, 0]}]");
    uint64_t revision = pose(show, 0)->particle_sets->revision;
    assert_true(revision && pose(show, 1)->particle_sets->revision == revision);
    close_show(show);
}

static void assert_same_scene(const Scene *a, const Scene *b) {
    assert_memory_equal(&a->camera.position, &b->camera.position, 4 * sizeof(Vec3));
    for (size_t i = 0; i < a->solid_count; i++) {
        assert_memory_equal(&a->solids[i].to_world, &b->solids[i].to_world, sizeof(Affine));
        assert_memory_equal(&a->solids[i].half, &b->solids[i].half, sizeof(Vec3));
        assert_memory_equal(&a->materials[a->solids[i].material].color, &b->materials[b->solids[i].material].color,
                            sizeof(Vec3));
    }
    assert_int_equal(a->particle_sets->capsule_count, b->particle_sets->capsule_count);
    assert_memory_equal(a->particle_sets->capsules, b->particle_sets->capsules,
                        a->particle_sets->capsule_count * sizeof(Capsule));
}

static void a_scene_depends_on_no_earlier_one_and_on_no_pool(void **state) {
    (void)state;
    Show show = open_show("camera: {position: [=t - 3, 9, 0]}\n"
                          "objects:\n"
                          "- {copies: 3000, position: [=i, 0, 0], radius: =2 + sin(i * t), material: {color: =i * t}}\n"
                          "- spin: {angle: =50 * t}\n"
                          "  visible: =t < 5\n"
                          "  children: [{copies: 3, position: [=i + 1, 0, 0], trail: true}, {material: {color: =u}}]\n"
                          "- {position: [1, 2, 3]}\n");
    Pool *pool = pool_create(3, &report);
    uint64_t seed = 4;
    for (int round = 0; round < 20; round++) {
        double seconds = random_between(&seed, 0, 6);
        Show fresh = {.poser = poser_create(show.animation, pool, &report)};
        assert_same_scene(pose(show, seconds), pose(fresh, seconds));
        poser_destroy(fresh.poser);
    }
    pool_destroy(pool);
    close_show(show);
}

static void the_shutter_may_reach_past_the_movie(void **state) {
    (void)state;
    Show show = open_show("movie: {duration: 31f}\nobjects: [{position: [=t, =sqrt(1 - u), 0]}]");
    assert_at(pose(show, -0.01)->solids->to_world.origin, -0.01, sqrt(1.01), 0);
    assert_at(pose(show, 1.01)->solids->to_world.origin, 1, 0, 0);
    assert_null(poser_pose(show.poser, 2, &(Report){0}));
    close_show(show);
}

static double occlusion_distance(const char *objects, double seconds) {
    char yaml[300];
    snprintf(yaml, sizeof yaml, "render: {occlusion: true}\ncamera: {position: [0, 0, 9]}\nobjects: %s", objects);
    Show show = open_show(yaml);
    double distance = pose(show, seconds)->settings.occlusion_distance;
    close_show(show);
    return distance;
}

static void the_occlusion_distance_suits_the_scene_and_holds_still(void **state) {
    (void)state;
    double one = occlusion_distance("[{}, {shape: plane}]", 0);
    assert_true(one > 0.5 && one < 2);
    assert_near(occlusion_distance("[{radius: 1e-10}]", 0) * 1e10, one, 1e-9);
    assert_near(occlusion_distance("[{copies: 900, position: [=3 * i, 0, 0]}]", 0), 8, 1e-9);
    assert_near(occlusion_distance("[{radius: =1 + t}]", 0), occlusion_distance("[{radius: =1 + t}]", 5), 0);
    assert_true(occlusion_distance("[]", 0) > 0);
}

static void a_label_stands_out_from_the_background(void **state) {
    (void)state;
    Show show = open_show("background: {0s: navy, 1s: ivory}\nlabels: [{text: a}, {text: b, color: [1, 0, 0]}]");
    assert_at(pose(show, 0)->labels[0].color, 1, 1, 1);
    assert_true(pose(show, 1)->labels[0].color.y < 0.05);
    assert_at(pose(show, 1)->labels[1].color, 1, 0, 0);
    close_show(show);
    show = open_show("background: {top: navy, bottom: ivory}\nlabels: [{text: a}, {text: b, position: [0.5, 0.9]}]");
    assert_true(pose(show, 0)->labels[0].color.y == 1 && pose(show, 0)->labels[1].color.y < 0.05);
    close_show(show);
}

static void the_revision_changes_with_the_solids_and_materials_alone(void **state) {
    (void)state;
    static const struct {
        const char *objects;
        bool changes;
    } cases[] = {{"{}, {shape: arrow}, {shape: group, position: [=t, 0, 0], trail: true}", false},
                 {"{radius: =1 + t}", true},
                 {"{material: {color: =t}}", true},
                 {"{opacity: =1 - t / 2, children: [{}]}", true},
                 {"{shape: arrow, to: [=t, 1, 0]}", true},
                 {"{shape: axes, position: [=t, 0, 0]}", true}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        char text[200];
        snprintf(text, sizeof text, "{camera: {orbit: {azimuth: =9 * t}}, objects: [%s]}", cases[k].objects);
        Show show = open_show(text);
        uint64_t first = pose(show, 0)->solids_revision, second = pose(show, 1)->solids_revision;
        assert_true(first && second && (first != second) == cases[k].changes);
        close_show(show);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_revision_changes_with_the_solids_and_materials_alone),
        cmocka_unit_test(shapes_get_their_sizes),
        cmocka_unit_test(a_material_is_shared_unless_it_uses_i),
        cmocka_unit_test(lights_ride_with_the_camera_or_an_object),
        cmocka_unit_test(a_view_gives_back_its_camera),
        cmocka_unit_test(a_trail_tapers_along_where_the_object_has_been),
        cmocka_unit_test(a_trail_wraps_round_a_loop_and_skips_a_jump),
        cmocka_unit_test(trails_and_curves_lie_within_half_a_pixel_of_their_paths),
        cmocka_unit_test(a_surface_is_as_fine_as_the_picture_needs),
        cmocka_unit_test(a_still_curve_is_not_built_again),
        cmocka_unit_test(a_scene_depends_on_no_earlier_one_and_on_no_pool),
        cmocka_unit_test(the_shutter_may_reach_past_the_movie),
        cmocka_unit_test(the_occlusion_distance_suits_the_scene_and_holds_still),
        cmocka_unit_test(a_label_stands_out_from_the_background),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
