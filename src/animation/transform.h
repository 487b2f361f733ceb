// Where one instance of an object is, and how large.
#pragma once

#include "animation/compiled.h"

typedef struct {
    Affine to_world;
    bool visible;          // it and all its ancestors
    Visibility visibility; // only a poser fills this in
} Placement;

typedef struct {
    double sine, cosine;
} Angle;

// Exact at every right angle, however many turns on.
Angle angle_from_degrees(double degrees);

// Turns a vector about a unit axis, by the right-hand rule.
Vec3 vec_rotate(Vec3 v, Vec3 axis, Angle angle);

// The unit offset of an orbit with y up.
Vec3 orbit_direction(Angle azimuth, Angle elevation);

// By how much a transform scales lengths, on average.
double affine_scale(const Affine *m);

// These two read the instance that the evaluator has chosen. A turn is the scale, spin and rotation about the pivot.
Affine evaluate_turn(const ObjectSpec *object, Evaluator *evaluator);
Placement evaluate_placement(const ObjectSpec *spec, const Affine *turn, const Placement *parent, Evaluator *evaluator);

// Follows the instance's ancestors, so it needs no poser. Leaves the instance chosen.
Placement locate(const Actor *actor, size_t instance, Evaluator *evaluator);

// Where the first instance's origin is in the world. It reads only the keys that move that, so that others may use it.
Vec3 locate_origin(const Actor *actor, Evaluator *evaluator);

// What to look at, for a key that names the object: its origin, or the middle that its type gives.
Vec3 locate_aim_point(const Actor *actor, Evaluator *evaluator);
