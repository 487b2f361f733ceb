// A cmocka fixture that runs a test in an empty folder of its own.
#pragma once

#include <ftw.h>
#include <stdlib.h>
#include <unistd.h>

#include "check.h"

#define scratch_test(test) cmocka_unit_test_setup_teardown(test, enter_scratch, leave_scratch)

static inline int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static inline int remove_tree(const char *path) {
    return nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static inline int enter_scratch(void **state) {
    static char folder[4096];
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/orrery-test-XXXXXX", temporary ? temporary : "/tmp");
    *state = mkdtemp(folder);
    return *state ? chdir(folder) : -1;
}

static inline int leave_scratch(void **state) {
    return chdir("/") || remove_tree(*state);
}

static inline void save_bytes(const char *path, const void *bytes, size_t length) {
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
}

// Appends nothing for a file that is missing.
static inline void load_bytes(const char *path, Buffer *out) {
    FILE *file = fopen(path, "rb");
    char block[4096];
    for (size_t count; file && (count = fread(block, 1, sizeof block, file));)
        buffer_append(out, block, count);
    if (file)
        fclose(file);
}
