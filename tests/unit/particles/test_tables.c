// CSV and TSV, as people and programs really save them.
#include "stage.h"

#include <string.h>

static const char CLEAN[] = "time,id,x,y\n0,1,1.5,2\n0,2,-3,1234.5\n0.5,1,2.5,4\n0.5,2,-3,1234.5\n";

static void assert_like_clean(const ParticleFacts *facts, const char *text) {
    if (facts->snapshots != 2 || facts->most_particles != 2 || !facts->flat || said.count)
        fail_msg("%zu snapshots of %zu, and '%s', for:\n%s", facts->snapshots, facts->most_particles, said.text, text);
    ParticlePose pose = pose_at(0.5);
    assert_at(pose.positions[0], 2, 3, 0);
    assert_at(pose.positions[1], -3, 1234.5, 0);
    assert_near(pose.time - pose_at(0).time, 0.25, 0);
}

static void variants_give_the_clean_result(void **state) {
    (void)state;
    static const char *const files[] = {
        CLEAN,
        "time;id;x;y\n0;1;1,5;2\n0;2;-3;1234,5\n0,5;1;2,5;4\n0,5;2;-3;1.234,5\n",
        "T\tID\tX\tY\r\n0\t1\t1,5\t2\r\n0\t2\t-3\t1234,5\r\n0,5\t1\t2,5\t4\r\n0,5\t2\t-3\t1\xc2\xa0"
        "234,5\r\n",
        "time,id,x,y\r0,1,1.5,2\r0,2,-3,1234.5\r0.5,1,2.5,4\r0.5,2,-3,1234.5",
        "sep=,\nPositions x, y of run "
        "5,,,\n\ntime,id,x,y\n,,,\n0,1,1.5,2\n\n0,2,-3,1234.5\n0.5,1,2.5,4\n0.5,2,-3,1234.5\n,,,\n",
        "A plot of x and y\ntime,id,x,y\n0,1,1.5,2\n0,2,-3,1234.5\n0.5,1,2.5,4\n0.5,2,-3,1234.5\n",
        ",time,id,x,y\n0,0,1.0,1.5,2\n1,0,2.0,-3,1234.5\n2,0.5,1.0,2.5,4\n3,0.5,2.0,-3,1234.5\n",
        "time,id,x,y\n0.5,2,-3,1234.5\n0,2,-3,1234.5\n0,1,1.5,2\n0.5,1,2.5,4\n",
        "time,id,x,y,\n0,1,1.5,2\n0,2,-3,1234.5,\n0.5,1,2.5,4,,\n0.5,2,\xe2\x88\x92"
        "3,+1.2345E3\n",
        "\xef\xbb\xbf\"time\", \"id\", \"x\", \"y\",note\n0, 1, \"1.5\", 2,\"a, \"\"b\"\"\nc\"\n0.5,1,2.5,4,5\" nail\n"
        "0,2,-3,\"1,234.5\",\n0.5,2,-3,1234.5,\n",
        "Time (s),Track ID,Position X [\xb5m],Position Y "
        "[\xb5m]\ns,,um,um\n0,1,1.5,2\n0,2,-3,1234.5\n0.5,1,2.5,4\n0.5,2,-3,1234.5\n",
        "# t id x y\n0 1 1.5 2\n0   2  -3 1234.5\n\n# next\n0.5 1 2.5 4\n0.5 2 -3 1234.5\n",
        "\"t\" \"id\" \"x\" \"y\"\n\"1\" 0 1 1.5 2\n\"2\" 0 2 -3 1234.5\n\"3\" 0.5 1 2.5 4\n\"4\" 0.5 2 -3 1234.5\n",
        "time,id,x,y\n0,1,1.5,2\n0,2,-3,1234.5\ntime,id,x,y\n0.5,1,2.5,4\n0.5,2,-3,1234.5\n",
        "frame,t,body,x,y\n7,0,Sun,1.5,2\n7,0,B,-3,1234.5\n8,0.5,B,-3,1234.5\n8,0.5,Sun,2.5,4\n",
        "date,x,y\n2024-02-29T23:59:59.5Z,1.5,2\n2024-02-29 23:59:59.5,-3,1234.5\n2024-03-01,2.5,4\n"
        "2024-03-01T01:00+01:00,-3,1234.5\n",
    };
    for (size_t k = 0; k < COUNT_OF(files); k++)
        assert_like_clean(open_text(files[k], DEFAULTS), files[k]);
}

