#include "loading.h"

#include <string.h>

#include "animation/pose/pose.h"

// The default camera: 30 degrees across is a lens of 18 / tan(15).
#define PLAIN "render: {transfer: none}\ncamera: {position: [0, 0, 10], focal_length: 67.17691453623979}\n"
#define SURFACE(keys) "{ambient: 0.2, diffuse: 0.4, specular: 0.4, shininess: 10, " keys "}"
#define PURPLE SURFACE("color: [0.8, 0.2, 0.9], ior: 1")

static const Input FROM_RAY = {.text = "scene: s.ray"};

static void a_scene_means_its_keyframe_file(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", PLAIN},
        {"eye 1 2 3\nlookat 0 1 0\nup 0 0 1\nfov 90\nviewport 500 300\nbackground .5 0 1",
         "render: {transfer: none}\nmovie: {size: 500x300}\nbackground: [0.5, 0, 1]\n"
         "camera: {position: [1, 2, 3], target: [0, 1, 0], up: [0, 0, 1], fov: 61.92751306414704}"},
        {"light 1 1 0 ambient\nlight .5 .5 .5 point 1 2 3\nlight 1 1 1 directional -1 -2 0",
         PLAIN "lights: [{type: ambient, color: [1, 1, 0]}, {color: 0.5, position: [1, 2, 3]}, {from: [1, 2, 0]}]"},
        {"material 1 0 0 .4 .8 .8 10 .5 .1 1.3\nscale .5 .5 .5\ntranslate -2 -.5 0\nsphere\nreset\ntranslate 0 -1 "
         "0\nplane",
         PLAIN "materials: {m: " SURFACE(
             "color: [1, 0, 0], reflect: 0.5, transmit: 0.1, ior: 1.3") "}\n"
                                                                        "objects: [{scale: 0.5, position: [-2, -0.5, "
                                                                        "0], material: m},"
                                                                        " {shape: plane, position: [0, -1, 0], "
                                                                        "material: m}]"},
        {"material .8 .2 .9 .2 .4 .4 10 0 0\nsphere\nmaterial .8 .2 .9 .2 .4 .4 10 0 0 0\nsphere",
         PLAIN "objects: [&a {material: " PURPLE "}, *a]"},
        {"sphere 1 2 3 4\nsurface 1 1 1 .2 .4 .4 10 .5 .3 .8\nsphere 0 0 0 1",
         PLAIN "objects: [{position: [1, 2, 3], radius: 4, material: " PURPLE "},"
               " {material: " SURFACE("color: 1, reflect: 0.5, transmit: 0.3, ior: 1.25") "}]"},
        {"\ufeff# c\r\n\r\n\tSPHERE\u00a01,5  +2 3e0 0,250 # c\r\n",
         PLAIN "objects: [{position: [1.5, 2, 3], radius: 0.25, material: " PURPLE "}]"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        write_text("s.ray", cases[k][0]);
        assert_same(FROM_RAY, (Input){.text = cases[k][1]});
    }
}

static void faces_are_fans_with_the_surface_before_them(void **state) {
    (void)state;
    write_text("s.ray",
               "triangles\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 5\nf 0 1 2 3\n"
               "surface 1 0 0 1 1 0 1 0 0 1\nf 0 1 4\nend\ntriangles\nv 7 0 0\nv 8 0 0\nv 7 1 0\nf 0 1 2\nend");
    Animation *animation = load_input(FROM_RAY);
    const ObjectSpec *objects = animation->objects;
    assert_int_equal(animation->object_count, 3);
    assert_true(objects[0].mesh->triangle_count == 2 && objects[0].material->color.constant[0] == 0.8);
    assert_true(objects[0].mesh->triangles[1][0] == 0 && objects[0].mesh->bounds.high.z == 0);
    assert_true(objects[1].mesh->bounds.high.z == 5 && objects[1].material->color.constant[0] == 1);
    assert_true(objects[2].mesh->bounds.low.x == 7 && objects[2].material == objects[1].material);
    animation_free(animation);
}

