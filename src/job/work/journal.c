#include "job/work/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "system/draft.h"

// An image that was cut short, by a power cut or by hand, or that was replaced, no longer matches its entry. That
// spares waiting for the disk after each frame, which would take longer than tracing it.
typedef struct {
    int64_t frame, size, seconds, nanoseconds;
} Entry;

static bool describe(int64_t frame, const char *path, Entry *entry) {
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    *entry = (Entry){frame, status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
    return true;
}

typedef struct {
    const Plan *plan;
    bool *wanted;
} Reading;

static void read_entries(void *user, const char *journal_path) {
    const Reading *reading = user;
    const Plan *plan = reading->plan;
    FILE *file = fopen(journal_path, "rbe");
    for (Entry entry, actual; file && fread(&entry, sizeof entry, 1, file) == 1;) {
        if (entry.frame < plan->first || entry.frame > plan_frame(plan, plan->count - 1) ||
            (entry.frame - plan->first) % plan->step)
            continue;
        bool *wanted = &reading->wanted[(entry.frame - plan->first) / plan->step];
        char path[PATH_MAX];
        pattern_fill(&plan->pattern, entry.frame, path);
        if (*wanted && describe(entry.frame, path, &actual) && !memcmp(&entry, &actual, sizeof entry))
            *wanted = false;
    }
    if (file)
        fclose(file);
}

void journal_read(const Workspace *workspace, bool *wanted) {
    workspace_list(workspace, JOURNAL_SUFFIX, read_entries, &(Reading){workspace->plan, wanted});
}

bool journal_open(Journal *journal, const Workspace *workspace, Report *report) {
    atomic_init(&journal->entries, 0);
    if (snprintf(journal->path, PATH_MAX, "%s-%016" PRIx64 JOURNAL_SUFFIX, workspace->stem, unique_number()) >=
        PATH_MAX)
        return report_write_failure(report, workspace->folder, ENAMETOOLONG);
    journal->descriptor = open(journal->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return journal->descriptor >= 0 || report_write_failure(report, journal->path, errno);
}

void journal_close(Journal *journal) {
    close(journal->descriptor);
    if (!journal->entries)
        unlink(journal->path);
}

bool journal_add(Journal *journal, int64_t frame, const char *image_path, Report *report) {
    Entry entry;
    if (!describe(frame, image_path, &entry))
        return report_write_failure(report, image_path, errno);
    int64_t offset = atomic_fetch_add(&journal->entries, 1) * (int64_t)sizeof entry;
    int error = write_fully(journal->descriptor, offset, &entry, sizeof entry);
    // NFS says ESTALE where another run has cleared the journal away, which costs only the chance to resume.
    return !error || error == ESTALE || report_write_failure(report, journal->path, error);
}