static void wide_encodings_give_the_clean_result(void **state) {
    (void)state;
    for (int form = 0; form < 8; form++) {
        size_t width = form & 1 ? 4 : 2, length = 0;
        bool big_endian = form & 2, marked = form & 4;
        unsigned char bytes[4 * sizeof CLEAN];
        for (int k = -marked; k < (int)strlen(CLEAN); k++)
            for (size_t byte = 0; byte < width; byte++)
                bytes[length++] = (k < 0 ? 0xfeffU : (unsigned)CLEAN[k]) >> 8 * (big_endian ? width - 1 - byte : byte);
        write_bytes("wide", bytes, length);
        assert_true(particles_recognize("wide"));
        assert_like_clean(open_file((ParticleOptions){.file.text = "wide"}), "wide text");
    }
}

static void columns_may_be_named_or_numbered(void **state) {
    (void)state;
    ParticleOptions named = {
        .columns = {.time.text = "ZEIT", .id.text = "nr", .x.text = "L\xc3\xa4nge", .y.text = "x"}};
    const char *text = "Zeit;Nr.;L\xe4nge (m);x\n0;1;1,5;2\n0;2;-3;1234,5\n0,5;1;2,5;4\n0,5;2;-3;1234,5\n";
    assert_like_clean(open_text(text, named), text);
    ParticleOptions numbered = {.columns = {.time.text = "1", .id.text = "2", .x.text = "3", .y.text = "4"}};
    assert_like_clean(open_text(strchr(CLEAN, '\n'), numbered), "no header");
    assert_like_clean(open_text(text, numbered), text);
    write_text("cloud.xyz", "1 2 3\n4 5 6\n");
    open_file((ParticleOptions){.file.text = "cloud.xyz"});
    assert_at(pose_at(0).positions[1], 4, 5, 6);
    assert_refused("a.csv", CLEAN, (ParticleOptions){.columns.x.text = "east"}, 0, "no column 'east'");
    assert_refused("a.csv", CLEAN, (ParticleOptions){.columns.time.text = "tme"}, 0, "no column 'tme'");
    assert_non_null(strstr(said.hint, "did you mean time?"));
}

