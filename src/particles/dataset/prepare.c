// Turns a snapshot as it was read into the one that is shown.
#include "particles/analysis/molecules.h"
#include "particles/dataset/data.h"

static bool uses_substances(const ColumnPlan *plan) {
    for (size_t k = 0; k < plan->channel_count; k++)
        if (plan->channels[k].origin == ORIGIN_SUBSTANCE)
            return true;
    return false;
}

static bool needs_molecules(const ParticleData *data) {
    return data->options.whole || data->options.backbone || uses_substances(&data->plan);
}

bool data_transforms(const ParticleData *data) {
    const ParticleOptions *options = &data->options;
    return options->topology.text || options->type_count || options->center.text || options->align.text ||
           needs_molecules(data);
}

// The topology has a table of names of its own.
static bool borrow_channel(ColumnPlan *plan, Channel *channel, const Topology *topology, Report *report) {
    size_t source = 0, count = topology->atoms.count;
    while (strcmp(topology->plan.channels[source].column.label, channel->column.label) != 0)
        source++;
    double *values = arena_copy(&plan->arena, topology->atoms.channels[source].items, count, sizeof *values, report);
    channel->content = topology->plan.channels[source].content;
    channel->has_text = topology->plan.channels[source].has_text;
    channel->fixed = values;
    for (size_t atom = 0; values && channel->has_text && atom < count; atom++) {
        const Name *lent = names_at(&topology->plan.names, values[atom]);
        Name *name = lent ? names_add(&plan->names, lent->text, report) : NULL;
        if (lent && !name)
            return false;
        if (name) {
            name->in_data = true;
            values[atom] = name->value;
        }
    }
    return values;
}

static bool check_still(const Expression *expression, ParticleKey key, Report *report) {
    return !expression->uses_time ||
           report_error(report, key.place, "the particles to hold still cannot depend on the time");
}

static bool bind_plan(ParticleData *data, Report *report) {
    const ParticleOptions *options = &data->options;
    ColumnPlan *plan = &data->plan;
    data->bound = true;
    data->follows_topology = options->topology.text || needs_molecules(data);
    bool wanted = data->follows_topology || (options->bonds && data->files[0].format->lists_bonds);
    if (!check_still(&plan->center, options->center, report) || !check_still(&plan->align, options->align, report) ||
        (wanted && !data->topology.path && !data_read_topology(data, report)))
        return false;
    for (size_t k = 0; k < plan->channel_count; k++)
        if (plan->channels[k].origin == ORIGIN_TOPOLOGY &&
            !borrow_channel(plan, &plan->channels[k], &data->topology, report))
            return false;
    return !options->type_count ||
           ((data->rules = type_rules_make(plan, options, report)) &&
            (data->matched_rules = arena_allocate(&data->arena, options->type_count, sizeof(bool), report)));
}

// Plain XYZ may number its atoms' types from 1, or give their atomic numbers.
static const double *elements_of(const ColumnPlan *plan, const Snapshot *snapshot) {
    enum { CARBON = 6 };
    if (plan->species == NO_CHANNEL || plan->channels[plan->species].content != CONTENT_ELEMENTS)
        return NULL;
    const double *values = snapshot->channels[plan->species].items;
    for (size_t row = 0; row < snapshot->count; row++)
        if (values[row] >= (plan->channels[plan->species].has_text ? 1 : CARBON))
            return values;
    return NULL;
}

bool data_analyze_topology(ParticleData *data, const Snapshot *snapshot, Report *report) {
    return data->topology.substances ||
           topology_analyze(&data->topology, snapshot, elements_of(&data->plan, snapshot), report);
}

static bool bind_molecules(ParticleData *data, const Snapshot *snapshot, Report *report) {
    const Topology *topology = &data->topology;
    const ParticleOptions *options = &data->options;
    if (!data_analyze_topology(data, snapshot, report))
        return false;
    for (Channel *channel = data->plan.channels; channel < data->plan.channels + data->plan.channel_count; channel++) {
        if (channel->origin != ORIGIN_SUBSTANCE)
            continue;
        double *values = arena_allocate(&data->arena, snapshot->count, sizeof *values, report);
        if (!(channel->fixed = values))
            return false;
        for (size_t atom = 0; atom < snapshot->count; atom++)
            values[atom] = (topology->substances[atom] & channel->substance) != 0;
    }
    if (options->backbone && !topology->backbone.count)
        report_warning(report, options->file.place,
                       "%s names no protein or nucleic chain, so there is no backbone to draw", topology->path);
    if (options->whole && !topology->bonds.count && !topology->tree.count)
        report_warning(report, options->file.place,
                       "%s has no bonds, elements or residues to tell molecules by, so none is made whole",
                       topology->path);
    return true;
}

