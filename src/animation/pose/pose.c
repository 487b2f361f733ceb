#include <stdlib.h>

#include "animation/camera.h"
#include "animation/pose/poser.h"

// Instances posed by a check, which is about a second's work.
static const double CHECK_BUDGET = 1e7;

static const Material TRAIL_MATERIAL = {
    .color = {1, 1, 1}, .ambient = 1, .diffuse = 1, .specular = 0.1, .shininess = 30, .ior = 1};

static size_t count_particle_sets(const CompiledScene *compiled) {
    size_t count = compiled->assembled_set_count + compiled->trailed.count;
    for (size_t i = 0; i < compiled->particles.count; i++)
        count += compiled->particles.items[i]->count;
    return count;
}

static bool allocate_scene(Poser *poser, Report *report) {
    const Animation *animation = poser->animation;
    const CompiledScene *compiled = poser->compiled;
    Scene *scene = &poser->scene;
    *scene = (Scene){.settings = animation->settings,
                     .light_count = animation->light_count,
                     .material_count = compiled->material_count + (compiled->trailed.count > 0),
                     .solid_count = compiled->solid_count,
                     .particle_set_count = count_particle_sets(compiled)};
    scene->settings.occlusion_distance = compiled->occlusion_distance;
    Arena *arena = &poser->arena;
    poser->placements = arena_allocate(arena, compiled->placement_count, sizeof(Placement), report);
    scene->solids = poser->solids = arena_allocate(arena, scene->solid_count, sizeof(Solid), report);
    scene->materials = poser->materials = arena_allocate(arena, scene->material_count, sizeof(Material), report);
    scene->lights = poser->lights = arena_allocate(arena, scene->light_count, sizeof(Light), report);
    scene->particle_sets = poser->particle_sets =
        arena_allocate(arena, scene->particle_set_count, sizeof(ParticleSet), report);
    if (poser->particle_sets)
        poser->assembled_sets =
            &poser->particle_sets[scene->particle_set_count - compiled->trailed.count - compiled->assembled_set_count];
    scene->labels = poser->labels = arena_allocate(arena, animation->label_count, sizeof(Label), report);
    poser->label_texts = arena_allocate(arena, animation->label_count, sizeof(Buffer), report);
    poser->playbacks = arena_allocate(arena, compiled->particles.count, sizeof(Playbacks), report);
    poser->trails = arena_allocate(arena, compiled->trailed.count, sizeof(Trail *), report);
    return poser->placements && poser->solids && poser->materials && poser->lights && poser->particle_sets &&
           poser->labels && poser->label_texts && poser->playbacks && poser->trails;
}

Poser *poser_create(const Animation *animation, Pool *pool, Report *report) {
    Poser *poser = allocate(1, sizeof *poser, report);
    if (!poser)
        return NULL;
    const CompiledScene *compiled = animation->compiled;
    *poser = (Poser){.animation = animation, .compiled = compiled, .pool = pool};
    bool made = allocate_scene(poser, report) && assemblies_create(poser, report);
    for (size_t i = 0; made && i < compiled->particles.count; i++)
        made = playbacks_create(&poser->playbacks[i], compiled->particles.items[i], poser, report);
    for (size_t i = 0; made && i < compiled->trailed.count; i++) {
        poser->materials[compiled->material_count] = TRAIL_MATERIAL;
        poser->trails[i] = trail_create(compiled->trailed.items[i], poser, report);
        made = poser->trails[i] != NULL;
    }
    if (made)
        return poser;
    poser_destroy(poser);
    return NULL;
}

void poser_destroy(Poser *poser) {
    if (!poser)
        return;
    for (size_t i = 0; poser->playbacks && i < poser->compiled->particles.count; i++)
        playbacks_destroy(&poser->playbacks[i]);
    for (size_t i = 0; poser->label_texts && i < poser->animation->label_count; i++)
        buffer_free(&poser->label_texts[i]);
    assemblies_destroy(poser);
    buffer_free(&poser->digits);
    arena_free(&poser->arena);
    free(poser);
}

