#include "animation/camera.h"

#include "animation/clip_time.h"

// Closer to the pole than this sine, rounding would choose the camera's up.
static const double ON_THE_POLE = 1e-7;

bool camera_check_from(const CameraSpec *spec, Report *report) {
    if (!spec->from.actor)
        return true;
    const ObjectSpec *object = spec->from.actor->spec;
    // An object that could not be loaded has become a group, and one message about it is enough.
    if (object->kind == OBJECT_GROUP && report->errors)
        return false;
    if (!object->model)
        return report_error(report, spec->from.place, "from needs a model, and \"%s\" is not one", spec->from.name);
    if (!object->model->motion.model->has_camera)
        return report_error_with_hint(report, spec->from.place, "Blender exports cameras only when asked to",
                                      "the model \"%s\" has no camera", spec->from.name);
    if (spec->target.given || spec->target_object.name)
        return report_error(report, spec->from.place, "from and target cannot both be given");
    return true;
}

bool camera_finds_distance(const CameraSpec *spec) {
    return !spec->position.given && !spec->orbit.distance.given && !spec->from.name;
}

bool camera_finds_target(const CameraSpec *spec) {
    return !spec->target.given && !spec->target_object.name && camera_finds_distance(spec);
}

// The shortest rotation from +y to the pole. For -y, any half turn is as short, and this one keeps +z.
static Affine pole_frame(Vec3 pole) {
    double across = hypot(pole.x, pole.z);
    Vec3 axis = across > 0 ? vec3(pole.z / across, 0, -pole.x / across) : vec3(0, 0, 1);
    Angle angle = {across, pole.y};
    return (Affine){
        .x = vec_rotate(vec3(1, 0, 0), axis, angle), .y = pole, .z = vec_rotate(vec3(0, 0, 1), axis, angle)};
}

static Angle add_angles(Angle a, Angle b) {
    return (Angle){a.sine * b.cosine + a.cosine * b.sine, a.cosine * b.cosine - a.sine * b.sine};
}

static Vec3 unit_across(Vec3 v, Vec3 axis) {
    return vec_normalize(vec_sub(v, vec_scale(axis, vec_dot(v, axis))));
}

// Aims from the side that `offset` lies on, moved on by the angles. Up is the way that the elevation rises, which is
// upright until the orbit passes a pole, and never flips.
static Aim aim_along(Vec3 offset, Vec3 pole, Angle azimuth, Angle elevation) {
    Affine frame = pole_frame(pole);
    Vec3 back = vec_normalize(offset);
    double x = vec_dot(back, frame.x), z = vec_dot(back, frame.z);
    Aim aim = {.pole = pole, .off_pole = hypot(x, z)};
    aim.up_is_free = aim.off_pole < ON_THE_POLE;
    if (!aim.up_is_free)
        azimuth = add_angles(azimuth, (Angle){x / aim.off_pole, z / aim.off_pole});
    elevation = add_angles(elevation, (Angle){vec_dot(back, pole), aim.off_pole});
    aim.forward = vec_scale(affine_vector(&frame, orbit_direction(azimuth, elevation)), -1);
    aim.up = affine_vector(&frame, orbit_direction(azimuth, (Angle){elevation.cosine, -elevation.sine}));
    return aim;
}

static Aim aim_from(Vec3 position, Vec3 target, Vec3 pole) {
    Aim aim = aim_along(vec_sub(position, target), pole, angle_from_degrees(0), angle_from_degrees(0));
    aim.position = position;
    aim.target = target;
    aim.forward = vec_normalize(vec_sub(target, position));
    aim.up = unit_across(aim.up, aim.forward);
    return aim;
}

static void check_apart(const CameraSpec *spec, Vec3 position, Vec3 target, Evaluator *evaluator) {
    // What is left of a difference after rounding is no direction.
    if (!(vec_length(vec_sub(position, target)) > 1e-15 * vec_length(target)))
        evaluator_fail(evaluator, value_place(&spec->position, value_place(&spec->orbit.distance, spec->place)),
                       "the camera has no direction to look in: its position equals its target");
}

// NULL where the keys place the camera.
static const ModelCamera *model_camera(const CameraSpec *spec) {
    return spec->from.actor ? &spec->from.actor->spec->model->motion.model->camera : NULL;
}

// From the space of the model's camera to the world.
static Affine locate_model_camera(const CameraSpec *spec, Evaluator *evaluator) {
    const ModelSpec *model = spec->from.actor->spec->model;
    Moment outer = evaluator->moment;
    Affine to_world = locate(spec->from.actor, 0, evaluator).to_world;
    Affine to_model = motion_locate(&model->motion, model_camera(spec)->node, evaluate_clip_time(model, evaluator));
    evaluator->moment = outer;
    to_world = affine_compose(&to_world, &model->to_object);
    return affine_compose(&to_world, &to_model);
}