static void fill_channels(const ColumnPlan *plan, ChannelOrigin origin, Snapshot *snapshot) {
    for (size_t k = 0; k < plan->channel_count; k++)
        if (plan->channels[k].origin == origin)
            memcpy(snapshot->channels[k].items, plan->channels[k].fixed, snapshot->count * sizeof(double));
}

static bool follow_topology(const ParticleData *data, Snapshot *snapshot, size_t index, Report *report) {
    const Snapshot *atoms = &data->topology.atoms;
    ParticleKey named = data->options.topology;
    if (snapshot->count != atoms->count)
        return report_error(
            report, named.text ? named.place : data->options.file.place,
            "%s%s has %zu atoms, but snapshot %zu of %s has %zu",
            named.text ? "the topology " : "molecules need the same atoms throughout: the first snapshot",
            named.text ? named.text : "", atoms->count, index, data->options.file.text, snapshot->count);
    if (atoms->has_ids && (!snapshot->has_ids || snapshot->numbered)) {
        snapshot->has_ids = true;
        if (!snapshot_reserve(snapshot, snapshot->count, report))
            return false;
        memcpy(snapshot->ids.items, atoms->ids.items, atoms->count * sizeof(int64_t));
    }
    fill_channels(&data->plan, ORIGIN_TOPOLOGY, snapshot);
    return true;
}

static bool take_landmarks(ParticleData *data, Steadier *steadier, const Snapshot *snapshot, Report *report) {
    if (!steady_pick(steadier, &data->plan.align, snapshot, report))
        return false;
    if (!steadier->picked.count)
        return report_error(report, data->options.align.place,
                            "this picks no particle of the first snapshot to align by");
    for (size_t k = 0; k < steadier->picked.count; k++)
        if (!list_push(&data->landmarks, (Landmark){.id = snapshot_id(snapshot, steadier->picked.items[k])}, report))
            return false;
    return true;
}

static bool steady(ParticleData *data, Snapshot *snapshot, bool is_first, Steadier *steadier, Report *report) {
    const ColumnPlan *plan = &data->plan;
    Landmarks *landmarks = &data->landmarks;
    if ((data->options.whole && !steady_make_whole(steadier, &data->topology, snapshot, report)) ||
        (is_first && plan->align.given && !take_landmarks(data, steadier, snapshot, report)))
        return false;
    if (!plan->center.given && !plan->align.given)
        return true;
    if (!(plan->center.given ? steady_pick(steadier, &plan->center, snapshot, report)
                             : steady_pick_landmarks(steadier, landmarks, snapshot, report)) ||
        !steady_center(steadier, &data->topology, snapshot, report))
        return false;
    if (is_first && !steadier->picked.count)
        report_warning(report, data->options.center.place, "this picks no particle of the first snapshot to centre on");
    for (size_t k = 0, cursor = 0; is_first && k < landmarks->count; k++)
        landmarks->items[k].position =
            snapshot->positions.items[snapshot_find(snapshot, landmarks->items[k].id, &cursor)];
    if (!is_first && landmarks->count)
        steady_align(landmarks, snapshot);
    return true;
}

// A cell that is absurdly slanted or thin throws what is wrapped by it out of all bounds.
static bool check_steadied(const ParticleData *data, const Snapshot *snapshot, size_t index, Report *report) {
    bool moved = data->options.whole || data->plan.center.given || data->plan.align.given;
    for (size_t row = 0; moved && row < snapshot->count; row++)
        if (!(vec_length(snapshot->positions.items[row]) < 4 * FARTHEST_POSITION))
            return report_error(report, data->options.file.place,
                                "the cell of snapshot %zu is too distorted to wrap by", index);
    return true;
}

bool data_prepare(ParticleData *data, Snapshot *snapshot, size_t index, bool indexing, Steadier *steadier, Pool *pool,
                  Report *report) {
    bool is_first = indexing && !data->bound && snapshot->count;
    if (!snapshot_sort(snapshot, pool, report) || (is_first && !bind_plan(data, report)) ||
        (data->follows_topology && !follow_topology(data, snapshot, index, report)))
        return false;
    if (!snapshot->count)
        return true;
    if (data->rules)
        type_rules_apply(data->rules, data->options.type_count, &data->plan, snapshot,
                         indexing ? data->matched_rules : NULL);
    if (is_first && needs_molecules(data) && !bind_molecules(data, snapshot, report))
        return false;
    // Rigid water's third bond is only known for what it is once the atoms are.
    if (is_first && data->options.bonds && data->topology.has_all_bonds &&
        snapshot->count == data->topology.atoms.count && !data_analyze_topology(data, snapshot, report))
        return false;
    fill_channels(&data->plan, ORIGIN_SUBSTANCE, snapshot);
    return steady(data, snapshot, is_first, steadier, report) && check_steadied(data, snapshot, index, report);
}
