// XYZ, LAMMPS and PDB files, gzip and globs.
#include "stage.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void assert_key(ParticlePose pose, const char *wanted) {
    Buffer names = {0};
    for (size_t k = 0; k < pose.legend->count; k++)
        buffer_printf(&names, "%s%s", k ? " " : "", pose.legend->names[k]);
    assert_string_equal(buffer_text(&names), wanted);
    buffer_free(&names);
}

static void xyz_in_its_many_forms(void **state) {
    (void)state;
    static const char *const files[] = {
        "2\nwater\nO 0.1 2 3\nH 1 2 3\n",
        "\n 2 \r\n\r\n  o\t0.1\t2\t3\r\n  H1\t1\t2\t3\r\n\r\n",
        "2\r\rO 0.1 2 3\rH 1 2 3",
        "2\natomic numbers\n8 0.1 2 3\n1 1 2 3\n",
        "2\nextra columns\nO 0.1 2 3 -0.8 a\nH 1 2 3 0.4 b\n",
        "2\nE = -76.4, lattice=fcc Properties=none \"open\nO 0.1 2 3\nH 1 2 3\n",
        "2\nFortran\nO 1.0D-01 2.0d+00 0.3D1\nH 0.1+001 2 3\n",
        "2\nProperties=pos:R:3:species:S:1\n0.1 2 3 O\n1 2 3 H\n",
        "2\nnote=\"Properties=x:R:1\" flag properties = \"tag:S:1:Z:I:1:pos:R:3\"\n\"a b\" 8 0.1 2 3\nc 1 1 2 3\n",
        "\357\273\2772\ncaf\xe9\nO 0.1 2 3\nH 1 2 3\n",
    };
    for (size_t k = 0; k < COUNT_OF(files); k++) {
        const ParticleFacts *facts = open_text(files[k], DEFAULTS);
        ParticlePose pose = pose_at(0);
        assert_true(facts->snapshots == 1 && pose.count == 2 && facts->has_elements && !facts->has_cell && !said.count);
        assert_at(pose.positions[0], 0.1, 2, 3);
        assert_at(pose.positions[1], 1, 2, 3);
        assert_near(pose.radii[0], 1.52, 0);
        assert_key(pose, "H O");
    }
}

static void xyz_numbers_and_letters_may_be_types(void **state) {
    (void)state;
    static const char *const files[][2] = {{"2\nAtoms. Timestep: 50\n1 0 0 0\n6 1 0 0\n", "1 6"},
                                           {"2\n\n1 0 0 0\n2 1 0 0\n", "1 2"},
                                           {"2\n\nA 0 0 0\nB 1 0 0\n", "B A"}};
    for (size_t k = 0; k < COUNT_OF(files); k++) {
        const ParticleFacts *facts = open_text(files[k][0], DEFAULTS);
        assert_true(facts->has_types && !facts->has_elements);
        assert_key(pose_at(0), files[k][1]);
        assert_near(pose_at(0).timestep, k ? 0 : 50, 0);
    }
}

static void extended_xyz_gives_cell_time_and_ids(void **state) {
    (void)state;
    const ParticleFacts *facts = open_text(
        "2\nLattice=\"10 0 0 0 10 0 0 0 10\" pbc=\"T F F\" Time=1.5 Properties=species:S:1:pos:R:3:id:I:1\n"
        "H 9.8 9.8 0 7\nH 1 1 1 3\n"
        "2\nLattice=[[10,0,0], [0,10,0], [0,0,10]] pbc=[T, F, F] time=2.5 Properties=id:I:1:pos:R:3:species:S:1\n"
        "3 1 1 1 H\n7 0.2 0.2 0 H\n",
        DEFAULTS);
    assert_true(facts->has_cell && facts->has_time);
    ParticlePose pose = pose_at(0.25);
    assert_near(pose.time, 1.75, 0);
    assert_int_equal(pose.ids[1], 7);
    assert_at(pose.positions[1], 9.9, 7.4, 0);
}

