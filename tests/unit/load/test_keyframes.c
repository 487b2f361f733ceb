// One keyframe file: what it means, and what is said of its mistakes.
#include "loading.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "animation/pose/pose.h"
#include "base/color.h"
#include "base/limit.h"

#define ONE(keys) "objects: [{" keys "}]"

static void defaults_are_as_documented(void **state) {
    (void)state;
    Animation *animation = load_input((Input){.text = "objects: [{}, {shape: box}, {children: [{shape: plane}]}]"});
    assert_true(animation->width == 1920 && animation->height == 1080 && animation->clock.frames == 180);
    assert_true(animation->settings.samples == 0 && animation->settings.depth == 5 && animation->settings.dither);
    assert_near(animation->camera.fov.constant[0], 40, 0);
    const ObjectSpec *objects = animation->objects;
    assert_true(objects[0].kind == OBJECT_SPHERE && objects[0].radius.constant[0] == 1 && !objects[0].radius.given);
    assert_true(objects[1].sizes->size.constant[2] == 1 && objects[2].kind == OBJECT_GROUP);
    assert_false(objects[2].children[0].sizes->size.given);
    const MaterialSpec *material = objects[0].material;
    assert_true(material->color.constant[1] == 0.8 && material->specular.constant[0] == 0.25);
    assert_true(material->shininess.constant[0] == 60 && material->ior.constant[0] == 1.5);
    assert_true(animation->light_count > 1);
    animation_free(animation);

    animation = load_input((Input){.text = "lights: []"});
    assert_int_equal(animation->light_count, 0);
    animation_free(animation);
}

static void colours_are_linear_light(void **state) {
    (void)state;
    const struct {
        const char *text;
        double red, blue;
    } cases[] = {{"background: '#804020'", srgb_to_linear(128 / 255.0), srgb_to_linear(32 / 255.0)},
                 {"background: '#F08'", 1, srgb_to_linear(136 / 255.0)},
                 {"background: Tomato", 1, srgb_to_linear(71 / 255.0)},
                 {"background: [2, 0, 0.5]", 2, 0.5},
                 {"background: 0.25", 0.25, 0.25},
                 {"background: '#804020'\nrender: {transfer: none}", 128 / 255.0, 32 / 255.0}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        Animation *animation = load_input((Input){.text = cases[k].text});
        assert_near(animation->background.top.constant[0], cases[k].red, 1e-15);
        assert_near(animation->background.bottom.constant[2], cases[k].blue, 1e-15);
        animation_free(animation);
    }
}

static void likely_slips_are_warned_of(void **state) {
    (void)state;
    animation_free(load_input((Input){.text = "\n"}));
    assert_string_equal(messages(), "a.yaml: warning: this file is empty\n");
    animation_free(load_input((Input){.text = "# caf\xe9"}));
    assert_non_null(strstr(messages(), "read as Windows-1252"));
    animation_free(load_input((Input){.text = ONE("material: {color: [255, 128, 0]}")}));
    assert_non_null(strstr(messages(), "write \"#ff8000\""));
    animation_free(load_input((Input){.text = "lights: [{color: [255, 128, 0]}]"}));
    assert_string_equal(messages(), "");
}

static void the_length_follows_the_keys(void **state) {
    (void)state;
    static const struct {
        const char *text;
        int frames;
    } cases[] = {{"", 180},
                 {ONE("radius: {0s: 1, 2s: 2}"), 61},
                 {ONE("radius: {0s: 1, 2s: 2}") "\nmovie: {loop: true}", 60},
                 {ONE("radius: {0%: 1, 100%: 2}"), 180},
                 {ONE("position: [0, {48f: 1}, 0]") "\nmovie: {fps: 24}", 49},
                 {"movie: {duration: 0.28s, fps: 25}", 7},
                 {"movie: {duration: 1:00:00, fps: 29.97}", 107892},
                 {"movie: {duration: 0}", 1}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        Animation *animation = load_input((Input){.text = cases[k].text});
        assert_int_equal(animation->clock.frames, cases[k].frames);
        animation_free(animation);
    }
}

