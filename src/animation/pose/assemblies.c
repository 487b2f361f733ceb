// Poses the objects that are made of parts: has each assembly built, and places its parts for every instance.
#include "animation/geometry/projection.h"
#include "animation/pose/poser.h"

static Assembly *create_assemblies(const Actor *actor, Poser *poser, Report *report) {
    size_t count = assembly_count(actor);
    PartCounts parts = actor->parts;
    Assembly *assemblies = arena_allocate(&poser->arena, count, sizeof *assemblies, report);
    Solid *solids = arena_allocate(&poser->arena, count * parts.solids, sizeof *solids, report);
    ParticleSet *sets = arena_allocate(&poser->arena, count * parts.particle_sets, sizeof *sets, report);
    Tag *tags = arena_allocate(&poser->arena, count * parts.tags, sizeof *tags, report);
    if (!assemblies || !solids || !sets || !tags)
        return NULL;
    for (size_t i = 0; i < count; i++)
        assemblies[i] = (Assembly){.solids = &solids[i * parts.solids],
                                   .materials = &poser->materials[actor->first_part_material + i * parts.materials],
                                   .particle_sets = &sets[i * parts.particle_sets],
                                   .tags = &tags[i * parts.tags]};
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

static void measure_assembly(const Actor *actor, Evaluator *evaluator, Assembly *assembly) {
    Bulk bulk;
    Report quiet = {0}; // building finds any error
    Evaluator measuring = {.moment = evaluator->moment, .report = &quiet};
    bool has_size = measure_object(actor->spec, &AFFINE_IDENTITY, &measuring, &bulk) && !measuring.failed;
    assembly->middle = has_size ? bulk.extent.to_world.origin : vec3(0, 0, 0);
    assembly->radius = has_size ? bulk.radius : 0;
}

// On the nearest of the instances that share an assembly. It goes by powers of two, so that it seldom changes.
static double find_pixel_size(const Poser *poser, const Actor *actor, size_t copy, const Assembly *assembly) {
    double least = INFINITY;
    for (size_t instance = copy; instance < actor->count; instance += assembly_count(actor)) {
        const Placement *placement = &poser->placements[actor->first_placement + instance];
        const Affine *m = &placement->to_world;
        double scale = fmax(vec_length(m->x), fmax(vec_length(m->y), vec_length(m->z)));
        if (placement_shows(placement) && scale > 0)
            least = fmin(least, camera_pixel_size(&poser->scene.camera, poser->animation->height,
                                                  affine_point(m, assembly->middle), assembly->radius * scale) /
                                    scale);
    }
    return exp2(floor(log2(least)));
}

// False where it is as it was.
static bool update_assembly(const Poser *poser, const Actor *actor, size_t copy, Detail detail, Evaluator *evaluator,
                            Assembly *assembly) {
    bool stale = !poser->assemblies_primed || actor->size_varies & VARIES_WITH_TIME;
    evaluator_choose(evaluator, actor, copy);
    if (actor->type->suits_picture) {
        if (stale)
            measure_assembly(actor, evaluator, assembly);
        double pixel = detail == DETAIL_CHECK ? INFINITY : find_pixel_size(poser, actor, copy, assembly);
        stale |= pixel != assembly->pixel;
        assembly->pixel = pixel;
    }
    if (stale) {
        BuildContext context = {actor->spec, &poser->materials[material_index(actor, copy)], poser->pool,
                                assembly_count(actor)};
        actor->type->build(&context, evaluator, assembly);
    }
    return stale;
}

static void pose_actor(Poser *poser, const Actor *actor, Assembly *assemblies, Detail detail, Evaluator *evaluator) {
    size_t count = assembly_count(actor);
    if (poser->assemblies_primed && !actor->travels && !(actor->size_varies & VARIES_WITH_TIME) &&
        !actor->type->suits_picture)
        return;
    for (size_t copy = 0; copy < count && !evaluator->failed; copy++) {
        bool changed = update_assembly(poser, actor, copy, detail, evaluator, &assemblies[copy]);
        if ((changed || actor->travels) && actor->parts.solids + actor->parts.materials)
            poser_touch_solids(poser);
        for (size_t instance = copy; (changed || actor->travels) && instance < actor->count; instance += count)
            place_parts(poser, actor, instance, &assemblies[copy]);
    }
}

void pose_assemblies(Poser *poser, Detail detail, Evaluator *evaluator) {
    const Actors *assembled = &poser->compiled->assembled;
    for (size_t i = 0; i < assembled->count && !evaluator->failed; i++)
        pose_actor(poser, assembled->items[i], poser->assemblies[i], detail, evaluator);
    poser->assemblies_primed = !evaluator->failed;
}