// A model's camera has no target, so it is given one as far off as the model's middle.
static Aim aim_from_model(const CameraSpec *spec, Evaluator *evaluator) {
    Affine to_world = locate_model_camera(spec, evaluator);
    Vec3 middle = locate_aim_point(spec->from.actor, evaluator);
    Aim aim = {.position = to_world.origin, .pole = evaluate_direction(evaluator, &spec->up, "the camera's up")};
    aim.forward = vec_normalize(affine_vector(&to_world, model_camera(spec)->forward));
    aim.up = unit_across(affine_vector(&to_world, model_camera(spec)->up), aim.forward);
    if (!(vec_length(aim.forward) > 0 && vec_length(aim.up) > 0))
        evaluator_fail(evaluator, spec->from.place, "the model's camera has no direction to look in: its scale is 0");
    Vec3 toward = vec_sub(middle, aim.position);
    double distance = fmax(vec_dot(toward, aim.forward), vec_length(toward) / 4);
    aim.target = vec_add(aim.position, vec_scale(aim.forward, fmax(distance, 1e-6 * (1 + vec_length(middle)))));
    aim.off_pole = vec_length(vec_cross(aim.forward, aim.pole));
    return aim;
}

Vec3 evaluate_target(const Animation *animation, Evaluator *evaluator) {
    const CameraSpec *spec = &animation->camera;
    if (model_camera(spec))
        return aim_from_model(spec, evaluator).target;
    if (spec->target_object.actor)
        return locate_aim_point(spec->target_object.actor, evaluator);
    return camera_finds_target(spec) ? animation->compiled->middle : evaluate_vector(evaluator, &spec->target);
}

Aim evaluate_aim(const Animation *animation, Evaluator *evaluator) {
    const CameraSpec *spec = &animation->camera;
    if (model_camera(spec))
        return aim_from_model(spec, evaluator);
    Vec3 target = evaluate_target(animation, evaluator),
         pole = evaluate_direction(evaluator, &spec->up, "the camera's up");
    Vec3 offset = pole_frame(pole).z;
    double distance = animation->compiled->distance;
    if (spec->position.given) {
        Vec3 position = evaluate_vector(evaluator, &spec->position);
        check_apart(spec, position, target, evaluator);
        if (!spec->orbit.given)
            return aim_from(position, target, pole);
        offset = vec_sub(position, target);
        distance = vec_length(offset);
    }
    if (spec->orbit.distance.given)
        distance = evaluate_amount(evaluator, &spec->orbit.distance);
    Angle azimuth = angle_from_degrees(evaluate_number(evaluator, &spec->orbit.azimuth));
    Aim aim = aim_along(offset, pole, azimuth, angle_from_degrees(evaluate_number(evaluator, &spec->orbit.elevation)));
    aim.up_is_free = false;
    aim.target = target;
    aim.position = vec_sub(target, vec_scale(aim.forward, distance));
    check_apart(spec, aim.position, target, evaluator);
    return aim;
}

static void carry_up(const CompiledScene *compiled, const Moment *moment, Aim *aim) {
    if (!compiled->carried_steps)
        return;
    double steps = (double)compiled->carried_steps, at = clamp(moment->variables[VARIABLE_U], 0, 1) * steps;
    double step = fmin(floor(at), steps - 1);
    const CarriedUp *ends = &compiled->carried[(size_t)step];
    Vec3 up = unit_across(vec_lerp(ends[0].up, ends[1].up, at - step), aim->forward);
    if ((ends[0].carried || ends[1].carried) && vec_length(up) > 0)
        aim->up = up;
}

static View evaluate_view(const Animation *animation, Evaluator *evaluator) {
    const CameraSpec *spec = &animation->camera;
    Aim aim = evaluate_aim(animation, evaluator);
    carry_up(animation->compiled, &evaluator->moment, &aim);
    Aim plain = aim_from(aim.position, aim.target, aim.pole);
    View view = {.position = aim.position, .target = aim.target};
    view.up = vec_length(vec_sub(plain.up, aim.up)) < ON_THE_POLE ? aim.pole : aim.up;
    view.pan = evaluate_number(evaluator, &spec->pan);
    view.tilt = evaluate_number(evaluator, &spec->tilt);
    view.roll = evaluate_number(evaluator, &spec->roll);
    view.track = evaluate_vector(evaluator, &spec->track);
    view.zoom = evaluate_positive(evaluator, &spec->zoom, "zoom");
    return view;
}

// Turns the first axis toward the second, and the second along with it.
static void turn_toward(Vec3 *first, Vec3 *second, double degrees) {
    Angle angle = angle_from_degrees(degrees);
    Vec3 turned = vec_add(vec_scale(*first, angle.cosine), vec_scale(*second, angle.sine));
    *second = vec_sub(vec_scale(*second, angle.cosine), vec_scale(*first, angle.sine));
    *first = turned;
}

