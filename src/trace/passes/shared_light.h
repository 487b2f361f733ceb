// The pass that works out the soft light which pixels share: see world/shared_light.h.
#pragma once

#include "trace/passes/kernel.h"

struct Tracer;

// Starts zeroed, and keeps its memory from one picture to the next.
typedef struct {
    SharedLight light;
    Affine from_scene; // the space that it was worked out in
    LIST(float) planes;
    LIST(char) scratch;
} SharedLightPass;

// Sets the picture's `shared`, unless the tracer's world has no such light.
bool shared_light_gather(struct Tracer *tracer, Picture *picture, Report *report);

// For after the world has been built again, at another moment of the same picture.
void shared_light_follow(const struct Tracer *tracer, Picture *picture);

void shared_light_free(SharedLightPass *pass);
