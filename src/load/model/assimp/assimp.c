#include "load/model/assimp/assimp.h"

#include "system/library.h"

#if HAVE_ASSIMP

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>

#include "load/model/assimp/convert.h"
#include "load/model/assimp/pipe.h"

#define ASSIMP_FUNCTIONS(X) \
    X(aiImportFileExWithProperties) X(aiGetErrorString) X(aiCreatePropertyStore) X(aiSetImportPropertyInteger)

typedef struct {
    ASSIMP_FUNCTIONS(LIBRARY_FUNCTION)
} Assimp;

// The child sends any number of messages, each after its Severity, and then this before the model.
enum { MODEL_FOLLOWS = -1 };

typedef struct {
    struct aiFile file;
    Bytes bytes;
    size_t offset;
} OpenFile;

static size_t read_file(struct aiFile *file, char *out, size_t size, size_t count) {
    OpenFile *open = (OpenFile *)file;
    size_t left = size ? (open->bytes.size - open->offset) / size : 0;
    count = count < left ? count : left;
    if (count)
        memcpy(out, open->bytes.data + open->offset, count * size);
    open->offset += count * size;
    return count;
}

static size_t tell_offset(struct aiFile *file) {
    return ((OpenFile *)file)->offset;
}

static size_t tell_size(struct aiFile *file) {
    return ((OpenFile *)file)->bytes.size;
}

// A step back comes as a number that wraps round.
static enum aiReturn seek_file(struct aiFile *file, size_t offset, enum aiOrigin origin) {
    OpenFile *open = (OpenFile *)file;
    offset += origin == aiOrigin_CUR ? open->offset : (origin == aiOrigin_END ? open->bytes.size : 0);
    if (offset > open->bytes.size)
        return aiReturn_FAILURE;
    open->offset = offset;
    return aiReturn_SUCCESS;
}

static struct aiFile *open_file(struct aiFileIO *io, const char *path, const char *mode) {
    const Import *import = (const Import *)io->UserData;
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    for (size_t k = 0; mode[0] == 'r' && k < import->served.count; k++) {
        const ServedFile *served = &import->served.items[k];
        if (served->name && strcmp(served->name, name) != 0)
            continue;
        OpenFile *open = malloc(sizeof *open);
        if (open)
            *open = (OpenFile){
                {.ReadProc = read_file, .TellProc = tell_offset, .FileSizeProc = tell_size, .SeekProc = seek_file},
                served->bytes,
                0};
        return (struct aiFile *)open;
    }
    return NULL;
}

static void close_file(struct aiFileIO *io, struct aiFile *file) {
    (void)io;
    free(file);
}

static void lower_limit(int resource, double amount) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0 && amount < (double)limit.rlim_cur) {
        limit.rlim_cur = (rlim_t)amount;
        setrlimit(resource, &limit);
    }
}

// 0 where the system does not say.
static double mapped_bytes(void) {
    char text[32] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    double pages = file && fgets(text, sizeof text, file) ? (double)strtoull(text, NULL, 10) : 0;
    if (file)
        fclose(file);
    return pages * (double)sysconf(_SC_PAGESIZE);
}

// Whatever goes wrong in the child ends it quietly, without the handlers of the program that it came from.
static void confine(const Import *import) {
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGXCPU, SIGPIPE, SIGTERM};
    sigset_t none;
    sigemptyset(&none);
    for (size_t k = 0; k < COUNT_OF(fatal); k++)
        signal(fatal[k], SIG_DFL);
    signal(SIGINT, SIG_IGN); // the parent decides
    sigprocmask(SIG_SETMASK, &none, NULL);
    double megabytes = 0, mapped = mapped_bytes();
    for (size_t k = 0; k < import->served.count; k++)
        megabytes += (double)import->served.items[k].bytes.size / (1 << 20);
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_CPU, LIMIT_IMPORT_SECONDS + LIMIT_IMPORT_SECONDS_A_MEGABYTE * megabytes);
    double allowed = LIMIT_IMPORT_MEGABYTES + LIMIT_IMPORT_MEGABYTES_A_MEGABYTE * megabytes;
    if (mapped > 0)
        lower_limit(RLIMIT_AS, mapped + allowed * (1 << 20));
}