static void lammps_columns_may_be_scaled_and_change(void **state) {
    (void)state;
    const ParticleFacts *facts =
        open_text("ITEM: UNITS\nlj\nITEM: TIME\n0.5\nITEM: TIMESTEP\n100\nITEM: NUMBER OF ATOMS\n1\n"
                  "ITEM: BOX BOUNDS\n-5 5\n0 20\n1 2\nITEM: ATOMS id type xs ys zs\n1 1 0.6 0.1 0.5\n" //
                  DUMP(200, 1, "zu type yu id xu") "3 1 2 1 21\n"                                      //
                  DUMP(300, 1, "id x ys zsu type") "1 4 0.5 1.5 1\n",
                  DEFAULTS);
    assert_true(facts->snapshots == 3 && facts->has_time && facts->has_timestep && facts->has_types && !said.count);
    assert_at(pose_at(0).positions[0], 1, 2, 1.5);
    assert_near(pose_at(0).time, 0.5, 0);
    assert_at(pose_at(1).positions[0], 21, 2, 3);
    assert_at(pose_at(2).positions[0], 4, 5, 15);
    assert_near(pose_at(1.5).timestep, 250, 0);
}

// Each is the cell from (1, 2, 3) with the edges (10, 0, 0), (-2, 8, 0) and (3, -1, 6).
static void lammps_triclinic_bounds_enclose_the_cell(void **state) {
    (void)state;
    static const char *const boxes[] = {"xy xz yz pp pp pp\n-1 14 -2\n1 10 3\n3 9 -1",
                                        "xy xz yz\n-1 14 -2\n1 10 3\n3 9 -1",
                                        "abc origin pp pp pp\n10 0 0 1\n-2 8 0 2\n3 -1 6 3"};
    static const char *const rows[] = {"xs ys zs ix iy iz\n0.5 0.25 0.5 1 -1 2", "x y z ix iy iz\n7 3.5 6 1 -1 2",
                                       "xs y z ix iy iz\n0.5 3.5 6 1 -1 2"};
    for (size_t k = 0; k < COUNT_OF(boxes) * COUNT_OF(rows); k++) {
        char text[300];
        snprintf(text, sizeof text,
                 "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS %s\nITEM: ATOMS %s\n", boxes[k / 3],
                 rows[k % 3]);
        open_text(text, DEFAULTS);
        assert_at(pose_at(0).positions[0], 7, 3.5, 6);
        open_text(text, (ParticleOptions){.unwrap = true});
        assert_at(pose_at(0).positions[0], 25, -6.5, 18);
    }
}

static void unwrapping_without_flags_warns(void **state) {
    (void)state;
    open_text(DUMP(0, 1, "x y z") "1 2 3\n" DUMP(1, 1, "x y z") "1 2 3\n", (ParticleOptions){.unwrap = true});
    assert_true(said.count == 1 && strstr(said.text, "ix iy iz"));
}

#define ATOM(name_to_residue, x) "ATOM      1 " name_to_residue "    " x "   2.000   3.000  1.00 20.00\n"

static void pdb_elements_come_from_names(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"ATOM      1  CA  ALA A   1", "C"}, {"HETATM    1 CA    CA A   1", "Ca"}, {"HETATM    1 FE   HEM A   1", "Fe"},
        {"ATOM      1 HG11 VAL A   1", "H"}, {"ATOM      1 1HB  ALA A   1", "H"},  {"HETATM    1  NA  HEM A   1", "N"},
        {"ATOM      1 CA   ALA A   1", "C"}, {"ATOM      1  NA   NA A   1", "Na"}, {"ATOM 100000  OW  SOL A   1", "O"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        char text[100];
        snprintf(text, sizeof text, "%s    -100.000-200.000-300.000\n", cases[k][0]);
        open_text(text, DEFAULTS);
        assert_key(pose_at(0), cases[k][1]);
        assert_at(pose_at(0).positions[0], -100, -200, -300);
    }
    open_text("HETATM    1  CA  XXX A   1       1.000   2.000   3.000  1.00 20.00          ZN\n", DEFAULTS);
    assert_key(pose_at(0), "Zn");
}