static void other_spellings_mean_the_same(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"\ufeffmovie:\r\n  fps: 25\r\n", "movie: {fps: 25}"},
        {"background: “#ff0000”", "background: red"},
        {"background: {top: ‘#f00’, bottom: „#00f“} # c", "background: {top: red, bottom: blue}"},
        {"movie:\n\u00a0\u00a0duration:\u00a02\u00a0s\n\t\n  fps:\t25\u200b", "movie: {duration: 2, fps: 25}"},
        {"Objects: [{Shape: Box, MATERIAL: {Colour: Grey}}]", ONE("shape: box, material: {color: gray}")},
        {"movie: {size: 640 x 480}", "movie: {size: [640, 480]}"},
        {"movie: {size: 640×480}", "movie: {size: 640X480}"},
        {"movie: {size: 4K, loop: Yes}", "movie: {size: 3840x2160, loop: true}"},
        {"movie: {size: 720p}", "movie: {size: 1280x720}"},
        {ONE("position: [+1, 1e3, .5], radius: 010"), ONE("position: [1, 1000, 0.5], radius: 10")},
        {ONE("position: [−1, 2., '3']"), ONE("position: [-1, 2, 3]")},
        {"{\n\t\"objects\":[{\"radius\":{\"0s\":1,\"1\":2}}]\n}", ONE("radius: {0s: 1, 1000ms: 2}")},
        {"{\"labels\": [{\"text\": \"\\ud83d\\ude00\\\\ud83d\"}]}", "labels: [{text: '😀\\ud83d'}]"},
        {"---\nmovie: {fps: 25}\n...\n---\n", "movie: {fps: 25}"},
        {"camera:\nobjects:\nlights:\n", ""},
        {"objects: [&a {radius: 2, scale: 3}, {<<: [{radius: 4}, *a], shape: cone}, *a]",
         "objects: [{radius: 2, scale: 3}, {radius: 4, scale: 3, shape: cone}, {radius: 2, scale: [3, 3, 3]}]"},
        {"objects: [{radius: 5, <<: {radius: 2}}]", ONE("radius: 5")},
        {"materials: {m: {color: red}}\n" ONE("material: m, children: [{}, {material: {}}]"),
         "objects: [{material: {color: red}}, {}]"},
        {ONE("material: {pattern: checker}"), ONE("material: {pattern: {type: checker}}")},
        {"lights: [{from: [1, 1, 0]}, {}]", "lights: [{type: directional, from: [1, 1, 0]}, {type: point}]"},
        {ONE("position: {0s: [0, 0, 0], 2s: [2, 0, 0]}"), ONE("position: ['=t', 0, {0s: 0, 2s: 0}]")},
        {ONE("radius: {0s: 1, 2s: 3, ease: quad-in}"), ONE("radius: {0s: {value: 1, ease: quad-in}, 2s: 3}")},
        {ONE("visible: {0s: true, 2s: false}"), ONE("visible: {0s: true, 2s: false, curve: step}")},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_same((Input){.text = cases[k][0]}, (Input){.text = cases[k][1]});
}

static void a_label_is_only_text(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"He said “hi”, it’s %s%n", "He said “hi”, it’s %s%n"},
        {"\"a\u00a0“b” #fff\"", "a\u00a0“b” #fff"},
        {"“Hello” she said", "“Hello” she said"},
        {"|-\n      “a”: #fff\n      \tb", "“a”: #fff\n\tb"},
        {"t = {=t:.2f} s, {=frame:04d} {x} {{=t} {=1500:.1e}", "t = 0.50 s, 0015 {x} {=t} 1.5e+03"},
        {"'{=t}'", "0.5"},
        {"007", "007"},
        {"''", ""},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        char text[256];
        snprintf(text, sizeof text, "labels:\n  - text: %s\n    color: “red”\n", cases[k][0]);
        Animation *animation = load_input((Input){.text = text});
        Report report = {0};
        Poser *poser = poser_create(animation, NULL, &report);
        assert_string_equal(poser_pose(poser, 0.5, &report)->labels[0].text, cases[k][1]);
        poser_destroy(poser);
        animation_free(animation);
    }
}

