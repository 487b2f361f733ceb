#include "check.h"

#include <ftw.h>
#include <orrery/orrery.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { WIDTH = 32, HEIGHT = 18, FRAMES = 100 };

// A glowing ball that fills the middle of the picture at first, and then leaves.
static const char scene[] = "movie: {size: 32x18, fps: 10, duration: 10s}\n"
                            "background: '#204060'\n"
                            "camera: {position: [0, 0, 6]}\n"
                            "lights: [{type: ambient, color: 0}]\n"
                            "objects:\n"
                            "  - name: ball\n"
                            "    position: {0s: [0, 0, 0], 2s: [40, 0, 0]}\n"
                            "    material: {emission: [1, 0, 0]}\n";

typedef struct {
    OrreryObserver observer;
    int errors;
    int64_t line, done, cancel_at;
    char said[2048];
} Witness;

static void note_message(void *user, const OrreryMessage *message) {
    Witness *witness = user;
    witness->errors += message->severity == ORRERY_ERROR;
    witness->line = message->line;
    snprintf(witness->said, sizeof witness->said, "%s", message->formatted);
}

static bool note_progress(void *user, const OrreryProgress *progress) {
    Witness *witness = user;
    if (progress->stage == ORRERY_RENDERING)
        witness->done = progress->done;
    return !witness->cancel_at || witness->done < witness->cancel_at;
}

static const OrreryObserver *watch(Witness *witness) {
    *witness = (Witness){.observer = {sizeof witness->observer, note_message, note_progress, witness}};
    return &witness->observer;
}

