// Radii, colours, selections and what is kept in view.
#include "stage.h"

#include <string.h>

#include "base/color.h"

// A cube of 5 by 5 by 5, then any extra row. `tail` ends each of its rows.
static const ParticleFacts *open_lattice(const char *header, double spacing, double offset, const char *tail,
                                         const char *extra, ParticleOptions options) {
    Buffer text = {0};
    buffer_printf(&text, "%s\n", header);
    for (int x = 0; x < 5; x++)
        for (int y = 0; y < 5; y++)
            for (int z = 0; z < 5; z++)
                buffer_printf(&text, "%.17g,%.17g,%.17g%s\n", offset + x * spacing, y * spacing, z * spacing, tail);
    buffer_add(&text, extra);
    const ParticleFacts *facts = open_text(text.data, options);
    buffer_free(&text);
    return facts;
}

static void assert_color(const float color[3], uint32_t srgb) {
    for (int k = 0; k < 3; k++)
        assert_near(linear_to_srgb(color[k]) * 255, srgb >> 8 * (2 - k) & 0xff, 1.5);
}

static void radii_suit_the_data_in_any_unit(void **state) {
    (void)state;
    static const double spacings[] = {1, 1e-10, 1e11};
    for (size_t k = 0; k < COUNT_OF(spacings); k++) {
        double spacing = spacings[k];
        const ParticleFacts *facts = open_lattice("x,y,z", spacing, 1e8 * spacing, "", "", DEFAULTS);
        assert_near(facts->radius / spacing, 0.5, 1e-6);
        assert_near(facts->bounds.high.y / spacing, 4.5, 1e-6);
        ParticlePose pose = pose_at(0);
        assert_null(pose.legend);
        assert_near(ball_center(&pose, pose.particle_set.balls[25]).x / spacing, 1e8 + 1, 1e-6);
    }
    assert_near(open_lattice("x,y,z,element", 2.5, 0, ",Cu", "", DEFAULTS)->radius, 1.32, 0);
    assert_near(open_lattice("x,y,z,element", 0.25, 0, ",Cu", "", DEFAULTS)->radius, 0.125, 1e-9);
    assert_near(open_lattice("x,y,z,element", 1.1, 0, ",Ar", "", DEFAULTS)->radius, 0.55, 1e-9);
    assert_near(open_lattice("x,y,z,Diameter", 1e-4, 0, ",1e-4", "6.7e-204,0,0,\n", DEFAULTS)->radius, 5e-5, 0);
    ParticleRequest request = request_at(0);
    request.radius_scale = 3;
    assert_near(pose_for(request).radii[0], 15e-5, 1e-12);
    request.radius = 2;
    assert_near(pose_for(request).radii[0], 6, 0);
    assert_true(open_text("x,y\n3,4\n", DEFAULTS)->radius > 0);
}

static void every_element_has_a_colour_and_a_radius(void **state) {
    (void)state;
    Buffer text = {0};
    buffer_add(&text, "atomic number,x,y\n");
    for (int number = 1; number <= 118; number++)
        buffer_printf(&text, "%d,%d,0\n", number, 4 * number);
    assert_true(open_text(text.data, DEFAULTS)->has_elements);
    buffer_free(&text);
    ParticlePose pose = pose_at(0);
    for (int k = 0; k < 118; k++)
        assert_in_range(pose.radii[k] * 100, 70, 270);
    assert_color(pose.particle_set.colors[0], 0xffffff);
    assert_color(pose.particle_set.colors[7], 0xff0d0d);
    assert_color(pose.particle_set.colors[78], 0xffd123);
}

