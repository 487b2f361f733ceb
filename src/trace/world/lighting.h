// Fills in a world's lights, finishes and sky, once its space is chosen.
#pragma once

#include "trace/world/world.h"

bool world_set_lighting(World *world, const Scene *scene, Report *report);
