#include "stage.h"

#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

Captured said;

static char folder[4096];
static Report report;
static ParticleData *data;
static ParticlePlayer *player;
static Pool *pool;

static void close_data(void) {
    particle_player_destroy(player);
    pool_destroy(pool);
    particles_close(data);
    player = NULL;
    pool = NULL;
    data = NULL;
}

int stage_set_up(void **state) {
    (void)state;
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/orrery-test-XXXXXX", temporary ? temporary : "/tmp");
    return mkdtemp(folder) ? chdir(folder) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

int stage_tear_down(void **state) {
    (void)state;
    close_data();
    return chdir("/") || nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void write_bytes(const char *name, const void *bytes, size_t length) {
    FILE *file = fopen(name, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
}

void write_text(const char *name, const char *text) {
    write_bytes(name, text, strlen(text));
}

void add_gzip(const char *name, const void *bytes, size_t length) {
    gzFile file = gzopen(name, "ab1");
    assert_non_null(file);
    assert_int_equal(gzwrite(file, bytes, (unsigned)length), length);
    assert_int_equal(gzclose(file), Z_OK);
}

void replace_player(int threads) {
    particle_player_destroy(player);
    pool_destroy(pool);
    pool = threads > 1 ? pool_create(threads, &report) : NULL;
    player = particle_player_create(data, pool, &report);
    assert_non_null(player);
}

const ParticleFacts *try_open(ParticleOptions options) {
    close_data();
    said = (Captured){0};
    report = CAPTURING_REPORT(&said);
    data = particles_open(&options, &report);
    if (!data)
        return NULL;
    replace_player(1);
    return particles_facts(data);
}

const ParticleFacts *open_file(ParticleOptions options) {
    static const ParticleFacts none;
    const ParticleFacts *facts = try_open(options);
    if (!facts)
        fail_msg("%s:%lld: %s", options.file.text, (long long)said.line, said.text);
    return facts ? facts : &none;
}

const ParticleFacts *open_text(const char *text, ParticleOptions options) {
    write_text("data", text);
    options.file.text = "data";
    return open_file(options);
}

void assert_refused(const char *name, const char *text, ParticleOptions options, int64_t line, const char *words) {
    write_text(name, text);
    options.file.text = name;
    if (try_open(options) || report_status(&report) != STATUS_BAD_INPUT || said.line != line ||
        !strstr(said.text, words))
        fail_msg("wanted '%s' at line %lld, but got '%s' at %lld, for:\n%.500s", words, (long long)line, said.text,
                 (long long)said.line, text);
}

ParticleRequest request_at(double snapshot) {
    return (ParticleRequest){.snapshot = snapshot, .radius_scale = 1, .color = {1, 1, 1}, .with_rows = true};
}

bool try_pose(ParticleRequest request, ParticlePose *pose) {
    return particle_player_pose(player, &request, pose, &report);
}

ParticlePose pose_for(ParticleRequest request) {
    ParticlePose pose;
    if (!try_pose(request, &pose))
        fail_msg("%s", said.text);
    return pose;
}

ParticlePose pose_at(double snapshot) {
    return pose_for(request_at(snapshot));
}

Vec3 ball_center(const ParticlePose *pose, Ball ball) {
    return affine_point(&pose->particle_set.to_world, vec3(ball.x, ball.y, ball.z));
}

double capsule_length(const ParticlePose *pose, size_t capsule) {
    return vec_length(vec_sub(ball_center(pose, pose->particle_set.capsules[capsule].from),
                              ball_center(pose, pose->particle_set.capsules[capsule].to)));
}

void check_position(Vec3 actual, Vec3 wanted, const char *file, int line) {
    check_near(actual.x, wanted.x, 1e-5, file, line);
    check_near(actual.y, wanted.y, 1e-5, file, line);
    check_near(actual.z, wanted.z, 1e-5, file, line);
}
