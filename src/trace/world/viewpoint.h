// Chooses the world's space (see world.h) and the camera's optics within it.
#pragma once

#include "trace/world/world.h"

// The camera's own space, in the scene's units, with all that is known so far of what it sees.
typedef struct {
    const Camera *camera;
    Affine from_world;
    double aspect;
    double half_height, slope; // the view's half height at depth d is half_height + slope * d
    double clear_depth;        // nothing in view is nearer than this
    double nearest_size;       // the least distance that reaches round a whole thing
} Viewpoint;

Viewpoint viewpoint_start(const Camera *camera, double aspect);

// Takes note of something that lies within `radius` of a point, or of the endless plane y = 0 of a space.
void viewpoint_see_ball(Viewpoint *viewpoint, Vec3 centre, double radius);
void viewpoint_see_plane(Viewpoint *viewpoint, const Affine *to_world);

// Sets the world's unit and optics, and gives the origin of its space. The axes are in `from_world`.
Vec3 viewpoint_finish(const Viewpoint *viewpoint, World *world);
