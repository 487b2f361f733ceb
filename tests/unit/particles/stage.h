// Writes particle files into a scratch folder, opens them and poses them.
#pragma once

#include "check.h"

#include "particles/particles.h"

// For cmocka: each test starts in an empty folder, and what it opened is closed after it.
int stage_set_up(void **state);
int stage_tear_down(void **state);
#define STAGED(test) cmocka_unit_test_setup_teardown(test, stage_set_up, stage_tear_down)

// The messages since the last file was opened.
extern Captured said;

void write_bytes(const char *name, const void *bytes, size_t length);
void write_text(const char *name, const char *text);

// Appends a gzip member.
void add_gzip(const char *name, const void *bytes, size_t length);

// Each closes what was open before. The first gives NULL on failure, and the others must succeed.
const ParticleFacts *try_open(ParticleOptions options);
const ParticleFacts *open_file(ParticleOptions options);

// As the file "data", whose name says nothing of its format.
const ParticleFacts *open_text(const char *text, ParticleOptions options);

// Opening the text as a file of that name must fail, at that line and with those words in the message.
void assert_refused(const char *name, const char *text, ParticleOptions options, int64_t line, const char *words);

ParticleRequest request_at(double snapshot);
bool try_pose(ParticleRequest request, ParticlePose *pose);
ParticlePose pose_for(ParticleRequest request);
ParticlePose pose_at(double snapshot);

// So that the next pose owes nothing to those before.
void replace_player(int threads);

// In the data's own space.
Vec3 ball_center(const ParticlePose *pose, Ball ball);
double capsule_length(const ParticlePose *pose, size_t capsule);

#define assert_at(position, wanted_x, wanted_y, wanted_z) \
    check_position(position, vec3(wanted_x, wanted_y, wanted_z), __FILE__, __LINE__)
void check_position(Vec3 actual, Vec3 wanted, const char *file, int line);

// The start of a snapshot of a LAMMPS dump, in a periodic cube from 0 to 10.
#define DUMP(timestep, count, columns) \
    "ITEM: TIMESTEP\n" #timestep "\nITEM: NUMBER OF ATOMS\n" #count \
    "\nITEM: BOX BOUNDS pp pp pp\n0 10\n0 10\n0 10\nITEM: ATOMS " columns "\n"

#define DEFAULTS ((ParticleOptions){0})