static void strays_move_neither_the_view_nor_the_colours(void **state) {
    (void)state;
    const ParticleFacts *facts = open_lattice("x,y,z", 1, 0, "", "1e30,2,2\n", (ParticleOptions){.color_by.text = "x"});
    assert_at(facts->bounds.high, 4.5, 4.5, 4.5);
    ParticlePose pose = pose_at(0);
    assert_true(pose.legend->low == 0 && pose.legend->high == 4 && !pose.legend->names);
    assert_color(pose.particle_set.colors[0], 0x440154);
    assert_color(pose.particle_set.colors[124], 0xfde725);
    assert_true(isfinite(pose.particle_set.balls[125].x));
    facts = open_text("t,x,y\n0,0,0\n0,1,0\n0,0,1\n0,1,1\n1,0,0\n1,1,0\n1,0,1\n1,1e6,1\n", DEFAULTS);
    assert_near(facts->bounds.high.x, 1, 0.2);
}

static void a_constant_column_gets_the_middle_colour(void **state) {
    (void)state;
    static const char *const tails[] = {",0", ",-7", ",6.7e-204", ",1e250"};
    for (size_t k = 0; k < COUNT_OF(tails); k++) {
        open_lattice("x,y,z,Charge (e)", 1, 0, tails[k], "", (ParticleOptions){.color_by.text = "charge"});
        ParticlePose pose = pose_at(0);
        assert_true(pose.legend->low < pose.legend->high);
        assert_string_equal(pose.legend->title, "Charge (e)");
        assert_color(pose.particle_set.colors[60], 0x21908c);
    }
}

static const char MOVING[] = DUMP(0, 2, "id type x y z vx vy vz c_s[1]") "1 1 9.5 0 0 3 4 0 -1\n2 3 5 5 0 0 0 1 0\n" //
    DUMP(10, 2, "id type x y z vx vy vz c_s[1]") "1 1 0.5 0 0 0 0 9 2\n2 3 5 5 4 0 0 1 4\n";

static void one_range_serves_the_whole_movie(void **state) {
    (void)state;
    static const struct {
        const char *color_by, *colormap;
        double low, high;
    } cases[] = {{"speed", NULL, 1, 9},
                 {"VX", NULL, 0, 3},
                 {"c_s[1]", "magma", -1, 4},
                 {"c_s[1]", "coolwarm", -4, 4},
                 {"=2 * c_s[1] + z", NULL, -2, 12},
                 {"type", "plasma", 1, 3}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        open_text(MOVING, (ParticleOptions){.color_by.text = cases[k].color_by, .colormap.text = cases[k].colormap});
        for (int snapshot = 0; snapshot < 2; snapshot++) {
            assert_near(pose_at(snapshot).legend->low, cases[k].low, 0);
            assert_near(pose_at(snapshot).legend->high, cases[k].high, 0);
        }
    }
    open_text(MOVING, (ParticleOptions){.color_by.text = "speed"});
    ParticleRequest request = request_at(0.5);
    request.has_color_range = true;
    request.color_range[1] = 14;
    assert_color(pose_for(request).particle_set.colors[0], 0x21908c);
}

static void speed_comes_from_positions_without_velocities(void **state) {
    (void)state;
    open_text(DUMP(0, 2, "id x y z") "1 9.5 0 0\n2 5 5 0\n" DUMP(10, 2, "id x y z") "2 5 5 4\n1 0.5 0 0\n",
              (ParticleOptions){.color_by.text = "speed"});
    ParticlePose pose = pose_at(0);
    assert_near(pose.legend->low, 0.1, 1e-12);
    assert_near(pose.legend->high, 0.4, 1e-12);
    assert_color(pose.particle_set.colors[0], 0x440154);
    assert_color(pose.particle_set.colors[1], 0xfde725);
}

static void kinds_change_halfway(void **state) {
    (void)state;
    open_text("1\n\nO 0 0 0\n1\n\nH 1 0 0\n1\n\nO 2 0 0\n", DEFAULTS);
    static const double snapshots[] = {0, 0.4, 0.6, 0.7, 1, 1.4, 1.5, 0.3, 2};
    for (size_t k = 0; k < COUNT_OF(snapshots); k++)
        assert_color(pose_at(snapshots[k]).particle_set.colors[0], round(snapshots[k]) == 1 ? 0xffffff : 0xff0d0d);
}

