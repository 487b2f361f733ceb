#include "animation/transform.h"

#include "animation/model/model.h"

Angle angle_from_degrees(double degrees) {
    if (degrees == 0)
        return (Angle){0, 1};
    if (!(fabs(degrees) < 1e9))
        degrees = isfinite(degrees) ? fmod(degrees, 360) : 0;
    int quarters = (int)(degrees / 90 + (degrees < 0 ? -0.5 : 0.5));
    double rest = radians(degrees - 90.0 * quarters), sine = sin(rest), cosine = cos(rest);
    Angle angle = quarters & 1 ? (Angle){cosine, -sine} : (Angle){sine, cosine};
    return quarters & 2 ? (Angle){-angle.sine, -angle.cosine} : angle;
}

Vec3 vec_rotate(Vec3 v, Vec3 axis, Angle angle) {
    Vec3 along = vec_scale(axis, vec_dot(axis, v));
    return vec_add(along,
                   vec_add(vec_scale(vec_sub(v, along), angle.cosine), vec_scale(vec_cross(axis, v), angle.sine)));
}

Vec3 orbit_direction(Angle azimuth, Angle elevation) {
    return vec3(elevation.cosine * azimuth.sine, elevation.sine, elevation.cosine * azimuth.cosine);
}

double affine_scale(const Affine *m) {
    return cbrt(fabs(affine_determinant(m)));
}

static Affine evaluate_spin(const TurnSpec *spec, Evaluator *evaluator) {
    double degrees = evaluate_number(evaluator, &spec->spin_angle);
    if (degrees == 0)
        return AFFINE_IDENTITY;
    Vec3 axis = evaluate_direction(evaluator, &spec->spin_axis, "the spin's axis");
    Angle angle = angle_from_degrees(degrees);
    Vec3 along = vec_scale(axis, 1 - angle.cosine), across = vec_scale(axis, angle.sine);
    return (Affine){.x = vec_add(vec_scale(along, axis.x), vec3(angle.cosine, across.z, -across.y)),
                    .y = vec_add(vec_scale(along, axis.y), vec3(-across.z, angle.cosine, across.x)),
                    .z = vec_add(vec_scale(along, axis.z), vec3(across.y, -across.x, angle.cosine))};
}

static Affine evaluate_rotation(const TurnSpec *spec, Evaluator *evaluator) {
    Vec3 degrees = evaluate_vector(evaluator, &spec->rotate);
    Angle x = angle_from_degrees(degrees.x), y = angle_from_degrees(degrees.y), z = angle_from_degrees(degrees.z);
    Vec3 turned_y = {-z.sine, z.cosine, 0}, turned_z = {y.sine * z.cosine, y.sine * z.sine, y.cosine};
    return (Affine){.x = {y.cosine * z.cosine, y.cosine * z.sine, -y.sine},
                    .y = vec_add(vec_scale(turned_y, x.cosine), vec_scale(turned_z, x.sine)),
                    .z = vec_sub(vec_scale(turned_z, x.cosine), vec_scale(turned_y, x.sine))};
}

static Affine evaluate_orientation(const TurnSpec *spec, Place place, Evaluator *evaluator) {
    double room[VALUE_WIDTH];
    const double *q = evaluate(evaluator, &spec->orientation, room);
    if (!isfinite(2 / (q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])))
        evaluator_fail(evaluator, value_place(&spec->orientation, place), "the orientation is all zeros");
    return trs_to_affine(&(Trs){.rotation = {q[0], q[1], q[2], q[3]}, .scale = {1, 1, 1}});
}

Affine evaluate_turn(const ObjectSpec *object, Evaluator *evaluator) {
    const TurnSpec *spec = object->turn;
    Vec3 scale = evaluate_vector(evaluator, &spec->scale);
    Affine turn = evaluate_spin(spec, evaluator);
    turn = (Affine){.x = vec_scale(turn.x, scale.x), .y = vec_scale(turn.y, scale.y), .z = vec_scale(turn.z, scale.z)};
    if (spec->orientation.given || spec->rotate.given) {
        Affine rotation = spec->orientation.given ? evaluate_orientation(spec, object->place, evaluator)
                                                  : evaluate_rotation(spec, evaluator);
        turn = affine_compose(&rotation, &turn);
    }
    Vec3 pivot = evaluate_vector(evaluator, &spec->pivot);
    turn.origin = vec_sub(pivot, affine_vector(&turn, pivot));
    return turn;
}

static Vec3 evaluate_orbit(const OrbitSpec *orbit, Evaluator *evaluator) {
    Angle azimuth = angle_from_degrees(evaluate_number(evaluator, &orbit->azimuth));
    Angle elevation = angle_from_degrees(evaluate_number(evaluator, &orbit->elevation));
    return vec_scale(orbit_direction(azimuth, elevation), evaluate_number(evaluator, &orbit->distance));
}

static Vec3 shift_origin(const ObjectSpec *spec, Vec3 origin, Evaluator *evaluator) {
    origin = vec_add(origin, evaluate_vector(evaluator, &spec->position));
    return spec->orbit->given ? vec_add(origin, evaluate_orbit(spec->orbit, evaluator)) : origin;
}

Placement evaluate_placement(const ObjectSpec *spec, const Affine *turn, const Placement *parent,
                             Evaluator *evaluator) {
    Placement placement = {*turn, .visible = evaluate_number(evaluator, &spec->visibility->visible) != 0};
    Affine *m = &placement.to_world;
    m->origin = shift_origin(spec, m->origin, evaluator);
    if (parent)
        placement = (Placement){affine_compose(&parent->to_world, m), .visible = placement.visible && parent->visible};
    Vec3 sum = vec_add(vec_add(m->x, m->y), vec_add(m->z, m->origin));
    if (!isfinite(vec_dot(sum, sum)))
        evaluator_fail(evaluator, spec->place, "this object is too large or too far away to compute");
    return placement;
}

Placement locate(const Actor *actor, size_t instance, Evaluator *evaluator) {
    Placement parent = {0};
    if (actor->parent)
        parent = locate(actor->parent, parent_instance(actor, instance), evaluator);
    evaluator_choose(evaluator, actor, instance);
    Affine turn = evaluate_turn(actor->spec, evaluator);
    return evaluate_placement(actor->spec, &turn, actor->parent ? &parent : NULL, evaluator);
}

Vec3 locate_origin(const Actor *actor, Evaluator *evaluator) {
    Vec3 point = {0};
    for (const Actor *mover = actor; mover; mover = mover->parent) {
        evaluator_choose(evaluator, mover, 0);
        if (mover != actor || mover->spec->turn->pivot.given) {
            Affine turn = evaluate_turn(mover->spec, evaluator);
            point = affine_point(&turn, point);
        }
        point = shift_origin(mover->spec, point, evaluator);
    }
    return point;
}

Vec3 locate_aim_point(const Actor *actor, Evaluator *evaluator) {
    Moment outer = evaluator->moment;
    Affine to_world = locate(actor, 0, evaluator).to_world;
    evaluator->moment = outer;
    return actor->type->middle ? affine_point(&to_world, actor->type->middle(actor->spec)) : to_world.origin;
}
