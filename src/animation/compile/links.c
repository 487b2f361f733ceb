// Finds the objects that keys and formulas name.
#include <stdlib.h>
#include <string.h>

#include "animation/camera.h"
#include "animation/transform.h"
#include "base/text.h"
#include "timeline/symbol.h"

static int compare_names(const void *left, const void *right) {
    const Actor *a = *(const Actor *const *)left, *b = *(const Actor *const *)right;
    int order = strcmp(a->spec->name, b->spec->name);
    return order ? order : (a > b) - (a < b);
}

static bool index_names(const CompiledScene *compiled, Actors *named, Report *report) {
    for (const Actor *actor = compiled->actors; actor < compiled->actors + compiled->actor_count; actor++)
        if (actor->spec->name && !list_push(named, actor, report))
            return false;
    if (named->count)
        qsort((void *)named->items, named->count, sizeof(const Actor *), compare_names);
    return true;
}

static bool report_unknown_name(const Actors *named, const ObjectLink *link, Report *report) {
    const char **names = allocate(named->count, sizeof *names, report);
    if (!names)
        return false;
    for (size_t i = 0; i < named->count; i++)
        names[i] = named->items[i]->spec->name;
    const char *nearest = text_nearest(link->name, names, named->count);
    Buffer hint = {0};
    buffer_printf(&hint, nearest ? "did you mean %s?" : "give an object the key name: %s",
                  nearest ? nearest : link->name);
    report_error_with_hint(report, link->place, buffer_text(&hint), "no object is named \"%s\"", link->name);
    buffer_free(&hint);
    free((void *)names);
    return false;
}

static bool is_named(const Actors *named, size_t index, const char *name) {
    return index < named->count && strcmp(named->items[index]->spec->name, name) == 0;
}

static bool resolve(const Actors *named, ObjectLink *link, Report *report) {
    if (!link->name)
        return true;
    size_t first = 0;
    for (size_t end = named->count; first < end;) {
        size_t middle = (first + end) / 2;
        if (strcmp(named->items[middle]->spec->name, link->name) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    if (!is_named(named, first, link->name))
        return report_unknown_name(named, link, report);
    link->actor = named->items[first];
    if (is_named(named, first + 1, link->name))
        return report_error(report, link->place, "two objects are named \"%s\": on line %lld and on line %lld",
                            link->name, (long long)link->actor->spec->place.line,
                            (long long)named->items[first + 1]->spec->place.line);
    return true;
}

static bool resolve_legend(const Actors *named, ObjectLink *link, Report *report) {
    if (!resolve(named, link, report))
        return false;
    if (!link->actor || link->actor->spec->kind == OBJECT_PARTICLES)
        return true;
    // An object that could not be loaded has become a group, and one message about it is enough.
    if (link->actor->spec->kind == OBJECT_GROUP && report->errors)
        return false;
    return report_error(report, link->place, "a legend needs a particles object, and \"%s\" is not one", link->name);
}

static bool read_origin(const Symbol *symbol, const Moment *moment, double out[VALUE_WIDTH], Report *report) {
    Evaluator evaluator = {.moment = *moment, .report = report};
    Vec3 origin = locate_origin(symbol->target, &evaluator);
    memcpy(out, (double[VALUE_WIDTH]){origin.x, origin.y, origin.z}, sizeof(double[VALUE_WIDTH]));
    return !evaluator.failed;
}

// The inputs are just what locate_origin reads.
static bool bind_symbol(Symbol *symbol, const Actor *actor, Arena *arena, Report *report) {
    enum { TRANSFORM_KEYS = 10, SHIFT_KEYS = 4 };
    size_t generations = 0;
    for (const Actor *mover = actor; mover; mover = mover->parent)
        generations++;
    const Value **inputs = arena_allocate(arena, generations * TRANSFORM_KEYS, sizeof(const Value *), report);
    for (const Actor *mover = actor; inputs && mover; mover = mover->parent) {
        const ObjectSpec *o = mover->spec;
        const Value *keys[TRANSFORM_KEYS] = {
            &o->position,        &o->orbit->azimuth,   &o->orbit->elevation, &o->orbit->distance,   &o->turn->scale,
            &o->turn->spin_axis, &o->turn->spin_angle, &o->turn->rotate,     &o->turn->orientation, &o->turn->pivot};
        for (size_t k = 0; k < (mover != actor || o->turn->pivot.given ? TRANSFORM_KEYS : SHIFT_KEYS); k++)
            inputs[symbol->input_count++] = keys[k];
    }
    symbol->inputs = inputs;
    symbol->read = read_origin;
    symbol->target = actor;
    return inputs != NULL;
}

static bool resolve_symbols(const Actors *named, Animation *animation, Report *report) {
    bool resolved = true;
    for (Symbol *symbol = timeline_symbols(animation->timeline)->first; symbol; symbol = symbol->next) {
        ObjectLink link = {.name = symbol->name, .place = symbol->place};
        if (symbol->is_object)
            resolved &= resolve(named, &link, report) && bind_symbol(symbol, link.actor, &animation->arena, report);
        else if (!symbol->is_used && symbol->place.source && strcmp(symbol->place.source->name, "--set") == 0)
            report_warning(report, symbol->place, "no formula uses the value %.80s", symbol->name);
    }
    return resolved && timeline_link(animation->timeline, &animation->clock, report);
}

bool compile_links(Animation *animation, Report *report) {
    Actors named = {0};
    bool resolved = index_names(animation->compiled, &named, report);
    if (resolved) {
        resolved &= resolve(&named, &animation->camera.target_object, report);
        resolved &= resolve(&named, &animation->camera.focus_object, report);
        resolved &= resolve(&named, &animation->camera.from, report) && camera_check_from(&animation->camera, report);
        for (size_t i = 0; i < animation->light_count; i++) {
            resolved &= resolve(&named, &animation->lights[i].attach, report);
            resolved &= resolve(&named, &animation->lights[i].target_object, report);
        }
        for (size_t i = 0; i < animation->label_count; i++) {
            resolved &= resolve_legend(&named, &animation->labels[i].legend, report);
            resolved &= resolve(&named, &animation->labels[i].attach, report);
        }
        resolved &= resolve_symbols(&named, animation, report);
    }
    free((void *)named.items);
    return resolved;
}
