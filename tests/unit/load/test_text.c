#include "check.h"

#include <iconv.h>
#include <string.h>

#include "base/text.h"

#define BYTES(text) text, sizeof(text) - 1

static void every_encoding_gives_the_same_text(void **state) {
    (void)state;
    static const struct {
        const char *bytes;
        size_t length;
    } cases[] = {
        {BYTES("a:é\n€")},
        {BYTES("\ufeffa:é\r\n€")},
        {BYTES("a:é\r€\x1a")},
        {BYTES("a:\xe9\r\n\x80")},
        {BYTES("\xff\xfe"
               "a\0:\0\xe9\0\r\0\n\0\xac\x20")},
        {BYTES("\xfe\xff\0a\0:\0\xe9\0\n\x20\xac")},
        {BYTES("a\0:\0\xe9\0\n\0\xac\x20")},
        {BYTES("\0a\0:\0\xe9\0\n\x20\xac")},
        {BYTES("\xff\xfe\0\0a\0\0\0:\0\0\0\xe9\0\0\0\n\0\0\0\xac\x20\0\0")},
        {BYTES("\0\0\0a\0\0\0:\0\0\0\xe9\0\0\0\n\0\0\x20\xac")},
    };
    Arena arena = {0};
    Report report = {0};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const Source *source = text_decode(&arena, "f", cases[k].bytes, cases[k].length, &report);
        assert_non_null(source);
        assert_string_equal(source->text, "a:é\n€");
        assert_int_equal(source->length, strlen(source->text));
    }
    arena_free(&arena);
}

static void what_is_not_text_is_refused(void **state) {
    (void)state;
    Arena arena = {0};
    Captured captured = {0};
    Report report = CAPTURING_REPORT(&captured);
    assert_null(text_decode(&arena, "f", BYTES("\x89PNG\r\n\x1a\n\0\0\0\r"), &report));
    assert_string_equal(captured.text, "this is not a text file: it holds zero bytes");
    assert_null(text_decode(&arena, "f",
                            BYTES("\xff\xfe"
                                  "a\0\n\0b"),
                            &report));
    assert_string_equal(captured.text, "this is not UTF-16LE text");
    assert_int_equal(captured.line, 2);
    arena_free(&arena);
}

static void a_stray_byte_costs_only_itself(void **state) {
    (void)state;
    static const char *const cases[][2] = {{"caf\xc3\xa9 \xff!", "café \ufffd!"},
                                           {"\xe2\x82 Привет", "\ufffd\ufffd Привет"},
                                           {"\xef\xbb\xbf\xe9", "\ufffd"},
                                           {"\xef\xbb\xbf\xf7\x93\x93\x93", "\ufffd\ufffd\ufffd\ufffd"},
                                           {"plain \x81 text", "plain \ufffd text"}};
    Arena arena = {0};
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_string_equal(text_decode(&arena, "f", cases[k][0], strlen(cases[k][0]), &(Report){0})->text,
                            cases[k][1]);
    arena_free(&arena);
}

static TextEncoding guess_once_saved(const char *text, const char *encoding) {
    char saved[256], *in = (char *)text, *out = saved;
    size_t left = strlen(text), room = sizeof saved;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
    iconv_close(converter);
    return text_guess_encoding(saved, (size_t)(out - saved));
}

static void other_code_pages_are_told_from_the_western_one(void **state) {
    (void)state;
    static const char *const western[] = {"Größe: 5 µm", "posição à direita", "“Été” – 20 °C ±1", "Það þýðir", "½ × ¼"};
    static const char *const others[][2] = {
        {"Привет, мир", "CP1251"},   {"да", "KOI8-R"},   {"温度 300 K", "GBK"},  {"テスト", "SHIFT_JIS"},
        {"こんにちは", "SHIFT_JIS"}, {"안녕", "EUC-KR"}, {"Γειά σου", "CP1253"}, {"分子動力學", "BIG5"}};
    for (size_t k = 0; k < COUNT_OF(western); k++) {
        assert_int_equal(guess_once_saved(western[k], "CP1252"), TEXT_WINDOWS_1252);
        assert_int_equal(guess_once_saved(western[k], "UTF-8"), TEXT_UTF8);
    }
    for (size_t k = 0; k < COUNT_OF(others); k++)
        if (guess_once_saved(others[k][0], others[k][1]) != TEXT_UNKNOWN)
            fail_msg("%s in %s", others[k][0], others[k][1]);
}

static void only_near_words_are_suggested(void **state) {
    (void)state;
    static const char *const names[] = {"position", "rotate", "radius", "radius_scale", "fov", "up"};
    static const char *const cases[][2] = {{"postion", "position"}, {"Raduis", "radius"},
                                           {"rotation", "rotate"},  {"pos", "position"},
                                           {"fvo", "fov"},          {"radiusscale", "radius_scale"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_string_equal(text_nearest(cases[k][0], names, COUNT_OF(names)), cases[k][1]);
    assert_null(text_nearest("banana", names, COUNT_OF(names)));
    assert_null(text_nearest("x", names, COUNT_OF(names)));
    assert_null(text_nearest("", names, COUNT_OF(names)));
}

static void a_name_can_be_shown_whatever_its_bytes(void **state) {
    (void)state;
    Arena arena = {0};
    Report report = {0};
    assert_string_equal(text_decode_name(&arena, BYTES("caf\xc3\xa9"), &report), "caf\xc3\xa9");
    assert_string_equal(text_decode_name(&arena, BYTES("caf\xe9"), &report), "caf\xc3\xa9");
    assert_string_equal(text_decode_name(&arena, BYTES("\x90\x85 1"), &report), "?? 1");
    assert_string_equal(text_decode_name(&arena, BYTES("a\0b"), &report), "a?b");
    assert_int_equal(report_status(&report), STATUS_OK);
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_can_be_shown_whatever_its_bytes),
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(what_is_not_text_is_refused),
        cmocka_unit_test(a_stray_byte_costs_only_itself),
        cmocka_unit_test(other_code_pages_are_told_from_the_western_one),
        cmocka_unit_test(only_near_words_are_suggested),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