static void send_message(void *user, const Message *message) {
    int severity = (int)message->severity;
    const char *text = message->text;
    pipe_bytes(user, &severity, sizeof severity);
    pipe_text(user, &text);
}

// The library knows the file by another name, and may quote any bytes of it.
static void explain_refusal(const Import *import, const char *reason) {
    if (!*reason || strstr(reason, "No suitable reader")) {
        import_error(import, "it is damaged, or is not what its name says");
        return;
    }
    char shown[240];
    size_t length = strnlen(reason, sizeof shown - 1);
    for (size_t k = 0; k < length; k++)
        shown[k] = reason[k] >= ' ' && reason[k] <= '~' ? reason[k] : ' ';
    while (length && (shown[length - 1] == ' ' || shown[length - 1] == '.'))
        length--;
    import_error(import, "it is damaged or cut short (libassimp says: %.*s)", (int)length, shown);
}

// Nothing is freed here, since the process is about to end.
static void run_child(Import *import, const Assimp *assimp, int descriptor) {
    Pipe pipe = {.descriptor = fcntl(descriptor, F_DUPFD, STDERR_FILENO + 1), .sending = true};
    Report report = {.on_message = send_message, .user = &pipe};
    pipe.report = import->report = &report;
    int nowhere = open("/dev/null", O_WRONLY);
    if (nowhere >= 0) {
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
    }
    confine(import);
    struct aiPropertyStore *properties = assimp->aiCreatePropertyStore();
    assimp->aiSetImportPropertyInteger(properties, AI_CONFIG_IMPORT_FBX_PRESERVE_PIVOTS, false);
    assimp->aiSetImportPropertyInteger(properties, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
    struct aiFileIO io = {open_file, close_file, (char *)import};
    const struct aiScene *scene =
        assimp->aiImportFileExWithProperties(import->served.items[0].name, aiProcess_Triangulate, &io, properties);
    if (!scene) {
        explain_refusal(import, assimp->aiGetErrorString());
    } else if (convert_scene(import, scene)) {
        pipe_bytes(&pipe, &(int){MODEL_FOLLOWS}, sizeof(int));
        pipe_import(&pipe, import);
    }
}

static bool receive(Import *import, int descriptor) {
    Pipe pipe = {.descriptor = descriptor, .arena = &import->scratch, .report = import->report};
    for (;;) {
        int severity = SEVERITY_ERROR;
        pipe_bytes(&pipe, &severity, sizeof severity);
        if (severity == MODEL_FOLLOWS) {
            pipe_import(&pipe, import);
            return !pipe.failed;
        }
        const char *text;
        pipe_text(&pipe, &text);
        if (pipe.failed)
            return false;
        if (severity == SEVERITY_ERROR)
            return report_error(import->report, import->place, "%s", text);
        report_warning(import->report, import->place, "%s", text);
    }
}

static bool follow_child(Import *import, pid_t child, int descriptor) {
    int errors = import->report->errors, status = 0;
    bool received = receive(import, descriptor);
    if (report_cancelled(import->report))
        kill(child, SIGKILL);
    close(descriptor);
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (received || import->report->errors > errors || report_cancelled(import->report))
        return received;
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)
        return report_failure(import->report, "reading %s was stopped, perhaps for want of memory", import->path);
    bool slow = WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU;
    return import_error(import, "it is damaged or cut short (libassimp %s on it)", slow ? "hung" : "crashed");
}

bool import_with_assimp(Import *import) {
    Assimp assimp;
    int ends[2];
    if (!library_open(&LIBRARY_ASSIMP, ASSIMP_FUNCTIONS(LIBRARY_SYMBOL), &assimp, import->place, import->report))
        return false;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return report_failure(import->report, "cannot make a pipe to read %s: %s", import->path, strerror(errno));
    pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        run_child(import, &assimp, ends[1]);
        _exit(0);
    }
    int cause = errno;
    close(ends[1]);
    if (child > 0)
        return follow_child(import, child, ends[0]);
    close(ends[0]);
    return report_failure(import->report, "cannot start a process to read %s: %s", import->path, strerror(cause));
}

#else

bool import_with_assimp(Import *import) {
    return library_report_missing(&LIBRARY_ASSIMP, import->place, import->report);
}

#endif
