// Places the labels, fills in their numbers, and finds their legends.
#include <string.h>

#include "animation/geometry/projection.h"
#include "animation/pose/poser.h"

static const double TEXT_SIZE = 0.04, LEGEND_SIZE = 0.028;

// As wide as a digit, so that a number that is padded with it holds still.
static const char FIGURE_SPACE[] = "\u2007";

static void print_number(Buffer *out, const LabelPiece *piece, double number) {
    int precision = piece->precision < 0 ? 6 : piece->precision;
    if (piece->style == 'd')
        buffer_printf(out, "%.0f", round(number));
    else if (piece->style == 'f')
        buffer_printf(out, "%.*f", precision, number);
    else if (piece->style == 'e')
        buffer_printf(out, "%.*e", precision, number);
    else if (piece->precision < 0 && number == round(number) && fabs(number) < 1e15)
        buffer_printf(out, "%.0f", number); // a timestep of a million is not 1e+06
    else
        buffer_printf(out, "%.*g", precision, number);
}

static void append_number(Buffer *out, Buffer *scratch, const LabelPiece *piece, double number) {
    buffer_clear(scratch);
    print_number(scratch, piece, number);
    out->failed |= scratch->failed;
    const char *digits = buffer_text(scratch);
    if (*digits == '-' && !strpbrk(digits, "123456789"))
        digits++;
    int width = (int)strlen(digits);
    if (piece->zeros && *digits == '-')
        buffer_append(out, digits++, 1);
    for (; width < piece->width; width++)
        buffer_add(out, piece->zeros ? "0" : FIGURE_SPACE);
    buffer_add(out, digits);
}

static bool needs_data(const Formula *formula) {
    return formula_uses_variable(formula, VARIABLE_SNAPSHOT) || formula_uses_variable(formula, VARIABLE_TIMESTEP) ||
           formula_uses_variable(formula, VARIABLE_TIME) || formula_uses_any_column(formula);
}

static const double *snapshot_values(const Poser *poser) {
    const Actors *particles = &poser->compiled->particles;
    return particles->count ? poser_playback(poser, particles->items[0], 0)->pose.values : NULL;
}

static const char *evaluate_text(Poser *poser, size_t index, Detail detail, Evaluator *evaluator) {
    const LabelSpec *spec = &poser->animation->labels[index];
    Buffer *text = &poser->label_texts[index];
    buffer_clear(text);
    for (size_t i = 0; i < spec->piece_count && !evaluator->failed; i++) {
        const LabelPiece *piece = &spec->pieces[i];
        buffer_add(text, piece->text ? piece->text : "");
        if (!piece->formula || (detail == DETAIL_CHECK && needs_data(piece->formula)))
            continue;
        double number = formula_evaluate(piece->formula, &evaluator->moment, snapshot_values(poser));
        if (isfinite(number))
            append_number(text, &poser->digits, piece, number);
        else
            evaluator->failed =
                !formula_report_not_finite(piece->formula, &evaluator->moment, number, evaluator->report);
    }
    if (text->failed && !evaluator->failed)
        evaluator->failed = !report_out_of_memory(evaluator->report);
    return buffer_text(text);
}

// Formulas see the data of the first particles object.
static void choose_data(const Poser *poser, Evaluator *evaluator) {
    if (!poser->compiled->particles.count)
        return;
    const Actor *actor = poser->compiled->particles.items[0];
    const Playback *playback = poser_playback(poser, actor, 0);
    double *variables = evaluator->moment.variables;
    variables[VARIABLE_LAST] = actor->last;
    variables[VARIABLE_SNAPSHOT] = playback->snapshot;
    variables[VARIABLE_TIMESTEP] = playback->pose.timestep;
    variables[VARIABLE_TIME] = playback->pose.time;
}

// False while the point is behind the camera.
static bool center_on(const Poser *poser, Vec3 point, Label *label) {
    double aspect = (double)poser->animation->width / poser->animation->height;
    label->placed = label->centered = true;
    return camera_project(&poser->scene.camera, aspect, point, &label->x, &label->y);
}

static bool place_label(const Poser *poser, const LabelSpec *spec, Evaluator *evaluator, Label *label) {
    Vec3 position = evaluate_vector(evaluator, &spec->position), offset = evaluate_vector(evaluator, &spec->offset);
    Vec3 at = evaluate_vector(evaluator, &spec->at);
    *label = (Label){.placed = spec->position.given, .x = position.x, .y = position.y};
    if (spec->attach.actor)
        at = affine_point(&poser->placements[spec->attach.actor->first_placement].to_world, at);
    if ((spec->attach.actor || spec->at.given) && !center_on(poser, at, label))
        return false;
    label->x += offset.x;
    label->y += offset.y;
    return true;
}

static void pose_tags(Poser *poser, const Actor *actor, const Assembly *assemblies) {
    for (size_t instance = 0; instance < actor->count && actor->parts.tags; instance++) {
        const Placement *placement = &poser->placements[actor->first_placement + instance];
        const Tag *tags = assemblies[instance % assembly_count(actor)].tags;
        if (!placement_shows(placement) || placement->visibility.shadow_only || affine_scale(&placement->to_world) == 0)
            continue;
        for (const Tag *tag = tags; tag < tags + actor->parts.tags; tag++) {
            Label label = {.text = tag->text, .size = TEXT_SIZE, .fade = placement->visibility.fade};
            if (!tag->text || !center_on(poser, affine_point(&placement->to_world, tag->at), &label))
                continue;
            label.color = scene_ink(&poser->scene, 0.5);
            poser->labels[poser->scene.label_count++] = label;
        }
    }
}

static void pose_label(Poser *poser, size_t index, Detail detail, Evaluator *evaluator) {
    const LabelSpec *spec = &poser->animation->labels[index];
    const Actor *explained = spec->legend.actor;
    Label label;
    bool in_front = place_label(poser, spec, evaluator, &label);
    label.size = explained ? LEGEND_SIZE : TEXT_SIZE;
    if (spec->size.given)
        label.size = evaluate_fraction(evaluator, &spec->size);
    label.fade = 1 - evaluate_fraction(evaluator, &spec->opacity);
    label.no_halo = !spec->halo;
    // About where the overlay will put it; but one that follows a point must not change colour on its way.
    double y = label.centered || (explained && !label.placed) ? 0.5 : (label.placed ? label.y : 0.05);
    label.color = spec->color.given ? evaluate_amounts(evaluator, &spec->color) : scene_ink(&poser->scene, y);
    if (explained)
        label.legend = poser_playback(poser, explained, 0)->pose.legend;
    else
        label.text = evaluate_text(poser, index, detail, evaluator);
    if (in_front && label.size > 0 && (label.text || label.legend))
        poser->labels[poser->scene.label_count++] = label;
}

void pose_labels(Poser *poser, Detail detail, Evaluator *evaluator) {
    choose_data(poser, evaluator);
    poser->scene.label_count = 0;
    for (size_t i = 0; i < poser->animation->label_count && !evaluator->failed; i++)
        pose_label(poser, i, detail, evaluator);
    for (size_t i = 0; i < poser->compiled->assembled.count && !evaluator->failed; i++)
        pose_tags(poser, poser->compiled->assembled.items[i], poser->assemblies[i]);
}