static Camera camera_of_view(const View *view) {
    Aim aim = aim_from(view->position, view->target, vec_normalize(view->up));
    Camera camera = {.right = vec_cross(aim.forward, aim.up), .up = aim.up, .forward = aim.forward, .view = *view};
    turn_toward(&camera.forward, &camera.right, view->pan);
    turn_toward(&camera.forward, &camera.up, view->tilt);
    turn_toward(&camera.up, &camera.right, view->roll);
    camera.position = affine_point(&(Affine){camera.right, camera.up, camera.forward, view->position}, view->track);
    return camera;
}

// Up the picture.
static double model_half_view(const Animation *animation) {
    const ModelCamera *camera = model_camera(&animation->camera);
    return camera->horizontal ? camera->half_view * animation->height / animation->width : camera->half_view;
}

// A lens that the keys give comes before the model's own.
static bool takes_model_lens(const CameraSpec *spec) {
    return model_camera(spec) && !spec->fov.given && !spec->focal_length.given;
}

static double evaluate_fov(const Animation *animation, Evaluator *evaluator) {
    const CameraSpec *spec = &animation->camera;
    if (takes_model_lens(spec) && !model_camera(spec)->orthographic)
        return 2 * degrees(atan(model_half_view(animation)));
    if (spec->focal_length.given) {
        double sensor_height =
            evaluate_positive(evaluator, &spec->sensor, "sensor") * animation->height / animation->width;
        return 2 * degrees(atan(sensor_height / 2 / evaluate_positive(evaluator, &spec->focal_length, "focal_length")));
    }
    double fov = evaluate_number(evaluator, &spec->fov);
    if (!(fov > 0 && fov < 180))
        evaluator_fail(evaluator, value_place(&spec->fov, spec->place),
                       "fov must be above 0 and below 180, and is not");
    return fov;
}

double evaluate_view_slope(const Animation *animation, Evaluator *evaluator) {
    return tan(radians(evaluate_fov(animation, evaluator) / 2));
}

// How much the object and its `fit` enlarge the model. glTF has a camera pay no heed to its own node's scale.
static double model_scale(const CameraSpec *spec, Evaluator *evaluator) {
    Moment outer = evaluator->moment;
    Affine to_world = locate(spec->from.actor, 0, evaluator).to_world;
    evaluator->moment = outer;
    return affine_scale(&to_world) * affine_scale(&spec->from.actor->spec->model->to_object);
}

static double evaluate_focus(const CameraSpec *spec, const Camera *camera, Evaluator *evaluator) {
    if (!spec->focus_object.actor && spec->focus.given)
        return evaluate_positive(evaluator, &spec->focus, "focus");
    Vec3 subject =
        spec->focus_object.actor ? locate_aim_point(spec->focus_object.actor, evaluator) : camera->view.target;
    // A subject that passes beside or behind the camera must not pull the focus into the lens.
    Vec3 toward = vec_sub(subject, camera->position);
    double focus = fmax(vec_dot(toward, camera->forward), vec_length(toward) / 4);
    return focus > 0 ? focus : vec_length(vec_sub(camera->view.target, camera->view.position));
}

Camera evaluate_camera(const Animation *animation, const View *view, Evaluator *evaluator) {
    const CameraSpec *spec = &animation->camera;
    View aimed = view ? *view : evaluate_view(animation, evaluator);
    if (view) {
        check_apart(spec, view->position, view->target, evaluator);
        if (!(vec_length(view->up) > 0 && view->zoom > 0))
            evaluator_fail(evaluator, NOWHERE, "the view needs an up, and a zoom above 0");
    }
    Camera camera = camera_of_view(&aimed);
    camera.orthographic = spec->orthographic;
    camera.fov = evaluate_fov(animation, evaluator);
    double slope = tan(radians(camera.fov / 2));
    if (aimed.zoom != 1)
        camera.fov = 2 * degrees(atan(slope / aimed.zoom));
    camera.height = spec->height.given ? evaluate_positive(evaluator, &spec->height, "the camera's height")
                                       : 2 * slope * vec_length(vec_sub(aimed.target, aimed.position));
    if (takes_model_lens(spec) && model_camera(spec)->orthographic && !spec->height.given) {
        camera.orthographic = true;
        camera.height = 2 * model_half_view(animation) * model_scale(spec, evaluator);
    }
    camera.height /= aimed.zoom;
    camera.aperture = evaluate_amount(evaluator, &spec->aperture);
    camera.focus = evaluate_focus(spec, &camera, evaluator);
    camera.shutter = evaluate_amount(evaluator, &spec->shutter);
    if (!isfinite(vec_length(camera.position) + camera.height + camera.focus))
        evaluator_fail(evaluator, spec->place, "the camera is too far away to compute");
    return camera;
}