static void pdb_models_and_alternate_locations(void **state) {
    (void)state;
    const ParticleFacts *facts = open_text(
        "CRYST1   10.000   10.000   10.000  90.00  90.00  90.00 P 1           1\nMODEL        1\n" //
        ATOM(" CA AALA A   1", "   9.800") ATOM(" CA BALA A   1", "   5.000") ATOM(" N  BGLY A   2", "   6.000")
            ATOM(" N  CGLY A   2", "   7.000") "TER\nENDMDL\nEND\nMODEL        2\n" //
        ATOM(" CA  ALA A   1", "   0.200") ATOM(" N   GLY A   2", "   6.000") "ENDMDL\nMASTER\nEND\n",
        DEFAULTS);
    assert_true(facts->snapshots == 2 && facts->most_particles == 2 && facts->has_cell && !said.count);
    assert_at(pose_at(0.25).positions[0], 9.9, 2, 3);
    assert_at(pose_at(0.25).positions[1], 6, 2, 3);
    assert_false(
        open_text("CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1\n" ATOM(" CA  ALA A   1", "   1.000"),
                  DEFAULTS)
            ->has_cell);
}

// Wherever the file stops, it gives whole snapshots, and warns of any that it drops.
static void a_last_snapshot_cut_short_is_dropped(void **state) {
    (void)state;
    static const char *const snapshots[][2] = {
        {"2\ncomment\nO 1 2 3\nH 4 5 6\n", "2\ncomment\nO 1 2 3\nH 4 5 "},
        {DUMP(0, 2, "id x y z") "1 1 2 3\n2 4 5 6\n", DUMP(1, 2, "id x y z") "1 1 2 3\n2 4 5 "},
        {"MODEL\n" ATOM(" N   GLY A   2", "   1.000") ATOM(" O   GLY A   2", "   4.000") "ENDMDL\n",
         "MODEL\n" ATOM(" N   GLY A   2", "   1.000") "ATOM      1  O   GLY A   2       4.000   2.000   3.00"}};
    for (size_t k = 0; k < COUNT_OF(snapshots); k++) {
        for (int kept = k == 2 ? 5 : 1; kept <= (int)strlen(snapshots[k][1]); kept++) {
            char text[600];
            snprintf(text, sizeof text, "%s%.*s", snapshots[k][0], kept, snapshots[k][1]);
            assert_int_equal(open_text(text, DEFAULTS)->snapshots, 1);
            assert_true(said.count == 1 && strstr(said.text, "cut short"));
            assert_int_equal(pose_at(1).count, 2);
        }
    }
    char block[4097];
    snprintf(block, sizeof block, "1\n\nO 1 2 3\n1\n%4073s\nO 1 2 3.1", "");
    assert_int_equal(strlen(block), 4096);
    assert_int_equal(open_text(block, DEFAULTS)->snapshots, 1);
}