static void save(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

static char folder[] = "/tmp/orrery-api-XXXXXX";

static int load_in_scratch_folder(void **state) {
    if (!mkdtemp(folder) || chdir(folder))
        return 1;
    save("scene.yaml", scene);
    return (int)orrery_load("scene.yaml", NULL, NULL, (OrreryAnimation **)state);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk) {
    (void)facts, (void)kind, (void)walk;
    return remove(path);
}

static int clean_up(void **state) {
    orrery_free(*state);
    return nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void settings_change_what_is_loaded(void **state) {
    const OrreryInfo *info = orrery_info(*state);
    assert_true(info->width == WIDTH && info->height == HEIGHT && info->frames == FRAMES && !info->loop);
    OrreryLoadOptions options = {.size = sizeof options,
                                 .settings = (const char *[]){"movie.fps=29.97", "movie.loop=true", NULL}};
    OrreryAnimation *animation;
    assert_int_equal(orrery_load("scene.yaml", &options, NULL, &animation), ORRERY_OK);
    info = orrery_info(animation);
    assert_true(info->fps_numerator == 30000 && info->fps_denominator == 1001 && info->frames == 300 && info->loop);
    assert_near(orrery_frame_time(animation, 30), 1.001, 1e-12);
    orrery_free(animation);
}

static void a_bad_file_is_told_with_its_place(void **state) {
    Witness witness;
    OrreryAnimation *animation = *state;
    save("bad.yaml", "objects:\n  - postion: [0, 0, 0]\n");
    assert_int_equal(orrery_load("bad.yaml", NULL, watch(&witness), &animation), ORRERY_BAD_INPUT);
    assert_null(animation);
    assert_int_equal(witness.errors, 1);
    assert_int_equal(witness.line, 2);
    assert_non_null(strstr(witness.said, "bad.yaml:2:5: error:"));
    assert_int_equal(orrery_load("bad.yaml", NULL, NULL, &animation), ORRERY_BAD_INPUT);
}

static const void *middle_pixel(OrreryRenderer *renderer, double seconds, OrreryPixelFormat format) {
    const OrreryImage *image;
    assert_int_equal(orrery_render(renderer, seconds, format, NULL, &image), ORRERY_OK);
    assert_true(image->width == WIDTH && image->height == HEIGHT && image->format == format);
    return (const char *)image->pixels + image->stride * (HEIGHT / 2) + image->stride / 2;
}

static void frames_come_in_each_format(void **state) {
    OrreryRenderer *renderer;
    assert_int_equal(orrery_renderer_create(*state, 2, NULL, &renderer), ORRERY_OK);
    assert_memory_equal(middle_pixel(renderer, 0, ORRERY_RGB8), "\xff\0\0", 3);
    assert_memory_equal(middle_pixel(renderer, 1, ORRERY_RGB8), "\x20\x40\x60", 3);
    assert_memory_equal(middle_pixel(renderer, 1, ORRERY_RGBA8), "\x20\x40\x60\xff", 4);
    assert_memory_equal(middle_pixel(renderer, 0, ORRERY_RGBA16), ((uint16_t[]){65535, 0, 0, 65535}), 8);
    const float *light = middle_pixel(renderer, 0, ORRERY_RGBA_FLOAT);
    for (int channel = 0; channel < 4; channel++)
        assert_near(light[channel], channel == 0 || channel == 3, 1e-6);
    const char *json;
    assert_int_equal(orrery_inspect(renderer, 1, NULL, &json), ORRERY_OK);
    assert_non_null(strstr(json, "\"ball\""));
    assert_non_null(strstr(json, "[20,"));
    orrery_renderer_free(renderer);
}

typedef struct {
    const OrreryAnimation *animation;
    bool rendered;
    char pixels[WIDTH * HEIGHT * 3];
} Worker;

static void *render_alone(void *user) {
    Worker *worker = user;
    OrreryRenderer *renderer;
    const OrreryImage *image;
    worker->rendered = orrery_renderer_create(worker->animation, 1, NULL, &renderer) == ORRERY_OK &&
                       orrery_render(renderer, 0.05, ORRERY_RGB8, NULL, &image) == ORRERY_OK;
    if (worker->rendered)
        memcpy(worker->pixels, image->pixels, sizeof worker->pixels);
    orrery_renderer_free(renderer);
    return NULL;
}

static void threads_share_an_animation(void **state) {
    enum { THREADS = 4 };
    Worker workers[THREADS];
    pthread_t threads[THREADS];
    for (int k = 0; k < THREADS; k++) {
        workers[k] = (Worker){.animation = *state};
        assert_int_equal(pthread_create(&threads[k], NULL, render_alone, &workers[k]), 0);
    }
    for (int k = 0; k < THREADS; k++) {
        pthread_join(threads[k], NULL);
        assert_true(workers[k].rendered);
        assert_memory_equal(workers[k].pixels, workers[0].pixels, sizeof workers[0].pixels);
    }
}

static void a_cancelled_movie_is_finished_by_the_same_call(void **state) {
    Witness witness;
    watch(&witness);
    witness.cancel_at = FRAMES / 2;
    assert_int_equal(orrery_write_movie(*state, "a.mp4", NULL, &witness.observer), ORRERY_CANCELLED);
    assert_int_equal(witness.errors, 0);
    assert_int_not_equal(access("a.mp4", F_OK), 0);
    assert_int_equal(orrery_write_movie(*state, "a.mp4", NULL, watch(&witness)), ORRERY_OK);
    assert_int_equal(witness.done, FRAMES);
    assert_int_equal(access("a.mp4", F_OK), 0);
}

static void options_reach_the_job(void **state) {
    OrreryWriteOptions options = {.size = sizeof options, .has_range = true, .first = 3, .last = 6, .step = 2};
    assert_int_equal(orrery_write_frames(*state, "f/%d.png", &options, NULL), ORRERY_OK);
    for (int frame = 2; frame < 8; frame++) {
        char path[32];
        snprintf(path, sizeof path, "f/%d.png", frame);
        assert_int_equal(access(path, F_OK) == 0, frame == 3 || frame == 5);
    }
    Witness witness;
    options.encoder_options = (const char *[]){"nonsense=1", NULL};
    assert_int_equal(orrery_write_movie(*state, "b.mp4", &options, watch(&witness)), ORRERY_BAD_INPUT);
    assert_non_null(strstr(witness.said, "nonsense"));
}

static void structs_may_be_older_or_newer(void **state) {
    (void)state;
    OrreryAnimation *animation;
    struct {
        OrreryLoadOptions known;
        int64_t added_later;
    } options = {.known = {.settings = (const char *[]){"movie.size=8x8", NULL}}};
    const size_t sizes[] = {offsetof(OrreryLoadOptions, settings), sizeof options.known, sizeof options};
    for (int k = 0; k < 3; k++) {
        options.known.size = sizes[k];
        assert_int_equal(orrery_load("scene.yaml", &options.known, NULL, &animation), ORRERY_OK);
        assert_int_equal(orrery_info(animation)->width, k ? 8 : WIDTH);
        orrery_free(animation);
    }
    options.added_later = 1;
    assert_int_equal(orrery_load("scene.yaml", &options.known, NULL, &animation), ORRERY_BAD_INPUT);
    options.known.size = 0;
    assert_int_equal(orrery_load("scene.yaml", &options.known, NULL, &animation), ORRERY_BAD_INPUT);
}

static void bad_arguments_are_refused(void **state) {
    Witness witness;
    OrreryRenderer *renderer;
    const OrreryImage *image;
    assert_int_equal(orrery_renderer_create(*state, -1, watch(&witness), &renderer), ORRERY_BAD_INPUT);
    assert_non_null(strstr(witness.said, "threads"));
    assert_int_equal(orrery_render(renderer, 0, ORRERY_RGB8, NULL, &image), ORRERY_BAD_INPUT);
    assert_int_equal(orrery_renderer_create(*state, 1, NULL, &renderer), ORRERY_OK);
    assert_int_equal(orrery_render(renderer, NAN, ORRERY_RGB8, NULL, &image), ORRERY_BAD_INPUT);
    assert_int_equal(orrery_render(renderer, 0, (OrreryPixelFormat)9, NULL, &image), ORRERY_BAD_INPUT);
    assert_null(image);
    orrery_renderer_free(renderer);
    const OrreryWriteOptions wrong[] = {{.size = sizeof *wrong, .shard = 3, .shard_count = 2},
                                        {.size = sizeof *wrong, .step = -1},
                                        {.size = sizeof *wrong, .bits = 7},
                                        {.size = sizeof *wrong, .has_range = true, .first = -1},
                                        {.size = sizeof *wrong, .has_range = true, .last = FRAMES}};
    for (size_t k = 0; k < sizeof wrong / sizeof *wrong; k++)
        assert_int_equal(orrery_write_movie(*state, "c.mp4", &wrong[k], NULL), ORRERY_BAD_INPUT);
    assert_int_equal(orrery_write_movie(*state, NULL, NULL, NULL), ORRERY_BAD_INPUT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settings_change_what_is_loaded),
        cmocka_unit_test(a_bad_file_is_told_with_its_place),
        cmocka_unit_test(frames_come_in_each_format),
        cmocka_unit_test(threads_share_an_animation),
        cmocka_unit_test(a_cancelled_movie_is_finished_by_the_same_call),
        cmocka_unit_test(options_reach_the_job),
        cmocka_unit_test(structs_may_be_older_or_newer),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, load_in_scratch_folder, clean_up);
}
