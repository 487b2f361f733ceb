#include "check.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/pool.h"
#include "base/text.h"
#include "base/vec.h"

static void format_into(void *user, const Message *message) {
    message_format(message, user);
}

static void an_error_shows_its_line_and_caret(void **state) {
    (void)state;
    Buffer out = {0};
    Report report = {.on_message = format_into, .user = &out};
    Source source = {.name = "a.yaml", .text = "one\né two\nthree", .length = 16};
    assert_false(report_error_with_hint(&report, (Place){&source, 2, 3}, "try 2", "no %s", "two\x1b"));
    assert_string_equal(out.data, "a.yaml:2:3: error: no two?\n    é two\n      ^\nhint: try 2\n");
    report_failure(&report, "later");
    assert_int_equal(report_status(&report), STATUS_BAD_INPUT);
    buffer_free(&out);
}

static void json_stays_text_and_numbers_read_back(void **state) {
    (void)state;
    Buffer out = {0};
    buffer_json_string(&out, "\"\\\né\xff\xed\xa0");
    assert_string_equal(out.data, "\"\\\"\\\\\\u000aé\\ufffd\\ufffd\\ufffd\"");
    uint64_t seed = 1;
    for (int k = 0; k < 1000; k++) {
        double value = exp(random_between(&seed, -300, 300));
        buffer_clear(&out);
        buffer_json_number(&out, value);
        assert_true(strtod(out.data, NULL) == value);
    }
    buffer_free(&out);
}

static void an_impossible_allocation_is_reported(void **state) {
    (void)state;
    Report report = {0};
    Arena arena = {0};
    LIST(double) list = {0};
    assert_null(arena_allocate(&arena, SIZE_MAX / 2, 8, &report));
    assert_false(list_reserve(&list, SIZE_MAX / 2, &report));
    assert_int_equal(report.errors, 2);
    assert_int_equal(report_status(&report), STATUS_FAILED);
}

static void an_arena_packs_its_items_and_keeps_them_aligned(void **state) {
    (void)state;
    Report report = {0};
    Arena arena = {0};
    const char *text = arena_printf(&arena, &report, "%s%g", "a", 0.5);
    assert_ptr_equal(arena_text(&arena, "b", 1, &report), text + sizeof "a0.5");
    uint64_t seed = 1;
    for (int k = 0; k < 10000; k++) {
        size_t size = (size_t)random_between(&seed, 1, 70);
        char *item = arena_allocate(&arena, 1, size, &report);
        assert_int_equal((uintptr_t)item % (size % 16 == 8 ? 8 : 16), 0);
        assert_null(memchr(item, 1, size));
        memset(item, 1, size);
        arena_text(&arena, item, size / 2, &report);
    }
    assert_string_equal(text, "a0.5");
    arena_free(&arena);
}

static void only_well_formed_utf8_is_decoded(void **state) {
    (void)state;
    static const struct {
        const char *text;
        size_t length;
        uint32_t code;
    } cases[] = {{"a", 1, 'a'},
                 {"é", 2, 0xe9},
                 {"−", 3, 0x2212},
                 {"\xf4\x8f\xbf\xbf", 4, 0x10ffff},
                 {"\xf4\x90\x80\x80", 1, 0xfffd},
                 {"\xe0\x9f\xbf", 1, 0xfffd},
                 {"\xed\xa0\x80", 1, 0xfffd},
                 {"\xe2\x88", 1, 0xfffd},
                 {"\x80", 1, 0xfffd}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        uint32_t code;
        assert_int_equal(text_character(cases[k].text, strchr(cases[k].text, 0), &code), cases[k].length);
        assert_int_equal(code, cases[k].code);
    }
}

static void count_call(void *context, size_t index, int worker) {
    ((int *)context)[index] += worker >= 0 && worker < 5;
}

static void a_loop_visits_each_index_once(void **state) {
    (void)state;
    Report report = {0};
    Pool *pool = pool_create(5, &report);
    int calls[300] = {0};
    for (size_t count = 0; count <= COUNT_OF(calls); count++)
        pool_for(pool, count, count_call, calls);
    for (size_t k = 0; k < COUNT_OF(calls); k++)
        assert_int_equal(calls[k], COUNT_OF(calls) - k);
    pool_destroy(pool);
}

static void an_inverse_undoes_its_transform(void **state) {
    (void)state;
    Affine m = {{1, 2, 3}, {0, -1, 4}, {5, 6, 0}, {7, 8, 9}}, inverse = {0};
    assert_true(affine_invert(&m, &inverse));
    Vec3 point = {0.3, -2, 11};
    assert_near(vec_length(vec_sub(affine_point(&inverse, affine_point(&m, point)), point)), 0, 1e-12);
    m.y = m.x;
    assert_false(affine_invert(&m, &inverse));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_error_shows_its_line_and_caret),
        cmocka_unit_test(json_stays_text_and_numbers_read_back),
        cmocka_unit_test(an_impossible_allocation_is_reported),
        cmocka_unit_test(a_loop_visits_each_index_once),
        cmocka_unit_test(an_inverse_undoes_its_transform),
        cmocka_unit_test(an_arena_packs_its_items_and_keeps_them_aligned),
        cmocka_unit_test(only_well_formed_utf8_is_decoded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
