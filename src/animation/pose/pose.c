#include <stdlib.h>

#include "animation/camera.h"
#include "animation/geometry/revision.h"
#include "animation/pose/poser.h"

// Instances posed by a check, which is about a second's work.
static const double CHECK_BUDGET = 1e7;
static const double SLOW_BUILD = 2000; // instances that a rough curve or surface is worth

static const Material TRAIL_MATERIAL = {
    .color = {1, 1, 1}, .ambient = 1, .diffuse = 1, .specular = 0.1, .shininess = 30, .ior = 1};

static bool allocate_particle_sets(Poser *poser, Report *report) {
    const CompiledScene *compiled = poser->compiled;
    size_t played = 0, trails = 0;
    for (size_t i = 0; i < compiled->particles.count; i++)
        played += compiled->particles.items[i]->count;
    for (size_t i = 0; i < compiled->trailed.count; i++)
        trails += trail_set_count(compiled->trailed.items[i]);
    Scene *scene = &poser->scene;
    scene->particle_set_count = played + compiled->assembled_set_count + trails;
    scene->particle_sets = poser->particle_sets =
        arena_allocate(&poser->arena, scene->particle_set_count, sizeof(ParticleSet), report);
    if (!poser->particle_sets)
        return false;
    poser->assembled_sets = poser->particle_sets + played;
    poser->trail_sets = poser->assembled_sets + compiled->assembled_set_count;
    return true;
}

static bool allocate_scene(Poser *poser, Report *report) {
    const Animation *animation = poser->animation;
    const CompiledScene *compiled = poser->compiled;
    Scene *scene = &poser->scene;
    *scene = (Scene){.settings = animation->settings,
                     .light_count = animation->light_count,
                     .material_count = compiled->material_count + (compiled->trailed.count > 0),
                     .solid_count = compiled->solid_count};
    scene->settings.occlusion_distance = compiled->occlusion_distance;
    Arena *arena = &poser->arena;
    poser->placements = arena_allocate(arena, compiled->placement_count, sizeof(Placement), report);
    scene->solids = poser->solids = arena_allocate(arena, scene->solid_count, sizeof(Solid), report);
    scene->materials = poser->materials = arena_allocate(arena, scene->material_count, sizeof(Material), report);
    scene->lights = poser->lights = arena_allocate(arena, scene->light_count, sizeof(Light), report);
    scene->labels = poser->labels =
        arena_allocate(arena, animation->label_count + compiled->tag_count, sizeof(Label), report);
    poser->label_texts = arena_allocate(arena, animation->label_count, sizeof(Buffer), report);
    poser->playbacks = arena_allocate(arena, compiled->particles.count, sizeof(Playbacks), report);
    poser->trails = arena_allocate(arena, compiled->trailed.count, sizeof(Trail *), report);
    return poser->placements && poser->solids && poser->materials && poser->lights && poser->labels &&
           poser->label_texts && poser->playbacks && poser->trails && allocate_particle_sets(poser, report);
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
        poser->trails[i] = trail_create(compiled->trailed.items[i], animation, report);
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
    for (size_t i = 0; poser->trails && i < poser->compiled->trailed.count; i++)
        trail_destroy(poser->trails[i]);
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
    const Actors *trailed = &poser->compiled->trailed;
    ParticleSet *sets = poser->trail_sets;
    for (size_t i = 0; i < trailed->count && !evaluator->failed; sets += trail_set_count(trailed->items[i++]))
        trail_pose(poser->trails[i], poser, sets, evaluator);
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
    scene->settings.bloom = evaluate_fraction(&evaluator, &animation->bloom);
    Vec3 pole =
        poser->has_view ? vec_normalize(poser->view.up) : evaluate_direction(&evaluator, &animation->camera.up, "up");
    scene->background = evaluate_background(&animation->background, pole, &evaluator);
    pose_lights(poser, &evaluator);
    pose_assemblies(poser, detail, &evaluator);
    pose_particles(poser, detail, &evaluator);
    if (detail != DETAIL_CHECK)
        pose_trails(poser, &evaluator);
    evaluator.moment = plain;
    pose_labels(poser, detail, &evaluator);
    if (!scene->solids_revision)
        scene->solids_revision = next_revision();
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
    for (size_t i = 0; i < poser->compiled->assembled.count; i++) {
        const Actor *actor = poser->compiled->assembled.items[i];
        if (actor->type->slow_to_measure && actor->size_varies & VARIES_WITH_TIME)
            work += SLOW_BUILD * (double)assembly_count(actor);
    }
    int64_t count = (int64_t)fmin(fmax(CHECK_BUDGET / work, 3), (double)clock->frames);
    for (int64_t i = 0; i < count; i++) {
        Detail detail = i == 0 || i == count - 1 ? DETAIL_PICTURE : DETAIL_CHECK;
        if (report_cancelled(report) ||
            !poser_pose_in_detail(poser, spread_frame_time(clock, i, count, 0), detail, report))
            return false;
    }
    return true;
}
