#include "load/start_particles.h"

#include <stdlib.h>
#include <string.h>

#include "particles/io/token.h"

enum {
    FEW_BODIES = 20,
    FEW_COLORS = 12,
    LONG_RUN = 20,
    SHORT_RUN = 4,
    SMALL_MOLECULE = 500, // atoms
    MAX_SUBUNITS = 6,     // more molecules are unlikely to move as one
    PICTURE_HEIGHT = 1080,
    BODY_PIXELS = 10,
    CROWD_PIXELS = 2,
};

static double bounds_span(const ParticleData *data) {
    Bounds bounds = particles_facts(data)->bounds;
    return vec_length(vec_sub(bounds.high, bounds.low));
}

// Whether the cell's edges would frame the particles, and not dwarf them.
static bool wants_box(ParticleData *data) {
    if (!particles_facts(data)->has_cell)
        return false;
    particles_set_box(data, false);
    double bare = bounds_span(data);
    particles_set_box(data, true);
    return bounds_span(data) <= 2 * bare;
}

static bool is_overridden(const LoadOptions *options, const char *key) {
    for (size_t k = 0; k < options->override_count; k++) {
        const char *dot = strrchr(options->overrides[k].path, '.');
        if (dot && strcmp(dot + 1, key) == 0)
            return true;
    }
    return false;
}

static void choose_for_molecules(ParticleStart *start, const ParticleContents *contents) {
    size_t polymer = contents->protein + contents->nucleic, solute = contents->atoms - contents->solvent;
    bool is_named = contents->has_residues || contents->lists_bonds;
    if (is_named && contents->water && solute && (polymer || solute < contents->water))
        start->hidden = contents->solvent;
    size_t shown = contents->atoms - start->hidden;
    start->has_polymer = polymer;
    start->whole = contents->periodic && is_named && (contents->bonds || polymer);
    start->bonds = shown <= SMALL_MOLECULE && contents->bonds && 3 * contents->bonds >= shown;
    start->steps = start->bonds && contents->collapses;
    bool is_one_body = polymer ? contents->solutes <= MAX_SUBUNITS : start->hidden && contents->solutes == 1;
    bool moves = start->facts.snapshots > 1;
    Bounds way = start->facts.bounds;
    if (start->bonds && !contents->solvent && contents->solutes == 1 &&
        vec_length(vec_sub(way.high, way.low)) > 2 * contents->first_span) {
        start->hold_key = "center"; // or it would be a speck on its long way
        start->held = "=1";
        start->whole = contents->periodic;
    }
    if (!is_one_body || !(moves || start->whole))
        return;
    // A membrane would tilt with the protein in it.
    start->hold_key = moves && (!polymer || solute < 2 * polymer) ? "align" : "center";
    if (contents->protein)
        start->held = contents->nucleic ? "=protein || nucleic" : "=protein";
    else
        start->held = contents->nucleic ? "=nucleic" : "=!solvent";
}

static void choose_colors(ParticleStart *start, const ParticleContents *contents) {
    const ParticleFacts *facts = &start->facts;
    start->drops_element = contents->placeholder_element;
    if (contents->placeholder_element)
        start->color_by = "type";
    else if (!facts->has_colors && contents->has_residues) // coarse-grained beads
        start->color_by = "resname";
    else if (!facts->has_colors && facts->most_particles > 1 && facts->most_particles <= FEW_COLORS)
        start->color_by = contents->has_ids ? "id" : NULL;
    const Legend *legend = contents->legend;
    for (size_t k = 1; facts->has_types && !facts->colors_asked && legend->names && legend->count == contents->kinds &&
                       k < legend->count;
         k++)
        if (compare_naturally(legend->names[k - 1], legend->names[k]) > 0)
            start->unordered = legend;
    start->legend = start->color_by || (facts->has_colors && contents->kinds > 1);
}

