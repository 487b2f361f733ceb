// Opens bytes as a particle file, and plays it. Their length picks the options.
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "particles/particles.h"

// Of a binary file with more snapshots, some may first be read while it plays.
enum { ALWAYS_READ = 8 };

static inline void require(bool condition) {
    if (!condition)
        abort();
}

static inline void require_drawable(Ball ball) {
    require(isfinite(ball.x) && isfinite(ball.y) && isfinite(ball.z) && isfinite(ball.radius) && ball.radius >= 0);
}

static inline void check_pose(const ParticlePose *pose) {
    require(pose->count <= pose->particle_set.ball_count);
    for (size_t k = 0; k < pose->particle_set.ball_count; k++)
        require_drawable(pose->particle_set.balls[k]);
    for (size_t k = 0; k < pose->particle_set.capsule_count; k++) {
        require_drawable(pose->particle_set.capsules[k].from);
        require_drawable(pose->particle_set.capsules[k].to);
    }
    for (size_t k = 1; k < pose->count; k++)
        require(pose->ids[k - 1] <= pose->ids[k]);
}

// What was read must play; only the limits on bonds can refuse a pose.
static inline void play(const ParticleData *data, bool may_refuse, Report *report) {
    const ParticleFacts *facts = particles_facts(data);
    require(facts->snapshots > 0 && facts->radius > 0 && isfinite(facts->radius) && !bounds_empty(facts->bounds));
    require(isfinite(vec_length(vec_sub(facts->bounds.high, facts->bounds.low))));
    ParticlePlayer *player = particle_player_create(data, NULL, report);
    double snapshots[] = {(double)facts->snapshots, 1.75, 0.5, 0};
    for (size_t k = 0; player && k < COUNT_OF(snapshots); k++) {
        ParticleRequest request = {.snapshot = snapshots[k], .radius_scale = 1, .with_rows = true};
        request.trail.count = COUNT_OF(snapshots) - k;
        request.trail.snapshots = &snapshots[k];
        ParticlePose pose;
        if (particle_player_pose(player, &request, &pose, report))
            check_pose(&pose);
        else
            require(may_refuse);
    }
    particle_player_destroy(player);
}

static inline void format_message(void *user, const Message *message) {
    (void)user;
    Buffer text = {0};
    message_format(message, &text);
    buffer_free(&text);
}

static inline void open_and_play(const ParticleOptions *options, bool binary) {
    Report report = {.on_message = format_message};
    ParticleData *opened = particles_open(options, &report);
    require(!opened == (report_status(&report) != STATUS_OK));
    ParticleContents contents;
    if (opened && particles_describe(opened, &contents, &report))
        play(opened, options->bonds || (binary && particles_facts(opened)->snapshots > ALWAYS_READ), &report);
    particles_close(opened);
}

static inline int file_of(const void *data, size_t size, char path[32]) {
    int fd = memfd_create("particles", 0);
    require(fd >= 0 && write(fd, data, size) == (ssize_t)size);
    snprintf(path, 32, "/proc/self/fd/%d", fd);
    return fd;
}

static inline void play_bytes(const uint8_t *data, size_t size, ParticleFormat format) {
    static const char *const colorings[] = {NULL, "speed", NULL, "type", NULL, "=x + id", "5"};
    static const ParticleType types[] = {{.key.text = "1", .element.text = "O"},
                                         {.key.text = "H", .name = "light", .radius = 2}};
    char path[32];
    int fd = file_of(data, size, path);
    size_t steadying = size % 17;
    open_and_play(
        &(ParticleOptions){
            .file.text = path,
            .format = format,
            .curve = size % 3 ? CURVE_SMOOTH : CURVE_LINEAR,
            .color_by.text = colorings[size % COUNT_OF(colorings)],
            .select.text = size % 13 ? NULL : "=y < 5 && type != H",
            .center.text = steadying == 1 ? "=x > 0" : NULL,
            .align.text = steadying == 2 || steadying == 3 ? "=!solvent" : NULL,
            .types = types,
            .type_count = size % 19 ? 0 : COUNT_OF(types),
            .average = size % 23 ? 1 : 3,
            .whole = steadying >= 3 && steadying < 8,
            .backbone = steadying == 7,
            .unwrap = size % 5 == 0,
            .box = true,
            .bonds = size % 2,
        },
        size && memchr(data, 0, size));
    close(fd);
}

// As the topology of four atoms.
static inline void play_as_topology(const uint8_t *data, size_t size) {
    static const char atoms[] = "4\nLattice=\"9 0 0 0 9 0 0 0 9\"\n1 1 1\n2 1 1\n8 1 1\n5 5 5\n";
    char path[32], topology[32];
    int fd = file_of(atoms, sizeof atoms - 1, path), other = file_of(data, size, topology);
    open_and_play(&(ParticleOptions){.file.text = path,
                                     .format = PARTICLE_FORMAT_XYZ,
                                     .topology.text = topology,
                                     .color_by.text = size % 3 ? NULL : "name",
                                     .bonds = true,
                                     .whole = size % 2,
                                     .backbone = size % 5 == 0},
                  false);
    close(fd);
    close(other);
}
