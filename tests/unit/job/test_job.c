#include "job/scene.h"

#include <glob.h>
#include <pthread.h>
#include <sys/stat.h>

#include "system/paths.h"

static bool stop_half_way(void *user, const Progress *progress) {
    (void)user;
    return progress->done < 13;
}

static JobStats run(JobKind kind, const Animation *animation, JobOptions options) {
    JobStats stats;
    options.threads = 2;
    assert_true(job_run(kind, animation, &options, &stats, &(Report){0}));
    return stats;
}

static JobStats run_half(JobKind kind, const Animation *animation, const char *output) {
    JobStats stats;
    Report report = {.on_progress = stop_half_way};
    assert_false(job_run(kind, animation, &(JobOptions){.output = output, .threads = 2}, &stats, &report));
    assert_int_equal(report_status(&report), STATUS_CANCELLED);
    assert_int_equal(report.errors, 0);
    return stats;
}

static void patterns_number_only_their_one_place(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"%d.png", "12.png"},           {"f_%04d.png", "f_0012.png"}, {"50%/%d/%03d.png", "50%/%d/012.png"},
        {"100%.png", "100%.png"},       {"%s%n%d.png", "%s%n12.png"}, {"%%d.png", "%12.png"},
        {"%4d_%01d.png", "%4d_12.png"}, {"7%02d9.png", "7129.png"},   {"a%", "a%"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        Pattern pattern;
        char path[PATH_MAX];
        assert_true(pattern_parse(cases[k][0], &pattern, &(Report){0}));
        pattern_fill(&pattern, 12, path);
        assert_string_equal(path, cases[k][1]);
        assert_int_equal(pattern_guess_frame(&pattern, path_file_name(path)), pattern.end ? 12 : 0);
    }
    assert_false(pattern_parse("%d_%d.png", &(Pattern){0}, &(Report){0}));
    assert_false(pattern_parse("%099999999999999999999d.png", &(Pattern){0}, &(Report){0}));
}

static void refusals_leave_nothing_behind(void **state) {
    (void)state;
    Animation *animation = load_scene();
    assert_int_equal(mkdir("folder.mp4", 0777), 0);
    assert_int_equal(symlink("scene.yaml", "link.mp4"), 0);
    const struct {
        JobOptions options;
        const char *cause;
        JobKind kind;
        Status status;
    } cases[] = {
        {{.output = "new/one.png"}, "26 frames", JOB_FRAMES, STATUS_BAD_INPUT},
        {{.output = "./scene.yaml"}, "one of the inputs", JOB_MOVIE, STATUS_BAD_INPUT},
        {{.output = "link.mp4"}, "one of the inputs", JOB_MOVIE, STATUS_BAD_INPUT},
        {{.output = "folder.mp4"}, "a folder", JOB_MOVIE, STATUS_BAD_INPUT},
        {{.output = "-"}, "standard output", JOB_MOVIE, STATUS_BAD_INPUT},
        {{.output = ""}, "no name", JOB_FRAMES, STATUS_BAD_INPUT},
        {{.output = "scene.yaml/deep/a.mp4"}, "Not a directory", JOB_MOVIE, STATUS_FAILED},
        {{.output = "new/a.mp4", .ranged = true, .first = 3, .last = 26}, "0 to 25", JOB_MOVIE, STATUS_BAD_INPUT},
        {{.output = "new/", .ranged = true, .first = 3, .last = 2}, "before it starts", JOB_FRAMES, STATUS_BAD_INPUT},
        {{.output = "new/a.mp4", .shard = 3, .shard_count = 2}, "3/2", JOB_MOVIE, STATUS_BAD_INPUT},
        {{.output = "new/a.mp4", .codec = "theora"}, "theora", JOB_MOVIE, STATUS_BAD_INPUT},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        Captured captured = {0};
        Report report = CAPTURING_REPORT(&captured);
        JobStats stats;
        Buffer listing = {0};
        assert_false(job_run(cases[k].kind, animation, &cases[k].options, &stats, &report));
        if (report_status(&report) != cases[k].status || captured.count != 1 || !strstr(captured.text, cases[k].cause))
            fail_msg("case %zu: %s", k, captured.text);
        assert_int_equal(stats.frame.trace.camera_rays, 0);
        assert_int_equal(load_folder(".", &listing), 3);
        buffer_free(&listing);
    }
    animation_free(animation);
}