bool start_choose(ParticleStart *start, ParticleData *data, const LoadOptions *options, Report *report) {
    ParticleContents contents;
    if (!particles_describe(data, &contents, report))
        return false;
    const ParticleFacts *facts = &start->facts;
    start->facts = *particles_facts(data);
    choose_for_molecules(start, &contents);
    choose_colors(start, &contents);
    bool few = facts->most_particles <= FEW_BODIES;
    start->box = !start->hidden && !start->held && wants_box(data);
    start->trail =
        few && !facts->has_elements && !start->bonds && facts->snapshots >= (contents.has_ids ? SHORT_RUN : LONG_RUN);
    int pixels = few ? BODY_PIXELS : CROWD_PIXELS;
    if (contents.has_own_radii && contents.smallest_radius * PICTURE_HEIGHT < 0.5 * pixels * bounds_span(data))
        start->min_pixels = pixels;
    if (start->hidden && !is_overridden(options, "select"))
        report_note(report, "the solvent is hidden (%zu atoms of water and ions); --set objects.0.select=1 shows it",
                    start->hidden);
    if (start->steps && !is_overridden(options, "curve"))
        report_note(report, "the molecules turn too far between snapshots to blend them, so the movie steps; --set "
                            "objects.0.curve=linear blends them");
    return true;
}

static void add_motion(const ParticleFacts *facts, Buffer *out) {
    enum { SNAPSHOTS_A_SECOND = 12, SHORTEST = 6, LONGEST = 30, DEGREES_A_SECOND = 10, FIRST_AZIMUTH = 25 };
    bool still = facts->snapshots < 2;
    int seconds = (int)clamp(round((double)facts->snapshots / SNAPSHOTS_A_SECOND), SHORTEST, LONGEST);
    if (still)
        buffer_printf(out, "movie: {duration: %ds, loop: true}\n", facts->flat ? SHORTEST : 2 * SHORTEST);
    else
        buffer_printf(out, "movie: {duration: %ds} # for %zu snapshots\n", seconds, facts->snapshots);
    if (facts->flat) {
        buffer_add(out, "camera: {projection: orthographic} # the data is flat, so it is seen from the front\n");
        return;
    }
    buffer_printf(out,
                  "camera: # with no distance, it keeps everything in view\n"
                  "  up: [0, 0, 1]\n"
                  "  fov: 30\n"
                  "  orbit:\n"
                  "    elevation: 20\n"
                  "    azimuth: {0%%: %d, 100%%: %d}\n",
                  FIRST_AZIMUTH, FIRST_AZIMUTH + (still ? 360 : DEGREES_A_SECOND * seconds));
}

static void add_file(const char *key, const char *path, Buffer *out) {
    buffer_printf(out, "    %s: ", key);
    buffer_json_string(out, path);
    buffer_add(out, "\n");
}

static int compare_names(const void *a, const void *b) {
    return compare_naturally(*(const char *const *)a, *(const char *const *)b);
}

static void add_types_in_order(const Legend *legend, Buffer *out) {
    const char **names = (const char **)calloc(legend->count, sizeof *names);
    out->failed |= !names;
    if (!names)
        return;
    memcpy((void *)names, (const void *)legend->names, legend->count * sizeof *names);
    qsort((void *)names, legend->count, sizeof *names, compare_names);
    buffer_add(out, "    types: # each may have a color and a radius too\n");
    for (size_t k = 0; k < legend->count; k++) {
        buffer_add(out, "      ");
        buffer_json_string(out, names[k]);
        buffer_add(out, ": {name: ");
        buffer_json_string(out, names[k]);
        buffer_add(out, "}\n");
    }
    free((void *)names);
}

static void add_choices(const ParticleStart *start, Buffer *out) {
    if (start->hidden)
        buffer_add(out, "    select: \"=!solvent\" # hides the water and ions\n");
    if (start->whole)
        buffer_add(out, "    whole: true # molecules are not split by the periodic cell\n");
    if (start->held)
        buffer_printf(out, "    %s: \"%s\" # holds it still\n", start->hold_key, start->held);
    if (start->bonds)
        buffer_add(out, "    bonds: true\n");
    if (start->steps)
        buffer_add(out, "    curve: step # blending would shrink the bonds\n");
    if (start->drops_element)
        buffer_add(out, "    types: {C: none} # LAMMPS wrote C for every type; give their elements as {1: O, 2: H}\n");
    if (start->unordered)
        add_types_in_order(start->unordered, out);
    if (start->color_by)
        buffer_printf(out, "    color_by: %s\n", start->color_by);
    if (start->min_pixels)
        buffer_printf(out, "    min_pixels: %d # at their true sizes, some would not show\n", start->min_pixels);
    if (start->trail)
        buffer_add(out, "    trail: {length: 1.5s}\n");
    if (start->facts.has_cell)
        buffer_printf(out, "    box: %s\n", start->box ? "true" : "false");
}