void poser_set_view(Poser *poser, const View *view) {
    poser->has_view = view != NULL;
    if (view)
        poser->view = *view;
}

static Evaluator start_evaluating(const Poser *poser, double seconds, Report *report) {
    const Clock *clock = &poser->animation->clock;
    return evaluator_at(clock, wrap_past(clock, seconds), report);
}

static Camera pose_camera(const Poser *poser, Evaluator *evaluator) {
    return evaluate_camera(poser->animation, poser->has_view ? &poser->view : NULL, evaluator);
}

bool poser_camera(Poser *poser, double seconds, Camera *camera, Report *report) {
    Evaluator evaluator = start_evaluating(poser, seconds, report);
    *camera = pose_camera(poser, &evaluator);
    return !evaluator.failed;
}

static void pose_trails(Poser *poser, Evaluator *evaluator) {
    size_t count = poser->compiled->trailed.count;
    for (size_t i = 0; i < count && !evaluator->failed; i++)
        poser->particle_sets[poser->scene.particle_set_count - count + i] =
            trail_pose(poser->trails[i], poser, evaluator);
}

const Scene *poser_pose_in_detail(Poser *poser, double seconds, Detail detail, Report *report) {
    const Animation *animation = poser->animation;
    Scene *scene = &poser->scene;
    Evaluator evaluator = start_evaluating(poser, seconds, report);
    Moment plain = evaluator.moment;
    pose_objects(poser, &evaluator);
    evaluator.moment = plain;
    scene->camera = pose_camera(poser, &evaluator);
    scene->settings.exposure = evaluate_number(&evaluator, &animation->exposure);
    Vec3 pole =
        poser->has_view ? vec_normalize(poser->view.up) : evaluate_direction(&evaluator, &animation->camera.up, "up");
    scene->background = evaluate_background(&animation->background, pole, &evaluator);
    pose_lights(poser, &evaluator);
    pose_assemblies(poser, &evaluator);
    pose_particles(poser, detail, &evaluator);
    if (detail != DETAIL_CHECK)
        pose_trails(poser, &evaluator);
    evaluator.moment = plain;
    pose_labels(poser, detail, &evaluator);
    return evaluator.failed ? NULL : scene;
}

const Scene *poser_pose(Poser *poser, double seconds, Report *report) {
    // The shutter reaches a little past the movie's ends. A formula such as sqrt(t) may fail there, and is not at
    // fault.
    const Clock *clock = &poser->animation->clock;
    double inside = clamp(seconds, 0, clock_span(clock));
    const Scene *scene = NULL;
    if (!clock->loop && seconds != inside && fabs(seconds - inside) < clock_frame_time(clock, 1)) {
        scene = poser_pose_in_detail(poser, seconds, DETAIL_PICTURE, &(Report){0});
        seconds = inside;
    }
    return scene ? scene : poser_pose_in_detail(poser, seconds, DETAIL_PICTURE, report);
}

bool poser_check(Poser *poser, Report *report) {
    const Animation *animation = poser->animation;
    const Clock *clock = &animation->clock;
    double work = 10 + (double)(animation->light_count + 10 * animation->label_count + poser->scene.particle_set_count);
    for (size_t i = 0; i < poser->compiled->changing.count; i++)
        work += (double)poser->compiled->changing.items[i]->count;
    int64_t count = (int64_t)fmin(fmax(CHECK_BUDGET / work, 3), (double)clock->frames);
    for (int64_t i = 0; i < count; i++) {
        Detail detail = i == 0 || i == count - 1 ? DETAIL_PICTURE : DETAIL_CHECK;
        if (report_cancelled(report) ||
            !poser_pose_in_detail(poser, spread_frame_time(clock, i, count, 0), detail, report))
            return false;
    }
    return true;
}