static void shards_share_out_every_frame_once(void **state) {
    (void)state;
    Animation *animation = load_scene();
    const char *const names[] = {"a.mp4", "a.webm", "a.mov", "a.gif", "a.webp", "a.apng", "a.fsf", "%d.jpg"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        JobKind kind = names[k][0] == '%' ? JOB_FRAMES : JOB_MOVIE;
        char whole[32], shared[32];
        snprintf(whole, sizeof whole, "whole/%s", names[k]);
        snprintf(shared, sizeof shared, "shared/%s", names[k]);
        run(kind, animation, (JobOptions){.output = whole});
        int count = 2 + (int)k % 3, missing = (int)k % 2; // in every other case, the first shard never runs
        int64_t rendered = 0;
        for (int shard = count; shard > missing; shard--)
            rendered +=
                run(kind, animation, (JobOptions){.output = shared, .shard = shard, .shard_count = count}).rendered;
        assert_int_equal(access(shared, F_OK), -1);
        assert_int_equal(rendered == FRAMES, !missing);
        assert_int_equal(run(kind, animation, (JobOptions){.output = shared}).rendered, FRAMES - rendered);
        assert_same_folders("whole", "shared");
    }
    animation_free(animation);
}

static void only_the_same_job_reuses_what_was_kept(void **state) {
    (void)state;
    Animation *animation = load_scene();
    const JobOptions others[] = {{.fresh = true},
                                 {.has_crf = true, .crf = 30},
                                 {.preset = "fast"},
                                 {.bits = 10},
                                 {.ranged = true, .first = 1, .last = 25},
                                 {.encoder_options = (const char *[]){"bf=0"}, .encoder_option_count = 1}};
    for (size_t k = 0; k < COUNT_OF(others); k++) {
        JobOptions options = others[k];
        options.output = "a.mp4";
        assert_true(run_half(JOB_MOVIE, animation, "a.mp4").kept >= PART_FRAMES);
        JobStats stats = run(JOB_MOVIE, animation, options);
        assert_int_equal(stats.rendered, stats.frames);
        assert_int_equal(access("a.mp4.partial", F_OK), -1);
    }
    int64_t kept = run_half(JOB_MOVIE, animation, "a.mp4").kept;
    assert_int_equal(run(JOB_MOVIE, animation, (JobOptions){.output = "./a.mp4"}).rendered, FRAMES - kept);
    run_half(JOB_MOVIE, animation, "a.mp4");
    assert_true(job_discard(JOB_MOVIE, animation, &(JobOptions){.output = "a.mp4"}, &(Report){0}));
    assert_int_equal(access("a.mp4.partial", F_OK), -1);
    animation_free(animation);
}

static void work_that_was_cut_short_or_removed_is_done_again(void **state) {
    (void)state;
    Animation *animation = load_scene();
    run(JOB_MOVIE, animation, (JobOptions){.output = "whole/a.mp4"});
    run(JOB_MOVIE, animation, (JobOptions){.output = "cut/a.mp4", .shard = 1, .shard_count = 1});
    glob_t parts;
    assert_int_equal(glob("cut/a.mp4.partial/*.part", 0, NULL, &parts), 0);
    assert_int_equal(parts.gl_pathc, 3);
    assert_int_equal(truncate(parts.gl_pathv[1], 100), 0);
    globfree(&parts);
    assert_int_equal(run(JOB_MOVIE, animation, (JobOptions){.output = "cut/a.mp4"}).rendered, PART_FRAMES);

    run(JOB_FRAMES, animation, (JobOptions){.output = "whole"});
    int64_t kept = run_half(JOB_FRAMES, animation, "cut").kept;
    assert_int_equal(truncate("cut/0002.png", 60), 0);
    assert_int_equal(unlink("cut/0005.png"), 0);
    assert_int_equal(run(JOB_FRAMES, animation, (JobOptions){.output = "cut/"}).rendered, FRAMES - kept + 2);
    assert_same_folders("whole", "cut");
    animation_free(animation);
}

