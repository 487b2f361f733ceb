// Opens the input as a particle file of any format, and plays it. Its length picks the options.
#include "fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "particles/particles.h"

static void require(bool condition) {
    if (!condition)
        abort();
}

static void require_drawable(Ball ball) {
    require(isfinite(ball.x) && isfinite(ball.y) && isfinite(ball.z) && isfinite(ball.radius) && ball.radius >= 0);
}

static void check_pose(const ParticlePose *pose) {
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

// What was indexed must play; only the limits on bonds can refuse a pose.
static void play(const ParticleData *data, bool may_refuse, Report *report) {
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

static void format_message(void *user, const Message *message) {
    (void)user;
    Buffer text = {0};
    message_format(message, &text);
    buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const colorings[] = {NULL, "speed", NULL, "type", NULL, "=x + id", "5"};
    int fd = memfd_create("particles", 0);
    require(fd >= 0 && write(fd, data, size) == (ssize_t)size);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    ParticleOptions options = {
        .file.text = path,
        .format = size % 11 <= PARTICLE_FORMAT_TABLE ? (ParticleFormat)(size % 11) : PARTICLE_FORMAT_AUTO,
        .curve = size % 3 ? CURVE_SMOOTH : CURVE_LINEAR,
        .color_by.text = colorings[size % COUNT_OF(colorings)],
        .select.text = size % 13 ? NULL : "=y < 5 && type != H",
        .unwrap = size % 5 == 0,
        .box = true,
        .bonds = size % 2,
    };
    Report report = {.on_message = format_message};
    ParticleData *opened = particles_open(&options, &report);
    require(!opened == (report_status(&report) != STATUS_OK));
    if (opened)
        play(opened, options.bonds, &report);
    particles_close(opened);
    close(fd);
    return 0;
}
