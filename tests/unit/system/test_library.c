#include "check.h"

#include <string.h>
#include <zlib.h>

#include "system/library.h"

#define ZLIB_FUNCTIONS(X) X(zlibVersion) X(crc32)

typedef struct {
    ZLIB_FUNCTIONS(LIBRARY_FUNCTION)
} Zlib;

static const Library ZLIB = {"zlib", "packed files", "zlib1g-dev", "/has/moved/libz.so.1", true};

static void fills_the_table(void **state) {
    (void)state;
    Report report = {0};
    Zlib zlib;
    assert_true(library_open(&ZLIB, ZLIB_FUNCTIONS(LIBRARY_SYMBOL), &zlib, NOWHERE, &report));
    assert_int_equal(zlib.zlibVersion()[0], '1');
    assert_int_equal(zlib.crc32(0, (const Bytef *)"123456789", 9), 0xcbf43926);
}

static void assert_refused(Library library, const char *symbols, const char *reason) {
    Captured captured = {0};
    Report report = CAPTURING_REPORT(&captured);
    Zlib zlib;
    assert_false(library_open(&library, symbols, &zlib, NOWHERE, &report));
    assert_non_null(strstr(captured.text, reason));
    assert_non_null(strstr(captured.text, "packed files"));
    assert_non_null(strstr(captured.hint, "zlib1g-dev"));
}

static void names_the_package(void **state) {
    (void)state;
    Library left_out = ZLIB, removed = ZLIB;
    left_out.present = false;
    removed.path = "/has/moved/libgone.so.1";
    assert_refused(left_out, LIBRARY_SYMBOL(crc32), "built without zlib");
    assert_refused(removed, LIBRARY_SYMBOL(crc32), "libgone.so.1");
    assert_refused(ZLIB, LIBRARY_SYMBOL(crc33), "crc33");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(fills_the_table), cmocka_unit_test(names_the_package)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
