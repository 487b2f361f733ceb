#include "check.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "overlay/overlay.h"

enum { WIDTH = 400, HEIGHT = 240, PIXELS = WIDTH * HEIGHT };

static const Vec3 WHITE = {1, 1, 1}, RED = {1, 0, 0}, GREEN = {0, 1, 0}, BLUE = {0, 0, 1};
static Report report;
static Overlay *overlay;
static Image image;

static void draw(const Label *labels, size_t count, int grey) {
    memset(image.pixels, grey, 3 * (size_t)PIXELS);
    Scene scene = {.settings.transfer = TRANSFER_NONE, .label_count = count, .labels = labels};
    assert_true(overlay_draw(overlay, &scene, &image, &report));
}

// On black: the pixels in which just the colour's own channels are lit.
static Bounds find(Vec3 color, double *ink) {
    Bounds bounds = BOUNDS_EMPTY;
    double total = 0;
    for (int y = 0; y < HEIGHT; y++) {
        const uint8_t *p = image_row(&image, y);
        for (int x = 0; x < WIDTH; x++, p += 3) {
            if (!p[0] == !color.x && !p[1] == !color.y && !p[2] == !color.z) {
                bounds = bounds_include(bounds, vec3(x, y, 0));
                total += p[0] + p[1] + p[2];
            }
        }
    }
    assert_false(bounds_empty(bounds));
    if (ink)
        *ink = total;
    return bounds;
}

static Label text_at(const char *text, double x, double y, double size) {
    return (Label){.text = text, .placed = true, .x = x, .y = y, .size = size, .color = WHITE};
}

static Bounds draw_one(Label label, double *ink) {
    draw(&label, 1, 0);
    return find(label.color, ink);
}

static void position_and_size_are_parts_of_the_picture(void **state) {
    (void)state;
    Bounds near = draw_one(text_at("HIH", 0.1, 0.2, 0.2), NULL);
    assert_near(near.low.x, 0.1 * WIDTH + 3, 3);
    assert_near(near.low.y, 0.2 * HEIGHT, 1.5);
    assert_near(near.high.y - near.low.y, 0.73 * 0.2 * HEIGHT, 1.5);
    assert_near(bounds_middle(draw_one(text_at("HIH", 0.5, 0.5, 0.2), NULL)).x, 0.5 * WIDTH, 1);
    assert_near(draw_one(text_at("HIH", 0.9, 0.9, 0.2), NULL).high.x, 0.9 * WIDTH - 4, 3);
    Bounds lines = draw_one(text_at("H\n\nH\n", 0.1, 0.2, 0.1), NULL);
    assert_near(lines.high.y - lines.low.y, (0.73 + 2 * 1.3) * 0.1 * HEIGHT, 1.5);
}

static void a_label_is_whole_wherever_it_is_put(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int round = 0; round < 40; round++) {
        const char *text = round % 2 ? "Jumpy gj\nsecond line" : "A title that is far too long to fit as it is";
        double size = random_between(&seed, 0.05, 0.6), expected, ink;
        draw_one(text_at(text, 0.5, 0.5, size), &expected);
        Bounds found = draw_one(text_at(text, random_between(&seed, -1, 2), random_between(&seed, -1, 2), size), &ink);
        assert_near(ink / expected, 1, 0.01);
        assert_true(found.low.x > 0 && found.low.y > 0 && found.high.x < WIDTH - 1 && found.high.y < HEIGHT - 1);
    }
}

