// Files that start from others through `scene`, and overrides.
#include "loading.h"

#include <string.h>
#include <sys/stat.h>

#include "base/limit.h"

static void a_file_merges_over_its_scene(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"movie: {fps: 25, size: 720p}", "movie: {size: 4k}", "movie: {fps: 25, size: 4k}"},
        {"camera: {orbit: {distance: 9, azimuth: 5}}", "Camera: {orbit: {azimuth: 50}}",
         "camera: {orbit: {distance: 9, azimuth: 50}}"},
        {"camera: {pan: {0s: 1, 1s: 2}}", "camera: {pan: {2s: 7}}", "camera: {pan: {2s: 7}}"},
        {"camera: {focal_length: 50, sensor: 24}", "camera: {fov: 20}", "camera: {fov: 20}"},
        {"camera: {projection: orthographic, height: 3}", "camera: {projection: perspective}", ""},
        {"objects: [{radius: 2}]\nlights: [{}]", "objects: [{shape: box}]\nlights: [{type: ambient}]",
         "objects: [{radius: 2}, {shape: box}]\nlights: [{}, {type: ambient}]"},
        {"objects: [{}]", "objects:", "objects: [{}]"},
        {"materials: {m: {color: red, pattern: checker}}\nobjects: [{material: m}]",
         "materials: {m: {reflect: 1, pattern: {size: 3}}}",
         "objects: [{material: {color: red, reflect: 1, pattern: {type: checker, size: 3}}}]"},
        {"background: {top: red, bottom: blue}", "background: {top: white}", "background: {top: white, bottom: blue}"},
        {"background: {top: red, bottom: blue}", "background: {0s: white}", "background: {0s: white}"},
        {"movie: {fps: 10}\nobjects: [{radius: {0f: 1, 10f: 2}}]", "movie: {fps: 20}",
         "movie: {fps: 20}\nobjects: [{radius: {0s: 1, 1s: 2}}]"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        char text[256];
        write_text("base.yaml", cases[k][0]);
        snprintf(text, sizeof text, "scene: base.yaml\n%s", cases[k][1]);
        assert_same((Input){.text = text}, (Input){.text = cases[k][2]});
    }
}

static void note_file(void *user, const char *path) {
    buffer_printf(user, "%s ", path);
}

