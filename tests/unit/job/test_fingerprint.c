// Inputs that change between being read and the end of a job.
#include "job/scene.h"

#define MOVIE "movie: {size: 32x24, fps: 5, duration: 26f}\nrender: {samples: 1}\n"
#define TRIANGLE "v 0 0 0\nv 1 0 0\nf 1 2 3\n"
#define SNAPSHOT "2\n\nC 0 0 0\nO 1 0 0\n"

static void save_text(const char *path, const char *text) {
    save_bytes(path, text, strlen(text));
}

static Animation *load_file(void) {
    Animation *animation = load_animation("scene.yaml", &(LoadOptions){0}, &(Report){0});
    assert_non_null(animation);
    return animation;
}

static int64_t render(const Animation *animation, int shards, Report *report) {
    JobOptions options = {.output = "a.mp4", .threads = 1, .shard = shards > 0, .shard_count = shards};
    JobStats stats;
    return job_run(JOB_MOVIE, animation, &options, &stats, report) ? stats.rendered : -1;
}

static void frames_of_what_was_read_are_not_kept_for_what_replaced_it(void **state) {
    (void)state;
    static const struct {
        const char *scene, *name, *before, *after;
        bool kept;
    } cases[] = {
        {MOVIE "background: {image: a.ppm}", "a.ppm", "P6 1 1 255 abc", "P6 1 1 255 xyz", false},
        {MOVIE "background: {image: a.ppm}", "a.ppm", "P6 1 1 255 abc", "P6 1 1 255 abc", true},
        {MOVIE "objects: [{shape: mesh, file: a.obj}]", "a.obj", "v 0 1 0\n" TRIANGLE, "v 0 2 0\n" TRIANGLE, false},
        {MOVIE "objects: [{shape: model, file: a.obj}]", "a.obj", "v 0 1 0\n" TRIANGLE, "v 0 2 0\n" TRIANGLE, false},
        {MOVIE "scene: base.yaml", "base.yaml", "background: red", "background: tan", false},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        save_text("scene.yaml", cases[k].scene);
        save_text(cases[k].name, cases[k].before);
        Animation *early = load_file();
        save_text(cases[k].name, cases[k].after);
        Animation *late = load_file();
        int64_t by_shard = render(early, 2, &(Report){0});
        assert_true(by_shard > 0);
        assert_int_equal(render(late, 0, &(Report){0}), cases[k].kept ? FRAMES - by_shard : FRAMES);
        animation_free(early);
        animation_free(late);
    }
}

// Writes the text to the trajectory, once, when that many frames are done.
typedef struct {
    Captured captured; // first, for capture_message
    const char *mode, *text;
    int64_t frame;
} Change;

static bool change_trajectory(void *user, const Progress *progress) {
    Change *change = user;
    if (change->text && progress->done >= change->frame) {
        FILE *file = fopen("run.xyz", change->mode);
        assert_true(file && fputs(change->text, file) >= 0 && fclose(file) == 0);
        change->text = NULL;
    }
    return true;
}

static void a_trajectory_may_grow_but_not_change(void **state) {
    (void)state;
    save_text("scene.yaml", MOVIE "objects: [{shape: particles, file: run.xyz}]");
    for (int k = 0; k < 4; k++) {
        bool grows = k % 2, before_the_job = k / 2;
        save_text("run.xyz", SNAPSHOT SNAPSHOT);
        Animation *animation = load_file();
        Change change = {.mode = grows ? "a" : "r+", .text = "2\n\nC 0 0 0\nO 2 0 0\n", .frame = 5};
        if (before_the_job)
            change_trajectory(&change, &(Progress){.done = FRAMES});
        Report report = {.on_message = capture_message, .on_progress = change_trajectory, .user = &change};
        assert_int_equal(render(animation, 0, &report), grows ? FRAMES : -1);
        assert_true(grows || strstr(change.captured.text, "run.xyz has changed"));
        assert_int_equal(unlink("a.mp4"), grows ? 0 : -1);
        animation_free(animation);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(frames_of_what_was_read_are_not_kept_for_what_replaced_it),
                                       scratch_test(a_trajectory_may_grow_but_not_change)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
