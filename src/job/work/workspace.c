#include "job/work/workspace.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "media/movie/part.h"

#define LOCK_NAME "orrery.lock"
#define HEX_DIGITS "0123456789abcdef"

typedef enum { LOCK_TAKEN, LOCK_BUSY, LOCK_GONE, LOCK_FAILED } LockResult;
typedef enum { FILE_FOREIGN, FILE_DRAFT, FILE_CURRENT, FILE_STALE } FileKind;

static bool join_path(char path[PATH_MAX], const char *start, const char *joint, const char *end) {
    return snprintf(path, PATH_MAX, "%s%s%s", start, joint, end) < PATH_MAX;
}

static FileKind kind_of(const Workspace *workspace, const char *name) {
    if (is_draft_name(name))
        return FILE_DRAFT;
    if (strspn(name, HEX_DIGITS) != FINGERPRINT_DIGITS || name[FINGERPRINT_DIGITS] != '-')
        return FILE_FOREIGN;
    const char *number = name + FINGERPRINT_DIGITS + 1, *suffix = number + strspn(number, HEX_DIGITS);
    if (strcmp(suffix, PART_SUFFIX) != 0 && strcmp(suffix, JOURNAL_SUFFIX) != 0)
        return FILE_FOREIGN;
    return strncmp(name, path_file_name(workspace->stem), FINGERPRINT_DIGITS) == 0 ? FILE_CURRENT : FILE_STALE;
}

// `kinds` has a bit for each FileKind. Returns how many files there were.
static int visit_files(const Workspace *workspace, unsigned kinds, const char *suffix,
                       void (*visit)(void *user, const char *path), void *user) {
    DIR *folder = opendir(workspace->folder);
    int count = 0;
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        char path[PATH_MAX];
        if (!(kinds >> kind_of(workspace, entry->d_name) & 1) || !strstr(entry->d_name, suffix))
            continue;
        count++;
        if (visit && join_path(path, workspace->folder, "/", entry->d_name))
            visit(user, path);
    }
    if (folder)
        closedir(folder);
    return count;
}

void workspace_list(const Workspace *workspace, const char *suffix, void (*visit)(void *user, const char *path),
                    void *user) {
    visit_files(workspace, 1U << FILE_CURRENT, suffix, visit, user);
}

static void remove_file(void *user, const char *path) {
    (void)user;
    unlink(path);
}

static void remove_files(const Workspace *workspace, bool all) {
    unsigned work = 1U << FILE_CURRENT | 1U << FILE_STALE;
    visit_files(workspace, 1U << FILE_DRAFT | (all ? work : 0), "", remove_file, NULL);
}

// A length of 0 is the whole file. Such a lock works over NFS, and goes when its holder dies. Where the file system has
// none, it counts as taken.
static bool set_lock(int descriptor, short type, int64_t start, int64_t length) {
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
    return fcntl(descriptor, F_OFD_SETLK, &lock) == 0 || (errno != EAGAIN && errno != EACCES);
}

// The run that cleans up removes the lock file, perhaps just after we opened it.
static bool lock_is_in_place(const Workspace *workspace) {
    char path[PATH_MAX];
    struct stat held, named;
    return join_path(path, workspace->folder, "/", LOCK_NAME) && fstat(workspace->lock, &held) == 0 &&
           stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

static void close_lock(Workspace *workspace) {
    if (workspace->lock >= 0)
        close(workspace->lock);
    workspace->lock = -1;
}

// Each byte of the lock file stands for a frame.
static LockResult try_lock(Workspace *workspace, Report *report) {
    const Plan *plan = workspace->plan;
    char path[PATH_MAX];
    if (!join_path(path, workspace->folder, "/", LOCK_NAME) || !make_folder(workspace->folder, plan->output, report))
        return LOCK_FAILED;
    workspace->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (workspace->lock < 0) {
        int error = errno;
        struct stat status;
        bool dangling_link = lstat(workspace->folder, &status) == 0 && S_ISLNK(status.st_mode);
        if ((error == ENOENT || error == ESTALE) && !dangling_link)
            return LOCK_GONE;
        report_write_failure(report, path, error);
        return LOCK_FAILED;
    }
    bool whole = plan->kind == PLAN_MOVIE;
    bool taken = set_lock(workspace->lock, plan->options->shard_count ? F_RDLCK : F_WRLCK, whole ? 0 : plan->first,
                          whole ? 0 : plan_frame(plan, plan->count - 1) - plan->first + 1);
    if (taken && lock_is_in_place(workspace))
        return LOCK_TAKEN;
    close_lock(workspace);
    return taken ? LOCK_GONE : LOCK_BUSY;
}

static bool wait_for_lock(Workspace *workspace, Report *report) {
    for (bool told = false; !report_cancelled(report);) {
        LockResult result = try_lock(workspace, report);
        if (result == LOCK_TAKEN || result == LOCK_FAILED)
            return result == LOCK_TAKEN;
        if (result == LOCK_BUSY && !told)
            report_note(report, "waiting for another run that is writing %s", workspace->plan->output);
        told |= result == LOCK_BUSY;
        nanosleep(&(struct timespec){.tv_nsec = 50000000}, NULL);
        report_progress(report, (Progress){STAGE_RENDERING, 0, workspace->plan->count, 0}); // a chance to cancel
    }
    return false;
}

// Work for other settings stays until this job succeeds, in case the change was a slip.
bool workspace_open(Workspace *workspace, const Plan *plan, Report *report) {
    *workspace = (Workspace){.plan = plan, .lock = -1};
    char fingerprint[FINGERPRINT_DIGITS + 1];
    if (!fingerprint_plan(plan, fingerprint, report))
        return false;
    if (!join_path(workspace->folder, plan->output, "", ".partial") ||
        !join_path(workspace->stem, workspace->folder, "/", fingerprint))
        return report_write_failure(report, plan->output, ENAMETOOLONG);
    if (!wait_for_lock(workspace, report))
        return false;
    if (plan->kind == PLAN_MOVIE && !plan->options->shard_count)
        remove_files(workspace, plan->options->fresh);
    if (!plan->options->fresh && visit_files(workspace, 1U << FILE_STALE, "", NULL, NULL) &&
        !visit_files(workspace, 1U << FILE_CURRENT, "", NULL, NULL))
        report_note(report, "starting again: an input, a setting or the program has changed since the work in %s",
                    workspace->folder);
    return true;
}

// A shard never clears up: a lock may hold only on its own machine, so other shards may be at work unseen.
void workspace_close(Workspace *workspace, bool finished) {
    if (workspace->lock < 0)
        return;
    // Letting go first means that, of runs that end together, one gets the whole lock.
    set_lock(workspace->lock, F_UNLCK, 0, 0);
    char path[PATH_MAX];
    bool alone = !workspace->plan->options->shard_count && set_lock(workspace->lock, F_WRLCK, 0, 0) &&
                 lock_is_in_place(workspace) && join_path(path, workspace->folder, "/", LOCK_NAME);
    if (alone) {
        remove_files(workspace, finished);
        unlink(path);
    }
    close_lock(workspace); // NFS keeps a removed file in its folder for as long as it is open
    if (alone)
        rmdir(workspace->folder);
}
