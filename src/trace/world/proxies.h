// A few balls and planes that hold all that casts a shadow, for asking quickly whether anything may be in the way.
// Each stands for one instance while there are few. Beyond that neighbours share one, so no count is a cliff.
#pragma once

#include "base/memory.h"
#include "trace/simd/floats.h"

enum { PROXIES_MAX = 24 };

typedef struct {
    Ball bound;
    int32_t instance; // -1 for several
    bool opaque_sphere, flat, endless;
} Proxy;

// Starts zeroed. Endless planes come on top of the limit.
typedef struct {
    Proxy *items;
    size_t count, capacity;
    bool has_spheres; // opaque ones
    LIST(uint32_t) members;
} Proxies;

struct World;

bool proxies_build(struct World *world, Report *report);
void proxies_free(Proxies *proxies);
