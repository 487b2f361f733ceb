#include "system/library.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#define DEFINE_LIBRARY(id, ...) const Library LIBRARY_##id = {__VA_ARGS__, HAVE_##id};
OPTIONAL_LIBRARIES(DEFINE_LIBRARY)

#define POINT_TO_LIBRARY(id, ...) &LIBRARY_##id,
static const Library *const LIBRARIES[] = {OPTIONAL_LIBRARIES(POINT_TO_LIBRARY) NULL};

void library_describe_all(Buffer *out) {
    for (const Library *const *each = LIBRARIES; *each; each++) {
        const Library *library = *each;
        buffer_printf(out, "%s (%s): ", library->purpose, library->name);
        if (library->present)
            buffer_add(out, "present\n");
        else
            buffer_printf(out, "left out; needs %s\n", library->package);
    }
}

bool library_report_missing(const Library *library, Place place, Report *report) {
    char hint[200];
    snprintf(hint, sizeof hint, "install %s (its name on Debian and Ubuntu), and build orrery again", library->package);
    return report_error_with_hint(report, place, hint, "this orrery was built without %s, so it cannot read %s",
                                  library->name, library->purpose);
}

// By name first, so that LD_LIBRARY_PATH counts as it does for a library that is linked.
static void *load(const Library *library) {
    const char *slash = strrchr(library->path, '/');
    void *handle = slash ? dlopen(slash + 1, RTLD_LAZY | RTLD_LOCAL) : NULL;
    return handle ? handle : dlopen(library->path, RTLD_LAZY | RTLD_LOCAL);
}

static bool report_unusable(const Library *library, Place place, Report *report) {
    const char *reason = dlerror();
    char hint[200];
    snprintf(hint, sizeof hint, "install %s (its name on Debian and Ubuntu)", library->package);
    return report_error_with_hint(report, place, hint, "%s need %s, which cannot be loaded: %s", library->purpose,
                                  library->name, reason ? reason : "no reason is given");
}

bool library_open(const Library *library, const char *symbols, void *table, Place place, Report *report) {
    if (!library->present)
        return library_report_missing(library, place, report);
    void *handle = load(library);
    if (!handle)
        return report_unusable(library, place, report);
    for (char *slot = table; *symbols; symbols += strlen(symbols) + 1, slot += sizeof(void *)) {
        void *function = dlsym(handle, symbols);
        if (!function)
            return report_unusable(library, place, report);
        memcpy(slot, &function, sizeof function);
    }
    return true;
}
