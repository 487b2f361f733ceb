// Poses the objects that are made of parts: has each assembly built, and places its parts for every instance.
#include "animation/pose/poser.h"

static Assembly *create_assemblies(const Actor *actor, Poser *poser, Report *report) {
    size_t count = assembly_count(actor);
    PartCounts parts = actor->parts;
    Assembly *assemblies = arena_allocate(&poser->arena, count, sizeof *assemblies, report);
    Solid *solids = arena_allocate(&poser->arena, count * parts.solids, sizeof *solids, report);
    ParticleSet *sets = arena_allocate(&poser->arena, count * parts.particle_sets, sizeof *sets, report);
    if (!assemblies || !solids || !sets)
        return NULL;
    for (size_t i = 0; i < count; i++)
        assemblies[i] = (Assembly){.solids = &solids[i * parts.solids],
                                   .materials = &poser->materials[actor->first_part_material + i * parts.materials],
                                   .particle_sets = &sets[i * parts.particle_sets]};
    return assemblies;
}

bool assemblies_create(Poser *poser, Report *report) {
    const Actors *assembled = &poser->compiled->assembled;
    poser->assemblies = arena_allocate(&poser->arena, assembled->count, sizeof(Assembly *), report);
    for (size_t i = 0; poser->assemblies && i < assembled->count; i++)
        if (!(poser->assemblies[i] = create_assemblies(assembled->items[i], poser, report)))
            return false;
    return poser->assemblies != NULL;
}

void assemblies_destroy(Poser *poser) {
    const Actors *assembled = &poser->compiled->assembled;
    for (size_t i = 0; poser->assemblies && i < assembled->count && poser->assemblies[i]; i++)
        for (size_t copy = 0; copy < assembly_count(assembled->items[i]); copy++)
            if (poser->assemblies[i][copy].state)
                assembled->items[i]->type->release(poser->assemblies[i][copy].state);
}

static uint32_t part_material(const Actor *actor, size_t instance, uint32_t own) {
    if (own == OBJECTS_MATERIAL)
        return (uint32_t)material_index(actor, instance);
    return (uint32_t)(actor->first_part_material + instance % assembly_count(actor) * actor->parts.materials + own);
}

static void place_parts(Poser *poser, const Actor *actor, size_t instance, const Assembly *assembly) {
    const Placement *placement = &poser->placements[actor->first_placement + instance];
    for (size_t i = 0; i < actor->parts.solids; i++) {
        Solid *solid = &poser->solids[actor->first_solid + instance * actor->parts.solids + i];
        *solid = assembly->solids[i];
        solid->material = part_material(actor, instance, solid->material);
        place_solid(solid, placement);
        solid->to_world = affine_compose(&solid->to_world, &assembly->solids[i].to_world);
    }
    for (size_t i = 0; i < actor->parts.particle_sets; i++) {
        ParticleSet *set =
            &poser->assembled_sets[actor->first_particle_set + instance * actor->parts.particle_sets + i];
        *set = assembly->particle_sets[i];
        set->material = part_material(actor, instance, set->material);
        place_particles(set, placement);
    }
}

static void pose_actor(Poser *poser, const Actor *actor, Assembly *assemblies, Evaluator *evaluator) {
    bool builds = !poser->assemblies_primed || actor->size_varies & VARIES_WITH_TIME;
    size_t count = assembly_count(actor);
    for (size_t copy = 0; builds && copy < count && !evaluator->failed; copy++) {
        evaluator_choose(evaluator, actor, copy);
        BuildContext context = {
            .spec = actor->spec, .material = &poser->materials[material_index(actor, copy)], .pool = poser->pool};
        actor->type->build(&context, evaluator, &assemblies[copy]);
    }
    for (size_t instance = 0; (builds || actor->travels) && instance < actor->count; instance++)
        place_parts(poser, actor, instance, &assemblies[instance % count]);
}

void pose_assemblies(Poser *poser, Evaluator *evaluator) {
    const Actors *assembled = &poser->compiled->assembled;
    for (size_t i = 0; i < assembled->count && !evaluator->failed; i++)
        pose_actor(poser, assembled->items[i], poser->assemblies[i], evaluator);
    poser->assemblies_primed |= !evaluator->failed;
}
