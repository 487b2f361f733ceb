// The ray caster. A scene gives the same pixels on one instruction set, whatever the threads and whatever came before.
#pragma once

#include "base/image.h"
#include "base/pool.h"
#include "trace/passes/shutter.h"

typedef struct Tracer Tracer;

typedef struct {
    uint64_t camera_rays, shadow_rays, mirror_rays, refracted_rays, occlusion_rays, indirect_rays;
    double build_seconds, trace_seconds;
} TraceStats;

typedef struct {
    double volume;
    Vec3 centroid;
    double inertia[3][3]; // about the centroid, at density 1
} Measurement;

// "generic", "avx2" or "avx512": the best that this processor has, capped by ORRERY_CPU.
const char *trace_instruction_set(void);

// A misspelt ORRERY_CPU caps nothing, which would otherwise go unseen.
void trace_warn_of_unknown_cap(Report *report);

// A tracer keeps what it built for meshes and particle sets, so it serves one animation, and one thread at a time.
Tracer *tracer_create(Pool *pool, Report *report);
void tracer_destroy(Tracer *tracer);

// Fills the image, whatever its size and format. `shutter` may be NULL. Stops soon after the report is cancelled.
bool tracer_render(Tracer *tracer, const Scene *scene, const Shutter *shutter, Image *image, Report *report);

// Of the union of the bounded solids and balls.
bool tracer_measure(Tracer *tracer, const Scene *scene, Measurement *measurement, Report *report);

// Totals since the tracer was made.
TraceStats tracer_stats(const Tracer *tracer);
