// Kills jobs, and fills their disk, at seeded points. The linker sends each call that changes a file through here.
#include "job/scene.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>

static atomic_int calls;
static int fatal_call = INT_MAX;
static enum { KILL, FAIL_ONCE, FAIL_FROM_THEN_ON } fault;

ssize_t real_pwrite(int descriptor, const void *bytes, size_t length, off_t offset) __asm__("__real_pwrite64");
ssize_t faulty_pwrite(int descriptor, const void *bytes, size_t length, off_t offset) __asm__("__wrap_pwrite64");
int faulty_fsync(int descriptor) __asm__("__wrap_fsync");
int real_rename(const char *from, const char *to) __asm__("__real_rename");
int faulty_rename(const char *from, const char *to) __asm__("__wrap_rename");
int real_unlink(const char *path) __asm__("__real_unlink");
int faulty_unlink(const char *path) __asm__("__wrap_unlink");

static bool strikes(void) {
    int call = calls++;
    if (call == fatal_call && fault == KILL)
        kill(getpid(), SIGKILL);
    errno = ENOSPC;
    return call == fatal_call || (call > fatal_call && fault == FAIL_FROM_THEN_ON);
}

// Writes a little at a time, so that a fault can also come in the middle of anything.
ssize_t faulty_pwrite(int descriptor, const void *bytes, size_t length, off_t offset) {
    return strikes() ? -1 : real_pwrite(descriptor, bytes, length < 500 ? length : 500, offset);
}

int faulty_fsync(int descriptor) {
    (void)descriptor;
    return strikes() ? -1 : 0;
}

int faulty_rename(const char *from, const char *to) {
    return strikes() ? -1 : real_rename(from, to);
}

int faulty_unlink(const char *path) {
    if (fault == KILL)
        strikes();
    return real_unlink(path);
}

static const char older[] = "the older file";

typedef struct {
    JobKind kind;
    const char *name, *older_name;
} Output;

static Status run_job(const Animation *animation, const Output *output, const char *folder, JobStats *stats) {
    char path[64];
    snprintf(path, sizeof path, "%s/%s", folder, output->name);
    Report report = {0};
    calls = 0;
    job_run(output->kind, animation, &(JobOptions){.output = path, .threads = 2}, stats, &report);
    return report_status(&report);
}

static void run_and_kill(const Animation *animation, const Output *output) {
    pid_t child = fork();
    if (child == 0)
        _exit(run_job(animation, output, "out", &(JobStats){0}));
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

// It is the older one, or the new one whole. A movie that is said to have failed leaves the older one.
static void assert_intact(const Output *output, bool may_be_new) {
    char path[64];
    Buffer found = {0}, whole = {0};
    snprintf(path, sizeof path, "out/%s", output->older_name);
    load_bytes(path, &found);
    snprintf(path, sizeof path, "unbroken/%s", output->older_name);
    load_bytes(path, &whole);
    assert_true(!strcmp(buffer_text(&found), older) || (may_be_new && same_bytes(&found, &whole)));
    buffer_free(&found);
    buffer_free(&whole);
}

// Returns the count of frames that the second run did not have to make.
static int64_t break_and_resume(const Animation *animation, const Output *output, int call) {
    char path[64];
    snprintf(path, sizeof path, "out/%s", output->older_name);
    assert_int_equal(mkdir("out", 0777), 0);
    save_bytes(path, older, strlen(older));
    JobStats broken = {0}, resumed;
    fatal_call = call;
    if (fault == KILL)
        run_and_kill(animation, output);
    else
        assert_int_equal(run_job(animation, output, "out", &broken), STATUS_FAILED);
    fatal_call = INT_MAX;
    assert_intact(output, fault == KILL || output->kind == JOB_FRAMES);

    assert_int_equal(run_job(animation, output, "out", &resumed), STATUS_OK);
    if (fault != KILL)
        assert_int_equal(resumed.rendered, FRAMES - broken.kept);
    assert_same_folders("out", "unbroken");
    assert_int_equal(remove_tree("out"), 0);
    return FRAMES - resumed.rendered;
}

// Each kind of fault comes at four random calls, and at each of the last few, round the final rename.
static void the_older_file_survives_and_the_same_job_ends_in_the_same_bytes(void **state) {
    (void)state;
    const Output outputs[] = {{JOB_MOVIE, "a.mp4", "a.mp4"},
                              {JOB_MOVIE, "a.mkv", "a.mkv"},
                              {JOB_MOVIE, "a.gif", "a.gif"},
                              {JOB_FRAMES, "%02d.png", "11.png"}};
    Animation *animation = load_scene();
    uint64_t seed = 6;
    for (const Output *output = outputs; output < outputs + COUNT_OF(outputs); output++) {
        int64_t reused = 0;
        for (fault = KILL; fault <= FAIL_FROM_THEN_ON; fault++) {
            assert_int_equal(run_job(animation, output, "unbroken", &(JobStats){0}), STATUS_OK);
            int count = calls, last_few = fault == KILL ? 6 : 2;
            for (int k = -last_few; k < 4; k++)
                reused += break_and_resume(animation, output, k < 0 ? count + k : (int)random_between(&seed, 1, count));
        }
        assert_true(reused > 5 * FRAMES);
        assert_int_equal(remove_tree("unbroken"), 0);
    }
    animation_free(animation);
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(the_older_file_survives_and_the_same_job_ends_in_the_same_bytes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