static void doubtful_tables_are_refused(void **state) {
    (void)state;
    static const struct {
        const char *text;
        int line;
        const char *words;
    } cases[] = {
        {"x,y\n1,2\n1,5,2,5\n", 3, "decimal commas need quotes"},
        {"t,x,y\n0,1,2\n0,1\n0,1,2\n", 3, "expected 3 fields"},
        {"t,x,y\n0,1,2\n0,,2\n", 3, "no value for x"},
        {"t,x,y\n1,1,2\n0,1,2\n1,1,2\n0,1O,2\n", 5, "for x, not '1O'"},
        {"t,x,y\n0,1,2\n01/02/2024,1,2\n", 3, "a number or a date"},
        {"x;y\n1,5;2\n1.234;2\n", 3, "may mark thousands"},
        {"x\ty\n1\t2\n1,234\t2\n", 3, "decimals or thousands"},
        {"x,y\n1,2\n\"1,2\n3,4\n", 3, "never closed"},
        {"x,y,radius\n1,2,0.5\n1,2,big\n", 3, "for radius, not 'big'"},
        {"east,north\n1,2\n", 1, "no header"},
        {"0,1,2,3\n", 0, "no header"},
        {"x (px),x (mm),y\n1,2,3\n", 0, "seem to be the same"},
        {"x,y\n", 0, "no particles"},
        {"", 0, "no particles"},
        {"x,y\n#remark\n1,2\n#DIV/0!,2\n", 4, "not '#DIV/0!'"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused("a.csv", cases[k].text, DEFAULTS, cases[k].line, cases[k].words);
}

static void gaps_and_cuts_are_warned_of(void **state) {
    (void)state;
    open_text("t,id,x,y\n0,1,1,2\n0,2,3,4\n1,1,NaN,NaN\n1,2,3,4\n2,1,,\n2,2,3,4\n", DEFAULTS);
    assert_true(said.count == 1 && said.line == 4 && pose_at(1).count == 1);
    assert_int_equal(open_text("t,x,y\n0,1,2\n0,3,4\n1,1,2\n1,3", DEFAULTS)->snapshots, 1);
    assert_non_null(strstr(said.text, "cut short"));
    assert_int_equal(open_text("t,x,y\n0,1,2\n0,3,4\n1,1,2\n1,3,4\n2,", DEFAULTS)->snapshots, 2);
    assert_true(said.count == 1 && pose_at(1).count == 2);
    assert_int_equal(open_text("t,x,y\n1,1,2\n0,3,4\n1,1,2\n0,3,4\n2,", DEFAULTS)->snapshots, 2);
    assert_true(said.count == 1 && pose_at(1).count == 2);
    open_text("when,id,x,y\n0,1,1,2\n1,1,3,4\n", DEFAULTS);
    assert_non_null(strstr(said.text, "an id comes twice"));
}

// Enough rows to overflow what is gathered in memory for each time.
static void rows_in_any_order_give_the_same_snapshots(void **state) {
    (void)state;
    enum { TIMES = 50, IDS = 400, ROWS = TIMES * IDS };
    Buffer text = {0};
    buffer_add(&text, "frame,particle,x,y,z,padding\n");
    for (int k = 0; k < ROWS; k++) {
        int row = (int)(k * 7919L % ROWS), time = row / IDS, id = row % IDS;
        buffer_printf(&text, "%d,%d,%d,%d,%d,%220s\n", 10 * time - 100, id, time, id, time * id, "");
    }
    add_gzip("tracks.csv.gz", text.data, text.length);
    buffer_free(&text);
    assert_int_equal(open_file((ParticleOptions){.file.text = "tracks.csv.gz"})->snapshots, TIMES);
    for (int time = TIMES - 1; time >= 0; time--) {
        ParticlePose pose = pose_at(time);
        assert_true(pose.count == IDS && pose.timestep == 10 * time - 100);
        for (int id = 0; id < IDS; id++)
            assert_at(pose.positions[id], time, id, time * id);
    }
}

static bool stop_halfway(void *user, const Progress *progress) {
    int64_t *done = user;
    assert_true(progress->stage == STAGE_INDEXING && progress->done > *done && progress->done < progress->total);
    *done = progress->done;
    return progress->done < progress->total / 2;
}

static void indexing_shows_progress_and_can_be_cancelled(void **state) {
    (void)state;
    for (int grouped = 0; grouped < 2; grouped++) {
        Buffer text = {0};
        buffer_add(&text, "t,x,y,padding\n");
        for (int row = 0; row < 6000; row++)
            buffer_printf(&text, "%d,1,2,%1000s\n", grouped ? row / 60 : row % 100, "");
        write_text("long.csv", text.data);
        buffer_free(&text);
        int64_t done = 0;
        Report report = {.on_progress = stop_halfway, .user = &done};
        assert_null(particles_open(&(ParticleOptions){.file.text = "long.csv"}, &report));
        assert_true(report_status(&report) == STATUS_CANCELLED && report.errors == 0);
        assert_in_range(done, 3000000, 4500000);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STAGED(variants_give_the_clean_result),
        STAGED(wide_encodings_give_the_clean_result),
        STAGED(columns_may_be_named_or_numbered),
        STAGED(doubtful_tables_are_refused),
        STAGED(gaps_and_cuts_are_warned_of),
        STAGED(indexing_shows_progress_and_can_be_cancelled),
        STAGED(rows_in_any_order_give_the_same_snapshots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
