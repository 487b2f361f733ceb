// Turns the camera's keys into a camera.
#pragma once

#include "animation/transform.h"

// The camera as position, target, up and orbit alone leave it.
typedef struct {
    Vec3 position, target;
    Vec3 pole;        // the `up` key
    Vec3 forward, up; // these three are of unit length
    double off_pole;  // the sine of the angle between the pole and `position`, as seen from the target
    bool up_is_free;  // it looks along the pole, so any `up` would do as well as this one
} Aim;

// Once `from` is linked: it must name a model that has a camera.
bool camera_check_from(const CameraSpec *spec, Report *report);

bool camera_finds_target(const CameraSpec *spec);
bool camera_finds_distance(const CameraSpec *spec);

Vec3 evaluate_target(const Animation *animation, Evaluator *evaluator);
Aim evaluate_aim(const Animation *animation, Evaluator *evaluator);

// The tangent of half the vertical angle of view, before zoom.
double evaluate_view_slope(const Animation *animation, Evaluator *evaluator);

// `view`, unless NULL, stands for the keys that aim the camera.
Camera evaluate_camera(const Animation *animation, const View *view, Evaluator *evaluator);