static void mistakes_are_named_and_placed(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"background: #ff0000\n", "a.yaml:1:13: error: this colour needs quotes...quote it: \"#ff0000\""},
        {ONE("material: {color: #f00, reflect: 1}"), "1:30: error: this colour needs quotes"},
        {ONE("position: [=lerp(0, 1, u), 0, 0]"), "1:23: error...splits it at its commas...\"=lerp(0, 1, u)\""},
        {ONE("radius: {0s: 1, ease: cubic-bezier(0, 1, 0, 1)}"), "splits it at its commas"},
        {ONE("position: [1,5, 2, 0]"), "not a list of 4...write a decimal with a point"},
        {ONE("radius: 1,5"), "unknown key \"5\"...write a decimal with a point"},
        {ONE("radius: {0s: 1,5}"), "has no value...write a decimal with a point"},
        {"camera:\n  fov: 1,5", "2:8: error...write a decimal with a point"},
        {"camera:\n\tfov: 30", "a.yaml:2:1: error: this line is indented with a tab"},
        {"camera:\n  fov: 30\n  fov: 40", "a.yaml:3:3: error: fov is given twice: also on line 2"},
        {ONE("material: {color: red,\n colour: blue}"), "2:2: error: color is given twice: also on line 1"},
        {"objects:\n  - postion: [0, 0, 0]", "a.yaml:2:5: error: unknown key \"postion\"...did you mean position?"},
        {ONE("color: red"), "unknown key \"color\"...put it under material"},
        {ONE("shape: text, text: hi"), "unknown shape...text goes under labels"},
        {ONE("radius:2"), "put a space after the colon"},
        {"camera: {look_at: [0, 0, 0]}", "unknown key \"look_at\"...did you mean target?"},
        {"lights: [{type: sun, direction: [0, 1, 0]}]", "did you mean directional?...did you mean from?"},
        {ONE("shape: sphre"), "unknown shape \"sphre\"...did you mean sphere?"},
        {ONE("shape: box, radius: 2"),
         "radius does nothing for shape: box...sphere, cylinder, cone, disc, ... or particles"},
        {"lights: [{type: ambient, position: [0, 0, 0]}]", "position does nothing for type: ambient"},
        {"camera: {height: 2}", "height does nothing for projection: perspective"},
        {"camera: {sensor: 24}", "sensor does nothing without focal_length"},
        {"camera: {fov: 30, focal_length: 50}", "fov and focal_length cannot both be given"},
        {"camera: {fov: 180}", "fov must be above 0 and below 180"},
        {"camera: {up: [0, 0, 0]}", "up cannot be all zeros"},
        {"camera: {position: {x: 1, y: 2, z: 3}}", "position must be a list of 3 numbers"},
        {"camera: {position: 3}", "position must be a list of 3 numbers"},
        {"camera: {target: bal}\n" ONE("name: ball"), "1:18: error...did you mean ball?"},
        {ONE("radius: .nan"), "radius must be a number, not \".nan\""},
        {ONE("radius: 1e999"), "radius must be a finite number"},
        {ONE("radius: {0s: 1, 1s: -1}"), "1:32: error: radius must be at least 0"},
        {ONE("radius: {1s: 1,\n 1000ms: 2}"), "a.yaml:2:2: error...line 1"},
        {ONE("radius: {1x: 1}"), "a key's time must be such as"},
        {ONE("radius: {0s: 1, curv: step}"), "did you mean curve?"},
        {ONE("radius: {0s: {vlaue: 1}}"), "did you mean value?"},
        {ONE("radius: \"=1 + sine(t)\""), "1:26: error"},
        {ONE("radius: =last"), "last"},
        {ONE("position: {path: [[0, 0, 0]]}"), "a path needs at least 2 points"},
        {ONE("copies: 2.5"), "copies must be a whole number"},
        {ONE("material: {color: tomatoe}"), "did you mean tomato?"},
        {ONE("material: {color: 112233}"), "write \"#112233\""},
        {ONE("material: {pattern: {size: 2}}"), "type is missing from a pattern...stripes"},
        {ONE("material: {pattern: {type: image}}"), "file is missing from a pattern"},
        {"materials: {glass: {}}\n" ONE("material: glas"), "no material named \"glas\"...did you mean glass?"},
        {"background: {top: red}", "needs both top and bottom"},
        {"background: #ff00", "background has no value...needs quotes"},
        {"objects: {shape: box}", "objects must be a list"},
        {"movie: {size: 19.5}", "size must be such as 1280x720"},
        {"movie: {duration: 50%}", "duration cannot be a percentage"},
        {"labels: [{text: 'a {=t:x}'}]", "1:24: error: this is not a number format"},
        {"labels: [{text: 'é {=t'}]", "1:20: error: this {= has no closing }"},
        {"labels: [{}]", "a label needs text or legend"},
        {"orrery: 2\nnovelty: 1", "version 2 of the format...newer orrery"},
        {"movie: {}\n---\ncamera: {}", "a.yaml:3:1: error...one YAML document"},
        {"camera: *nowhere", "&nowhere"},
        {"camera: &a {orbit: *a}", "&a"},
        {"camera: !include x.yaml", "tag !include"},
        {"camera: {fov: 30\nmovie: {}", "not valid YAML...from line 1...closing bracket"},
        {"movie: {}\nbackground: \"red\n\n", "a.yaml:2:13: error...closing quote"},
        {"movie: {}\nx: \x01", "a.yaml:2:4: error"},
        {"Dear Sir,", "this is not a keyframe file"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused((Input){.text = cases[k][0]}, cases[k][1]);
}

