#include "loading.h"

#include "base/limit.h"
#include <string.h>

#include "load/import/mesh.h"

#define TRIANGLE "v 0 0 0\nv 2 0 0\nv 0 1 0\n"

static const Input FROM_FILE = {.text = "objects:\n  - {shape: mesh, file: m.obj}"};

static Animation *load_obj(const char *text) {
    write_text("m.obj", text);
    return load_input(FROM_FILE);
}

static Vec3 corner_of(const Mesh *mesh, size_t triangle, int corner) {
    const float *position = mesh->positions[mesh->triangles[triangle][corner]];
    return vec_add(mesh->origin, vec3(position[0], position[1], position[2]));
}

// Along its normal.
static Vec3 area_of(const Mesh *mesh, size_t triangle) {
    Vec3 first = corner_of(mesh, triangle, 0);
    return vec_scale(
        vec_cross(vec_sub(corner_of(mesh, triangle, 1), first), vec_sub(corner_of(mesh, triangle, 2), first)), 0.5);
}

static void every_spelling_gives_the_triangle(void **state) {
    (void)state;
    static const char *const cases[] = {
        TRIANGLE "f 1 2 3",
        "v 9 9 9\n" TRIANGLE "f -3 -2 -1\nv 9 9 9\n",
        "\ufeff# made by hand\r\nmtllib m.mtl\r\no thing\r\n\r\nV 0 0 0 1\r\n v\t2.0\u00a00 0 # c\r\nv 0 1e0 0 1 0 "
        "0\r\n"
        "usemtl red\r\ns off\r\nF 1 \\\r\n 2 3\r\n",
        "v 0,0 0,000 0\nv 2,000000 0 0\nv 0, 1, 0\nf 1// 2// 3//",
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        Animation *animation = load_obj(cases[k]);
        const Mesh *mesh = animation->objects[0].mesh;
        assert_string_equal(
            messages(),
            strstr(cases[k], "usemtl")
                ? "orrery: note: m.obj has materials or colours of its own, which `shape: model` would show\n"
                : "");
        assert_true(mesh->triangle_count == 1 && !mesh->normals && !mesh->uvs);
        assert_near(area_of(mesh, 0).z, 1, 0);
        assert_near(corner_of(mesh, 0, 1).x, 2, 0);
        assert_near(mesh->bounds.high.y, 1, 0);
        animation_free(animation);
    }
}

static void corners_keep_their_normals_and_coordinates(void **state) {
    (void)state;
    Animation *animation = load_obj(TRIANGLE "vt 0.25 0.75\nvt 1\nvn 0 0 5\nvn 0 -2 0\n"
                                             "f 1/1/1 2/2/1 3/1/1\nf 1/1/1 2//-1 3/2\n");
    const Mesh *mesh = animation->objects[0].mesh;
    const uint32_t *first = mesh->triangles[0], *second = mesh->triangles[1];
    assert_int_equal(mesh->vertex_count, 5);
    assert_int_equal(first[0], second[0]);
    assert_true(mesh->uvs[first[0]][0] == 0.25F && mesh->uvs[first[0]][1] == 0.75F && mesh->uvs[first[1]][0] == 1);
    assert_true(mesh->normals[first[1]][2] == 1 && mesh->normals[second[1]][1] == -1);
    assert_true(mesh->normals[second[2]][1] == 0 && mesh->normals[second[2]][2] == 0);
    animation_free(animation);
}

static void a_distant_mesh_keeps_its_detail(void **state) {
    (void)state;
    Animation *animation = load_input((Input){.text = "objects: [{shape: mesh, vertices: [[1e9, 0, 0], [1000000000.5, "
                                                      "0, 0], [1e9, 1, 0]], faces: [[0, 1, 2]]}]"});
    assert_near(area_of(animation->objects[0].mesh, 0).z, 0.25, 0);
    animation_free(animation);
}

// Triangles that overlap or stray outside would have more area than the polygon, or face the other way.
static void assert_tiled(const double (*points)[2], size_t count, Vec3 across, Vec3 along) {
    Buffer text = {0};
    double area = 0;
    for (size_t k = 0; k < count; k++) {
        const double *next = points[(k + 1) % count];
        Vec3 point = vec_add(vec_scale(across, points[k][0]), vec_scale(along, points[k][1]));
        buffer_printf(&text, "v %.17g %.17g %.17g\n", point.x, point.y, point.z);
        area += (points[k][0] * next[1] - points[k][1] * next[0]) / 2;
    }
    for (size_t k = 0; k < count; k++)
        buffer_printf(&text, "%s %zu", k ? "" : "f", k + 1);
    Animation *animation = load_obj(buffer_text(&text));
    const Mesh *mesh = animation->objects[0].mesh;
    assert_int_equal(mesh->triangle_count, count - 2);
    double covered = 0;
    for (size_t k = 0; k < mesh->triangle_count; k++)
        covered += vec_length(area_of(mesh, k));
    assert_near(covered / vec_length(vec_cross(across, along)), fabs(area), 1e-5 * fabs(area));
    animation_free(animation);
    buffer_free(&text);
}

