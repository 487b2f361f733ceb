// Calls every function of release 0.1.0 through that release's own header.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "orrery.h"

// Memory after a struct is not the library's to read, whatever members it has gained.
#define FENCED(Type, name, ...) \
    struct { \
        Type value; \
        uint8_t fence[64]; \
    } name = {{.size = sizeof(Type), __VA_ARGS__}, {0}}; \
    memset((name).fence, 0xff, sizeof(name).fence)

typedef struct {
    OrreryMessage message; // its texts do not last
    bool names_the_key;
    OrreryProgress progress;
    bool cancel;
} Seen;

static void keep_message(void *user, const OrreryMessage *message) {
    Seen *seen = user;
    seen->message = *message;
    seen->names_the_key = strstr(message->text, "objets") && strstr(message->formatted, message->file);
}

static bool keep_progress(void *user, const OrreryProgress *progress) {
    Seen *seen = user;
    seen->progress = *progress;
    return !seen->cancel;
}

static OrreryAnimation *load_small(void) {
    const char *const settings[] = {"movie.size=32x18",   "movie.fps=30000/1001", "movie.duration=6f",
                                    "background=#402010", "objects=[]",           NULL};
    FENCED(OrreryLoadOptions, options, .quality = ORRERY_BEST, .threads = 1, .settings = settings);
    OrreryAnimation *animation;
    assert_int_equal(orrery_load(EXAMPLES "/orbit.yaml", &options.value, NULL, &animation), ORRERY_OK);
    return animation;
}

static void it_loads_and_tells(void **state) {
    (void)state;
    assert_int_equal(strncmp(orrery_version(), "0.", 2), 0); // the first number is the library's soname
    assert_non_null(strstr("generic avx2 avx512", orrery_instruction_set()));
    OrreryAnimation *animation = load_small();
    const OrreryInfo *info = orrery_info(animation);
    assert_true(info->width == 32 && info->height == 18 && info->frames == 6 && info->loop);
    assert_true(info->fps_numerator == 30000 && info->fps_denominator == 1001);
    assert_float_equal(orrery_frame_time(animation, 3), 0.1001, 1e-6);
    orrery_free(animation);
}

static void it_renders_each_format(void **state) {
    (void)state;
    OrreryAnimation *animation = load_small();
    OrreryRenderer *renderer;
    assert_int_equal(orrery_renderer_create(animation, 2, NULL, &renderer), ORRERY_OK);
    const size_t pixel_bytes[] = {3, 4, 8, 16};
    for (OrreryPixelFormat format = ORRERY_RGB8; format <= ORRERY_RGBA_FLOAT; format++) {
        const OrreryImage *image;
        assert_int_equal(orrery_render(renderer, 0.1, format, NULL, &image), ORRERY_OK);
        assert_true(image->width == 32 && image->height == 18 && image->format == format);
        assert_int_equal(image->stride, 32 * pixel_bytes[format]);
        if (format == ORRERY_RGBA_FLOAT)
            assert_float_equal(*(const float *)image->pixels, 0.05127, 1e-4);
        else if (format == ORRERY_RGBA16)
            assert_in_range(*(const uint16_t *)image->pixels, 0x4040 - 2, 0x4040 + 2);
        else
            assert_memory_equal(image->pixels, "\x40\x20\x10", 3);
    }
    const char *json;
    assert_int_equal(orrery_inspect(renderer, 0, NULL, &json), ORRERY_OK);
    assert_non_null(strstr(json, "\"camera\""));
    orrery_renderer_free(renderer);
    orrery_free(animation);
}

static void it_writes_reports_and_cancels(void **state) {
    (void)state;
    char folder[] = P_tmpdir "/orrery-release-XXXXXX";
    assert_true(mkdtemp(folder) && chdir(folder) == 0);
    Seen seen = {.cancel = true};
    FENCED(OrreryObserver, observer, .on_message = keep_message, .on_progress = keep_progress, .user = &seen);
    FENCED(OrreryWriteOptions, movie, .threads = 1, .fresh = true, .has_crf = true, .crf = 30, .codec = "h264",
           .preset = "fast", .bits = 10, .encoder_options = (const char *[]){"bf=0", NULL});
    FENCED(OrreryWriteOptions, frames, .has_range = true, .first = 1, .last = 5, .step = 3);
    OrreryAnimation *animation = load_small();
    assert_int_equal(orrery_write_movie(animation, "a.mp4", &movie.value, &observer.value), ORRERY_CANCELLED);
    seen.cancel = false;
    assert_int_equal(orrery_write_movie(animation, "a.mp4", &movie.value, &observer.value), ORRERY_OK);
    assert_true(seen.progress.stage == ORRERY_JOINING && seen.progress.done == 6 && seen.progress.total == 6);
    assert_int_equal(orrery_write_frames(animation, "%d.png", &frames.value, NULL), ORRERY_OK);
    orrery_free(animation);

    FILE *file = fopen("bad.yaml", "w");
    assert_true(file && fputs("movie: {}\nobjets: []\n", file) >= 0 && fclose(file) == 0);
    assert_int_equal(orrery_load("bad.yaml", NULL, &observer.value, &animation), ORRERY_BAD_INPUT);
    assert_true(seen.message.severity == ORRERY_ERROR && seen.message.line == 2 && seen.message.column == 1);
    assert_true(seen.names_the_key && !animation);
    // These files are all that was written.
    assert_false(unlink("a.mp4") || unlink("1.png") || unlink("4.png") || unlink("bad.yaml") || rmdir(folder));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_loads_and_tells), cmocka_unit_test(it_renders_each_format),
                                       cmocka_unit_test(it_writes_reports_and_cancels)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