static void all_problems_come_at_once(void **state) {
    (void)state;
    const char *text = "background: #123456\n"
                       "movie: {fsp: 30}\n"
                       "camera: {target: nobody}\n"
                       "objects:\n"
                       "  - {position: [=max(1, 2), 0, 0], radius: big}\n"
                       "  - {shape: mesh, file: missing.obj}\n"
                       "  - {scale: '=1 +'}\n";
    assert_refused((Input){.text = text}, "1:13:...5:17:...2:9:...5:44:...6:25:...7:1...3:18:");
    int errors = 0;
    for (const char *at = messages(); (at = strstr(at, "error:")); at++)
        errors++;
    assert_int_equal(errors, 7);
}

// Far more than the YAML parser's thread may run ahead by, with neighbours that are alike and unlike.
static void a_long_file_is_read_whole_and_in_order(void **state) {
    (void)state;
    enum { COUNT = 12000 };
    Buffer text = {0};
    buffer_add(&text, "camera: {position: [0, 0, 9]}\nobjects:\n");
    for (int k = 0; k < COUNT; k++)
        buffer_printf(&text, k % 3 ? "- {radius: &r %d, opacity: 0.5}\n" : "- {radius: &r %d, scale: *r}\n", k);
    write_text("a.yaml", buffer_text(&text));
    for (int threads = 1; threads <= 2; threads++) {
        Animation *animation = load_animation("a.yaml", &(LoadOptions){.threads = threads}, &(Report){0});
        assert_true(animation && animation->object_count == COUNT);
        for (int k = 0; animation && k < COUNT; k++) {
            const ObjectSpec *object = &animation->objects[k];
            assert_true(object->radius.constant[0] == k && object->place.line == k + 3);
            assert_true(object->turn->scale.constant[2] == (k % 3 ? 1 : k));
            assert_true(object->visibility->opacity.constant[0] == (k % 3 ? 0.5 : 1));
            assert_true(k % 3 != 2 || object->turn == object[-1].turn);
        }
        animation_free(animation);
    }
    buffer_add(&text, "- {radius: [}\n");
    assert_refused((Input){.text = buffer_text(&text)}, "a.yaml:12003:13: error: this is not valid YAML");
    buffer_free(&text);
}