static void concave_faces_are_tiled_exactly(void **state) {
    (void)state;
    static const double comb[][2] = {{0, 0}, {2, 0}, {5, 0}, {5, 3}, {4, 3}, {4, 1}, {4, 1},
                                     {3, 1}, {3, 3}, {2, 3}, {2, 1}, {1, 1}, {1, 3}, {0, 3}};
    static const double keyhole[][2] = {{0, 0}, {3, 0}, {3, 3}, {0, 3}, {0, 0}, {1, 1}, {1, 2}, {2, 2}, {2, 1}, {1, 1}};
    assert_tiled(comb, COUNT_OF(comb), vec3(1, 0, 0), vec3(0, 0, 1));
    assert_tiled(keyhole, COUNT_OF(keyhole), vec3(0, 1, 0), vec3(0, 0, 1));
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        double star[40][2], axes[6];
        size_t count = 4 + (size_t)random_between(&seed, 0, 36);
        for (size_t k = 0; k < count; k++) {
            double radius = random_between(&seed, 0.1, 1), angle = 2 * M_PI * (double)k / (double)count;
            star[k][0] = radius * cos(angle);
            star[k][1] = radius * sin(angle);
        }
        for (int k = 0; k < 6; k++)
            axes[k] = random_between(&seed, -1, 1);
        assert_tiled((const double(*)[2])star, count, vec3(axes[0], axes[1], axes[2]), vec3(axes[3], axes[4], axes[5]));
    }
}

static void a_wrong_file_names_its_line_and_the_asking_one(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {TRIANGLE "f 1 2", "m.obj:4:1: error: a face needs at least 3 corners...a.yaml:2:25: error: cannot use m.obj"},
        {TRIANGLE "v 1 2", "m.obj:4:1: error: v needs at least 3 numbers"},
        {TRIANGLE, "m.obj: error: there are no faces...a.yaml:2:25:"},
        {TRIANGLE "f 1 2 4", "m.obj:4:7: error: \"4\" names a vertex that is not among the 3"},
        {TRIANGLE "f 0 1 2", "count from 1"},
        {TRIANGLE "f 1 2 -4", "names a vertex"},
        {TRIANGLE "f 1 2 18446744073709551619", "names a vertex"},
        {TRIANGLE "f 1 2 3/1", "names a texture coordinate"},
        {TRIANGLE "f 1 \\\n2 3.5", "m.obj:5:3: error: \"3.5\" is not a corner"},
        {"v 0 nan 0", "m.obj:1:5: error: \"nan\" is not a finite number"},
        {"v 1,250 0 0", "no commas within numbers"},
        {"v 1e300 0 0\n" TRIANGLE "f 1 2 3", "too wide"},
        {"solid cube\nfacet normal 0 0 1\n", "\"solid\" is skipped...there are no faces"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        write_text("m.obj", cases[k][0]);
        assert_refused(FROM_FILE, cases[k][1]);
    }
    assert_refused((Input){.text = "objects: [{shape: mesh}]"}, "a mesh needs file, or vertices and faces");
    assert_refused(
        (Input){.text = "objects: [{shape: mesh, vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0]], faces: [[1, 2, 3]]}]"},
        "must be a vertex number from 0 to 2, not \"3\"");
}

static void limits_are_named(void **state) {
    (void)state;
    Buffer text = {0};
    for (int k = 0; k <= LIMIT_CONCAVE_CORNERS; k++)
        buffer_printf(&text, "v %d %d 0\n", k, k % 2 + (k == LIMIT_CONCAVE_CORNERS) * 9);
    for (int k = 0; k <= LIMIT_CONCAVE_CORNERS; k++)
        buffer_printf(&text, "%s %d", k ? "" : "f", k + 1);
    write_text("m.obj", buffer_text(&text));
    assert_refused(FROM_FILE, "limit of 4096");
    buffer_printf(&text, "%*d", LIMIT_LINE_BYTES, 1);
    write_text("m.obj", buffer_text(&text));
    assert_refused(FROM_FILE, "limit of 1048576 bytes");
    buffer_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_triangle),
        cmocka_unit_test(corners_keep_their_normals_and_coordinates),
        cmocka_unit_test(a_distant_mesh_keeps_its_detail),
        cmocka_unit_test(concave_faces_are_tiled_exactly),
        cmocka_unit_test(a_wrong_file_names_its_line_and_the_asking_one),
        cmocka_unit_test(limits_are_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