// Appends a random command, and applies it to the points.
static void add_transform(uint64_t *seed, Buffer *text, Vec3 *points, size_t count) {
    int kind = (int)random_between(seed, 0, 5);
    Vec3 v = {random_between(seed, 0.3, 2), random_between(seed, -2, -0.3), random_between(seed, 0.3, 2)};
    double angle = kind == 2 ? 90 : random_between(seed, -360, 360), c = cos(radians(angle)), s = sin(radians(angle));
    if (kind < 2)
        buffer_printf(text, "%s %.17g %.17g %.17g\n", kind ? "scale" : "translate", v.x, v.y, v.z);
    else
        buffer_printf(text, "rotate %.17g %s\n", angle, kind == 2 ? "0 3 0" : (kind == 3 ? "1 0 0" : "0 0 1"));
    for (size_t k = 0; k < count; k++) {
        Vec3 p = points[k];
        const Vec3 results[] = {vec_add(p, v),
                                vec_mul(p, v),
                                {p.z, p.y, -p.x},
                                {p.x, c * p.y - s * p.z, s * p.y + c * p.z},
                                {c * p.x - s * p.y, s * p.x + c * p.y, p.z}};
        points[k] = results[kind];
    }
}

static void any_transforms_apply_in_file_order(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 200; trial++) {
        // All lie on the unit sphere, and the first three on the plane too.
        Vec3 points[] = {{1, 0, 0}, {0, 0, 1}, {-0.6, 0, 0.8}, {0, 1, 0}, {0.6, 0.8, 0}, {0, 0.6, -0.8}};
        Buffer text = {0};
        for (int k = 0; k < trial % 8; k++)
            add_transform(&seed, &text, points, COUNT_OF(points));
        buffer_add(&text, "sphere\nplane\n");
        write_text("s.ray", buffer_text(&text));
        Animation *animation = load_input(FROM_RAY);
        Report report = {0};
        Poser *poser = poser_create(animation, NULL, &report);
        const Solid *solids = poser_pose(poser, 0, &report)->solids;
        Affine to_sphere = AFFINE_IDENTITY, to_plane = AFFINE_IDENTITY;
        assert_true(affine_invert(&solids[0].to_world, &to_sphere) && affine_invert(&solids[1].to_world, &to_plane));
        for (size_t k = 0; k < COUNT_OF(points); k++)
            assert_near(vec_length(affine_point(&to_sphere, points[k])), 1, 1e-10);
        for (size_t k = 0; k < 3; k++)
            assert_near(affine_point(&to_plane, points[k]).y, 0, 1e-10);
        poser_destroy(poser);
        animation_free(animation);
        buffer_free(&text);
    }
}

static void a_bare_scene_orbits_once_from_its_own_camera(void **state) {
    (void)state;
    write_text("s.ray", "eye 3 2 4\nlookat 0 1 0\nsphere\nteapot 3\n");
    Animation *animation = load_path("s.ray");
    assert_non_null(strstr(messages(), "s.ray:4:1: warning: the unknown command \"teapot\" is skipped"));
    assert_true(animation->clock.frames == 180 && animation->clock.loop);
    Report report = {0};
    Poser *poser = poser_create(animation, NULL, &report);
    assert_near(vec_length(vec_sub(poser_pose(poser, 0, &report)->camera.position, vec3(3, 2, 4))), 0, 1e-12);
    assert_near(vec_length(vec_sub(poser_pose(poser, 3, &report)->camera.position, vec3(-3, 2, -4))), 0, 1e-12);
    poser_destroy(poser);
    animation_free(animation);
}

static void mistakes_are_named_and_placed(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"eye 1 2\nsphere 1 2 3\n fov x",
         "s.ray:1:1: error: eye takes 3 numbers...s.ray:2:1:...s.ray:3:6: error: \"x\""},
        {"material 1 1 1 1 1 1 1 1", "material takes 9 or 10 numbers"},
        {"light 1 1 1 point 1 2", "light takes"},
        {"light 1 1 1 spot 1 2 3", "light takes"},
        {"\nlight 1 1 1 directional 0 0 0", "s.ray:2:1: error...all zeros"},
        {"\nsphere 0 0 0 -1", "s.ray:2:1: error: radius must be at least 0, not -1"},
        {"fov 180", "below 180"},
        {"v 0 0 0", "after a line that says triangles"},
        {"triangles\nv 0 0 0\nf 0 0 1\nend", "s.ray:3:7: error: there is no such vertex"},
        {"\ntriangles\nv 0 0 0", "s.ray:2:1: error: these triangles have no end"},
        {"SBT-raytracer 1.0\ncamera {\n}", "no objects in a dialect"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        write_text("s.ray", cases[k][0]);
        assert_refused(FROM_RAY, cases[k][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scene_means_its_keyframe_file),
        cmocka_unit_test(faces_are_fans_with_the_surface_before_them),
        cmocka_unit_test(any_transforms_apply_in_file_order),
        cmocka_unit_test(a_bare_scene_orbits_once_from_its_own_camera),
        cmocka_unit_test(mistakes_are_named_and_placed),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