static void paths_are_local_regular_files(void **state) {
    (void)state;
    assert_int_equal(mkfifo("pipe", 0600), 0);
    static const char *const cases[][2] = {
        {"scene: pipe", "1:8: error: cannot read pipe: it is not a regular file"},
        {"scene: '-'", "cannot read ./-"},
        {"background: {image: pipe}", "not a regular file"},
        {"movie: {audio: .}", "not a regular file"},
        {ONE("shape: mesh, file: pipe"), "not a regular file"},
        {ONE("shape: particles, file: pipe"), "pipe"},
        {"background: {image: 'file://a.yaml'}", "only local files"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused((Input){.text = cases[k][0]}, cases[k][1]);
}

static void assert_repeated_refused(const char *start, const char *part, int count, const char *expected) {
    Buffer text = {0};
    buffer_add(&text, start);
    for (int k = 0; k < count; k++)
        buffer_add(&text, part);
    assert_refused((Input){.text = buffer_text(&text)}, expected);
    buffer_free(&text);
}

static void limits_are_named(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {ONE("copies: 1e12"), "copies is above the limit of 2000000"},
        {ONE("copies: 2000, children: [{copies: 2000}]"), "limit...2000000"},
        {"movie: {size: 16385x10}", "limit of 16384"},
        {"movie: {duration: 1e9}", "limit of 10000000"},
        {ONE("radius: {1e300: 1}"), "limit of 10000000"},
        {"render: {samples: 1e6}", "limit of 65536"},
        {"render: {depth: 65}", "limit of 64"},
        {"scene: a.yaml", "includes itself...limit of 16"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused((Input){.text = cases[k][0]}, cases[k][1]);
    assert_repeated_refused("objects: ", "[", 100000, "limit of 100 levels");
    assert_repeated_refused("objects:\n", "- ", 100000, "limit of 100 levels");
    assert_repeated_refused("camera:\n  fov: =", "(", 100000, "limit...64");
    assert_repeated_refused("objects:\n", "- {no: 1}\n", 10000, "a.yaml:101:...there may be more errors");

    Buffer wide = {0}, deep = {0};
    buffer_add(&wide, "a0: &a0 [1, 1]\n");
    buffer_add(&deep, "a0: &a0 [1]\n");
    for (int k = 1; k <= LIMIT_NESTING; k++) {
        buffer_printf(&wide, "a%d: &a%d [*a%d, *a%d]\n", k, k, k - 1, k - 1);
        buffer_printf(&deep, "a%d: &a%d [*a%d]\n", k, k, k - 1);
    }
    assert_refused((Input){.text = buffer_text(&wide)}, "limit of 5000000 values");
    assert_refused((Input){.text = buffer_text(&deep)}, "limit of 100 levels");
    buffer_free(&wide);
    buffer_free(&deep);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_as_documented),    cmocka_unit_test(colours_are_linear_light),
        cmocka_unit_test(the_length_follows_the_keys),   cmocka_unit_test(other_spellings_mean_the_same),
        cmocka_unit_test(a_label_is_only_text),          cmocka_unit_test(mistakes_are_named_and_placed),
        cmocka_unit_test(all_problems_come_at_once),     cmocka_unit_test(a_long_file_is_read_whole_and_in_order),
        cmocka_unit_test(paths_are_local_regular_files), cmocka_unit_test(limits_are_named),
        cmocka_unit_test(likely_slips_are_warned_of),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
