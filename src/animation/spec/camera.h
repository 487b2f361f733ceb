// The camera's keys, as loaded.
#pragma once

#include "animation/spec/link.h"
#include "timeline/track.h"

typedef struct {
    bool given;
    Value azimuth, elevation, distance;
} OrbitSpec;

typedef struct {
    Place place;
    Value position, target, up, pan, tilt, roll, track, fov, focal_length, sensor, zoom, height;
    Value aperture, focus, shutter;
    ObjectLink target_object, focus_object, from;
    OrbitSpec orbit;
    bool orthographic;
} CameraSpec;
