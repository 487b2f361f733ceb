#include "job/work/fingerprint.h"

#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "media/picture.h"

// Data beyond this is known by its size, its time of change and its first block, to spare reading it all again.
enum { CONTENT_BUDGET = 256 << 20, BLOCK_BYTES = 64 << 10 };

typedef struct {
    Hash *state;
    int64_t budget;
} Hasher;

static void add_number(Hasher *hasher, int64_t number) {
    hash_add(hasher->state, &number, sizeof number);
}

static void add_bytes(Hasher *hasher, const char *bytes, size_t length) {
    add_number(hasher, (int64_t)length);
    hash_add(hasher->state, bytes, length);
}

static void add_content(Hasher *hasher, int descriptor, const struct stat *status) {
    bool whole = status->st_size <= hasher->budget;
    add_number(hasher, status->st_size);
    if (whole) {
        hasher->budget -= status->st_size;
    } else {
        add_number(hasher, status->st_mtim.tv_sec);
        add_number(hasher, status->st_mtim.tv_nsec);
    }
    uint8_t block[BLOCK_BYTES];
    ssize_t count;
    do {
        count = read(descriptor, block, sizeof block);
        hash_add(hasher->state, block, count > 0 ? (size_t)count : 0);
    } while (count > 0 && whole);
}

// What came through a pipe is in the animation's recipe.
static void add_file(Hasher *hasher, const char *path) {
    struct stat status;
    int descriptor = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0) {
        add_number(hasher, -1);
        return;
    }
    add_content(hasher, descriptor, &status);
    close(descriptor);
}

// This code is in the program itself, or in the shared library.
static int add_own_file(struct dl_phdr_info *object, size_t size, void *hasher) {
    (void)size;
    for (int k = 0; k < object->dlpi_phnum; k++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[k];
        if (segment->p_type == PT_LOAD &&
            (uintptr_t)add_own_file - object->dlpi_addr - segment->p_vaddr < segment->p_memsz) {
            add_file(hasher, object->dlpi_name[0] ? object->dlpi_name : "/proc/self/exe");
            return 1;
        }
    }
    return 0;
}

static void add_animation(Hasher *hasher, const Animation *animation) {
    const char *recipe = animation->recipe ? animation->recipe : "";
    add_bytes(hasher, recipe, strlen(recipe));
    add_number(hasher, animation->clock.frames);
    for (size_t k = 0; k < animation->file_count; k++)
        add_file(hasher, animation->files[k]);
}

bool fingerprint_plan(const Plan *plan, char digits[FINGERPRINT_DIGITS + 1], Report *report) {
    Hasher hasher = {hash_start(report), CONTENT_BUDGET};
    if (!hasher.state)
        return false;
    Buffer versions = {0};
    media_describe_versions(&versions);
    dl_iterate_phdr(add_own_file, &hasher);
    add_bytes(&hasher, versions.data, versions.length);
    add_bytes(&hasher, plan->identity.data, plan->identity.length);
    add_animation(&hasher, plan->animation);
    if (plan->kind == PLAN_MOVIE) { // an image is the same in any range
        add_number(&hasher, plan->first);
        add_number(&hasher, plan->step);
        add_number(&hasher, plan->count);
    }
    hash_finish(hasher.state, digits);
    bool ok = !versions.failed && !plan->identity.failed;
    buffer_free(&versions);
    return ok || report_out_of_memory(report);
}
