// The posed scene as JSON.
#include <inttypes.h>

#include "animation/pose/instance_bounds.h"

static void add_number(Buffer *out, const char *before, double number) {
    buffer_add(out, before);
    buffer_json_number(out, number);
}

static void add_text(Buffer *out, const char *text) {
    if (text)
        buffer_json_string(out, text);
    else
        buffer_add(out, "null");
}

static void add_numbers(Buffer *out, const char *before, const double *numbers, size_t count) {
    buffer_add(out, before);
    buffer_json_numbers(out, numbers, count);
}

static void add_vector(Buffer *out, const char *before, Vec3 v) {
    add_numbers(out, before, (double[]){v.x, v.y, v.z}, 3);
}

static void add_matrix(Buffer *out, const Affine *m) {
    add_numbers(out, ", \"matrix\": [", (double[]){m->x.x, m->y.x, m->z.x, m->origin.x}, 4);
    add_numbers(out, ", ", (double[]){m->x.y, m->y.y, m->z.y, m->origin.y}, 4);
    add_numbers(out, ", ", (double[]){m->x.z, m->y.z, m->z.z, m->origin.z}, 4);
    buffer_add(out, ", [0, 0, 0, 1]]");
}

static void add_camera(Buffer *out, const Camera *camera) {
    add_vector(out, ", \"camera\": {\"position\": ", camera->position);
    add_vector(out, ", \"forward\": ", camera->forward);
    add_vector(out, ", \"up\": ", camera->up);
    add_number(out, ", \"fov\": ", camera->fov);
    if (camera->orthographic)
        add_number(out, ", \"height\": ", camera->height);
    add_number(out, ", \"focus\": ", camera->focus);
    buffer_add(out, "}");
}

static void add_particles(Buffer *out, const Actor *actor, const Playback *playback, bool with_rows) {
    const ParticlePose *pose = &playback->pose;
    add_number(out, ", \"snapshots\": ", actor->last + 1);
    add_number(out, ", \"snapshot\": ", playback->snapshot);
    add_number(out, ", \"count\": ", (double)pose->count);
    if (!with_rows)
        return;
    buffer_add(out, ", \"ids\": [");
    for (size_t i = 0; i < pose->count; i++)
        buffer_printf(out, "%s%" PRId64, i ? ", " : "", pose->ids[i]);
    buffer_add(out, "], \"positions\": [");
    for (size_t i = 0; i < pose->count; i++)
        add_vector(out, i ? ", " : "", pose->positions[i]);
    add_numbers(out, "], \"radii\": ", pose->radii, pose->count);
    buffer_add(out, ", \"elements\": [");
    for (size_t i = 0; i < pose->count; i++) {
        buffer_add(out, i ? ", " : "");
        add_text(out, pose->elements[i]);
    }
    buffer_add(out, "]");
}

static void add_extent(Buffer *out, const Poser *poser, const Actor *actor, size_t instance) {
    Bounds bounds = instance_bounds(poser, actor, instance);
    if (!bounds_empty(bounds)) {
        add_vector(out, ", \"bounds\": [", bounds.low);
        add_vector(out, ", ", bounds.high);
        buffer_add(out, "]");
    }
    size_t triangles = instance_triangles(poser, actor, instance);
    if (triangles)
        buffer_printf(out, ", \"triangles\": %zu", triangles);
}

static void add_instance(Buffer *out, const Poser *poser, const Actor *actor, size_t instance, bool with_rows) {
    const Placement *placement = &poser->placements[actor->first_placement + instance];
    buffer_add(out, actor == poser->compiled->actors && instance == 0 ? "{\"name\": " : ", {\"name\": ");
    add_text(out, actor->spec->name);
    buffer_printf(out, ", \"shape\": \"%s\", \"visible\": %s", OBJECT_KIND_NAMES[actor->spec->kind],
                  placement->visible ? "true" : "false");
    add_vector(out, ", \"position\": ", placement->to_world.origin);
    add_matrix(out, &placement->to_world);
    add_extent(out, poser, actor, instance);
    if (actor->spec->kind == OBJECT_PARTICLES)
        add_particles(out, actor, poser_playback(poser, actor, instance), with_rows);
    buffer_add(out, "}");
}

// `actors` are siblings with their descendants, all within one instance of their parent.
static void add_objects(Buffer *out, const Poser *poser, const Actor *actors, size_t count, size_t parent,
                        bool with_rows) {
    for (size_t i = 0; i < count; i += 1 + actors[i].descendants) {
        const Actor *actor = &actors[i];
        size_t copies = (size_t)actor->spec->copies;
        for (size_t instance = parent * copies; instance < (parent + 1) * copies; instance++) {
            add_instance(out, poser, actor, instance, with_rows);
            add_objects(out, poser, actor + 1, actor->descendants, instance, with_rows);
        }
    }
}

static void add_labels(Buffer *out, const Scene *scene) {
    const char *separator = "";
    buffer_add(out, ", \"labels\": [");
    for (size_t i = 0; i < scene->label_count; i++) {
        if (!scene->labels[i].text)
            continue;
        buffer_add(out, separator);
        buffer_json_string(out, scene->labels[i].text);
        separator = ", ";
    }
    buffer_add(out, "]");
}

bool poser_inspect(Poser *poser, double seconds, bool with_particles, Buffer *out, Report *report) {
    const Scene *scene = poser_pose_in_detail(poser, seconds, with_particles ? DETAIL_ROWS : DETAIL_PICTURE, report);
    if (!scene)
        return false;
    const Animation *animation = poser->animation;
    const Clock *clock = &animation->clock;
    buffer_printf(out, "{\"frames\": %" PRId64 ", \"fps\": [%d, %d], \"size\": [%d, %d]", clock->frames,
                  clock->fps.numerator, clock->fps.denominator, animation->width, animation->height);
    add_number(out, ", \"frame\": ", clock_frame_at(clock, seconds));
    add_number(out, ", \"time\": ", seconds);
    add_camera(out, &scene->camera);
    buffer_add(out, ", \"objects\": [");
    add_objects(out, poser, poser->compiled->actors, poser->compiled->actor_count, 0, with_particles);
    buffer_add(out, "]");
    if (animation->label_count)
        add_labels(out, scene);
    buffer_add(out, "}\n");
    return !out->failed || report_out_of_memory(report);
}
