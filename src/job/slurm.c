#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "job/job.h"
#include "system/draft.h"

// Files in memory stand in for sbatch's standard streams, so that neither side can wait on a full pipe.
enum { SCRIPT, ANSWER, COMPLAINT, STREAM_COUNT };

typedef struct {
    long number;       // 0 for a job that was not submitted
    char cluster[128]; // as the option --clusters=NAME; empty where Slurm names none
} SlurmJob;

static void add_quoted(Buffer *script, const char *word) {
    buffer_add(script, " '");
    for (; *word; word++) {
        if (*word == '\'')
            buffer_add(script, "'\\''");
        else if (*word == '\r') // sbatch refuses a script with a DOS line end, even inside quotes
            buffer_add(script, "\r''");
        else
            buffer_append(script, word, 1);
    }
    buffer_add(script, "'");
}

// The SBATCH_* variables override a script's #SBATCH lines, so our defaults stand there. `shards` is 0 for the join.
static void write_script(Buffer *script, const char *const *command, int shards, int threads) {
    buffer_printf(script, "#!/bin/sh\n#SBATCH --job-name=orrery%s\n", shards ? "" : "-join");
    if (threads > 0)
        buffer_printf(script, "#SBATCH --cpus-per-task=%d\n", threads);
    buffer_add(script, "exec");
    for (; *command; command++)
        add_quoted(script, *command);
    if (shards)
        buffer_printf(script, " --shard \"$SLURM_ARRAY_TASK_ID/%d\"", shards);
    buffer_add(script, "\n");
}

// Ours, but for the variable that would make the join an array too.
static char **make_environment(void) {
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **environment = calloc(count + 1, sizeof *environment);
    for (size_t k = 0; k < count && environment; k++)
        if (strncmp(environ[k], "SBATCH_ARRAY_INX=", strlen("SBATCH_ARRAY_INX=")) != 0)
            environment[kept++] = environ[k];
    return environment;
}

// Returns 0 or an errno.
static int run_sbatch(const char *const options[2], const int streams[STREAM_COUNT], int *status) {
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    for (int k = 0; k < STREAM_COUNT && !error; k++)
        error = posix_spawn_file_actions_adddup2(&actions, streams[k], k);
    char *arguments[] = {"sbatch", "--parsable", (char *)options[0], (char *)options[1], NULL};
    char **environment = make_environment();
    pid_t child = 0;
    if (!error)
        error = environment ? posix_spawnp(&child, "sbatch", &actions, NULL, arguments, environment) : ENOMEM;
    while (!error && waitpid(child, status, 0) < 0)
        error = errno == EINTR ? 0 : errno;
    free(environment);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

static void read_text(int stream, char *text, size_t size) {
    ssize_t length = pread(stream, text, size - 1, 0);
    while (length > 0 && text[length - 1] == '\n')
        length--;
    text[length > 0 ? length : 0] = 0;
}

// The answer's last line is JOB or JOB;CLUSTER.
static bool read_job(const int streams[STREAM_COUNT], int status, SlurmJob *job, Report *report) {
    char answer[2048], complaint[2048], *rest;
    read_text(streams[ANSWER], answer, sizeof answer);
    read_text(streams[COMPLAINT], complaint, sizeof complaint);
    const char *last_line = strrchr(answer, '\n');
    job->number = strtol(last_line ? last_line : answer, &rest, 10);
    if (status != 0 || job->number <= 0)
        return report_failure(report, "Slurm did not take the job: %s", complaint[0] ? complaint : answer);
    if (rest[0] == ';' && rest[1])
        snprintf(job->cluster, sizeof job->cluster, "--clusters=%.100s", rest + 1);
    if (complaint[0])
        report_note(report, "%s", complaint);
    return true;
}

// The second option may be NULL.
static bool submit(const char *const *command, int shards, int threads, const char *const options[2], SlurmJob *job,
                   Report *report) {
    Buffer script = {0};
    write_script(&script, command, shards, threads);
    int streams[STREAM_COUNT], error = script.failed ? ENOMEM : 0, status = 0;
    for (int k = 0; k < STREAM_COUNT; k++) {
        streams[k] = memfd_create("sbatch", MFD_CLOEXEC);
        error = streams[k] < 0 ? errno : error;
    }
    if (!error)
        error = write_fully(streams[SCRIPT], 0, script.data, script.length);
    if (!error)
        error = run_sbatch(options, streams, &status);
    bool submitted = error ? report_failure(report, "cannot run Slurm's sbatch: %s", strerror(error))
                           : read_job(streams, status, job, report);
    for (int k = 0; k < STREAM_COUNT; k++)
        if (streams[k] >= 0)
            close(streams[k]);
    buffer_free(&script);
    return submitted;
}

// The join runs however the shards ended, since it renders whatever they left undone. A job's number means something
// only on its own cluster, so the join goes where the shards went.
bool job_submit_slurm(const char *const *command, int shards, int threads, Report *report) {
    SlurmJob array = {0}, join = {0};
    char option[64];
    snprintf(option, sizeof option, "--array=1-%d", shards);
    if (!submit(command, shards, threads, (const char *[]){option, NULL}, &array, report))
        return false;
    snprintf(option, sizeof option, "--dependency=afterany:%ld", array.number);
    const char *cluster = array.cluster[0] ? array.cluster : NULL, *space = cluster ? " " : "";
    if (!submit(command, 0, threads, (const char *[]){option, cluster}, &join, report)) {
        report_note(report,
                    "the shards are job %ld: when `squeue %s%s-j %ld` shows none, run the same command without --slurm",
                    array.number, array.cluster, space, array.number);
        return false;
    }
    report_note(report, "submitted %d shards as job %ld, and job %ld to join them; `scancel %s%s%ld %ld` stops both",
                shards, array.number, join.number, array.cluster, space, join.number, array.number);
    return true;
}
