// Finishes an animation: lists its objects as actors, and gives each its places in a poser's arrays.
#include <stdlib.h>

#include "animation/compiled.h"
#include "animation/material.h"
#include "base/limit.h"

// Who first used each material, by the material's address: a hash table that is at most half full.
typedef struct {
    const Actor **owners;
    size_t mask;
} MaterialOwners;

static void find_what_varies(Actor *actor) {
    const ObjectSpec *o = actor->spec;
    const TurnSpec *turn = o->turn;
    actor->turn_varies =
        ANY_VARIES(&turn->scale, &turn->spin_axis, &turn->spin_angle, &turn->rotate, &turn->orientation, &turn->pivot);
    actor->size_varies = actor->type->varies ? actor->type->varies(o) : 0;
    actor->material_varies = o->kind == OBJECT_GROUP && !o->trail->given ? 0 : material_varies(o->material);
    unsigned place = ANY_VARIES(&o->position, &o->orbit->azimuth, &o->orbit->elevation, &o->orbit->distance,
                                &o->visibility->visible, &o->visibility->opacity);
    actor->fades_by_copy =
        value_varies(&o->visibility->opacity) & VARIES_WITH_COPY || (actor->parent && actor->parent->fades_by_copy);
    actor->travels = ((place | actor->turn_varies) & VARIES_WITH_TIME) || (actor->parent && actor->parent->travels);
}

static size_t count_objects(const ObjectSpec *objects, size_t count) {
    size_t total = count;
    for (size_t i = 0; i < count; i++)
        total += count_objects(objects[i].children, objects[i].child_count);
    return total;
}

static bool number_parts(CompiledScene *compiled, Actor *actor, Report *report) {
    if (actor->type->count_parts)
        actor->parts = actor->type->count_parts(actor->spec);
    actor->first_solid = compiled->solid_count;
    actor->first_particle_set = compiled->assembled_set_count;
    actor->first_part_material = compiled->material_count;
    compiled->solid_count += actor->count * actor_solid_count(actor);
    compiled->assembled_set_count += actor->count * actor->parts.particle_sets;
    compiled->tag_count += actor->count * actor->parts.tags;
    compiled->material_count += assembly_count(actor) * actor->parts.materials;
    compiled->piece_count += assembly_count(actor) * actor->parts.pieces;
    if (compiled->piece_count > LIMIT_PIECES)
        return report_error_with_hint(report, actor->spec->place,
                                      "copies that differ only in position, rotation or scale share their pieces",
                                      "the curves and surfaces need more pieces than the limit of %d", LIMIT_PIECES);
    return compiled->solid_count <= LIMIT_OBJECTS ||
           report_error(report, actor->spec->place, "too many objects, counting copies and parts: the limit is %d",
                        LIMIT_OBJECTS);
}

static bool list_actors(CompiledScene *compiled, const ObjectSpec *objects, size_t count, const Actor *parent,
                        Report *report) {
    for (const ObjectSpec *spec = objects; count > 0; spec++, count--) {
        size_t index = compiled->actor_count++;
        Actor *actor = &compiled->actors[index];
        *actor = (Actor){.spec = spec, .parent = parent, .count = (parent ? parent->count : 1) * (size_t)spec->copies};
        actor->type = object_type(spec);
        if (actor->count > LIMIT_OBJECTS - compiled->placement_count)
            return report_error(report, spec->place, "too many objects, counting copies: the limit is %d",
                                LIMIT_OBJECTS);
        actor->n = parent && !spec->copies_given ? parent->n : (size_t)spec->copies;
        if (spec->kind == OBJECT_PARTICLES)
            actor->last = (double)particles_facts(spec->particles->data)->snapshots - 1;
        actor->first_placement = compiled->placement_count;
        compiled->placement_count += actor->count;
        if (!list_actors(compiled, spec->children, spec->child_count, actor, report))
            return false;
        actor->descendants = compiled->actor_count - index - 1;
    }
    return true;
}