static void cleaning_up_spares_what_is_not_ours(void **state) {
    (void)state;
    Animation *animation = load_scene();
    run_half(JOB_MOVIE, animation, "a.mp4");
    const char *const others[] = {"a.mp4.partial/notes.txt", "a.mp4.partial/1-2.part", "a.mp4.partial/.orrery-x.tmp"};
    for (size_t k = 0; k < COUNT_OF(others); k++)
        save_bytes(others[k], "mine", 4);
    run(JOB_MOVIE, animation, (JobOptions){.output = "a.mp4", .fresh = true});
    Buffer listing = {0};
    assert_int_equal(load_folder("a.mp4.partial", &listing), COUNT_OF(others));
    buffer_free(&listing);
    animation_free(animation);
}

typedef struct {
    const Animation *animation;
    JobOptions options;
    JobKind kind;
    bool ok;
} Runner;

static void *run_beside_others(void *argument) {
    Runner *runner = argument;
    runner->options.threads = 2;
    runner->ok = job_run(runner->kind, runner->animation, &runner->options, &(JobStats){0}, &(Report){0});
    return NULL;
}

static void runs_at_one_output_do_not_spoil_each_other(void **state) {
    (void)state;
    Animation *animation = load_scene();
    Runner runners[] = {
        {animation, {.output = "both/a.mp4"}, JOB_MOVIE, false},
        {animation, {.output = "both/a.mp4", .fresh = true}, JOB_MOVIE, false},
        {animation, {.output = "both/b.mkv", .shard = 1, .shard_count = 2}, JOB_MOVIE, false},
        {animation, {.output = "both/b.mkv", .shard = 1, .shard_count = 2}, JOB_MOVIE, false},
        {animation, {.output = "both/b.mkv", .shard = 2, .shard_count = 2}, JOB_MOVIE, false},
        {animation, {.output = "both/", .ranged = true, .first = 0, .last = 9}, JOB_FRAMES, false},
        {animation, {.output = "both/", .ranged = true, .first = 10, .last = 25}, JOB_FRAMES, false},
        {animation, {.output = "both/", .ranged = true, .first = 5, .last = 15}, JOB_FRAMES, false},
    };
    pthread_t threads[COUNT_OF(runners)];
    for (size_t k = 0; k < COUNT_OF(runners); k++)
        assert_int_equal(pthread_create(&threads[k], NULL, run_beside_others, &runners[k]), 0);
    for (size_t k = 0; k < COUNT_OF(runners); k++)
        assert_true(pthread_join(threads[k], NULL) == 0 && runners[k].ok);
    assert_int_equal(run(JOB_MOVIE, animation, (JobOptions){.output = "both/b.mkv"}).rendered, 0);
    run(JOB_MOVIE, animation, (JobOptions){.output = "one/a.mp4"});
    run(JOB_MOVIE, animation, (JobOptions){.output = "one/b.mkv"});
    run(JOB_FRAMES, animation, (JobOptions){.output = "one/"});
    assert_same_folders("one", "both");
    animation_free(animation);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(patterns_number_only_their_one_place),
                                       scratch_test(refusals_leave_nothing_behind),
                                       scratch_test(shards_share_out_every_frame_once),
                                       scratch_test(only_the_same_job_reuses_what_was_kept),
                                       scratch_test(work_that_was_cut_short_or_removed_is_done_again),
                                       scratch_test(cleaning_up_spares_what_is_not_ours),
                                       scratch_test(runs_at_one_output_do_not_spoil_each_other)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
