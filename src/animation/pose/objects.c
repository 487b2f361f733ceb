// Poses the objects: every instance's placement, solid and material.
#include "animation/pose/poser.h"

// Instances in one of the pool's tasks. Fewer than two tasks' worth are not worth waking it for.
enum { BATCH = 1024 };

// One actor at one time, with whatever its instances have in common.
typedef struct {
    Poser *poser;
    const Actor *actor;
    Moment moment;
    bool places, sizes, paints; // what is to be done
    Affine turn;
    Solid solid;
    atomic_bool failed;
} Work;

// An object that is fading starts a group, so that it fades as one thing with all that is in it.
static Visibility evaluate_visibility(const Actor *actor, size_t instance, const Placement *parent,
                                      Evaluator *evaluator) {
    const ObjectSpec *spec = actor->spec;
    Visibility visibility = parent ? parent->visibility : (Visibility){0};
    visibility.no_shadows = !spec->shadows;
    visibility.shadow_only = spec->shadow_only;
    double opacity = evaluate_fraction(evaluator, &spec->visibility->opacity);
    if (opacity < 1) {
        visibility.fade = (float)(1 - opacity * (1 - visibility.fade));
        visibility.group = (uint32_t)(1 + actor->first_placement + instance);
    }
    return visibility;
}

static void pose_instance(const Work *work, size_t instance, Evaluator *evaluator) {
    const Actor *actor = work->actor, *parent = actor->parent;
    Poser *poser = work->poser;
    Placement *placement = &poser->placements[actor->first_placement + instance];
    evaluator_choose(evaluator, actor, instance);
    if (work->places) {
        Affine turn = actor->turn_varies & VARIES_WITH_COPY ? evaluate_turn(actor->spec, evaluator) : work->turn;
        const Placement *outer =
            parent ? &poser->placements[parent->first_placement + parent_instance(actor, instance)] : NULL;
        *placement = evaluate_placement(actor->spec, &turn, outer, evaluator);
        placement->visibility = evaluate_visibility(actor, instance, outer, evaluator);
    }
    if (work->paints && instance < actor->n)
        poser->materials[actor->first_material + instance] = evaluate_material(actor->spec->material, evaluator);
    if (!actor_is_primitive(actor))
        return;
    Solid *solid = &poser->solids[actor->first_solid + instance];
    if (work->sizes) {
        *solid = work->solid;
        if (actor->size_varies & VARIES_WITH_COPY)
            evaluate_solid(actor->spec, evaluator, solid);
        solid->material = (uint32_t)material_index(actor, instance);
    }
    place_solid(solid, placement);
}

static void pose_batch(void *context, size_t batch, int worker) {
    (void)worker;
    Work *work = context;
    Report quiet = {0};
    Evaluator evaluator = {.moment = work->moment, .report = &quiet};
    for (size_t i = batch * BATCH; i < (batch + 1) * BATCH && i < work->actor->count; i++)
        pose_instance(work, i, &evaluator);
    if (evaluator.failed)
        work->failed = true;
}

static void pose_instances(Work *work, Evaluator *evaluator) {
    size_t count = work->actor->count;
    if (count >= 2 * BATCH) {
        pool_for(work->poser->pool, (count + BATCH - 1) / BATCH, pose_batch, work);
        if (!work->failed)
            return;
    }
    // After a failure in the pool this finds the first one, so that the message is always the same.
    for (size_t i = 0; i < count && !evaluator->failed; i++)
        pose_instance(work, i, evaluator);
}

static void pose_actor(Poser *poser, const Actor *actor, Evaluator *evaluator) {
    Work work = {.poser = poser, .actor = actor, .moment = evaluator->moment};
    work.places = !poser->primed || actor->travels;
    work.sizes = actor_is_primitive(actor) && (!poser->primed || actor->size_varies & VARIES_WITH_TIME);
    work.paints = actor->owns_material && (!poser->primed || actor->material_varies & VARIES_WITH_TIME);
    if (actor_is_primitive(actor) || work.paints)
        poser_touch_solids(poser);
    evaluator_choose(evaluator, actor, 0);
    if (work.places)
        work.turn = evaluate_turn(actor->spec, evaluator);
    if (work.sizes)
        evaluate_solid(actor->spec, evaluator, &work.solid);
    if (work.paints && !(actor->material_varies & VARIES_WITH_COPY)) {
        poser->materials[actor->first_material] = evaluate_material(actor->spec->material, evaluator);
        work.paints = false;
    }
    if (!evaluator->failed && (work.places || work.sizes || work.paints))
        pose_instances(&work, evaluator);
}

void pose_objects(Poser *poser, Evaluator *evaluator) {
    const CompiledScene *compiled = poser->compiled;
    size_t count = poser->primed ? compiled->changing.count : compiled->actor_count;
    for (size_t i = 0; i < count && !evaluator->failed; i++)
        pose_actor(poser, poser->primed ? compiled->changing.items[i] : &compiled->actors[i], evaluator);
    poser->primed |= !evaluator->failed;
}