static void paths_start_at_the_file_that_names_them(void **state) {
    (void)state;
    assert_int_equal(mkdir("sub", 0700), 0);
    write_text("sub/m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    write_text("sub/base.yaml", "objects: [{shape: mesh, file: m.obj}, {shape: mesh, file: m.obj}]");
    Animation *animation = load_input((Input){.text = "scene: sub/base.yaml"});
    assert_int_equal(animation->file_count, 3);
    assert_string_equal(animation->files[2], "sub/m.obj");
    assert_ptr_equal(animation->objects[0].mesh, animation->objects[1].mesh);
    animation_free(animation);

    write_text("sub/base.yaml", "\nobjects: [{shape: mesh, file: gone.obj}]");
    assert_refused((Input){.text = "scene: sub/base.yaml"}, "sub/base.yaml:2:31: error: cannot read sub/gone.obj");
    Buffer named = {0};
    Report report = {0};
    assert_null(load_animation("a.yaml", &(LoadOptions){.on_file = note_file, .user = &named}, &report));
    assert_string_equal(buffer_text(&named), "a.yaml sub/base.yaml sub/gone.obj ");
    buffer_free(&named);

    write_text("sub/moved.yaml", "objects: [{shape: mesh, file: a.yaml}, {shape: particles, file: a.yaml}]");
    assert_refused((Input){.text = "scene: sub/moved.yaml"},
                   "1:31: error: cannot read sub/a.yaml...not at the current folder...1:65: error...current folder");
}

static void scenes_nest_to_the_limit(void **state) {
    (void)state;
    for (int k = 0; k <= LIMIT_SCENE_DEPTH; k++) {
        char name[32], text[64];
        snprintf(name, sizeof name, "%d.yaml", k);
        snprintf(text, sizeof text, "objects: [{}]\n%sscene: %d.yaml", k ? "" : "#", k - 1);
        write_text(name, text);
    }
    Animation *animation = load_path("16.yaml");
    assert_int_equal(animation->object_count, LIMIT_SCENE_DEPTH + 1);
    animation_free(animation);
    assert_refused((Input){.text = "scene: 16.yaml"}, "1.yaml:2:8: error: scenes nest beyond the limit of 16");
}

static void an_override_replaces_one_value(void **state) {
    (void)state;
    write_text("base.yaml", "objects: [{name: a}]");
    static const struct {
        Input input;
        const char *same;
    } cases[] = {
        {{"", {"camera.fov=30", "camera.fov=20"}}, "camera: {fov: 20}"},
        {{"camera: {focal_length: 50}", {"Camera.FOV=20"}}, "camera: {fov: 20}"},
        {{"camera: {fov: 20, pan: 3}", {"camera={tilt: 4}"}}, "camera: {tilt: 4}"},
        {{"camera: {fov: 20, pan: 3}", {"camera.fov="}}, "camera: {pan: 3}"},
        {{"", {"background=#f00"}}, "background: red"},
        {{"render: {occlusion: true}", {"render.occlusion.distance=2"}}, "render: {occlusion: {distance: 2}}"},
        {{"objects: [&a {}, *a]", {"objects.1.radius==2 + t"}}, "objects: [{}, {radius: =2 + t}]"},
        {{"objects: [{name: a}, {name: a.b}]", {"objects.a.b.radius=2"}}, "objects: [{}, {radius: 2}]"},
        {{"objects: [{children: [{name: m}]}]", {"objects.m.radius=2"}}, "objects: [{radius: 2}]"},
        {{"objects: [{}]", {"objects.1={shape: box}", "objects.0=null"}}, "objects: [{shape: box}]"},
        {{"objects: [{scale: 2}]", {"objects.0.scale.y=3", "objects.0.position.2=4"}},
         "objects: [{scale: [2, 3, 2], position: [0, 0, 4]}]"},
        {{"camera: {pan: {0s: 0, 1.5s: 9}}", {"camera.pan.1.5s=5", "camera.pan.0.5s=1"}},
         "camera: {pan: {0s: 0, 0.5s: 1, 1.5s: 5}}"},
        {{"materials: {m: {color: red}}\nobjects: [{material: m}, {material: m}]", {"objects.0.material.reflect=1"}},
         "objects: [{material: {color: red, reflect: 1}}, {material: {color: red}}]"},
        {{"lights: [{name: key}]", {"lights.key.color=red"}}, "lights: [{color: red}]"},
        {{"labels: [{text: a}]", {"labels.0.text={=t:.1f}: #1"}}, "labels: [{text: '{=t:.1f}: #1'}]"},
        {{"", {"objects.a.radius=2", "scene=base.yaml"}}, "objects: [{radius: 2}]"},
        {{"movie: {fps: 10, duration: 20f}\ncamera: {pan: {0f: 0, 10f: 9}}", {"movie.fps=60"}},
         "movie: {fps: 60, duration: 2s}\ncamera: {pan: {0s: 0, 1s: 9}}"},
        {{"", {"movie.duration=6f", "movie.fps=60"}}, "movie: {fps: 60, duration: 0.1}"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_same(cases[k].input, (Input){.text = cases[k].same});
}

static void a_wrong_override_is_named(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"camera.fvo=3", "--set...unknown key \"fvo\"...camera.fvo=3...did you mean fov?"},
        {"camera.fov=wide", "--set:1:12: error: fov must be a number"},
        {"camera.fov=[1", "--set...not valid YAML"},
        {"objects.1.radius=2", "there is no entry \"1\"...this list has 1"},
        {"objects.bal.radius=2", "did you mean ball?"},
        {"camera.position.1=2", "no components to set"},
        {"objects.0.position.3=2", "there is no entry \"3\""},
        {"materials.none.reflect=1", "there is no material \"none\""},
        {"=1", "a key must come before"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused((Input){"objects: [{name: ball}]", {cases[k][0]}}, cases[k][1]);
    assert_refused((Input){"{}", {"backbone=true", "fov=30", "azimuth=9"}},
                   "mean objects.0.backbone?...mean camera.fov?...camera.orbit.azimuth or objects.0.orbit.azimuth?");
}

static void the_recipe_tells_inputs_apart(void **state) {
    (void)state;
    Animation *loaded[] = {
        load_input((Input){.text = "camera: {pan: 1}"}), load_input((Input){.text = "camera: {pan: 1}"}),
        load_input((Input){.text = "camera: {pan: 2}"}), load_input((Input){"camera: {pan: 1}", {"camera.pan=2"}})};
    assert_string_equal(loaded[0]->recipe, loaded[1]->recipe);
    assert_string_not_equal(loaded[0]->recipe, loaded[2]->recipe);
    assert_string_not_equal(loaded[0]->recipe, loaded[3]->recipe);
    for (size_t k = 0; k < COUNT_OF(loaded); k++)
        animation_free(loaded[k]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_merges_over_its_scene), cmocka_unit_test(paths_start_at_the_file_that_names_them),
        cmocka_unit_test(scenes_nest_to_the_limit),     cmocka_unit_test(an_override_replaces_one_value),
        cmocka_unit_test(a_wrong_override_is_named),    cmocka_unit_test(the_recipe_tells_inputs_apart),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