static void malformed_files_name_the_line(void **state) {
    (void)state;
    static const struct {
        const char *name, *text;
        int line;
        const char *words;
    } cases[] = {
        {"a.xyz", "2\n\nO 1 2 3\nH 1 2,5 3\n", 4, "for y, not '2,5'"},
        {"a.xyz", "1\n\nO 1 2 3\n1\n\nO nan 2 3\n", 6, "not 'nan'"},
        {"a.xyz", "2\n\nO 1 2 3\nH 1 2\n", 4, "expected 4 fields"},
        {"a.xyz", "1\n\nO 1 2 3\nH 1 2 3\n", 4, "count of particles"},
        {"a.xyz", "1\n\nO 1 2 1e999\n", 3, "not '1e999'"},
        {"a.xyz", "1\n\nO 1 2 1e200\n", 3, "limit"},
        {"a.xyz", "3\n\nO 1 2 3\n", 3, "ends inside its first snapshot"},
        {"a.xyz", "999999999999\n\nO 1 2 3\n", 1, "limit of 100000000"},
        {"a.xyz", "1\nProperties=pos:R:3:q:X:1\n1 2 3 4\n", 2, "NAME:TYPE:COUNT"},
        {"a.xyz", "1\nProperties=pos:R:3:q:R:999999999\n1 2 3 4\n", 2, "limit of 10000"},
        {"a.xyz", "1\nLattice=\"1 2 3\" Properties=pos:R:3\n1 2 3\n", 2, "9 numbers"},
        {"a.xyz", "0\n\n0\n\n", 0, "no particles"},
        {"a.xyz", "", 0, "no particles"},
        {"a.dump", DUMP(0, 2, "id x y z") "1 1 2 3\n2 1 2 3 4\n", 11, "expected 4 fields in this row, but it has 5"},
        {"a.dump", DUMP(0, 1, "id x y z") "1.5 1 2 3\n", 10, "not a whole number"},
        {"a.dump", DUMP(0, 2, "id x y z") "1 1 2 3\n" DUMP(1, 0, ""), 11, "ITEM:"},
        {"a.dump", DUMP(0, 1, "id x y z") "1 1 2 3\n2 1 2 3\n", 11, "more rows than"},
        {"a.dump", DUMP(0, 1, "id vx vy") "1 1 2\n", 9, "no x and y"},
        {"a.dump", DUMP(0, 1, "x y z radius") "1 1 2 -1\n", 10, "negative"},
        {"a.dump", "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ENTRIES\n0\n", 3, "not a dump of atoms"},
        {"a.pdb", "REMARK\n" ATOM(" CA  ALA A   1", "   1.0x0"), 2, "for x, not '1.0x0'"},
        {"a.pdb", "ATOM 1 CA ALA A 1 1.0 2.0 3.0\n", 1, "column 54"},
        {"a.txt", "Dear reader,\nthere is no data here.\n", 0, "does not look like"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused(cases[k].name, cases[k].text, DEFAULTS, cases[k].line, cases[k].words);
    Buffer long_line = {0};
    buffer_printf(&long_line, "1\n%*s\nO 1 2 3\n", 3 << 20, "");
    assert_refused("a.xyz", long_line.data, DEFAULTS, 2, "limit of 1048576 bytes");
    buffer_free(&long_line);
}

enum { BIG_SNAPSHOTS = 40, BIG_COUNT = 5000 };

static void make_big_xyz(Buffer *text) {
    uint64_t seed = 1;
    for (int snapshot = 0; snapshot < BIG_SNAPSHOTS; snapshot++) {
        buffer_printf(text, "%d\r\n\r\n", BIG_COUNT);
        for (int row = 0; row < BIG_COUNT; row++)
            buffer_printf(text, "C %d %d %19d\r\n", snapshot, row, (int)random_between(&seed, 0, 1e6));
    }
}

// Spoiling the start of the file once it is indexed shows that playing does not go back there.
static void big_gzip_plays_backwards_from_seek_points(void **state) {
    (void)state;
    Buffer text = {0};
    make_big_xyz(&text);
    size_t cuts[] = {0, 1000, text.length / 2 + 7, text.length};
    for (int k = 0; k < 3; k++)
        add_gzip("big.gz", text.data + cuts[k], cuts[k + 1] - cuts[k]);
    buffer_free(&text);
    assert_int_equal(open_file((ParticleOptions){.file.text = "big.gz"})->snapshots, BIG_SNAPSHOTS);
    assert_near(pose_at(0).positions[1].y, 1, 0);
    FILE *file = fopen("big.gz", "r+b");
    assert_true(file && fseek(file, 2, SEEK_SET) == 0 && fputs("spoilt", file) >= 0 && fclose(file) == 0);
    for (int snapshot = BIG_SNAPSHOTS - 1; snapshot >= BIG_SNAPSHOTS / 2 - 3; snapshot -= 2) {
        Vec3 last = pose_at(snapshot).positions[BIG_COUNT - 1];
        assert_true(last.x == snapshot && last.y == BIG_COUNT - 1);
    }
    assert_false(try_pose(request_at(1), &(ParticlePose){0}));
    assert_non_null(strstr(said.text, "gzip data is damaged"));
}

static void threads_read_what_one_does(void **state) {
    (void)state;
    enum { COUNT = 90000, BAD_ROW = 77777 };
    Buffer text = {0};
    buffer_printf(&text, "%d\n\n", COUNT);
    size_t bad = 0;
    for (int row = 0; row < COUNT; row++) {
        bad = row == BAD_ROW ? text.length : bad;
        buffer_printf(&text, "%s %d 0.5 -1e3\n%s", row == 70000 ? "Au" : "C", row, row == 3000 ? "\n" : "");
    }
    text.data[text.length - 1] = 0;
    open_text(text.data, (ParticleOptions){.threads = 3, .select.text = "=element != Au"});
    replace_player(3);
    ParticlePose pose = pose_at(0);
    assert_key(pose, "C Au");
    assert_int_equal(pose.count, COUNT - 1);
    for (size_t row = 0; row < pose.count; row++)
        assert_at(pose.positions[row], (double)(row + (row >= 70000)), 0.5, -1000);
    text.data[bad + 3] = '?';
    assert_refused("a.xyz", text.data, (ParticleOptions){.threads = 3}, BAD_ROW + 4, "not '7?777'");
    buffer_free(&text);
}

static void gzip_cut_short_keeps_its_whole_snapshots(void **state) {
    (void)state;
    Buffer text = {0};
    make_big_xyz(&text);
    add_gzip("cut.gz", text.data, text.length / 10);
    buffer_free(&text);
    struct stat status;
    assert_true(stat("cut.gz", &status) == 0 && truncate("cut.gz", status.st_size * 5 / 8) == 0);
    assert_int_equal(open_file((ParticleOptions){.file.text = "cut.gz"})->snapshots, 2);
    assert_non_null(strstr(said.text, "cut short"));
}

static void globs_are_in_numeric_order(void **state) {
    (void)state;
    static const char *const names[][4] = {{"run[1]/f*.xyz", "run[1]/f_2.xyz", "run[1]/f_009.xyz", "run[1]/f_10.xyz"},
                                           {"t_*", "t_0.25", "t_0.5", "t_10"},
                                           {"dump1.*", "dump1.20", "dump1.100", "dump1.1000"}};
    assert_int_equal(mkdir("run[1]", 0700), 0);
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        for (int file = 1; file <= 3; file++) {
            char text[32];
            snprintf(text, sizeof text, "1\n\nH %d 0 0\n", file);
            write_text(names[k][file], text);
        }
        assert_true(particles_recognize(names[k][0]));
        assert_int_equal(open_file((ParticleOptions){.file.text = names[k][0]})->file_count, 3);
        assert_at(pose_at(1.5).positions[0], 2.5, 0, 0);
        assert_at(pose_at(0).positions[0], 1, 0, 0);
    }
    assert_null(try_open((ParticleOptions){.file.text = "none*.xyz"}));
    assert_string_equal(said.text, "no file matches none*.xyz");
}

static void scenes_are_not_taken_for_data(void **state) {
    (void)state;
    static const char *const others[] = {"objects:\n  - {shape: sphere}\n",
                                         "# x y z\ncamera: {position: [1, 2, 3]}\nmovie: {fps: 3}\n",
                                         "# eye x y z\neye 0 0 10\nsphere\n",
                                         "# x y z r\nsphere 0 0 0 1\n",
                                         "{\"x\": 1, \"y\": 2}\n",
                                         ""};
    for (size_t k = 0; k < COUNT_OF(others); k++) {
        write_text("scene", others[k]);
        if (particles_recognize("scene"))
            fail_msg("taken for data:\n%s", others[k]);
    }
    write_text("misnamed.pdb", "1\n\nH 1 2 3\n");
    assert_true(open_file((ParticleOptions){.file.text = "misnamed.pdb"})->has_elements);
    assert_true(particles_recognize("missing.xyz.gz"));
}

static void a_file_that_shrinks_is_an_error(void **state) {
    (void)state;
    open_text("1\n\nH 0 0 0\n1\n\nH 1 0 0\n", DEFAULTS);
    write_text("data", "1\n\nH 0 0 0\n");
    assert_false(try_pose(request_at(1), &(ParticlePose){0}));
    assert_non_null(strstr(said.text, "has changed"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STAGED(xyz_in_its_many_forms),
        STAGED(xyz_numbers_and_letters_may_be_types),
        STAGED(extended_xyz_gives_cell_time_and_ids),
        STAGED(lammps_columns_may_be_scaled_and_change),
        STAGED(lammps_triclinic_bounds_enclose_the_cell),
        STAGED(unwrapping_without_flags_warns),
        STAGED(pdb_elements_come_from_names),
        STAGED(pdb_models_and_alternate_locations),
        STAGED(a_last_snapshot_cut_short_is_dropped),
        STAGED(malformed_files_name_the_line),
        STAGED(big_gzip_plays_backwards_from_seek_points),
        STAGED(threads_read_what_one_does),
        STAGED(gzip_cut_short_keeps_its_whole_snapshots),
        STAGED(globs_are_in_numeric_order),
        STAGED(scenes_are_not_taken_for_data),
        STAGED(a_file_that_shrinks_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
