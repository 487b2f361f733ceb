// Fills in a world's lamps, finishes and sky, once its space is chosen.
#pragma once

#include "trace/world.h"

bool world_set_lighting(World *world, const Scene *scene, Report *report);
