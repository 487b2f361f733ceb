#include "loading.h"

#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "animation/pose/pose.h"

static char folder[] = "/tmp/orrery-load-XXXXXX";
static Buffer said;

int enter_scratch_folder(void **state) {
    (void)state;
    return !mkdtemp(folder) || chdir(folder) != 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

int leave_scratch_folder(void **state) {
    (void)state;
    buffer_free(&said);
    return nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void write_text(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

const char *messages(void) {
    return buffer_text(&said);
}

static void gather(void *user, const Message *message) {
    message_format(message, user);
}

static Animation *try_path(const char *path, const LoadOptions *options) {
    Report report = {.on_message = gather, .user = &said};
    buffer_clear(&said);
    Animation *animation = load_animation(path, options, &report);
    assert_int_equal(report_status(&report), animation ? STATUS_OK : STATUS_BAD_INPUT);
    return animation;
}

static Animation *try_input(Input input) {
    char paths[COUNT_OF(input.set)][256];
    Override overrides[COUNT_OF(input.set)];
    size_t count = 0;
    for (; count < COUNT_OF(input.set) && input.set[count]; count++) {
        int length = (int)strcspn(input.set[count], "=");
        snprintf(paths[count], sizeof paths[count], "%.*s", length, input.set[count]);
        overrides[count] = (Override){.path = paths[count], .value = input.set[count] + length + 1};
    }
    write_text("a.yaml", input.text);
    return try_path("a.yaml", &(LoadOptions){.overrides = overrides, .override_count = count});
}

static Animation *expect_loaded(Animation *animation) {
    if (!animation) {
        fail_msg("%s", messages());
        abort();
    }
    return animation;
}

Animation *load_path(const char *path) {
    return expect_loaded(try_path(path, &(LoadOptions){0}));
}

Animation *load_input(Input input) {
    return expect_loaded(try_input(input));
}

static void describe_numbers(Buffer *out, const char *name, const double *numbers, size_t count) {
    buffer_printf(out, "\n%s", name);
    for (size_t k = 0; k < count; k++)
        buffer_printf(out, " %.12g", numbers[k] + 0.0);
}

#define DESCRIBE(out, name, ...) \
    describe_numbers(out, name, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))
#define XYZ(v) (v).x, (v).y, (v).z

static void describe_scene(const Scene *scene, Buffer *out) {
    const Camera *camera = &scene->camera;
    const RenderSettings *settings = &scene->settings;
    DESCRIBE(out, "camera", XYZ(camera->position), XYZ(camera->forward), camera->fov, camera->orthographic);
    DESCRIBE(out, "render", settings->samples, settings->depth, settings->transfer, settings->occlusion,
             settings->occlusion_distance, settings->dither);
    DESCRIBE(out, "background", scene->background.kind, XYZ(scene->background.top), XYZ(scene->background.bottom));
    for (size_t k = 0; k < scene->light_count; k++) {
        const Light *light = &scene->lights[k];
        DESCRIBE(out, "light", light->kind, XYZ(light->color), XYZ(light->position), XYZ(light->direction));
    }
    for (size_t k = 0; k < scene->solid_count; k++) {
        const Solid *solid = &scene->solids[k];
        const Affine *m = &solid->to_world;
        const Material *material = &scene->materials[solid->material];
        DESCRIBE(out, "solid", solid->shape, XYZ(solid->half), XYZ(m->x), XYZ(m->y), XYZ(m->z), XYZ(m->origin));
        DESCRIBE(out, "material", XYZ(material->color), material->ambient, material->diffuse, material->specular,
                 material->shininess, material->reflect, material->transmit, material->ior, material->pattern.kind,
                 material->pattern.size, material->pattern.count);
    }
    for (size_t k = 0; k < scene->label_count; k++)
        buffer_printf(out, "\nlabel %s", scene->labels[k].text);
}

static void describe(Input input, Buffer *out) {
    Animation *animation = load_input(input);
    Report report = {0};
    const Clock *clock = &animation->clock;
    DESCRIBE(out, "movie", animation->width, animation->height, (double)clock->frames, clock->fps.numerator,
             clock->loop);
    Poser *poser = poser_create(animation, NULL, &report);
    for (int step = 0; step < 3; step++) {
        const Scene *scene = poser_pose(poser, 0.7 * step, &report);
        assert_non_null(scene);
        describe_scene(scene, out);
    }
    poser_destroy(poser);
    animation_free(animation);
}

void assert_same(Input actual, Input expected) {
    Buffer texts[2] = {0};
    describe(actual, &texts[0]);
    describe(expected, &texts[1]);
    if (strcmp(buffer_text(&texts[0]), buffer_text(&texts[1])) != 0)
        fail_msg("%s\ngives%.400s\nnot%.400s", actual.text, buffer_text(&texts[0]), buffer_text(&texts[1]));
    buffer_free(&texts[0]);
    buffer_free(&texts[1]);
}

void assert_refused(Input input, const char *parts) {
    if (try_input(input))
        fail_msg("this was accepted: %.200s", input.text);
    const char *at = messages();
    for (const char *part = parts; part && at;) {
        const char *gap = strstr(part, "...");
        at = memmem(at, strlen(at), part, gap ? (size_t)(gap - part) : strlen(part));
        part = gap ? gap + 3 : NULL;
    }
    if (!at)
        fail_msg("expected \"%s\" in:\n%s", parts, messages());
}