static void select_sees_columns_names_and_the_moment(void **state) {
    (void)state;
    static const char text[] = "t,element,Group,x,y,mass\n0,H,Left,0,0,1\n0,O,Right,1,0,16\n0,CL,Right,2,0,\n"
                               "2,H,Left,0,4,1\n2,O,Right,1,0,16\n2,CL,Right,2,0,\n";
    static const char *const cases[][2] = {{"=element != H", "12"},  {"=element == 17", "2"},      {"=type == Cl", "2"},
                                           {"=group == Left", "0"},  {"=y > 1.9 && y < 2.1", "0"}, {"mass > 2", "1"},
                                           {"=id < time + 1", "01"}, {"=speed < 1", "12"},         {"=0", ""}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        open_text(text, (ParticleOptions){.select.text = cases[k][0]});
        ParticlePose pose = pose_at(0.5);
        char shown[4] = "";
        for (size_t row = 0, count = 0; row < 3; row++)
            if (pose.particle_set.balls[row].radius > 0)
                shown[count++] = (char)('0' + row);
        assert_string_equal(shown, cases[k][1]);
        assert_int_equal(pose.count, strlen(shown));
    }
    assert_refused("a.csv", text, (ParticleOptions){.select.text = "=group == Lift"}, 0, "'Lift' is not a column");
    assert_refused("a.csv", text, (ParticleOptions){.select.text = "=mas > 1"}, 0, "mas");
    assert_non_null(strstr(said.hint, "mass"));
    assert_refused("a.csv", text, (ParticleOptions){.color_by.text = "weight"}, 0, "no column 'weight'");
    open_text(text, (ParticleOptions){.color_by.text = "group"});
    assert_string_equal(pose_at(0).legend->names[1], "Right");
    open_text("x,y,chain\n0,0,A\n1,0,B\n", (ParticleOptions){.color_by.text = "chain"});
    assert_string_equal(pose_at(0).legend->names[0], "A");
}

static void beside_backbones_the_legend_lists_what_is_drawn(void **state) {
    (void)state;
    static const char text[] = "ATOM      1  CA  MET A   1       0.000   0.000   0.000\n"
                               "ATOM      2  SD  MET A   1       0.000   2.000   0.000\n"
                               "ATOM      3  CA  ALA A   2       3.800   0.000   0.000\n"
                               "ATOM      4  CA  ALA B   1       0.000   9.000   0.000\n"
                               "ATOM      5  CA  ALA B   2       3.800   9.000   0.000\n"
                               "HETATM    6  O   HOH W   1       9.000   9.000   9.000\n";
    open_text(text, (ParticleOptions){.backbone = true});
    ParticlePose pose = pose_at(0);
    assert_int_equal(pose.legend->count, 3);
    assert_string_equal(pose.legend->names[0], "O");
    assert_string_equal(pose.legend->names[1], "chain A");
    assert_string_equal(pose.legend->names[2], "chain B");
    assert_near(pose.legend->colors[1].x, pose.particle_set.capsules[0].color[0], 1e-6);
    assert_near(pose.legend->colors[2].x, pose.particle_set.capsules[pose.particle_set.capsule_count - 1].color[0],
                1e-6);
    open_text(text, (ParticleOptions){.backbone = true, .select.text = "=y > 5"});
    assert_int_equal(pose_at(0).legend->count, 2);
    assert_string_equal(pose_at(0).legend->names[1], "chain B");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STAGED(radii_suit_the_data_in_any_unit),
        STAGED(every_element_has_a_colour_and_a_radius),
        STAGED(strays_move_neither_the_view_nor_the_colours),
        STAGED(a_constant_column_gets_the_middle_colour),
        STAGED(one_range_serves_the_whole_movie),
        STAGED(speed_comes_from_positions_without_velocities),
        STAGED(kinds_change_halfway),
        STAGED(beside_backbones_the_legend_lists_what_is_drawn),
        STAGED(select_sees_columns_names_and_the_moment),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
