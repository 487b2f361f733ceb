// A poser's memory, and the steps that fill it.
#pragma once

#include "animation/material.h"
#include "animation/pose/pose.h"
#include "animation/transform.h"

// Plays a particles object: one for all its instances, or one for each i where they differ.
typedef struct {
    ParticlePlayer *player;
    ParticlePose pose;
    double snapshot;
} Playback;

typedef struct {
    size_t count;
    Playback *playbacks;
} Playbacks;

typedef struct Trail Trail;

// How much of the scene is wanted.
typedef enum {
    DETAIL_CHECK,   // whatever could fail, but no particles are read and no trails drawn
    DETAIL_PICTURE, // all that is drawn
    DETAIL_ROWS     // and each particle's id, position and radius
} Detail;

struct Poser {
    const Animation *animation;
    const CompiledScene *compiled;
    Pool *pool;
    bool has_view;
    View view;

    Arena arena;                    // holds the arrays below
    bool primed, assemblies_primed; // what never changes is posed
    Placement *placements;
    Solid *solids;
    Material *materials; // the trails' is last
    Light *lights;
    ParticleSet *particle_sets; // the instances of particles objects, then the assemblies' sets, then the trails
    ParticleSet *assembled_sets, *trail_sets; // within those
    Playbacks *playbacks;                     // for each of the compiled scene's `particles`
    Assembly **assemblies;                    // for each of its `assembled`
    Trail **trails;                           // for each of its `trailed`
    Label *labels;
    Buffer *label_texts;
    Buffer digits; // of the number that is being printed
    Scene scene;
};

// For any step that writes to the solids or the materials. The pose then ends with a new revision.
static inline void poser_touch_solids(Poser *poser) {
    poser->scene.solids_revision = 0;
}

static inline bool placement_shows(const Placement *placement) {
    return placement->visible && placement->visibility.fade < 1;
}

// A hidden solid is flattened and not left out, so that each keeps its index through the movie.
static inline void place_solid(Solid *solid, const Placement *placement) {
    solid->visibility = placement->visibility;
    solid->to_world = placement_shows(placement) ? placement->to_world : (Affine){.origin = placement->to_world.origin};
}

// Takes a set from its object's space to the world.
static inline void place_particles(ParticleSet *set, const Placement *placement) {
    if (!placement_shows(placement))
        *set = (ParticleSet){.to_world = set->to_world, .material = set->material};
    set->visibility = placement->visibility;
    set->to_world = affine_compose(&placement->to_world, &set->to_world);
}

// Each step needs those before it. A failure is left in the evaluator.
void pose_objects(Poser *poser, Evaluator *evaluator);
void pose_lights(Poser *poser, Evaluator *evaluator);
void pose_assemblies(Poser *poser, Detail detail, Evaluator *evaluator);
void pose_particles(Poser *poser, Detail detail, Evaluator *evaluator);
void pose_labels(Poser *poser, Detail detail, Evaluator *evaluator);

Background evaluate_background(const BackgroundSpec *spec, Vec3 pole, Evaluator *evaluator);

// A colour that stands out from the posed background, at a part of the way down the picture.
Vec3 scene_ink(const Scene *scene, double y);

bool assemblies_create(Poser *poser, Report *report);
void assemblies_destroy(Poser *poser);

bool playbacks_create(Playbacks *playbacks, const Actor *actor, Poser *poser, Report *report);
void playbacks_destroy(Playbacks *playbacks);
const Playback *poser_playback(const Poser *poser, const Actor *actor, size_t instance);

Trail *trail_create(const Actor *actor, const Animation *animation, Report *report);
void trail_destroy(Trail *trail);

// One set holds all an actor's trails, unless they fade differently.
static inline size_t trail_set_count(const Actor *actor) {
    return actor->fades_by_copy ? actor->count : 1;
}

void trail_pose(Trail *trail, const Poser *poser, ParticleSet *sets, Evaluator *evaluator);

const Scene *poser_pose_in_detail(Poser *poser, double seconds, Detail detail, Report *report);
