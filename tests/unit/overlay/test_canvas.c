#include "check.h"

#include <string.h>

#include "base/color.h"
#include "overlay/canvas.h"

enum { WIDTH = 240, HEIGHT = 80, PIXELS = WIDTH * HEIGHT };

static const Paint WHITE = {1, 1, 1, 1};
static Report report;
static Canvas canvas = {.report = &report};

static Image start(PixelFormat format) {
    Image image;
    assert_true(image_create(&image, WIDTH, HEIGHT, format, &report));
    return image;
}

// The area that is painted, which it also clears.
static double take_area(Image *image) {
    double area = 0;
    for (int k = 0; k < PIXELS; k++)
        area += image->pixels[4 * k + 3] / 255.0;
    memset(image->pixels, 0, 4 * (size_t)PIXELS);
    return area;
}

static void shapes_cover_their_true_areas(void **state) {
    (void)state;
    Image image = start(PIXELS_RGBA8);
    canvas.image = &image;
    canvas_disc(&canvas, (Point){50.3, 40.8}, 20, WHITE);
    assert_near(take_area(&image), M_PI * 400, 1);
    canvas_disc(&canvas, (Point){0, HEIGHT}, 20, WHITE);
    assert_near(take_area(&image), M_PI * 100, 1);
    canvas_box(&canvas, (Rect){10.25, 10.5, 100.5, 30}, 8, WHITE);
    assert_near(take_area(&image), 100.5 * 30 - (4 - M_PI) * 64, 1);
    // A line that doubles back is not painted twice.
    canvas_polyline(&canvas, (Point[]){{10, 10}, {130, 60}, {10, 10}}, 3, 3, paint_faded(WHITE, 0.5f));
    assert_near(take_area(&image), (130 * 3 + M_PI * 2.25) / 2, 2);
    canvas_box(&canvas, (Rect){NAN, 5, 1e300, INFINITY}, 2, WHITE);
    canvas_disc(&canvas, (Point){-1e18, 1e18}, 5, WHITE);
    canvas_text(&canvas, (Point){1e18, 40}, "far away", (TextStyle){20, WHITE, .halo = true});
    assert_near(take_area(&image), 0, 0);
    image_free(&image);
}

static Image draw_sample(PixelFormat format, const Paint *background) {
    Image image = start(format);
    canvas.image = &image;
    if (background)
        canvas_box(&canvas, (Rect){0, 0, WIDTH, HEIGHT}, 0, *background);
    canvas_disc(&canvas, (Point){200, 40}, 25, (Paint){0.9f, 0.2f, 0.1f, 0.6f});
    canvas_text(&canvas, (Point){8, 55}, "Sample 12", (TextStyle){44, {1, 0.9f, 0.7f, 1}, .halo = true});
    canvas.image = NULL;
    assert_false(canvas.failed);
    return image;
}

// Channel c of pixel k, laid over white, from 0 to 255.
static double over_white(const Image *image, int k, int c) {
    const uint16_t *words = (const uint16_t *)image->pixels + 4 * k;
    const float *floats = (const float *)image->pixels + 4 * k;
    double value = image->pixels[4 * k + c] / 255.0, alpha = image->pixels[4 * k + 3] / 255.0;
    if (image->format == PIXELS_RGBA16) {
        value = words[c] / 65535.0;
        alpha = words[3] / 65535.0;
    } else if (image->format == PIXELS_FLOAT) {
        alpha = floats[3];
        value = alpha > 0 ? linear_to_srgb(floats[c] / alpha) : 0;
    }
    return 255 * (value * alpha + 1 - alpha);
}

static void every_format_gives_one_picture_whether_opaque_or_transparent(void **state) {
    (void)state;
    Image expected = draw_sample(PIXELS_RGB8, &WHITE);
    for (PixelFormat format = PIXELS_RGBA8; format <= PIXELS_FLOAT; format++) {
        for (int opaque = 0; opaque < 2; opaque++) {
            Image image = draw_sample(format, opaque ? &WHITE : NULL);
            for (int k = 0; k < 3 * PIXELS; k++)
                if (k / 3 % WIDTH < 170) // the halo is thinned over the disc only where that is opaque
                    assert_near(over_white(&image, k / 3, k % 3), expected.pixels[k], 2);
            assert_near(over_white(&image, 62 * WIDTH + 200, 1), 255 * (0.2 * 0.6 + 0.4), 1);
            image_free(&image);
        }
    }
    image_free(&expected);
}

static void numbers_of_one_length_have_one_width(void **state) {
    (void)state;
    double expected = canvas_text_width(&canvas, "t = 00.00 Y", 100);
    assert_true(expected > 300);
    char text[32];
    for (int k = 0; k < 10000; k += 7) {
        snprintf(text, sizeof text, "t = %s%d.%02d Y", k < 1000 ? "\u2007" : "", k / 100, k % 100);
        assert_near(canvas_text_width(&canvas, text, 100), expected, 1e-9);
    }
}

static double area_of(const char *text) {
    Image image = start(PIXELS_RGBA8);
    canvas.image = &image;
    canvas_text(&canvas, (Point){10, 60}, text, (TextStyle){50, WHITE, .halo = false});
    canvas.image = NULL;
    double area = take_area(&image);
    image_free(&image);
    return area;
}

static void characters_that_the_main_font_lacks_come_from_another(void **state) {
    (void)state;
    double missing = area_of("\U0010fffd"), alef = area_of("\u05d0"), yod = area_of("\u05d9");
    assert_true(yod > 20 && alef > 2 * yod);
    assert_true(fabs(alef - missing) > 1 && fabs(yod - missing) > 1);
    assert_near(area_of("A\u05d0"), area_of("A") + alef, 1);
}

static void broken_text_is_shown_as_such(void **state) {
    (void)state;
    assert_near(area_of("a\xff\xc3"), area_of("a\ufffd\ufffd"), 0);
    assert_near(area_of("\t\r\x01\u2007"), 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shapes_cover_their_true_areas),
        cmocka_unit_test(every_format_gives_one_picture_whether_opaque_or_transparent),
        cmocka_unit_test(numbers_of_one_length_have_one_width),
        cmocka_unit_test(characters_that_the_main_font_lacks_come_from_another),
        cmocka_unit_test(broken_text_is_shown_as_such),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    canvas_free(&canvas);
    return failures;
}