static const Actor **find_owner(const MaterialOwners *table, const MaterialSpec *material) {
    size_t slot = (size_t)((uintptr_t)material * 0x9e3779b97f4a7c15ULL >> 32) & table->mask;
    while (table->owners[slot] && table->owners[slot]->spec->material != material)
        slot = (slot + 1) & table->mask;
    return &table->owners[slot];
}

static bool number_materials(CompiledScene *compiled, Report *report) {
    MaterialOwners table = {.mask = 1};
    while (table.mask < 2 * compiled->actor_count)
        table.mask = 2 * table.mask + 1;
    table.owners = allocate(table.mask + 1, sizeof(const Actor *), report);
    if (!table.owners)
        return false;
    for (Actor *actor = compiled->actors; actor < compiled->actors + compiled->actor_count; actor++) {
        if (actor->spec->kind == OBJECT_GROUP && !actor->spec->trail->given)
            continue;
        const Actor **owner = find_owner(&table, actor->spec->material);
        bool for_each_copy = actor->material_varies & VARIES_WITH_COPY;
        actor->owns_material = !*owner || (for_each_copy && (*owner)->n != actor->n);
        if (actor->owns_material) {
            *owner = actor;
            actor->first_material = compiled->material_count;
            compiled->material_count += for_each_copy ? actor->n : 1;
        } else
            actor->first_material = (*owner)->first_material;
    }
    free((void *)table.owners);
    return true;
}

static bool sort_into_roles(CompiledScene *compiled, Report *report) {
    bool sorted = true;
    for (Actor *actor = compiled->actors; sorted && actor < compiled->actors + compiled->actor_count; actor++) {
        unsigned looks = actor->size_varies | (actor->owns_material ? actor->material_varies : 0);
        if (actor->travels || looks & VARIES_WITH_TIME)
            sorted = list_push(&compiled->changing, actor, report);
        if (actor->type->build)
            sorted = sorted && list_push(&compiled->assembled, actor, report);
        actor->particles_index = compiled->particles.count;
        if (actor->spec->kind == OBJECT_PARTICLES)
            sorted = sorted && list_push(&compiled->particles, actor, report);
        else if (actor->spec->trail->given)
            sorted = sorted && list_push(&compiled->trailed, actor, report);
    }
    return sorted;
}

bool animation_finish(Animation *animation, Report *report) {
    CompiledScene *compiled = animation->compiled = arena_allocate(&animation->arena, 1, sizeof *compiled, report);
    if (!compiled)
        return false;
    size_t objects = count_objects(animation->objects, animation->object_count);
    compiled->actors = arena_allocate(&animation->arena, objects, sizeof(Actor), report);
    if (!compiled->actors || !list_actors(compiled, animation->objects, animation->object_count, NULL, report) ||
        !compile_links(animation, report))
        return false;
    for (Actor *actor = compiled->actors; actor < compiled->actors + compiled->actor_count; actor++) {
        find_what_varies(actor);
        if (!number_parts(compiled, actor, report))
            return false;
    }
    if (!number_materials(compiled, report) || !sort_into_roles(compiled, report) ||
        !compile_framing(animation, compiled, report) || !compile_overhead_passes(animation, compiled, report))
        return false;
    warn_of_enclosed_lights(animation, report);
    return true;
}

void animation_free(Animation *animation) {
    if (!animation)
        return;
    for (size_t i = 0; i < animation->particle_files.count; i++)
        particles_close(animation->particle_files.items[i]);
    free((void *)animation->particle_files.items);
    if (animation->compiled) {
        free((void *)animation->compiled->changing.items);
        free((void *)animation->compiled->particles.items);
        free((void *)animation->compiled->trailed.items);
        free((void *)animation->compiled->assembled.items);
        free(animation->compiled->carried);
    }
    arena_free(&animation->arena);
    free(animation);
}