static void unplaced_labels_keep_clear_of_all_others(void **state) {
    (void)state;
    uint64_t seed = 9;
    for (int round = 0; round < 40; round++) {
        Legend bar = {"speed", 2, (Vec3[]){{1, 0, 1}, {1, 0, 1}}, NULL, 0, 5};
        Legend key = {"type", 2, (Vec3[]){{0, 1, 1}, {0, 1, 1}}, (const char *[]){"Cu", "Zr"}, 0, 0};
        Label labels[] = {{.text = "one", .size = random_between(&seed, 0.05, 0.15), .color = RED},
                          {.legend = &bar, .size = 0.04, .color = {1, 0, 1}},
                          {.text = "2\n2\n2", .size = random_between(&seed, 0.05, 0.2), .color = GREEN},
                          {.legend = &key, .size = 0.04, .color = {0, 1, 1}},
                          text_at("placed", random_between(&seed, 0, 1), random_between(&seed, 0, 0.6), 0.08)};
        draw(labels, COUNT_OF(labels), 0);
        Bounds found[COUNT_OF(labels)];
        for (size_t a = 0; a < COUNT_OF(labels); a++) {
            found[a] = find(labels[a].color, NULL);
            for (size_t b = 0; b < a; b++)
                assert_true(found[a].high.x < found[b].low.x || found[b].high.x < found[a].low.x ||
                            found[a].high.y < found[b].low.y || found[b].high.y < found[a].low.y);
        }
    }
}

static void more_labels_than_fit_still_come_to_an_end(void **state) {
    (void)state;
    Label labels[300];
    for (size_t k = 0; k < COUNT_OF(labels); k++)
        labels[k] = (Label){.text = "many", .size = 0.1, .color = WHITE};
    draw(labels, COUNT_OF(labels), 0);
    assert_true(find(WHITE, NULL).high.x > 0.9 * WIDTH);
}

static void text_shows_even_on_its_own_colour(void **state) {
    (void)state;
    for (int grey = 0; grey <= 255; grey += 51) {
        Label label = text_at("Legible", 0.5, 0.5, 0.15);
        label.color = vec_scale(WHITE, grey / 255.0);
        draw(&label, 1, grey);
        int apart = 0;
        for (int k = 0; k < PIXELS; k++)
            apart += abs(image.pixels[3 * k] - grey) > 40;
        assert_true(apart > 500);
    }
}

static void a_bar_runs_from_its_first_colour_up_to_its_last(void **state) {
    (void)state;
    Legend bar = {NULL, 2, (Vec3[]){RED, BLUE}, NULL, 0, 1};
    draw(&(Label){.legend = &bar, .size = 0.06, .color = GREEN}, 1, 0);
    Bounds found = find(vec3(1, 0, 1), NULL);
    assert_true(found.low.x > 0.75 * WIDTH && found.high.y - found.low.y > 0.7 * HEIGHT);
    for (int y = (int)found.low.y + 2; y < found.high.y - 1; y++) {
        const uint8_t *pixel = image_row(&image, y) + 3 * (size_t)bounds_middle(found).x;
        double down = (y - found.low.y) / (found.high.y - found.low.y);
        assert_near(pixel[0], 255 * down, 3);
        assert_near(pixel[2], 255 * (1 - down), 3);
    }
}

static void a_key_of_any_length_shows_every_colour(void **state) {
    (void)state;
    enum { MOST = 118 };
    Vec3 colors[MOST];
    const char *names[MOST];
    for (int k = 0; k < MOST; k++) {
        colors[k] = vec3(1, (k + 1) / 255.0, 0);
        names[k] = "Xx";
    }
    for (size_t count = 1; count <= MOST; count += 39) {
        Legend key = {"element", count, colors, names, 0, 0};
        draw(&(Label){.legend = &key, .size = 0.06, .color = BLUE}, 1, 0);
        int areas[256] = {0};
        for (int k = 0; k < PIXELS; k++)
            areas[image.pixels[3 * k + 1]] += image.pixels[3 * k] == 255;
        for (size_t k = 1; k <= count; k++)
            assert_true(areas[k] > 12);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(position_and_size_are_parts_of_the_picture),
        cmocka_unit_test(a_label_is_whole_wherever_it_is_put),
        cmocka_unit_test(unplaced_labels_keep_clear_of_all_others),
        cmocka_unit_test(more_labels_than_fit_still_come_to_an_end),
        cmocka_unit_test(text_shows_even_on_its_own_colour),
        cmocka_unit_test(a_bar_runs_from_its_first_colour_up_to_its_last),
        cmocka_unit_test(a_key_of_any_length_shows_every_colour),
    };
    overlay = overlay_create(&report);
    if (!overlay || !image_create(&image, WIDTH, HEIGHT, PIXELS_RGB8, &report))
        return 1;
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    image_free(&image);
    overlay_destroy(overlay);
    return failures;
}