static void add_suggestions(const ParticleStart *start, Buffer *out) {
    const ParticleFacts *facts = &start->facts;
    if (start->has_polymer)
        buffer_add(out, "    # backbone: true\n");
    if (start->has_polymer && facts->snapshots > 1)
        buffer_add(out, "    # average: 5 # calms thermal jitter\n");
    if (!start->color_by)
        buffer_add(out, "    # color_by: z # any column, speed, or a formula such as \"=x^2 + y^2\"\n");
    if (!start->hidden)
        buffer_add(out, "    # select: \"=x > 0\"\n");
    buffer_add(out, "    # radius_scale: 0.4\n");
    if (facts->has_elements && !start->bonds)
        buffer_add(out, "    # bonds: true\n");
    buffer_add(out, start->legend ? "labels:\n  - {legend: particles}\n  # - "
                                  : "# labels:\n#   - {legend: particles}\n#   - ");
    buffer_printf(out, "{text: \"%s\"}\n",
                  facts->has_time ? "time {=time:.2f}"
                                  : (facts->has_timestep ? "step {=timestep:d}" : "snapshot {=snapshot:d}"));
}

static void add_up_to_file(const ParticleStart *start, Buffer *out) {
    buffer_add(out, "# A movie of a particle file. The lines that are commented out are worth trying.\n"
                    "orrery: 1\n");
    add_motion(&start->facts, out);
    buffer_add(out, "render: {occlusion: true} # darkens hollows, so that depth reads\n"
                    "background: {top: \"#36425c\", bottom: \"#10141d\"}\n"
                    "lights:\n"
                    "  - {type: ambient, color: 0.56}\n"
                    "  - {type: directional, attach: camera, from: [-0.5, 0.62, 0.68], color: [0.68, 0.64, 0.58], "
                    "spread: 16}\n"
                    "objects:\n"
                    "  - name: particles\n"
                    "    shape: particles\n");
    add_file("file", start->path, out);
}

void start_for_particles(const ParticleStart *start, Buffer *out) {
    add_up_to_file(start, out);
    if (start->topology)
        add_file("topology", start->topology, out);
    bool is_plain = !start->facts.has_colors && !start->color_by;
    buffer_printf(out, "    material: {%sspecular: 0.35, shininess: 40}\n", is_plain ? "color: \"#6fb1e8\", " : "");
    add_choices(start, out);
    add_suggestions(start, out);
}

bool start_for_unknown_table(const char *path, Buffer *out, Report *report) {
    enum { MAX_LISTED = 40 };
    Buffer labels = {0};
    size_t count = particles_unknown_columns(path, &labels);
    if (count && !labels.failed) {
        report_warning(report, (Place){.source = &(Source){.name = path}},
                       "no header in this table names the columns x and y; mend `columns` in the file that is printed");
        add_up_to_file(&(ParticleStart){.path = path, .facts.snapshots = 1}, out);
        buffer_add(
            out,
            "    # Say which column holds what, by name or number; there may be a time, an id and a radius too:\n");
        const char *label = labels.data;
        for (size_t k = 0; k < count && k < MAX_LISTED; k++, label += strlen(label) + 1) {
            buffer_printf(out, "    #   %zu: ", k + 1);
            buffer_json_string(out, label);
            buffer_add(out, "\n");
        }
        size_t first = count > 3 ? count - 2 : 1;
        buffer_printf(out, "    columns: {x: %zu, y: %zu", first, first + 1);
        if (count >= 3)
            buffer_printf(out, ", z: %zu", first + 2);
        buffer_add(out, "} # a guess\n");
    }
    out->failed |= labels.failed;
    buffer_free(&labels);
    return count;
}

void note_unused_colors(const ObjectSpec *objects, size_t count, Report *report) {
    for (size_t k = 0; k < count; k++) {
        const ObjectSpec *object = &objects[k];
        const ParticleFacts *facts = object->particles ? particles_facts(object->particles->data) : NULL;
        if (facts && facts->has_colors && !facts->colors_asked && object->material_given &&
            object->material->color.given)
            report_note(
                report,
                "the particles of %s are coloured by %s, so the material's color is not used; `color_by: none` uses it",
                facts->files[0].path, facts->has_elements ? "element" : "type");
        note_unused_colors(object->children, object->child_count, report);
    }
}
