// What is in the data, for choosing how a bare file is shown.
#include "particles/dataset/cache.h"
#include "particles/formats/table/table.h"

enum {
    MAX_UNNAMED_ATOMS = 5000, // to look for molecules among, where there are no residues
    COMPARED_STEPS = 8,
    CARBON = 6,
};

static const double LONGEST_BOND = 4;    // in angstroms
static const double SHORTEST_BOND = 0.9; // of its length at both ends of a step

static size_t count_collapsed(const AtomPairs *bonds, const Snapshot *from, const Snapshot *to, double longest) {
    size_t collapsed = 0;
    for (size_t k = 0; k < bonds->count; k++) {
        AtomPair bond = bonds->items[k];
        Vec3 a = cell_short_step(&from->cell,
                                 vec_sub(from->positions.items[bond.second], from->positions.items[bond.first]));
        Vec3 b = cell_short_step(&to->cell, vec_sub(to->positions.items[bond.second], to->positions.items[bond.first]));
        // Without its cell, a molecule that is split by a face seems to have very long bonds.
        collapsed += fmax(vec_length(a), vec_length(b)) < 2 * fmin(vec_length(a), vec_length(b)) &&
                     vec_length(a) < longest &&
                     vec_length(vec_lerp(a, b, 0.5)) < SHORTEST_BOND * fmin(vec_length(a), vec_length(b));
    }
    return collapsed;
}

// Few atoms are cheap to follow through many steps.
static bool find_collapse(Cache *cache, ParticleContents *contents, Report *report) {
    const ParticleData *data = cache->data;
    size_t steps = data->snapshots - 1, max = COMPARED_STEPS + 4 * MAX_UNNAMED_ATOMS / (contents->atoms + 1);
    size_t compared = steps < max ? steps : max;
    for (size_t k = 0; k < compared && !contents->collapses; k++) {
        const Snapshot *from = cache_get(cache, k * steps / compared, report);
        const Snapshot *to = from ? cache_get(cache, k * steps / compared + 1, report) : NULL;
        if (!to)
            return false;
        contents->collapses = from->count == contents->atoms && to->count == contents->atoms &&
                              count_collapsed(&data->topology.bonds, from, to,
                                              contents->lists_bonds ? INFINITY : LONGEST_BOND) > contents->bonds / 200;
    }
    return true;
}

static bool has_several_types(const Topology *topology) {
    const double *types = topology_column(topology, "type");
    for (size_t atom = 1; types && atom < topology->atoms.count; atom++)
        if (types[atom] != types[0])
            return true;
    return false;
}

static bool describe_molecules(ParticleData *data, Cache *cache, const Snapshot *first, ParticleContents *contents,
                               Report *report) {
    const Topology *topology = &data->topology;
    if (!data_analyze_topology(data, first, report))
        return false;
    contents->atoms = first->count;
    contents->has_residues = topology->has_residues;
    contents->bonds =
        topology->has_all_bonds || (data->sizes.has_elements && data->sizes.in_angstroms) ? topology->bonds.count : 0;
    Bounds bounds = BOUNDS_EMPTY;
    for (size_t atom = 0; atom < first->count; atom++) {
        bounds_widen(&bounds, first->positions.items[atom], data->sizes.largest_radius);
        contents->protein += topology->substances[atom] == SUBSTANCE_PROTEIN;
        contents->nucleic += topology->substances[atom] == SUBSTANCE_NUCLEIC;
        contents->water += topology->substances[atom] == SUBSTANCE_WATER;
        contents->solvent += (topology->substances[atom] & SUBSTANCE_SOLVENT) != 0;
    }
    contents->first_span = vec_length(vec_sub(bounds.high, bounds.low));
    contents->lists_bonds = topology->has_all_bonds;
    bool has_polymer = contents->protein || contents->nucleic;
    for (size_t atom = 0, next = 0; atom < first->count; atom++) { // molecules are numbered by their first atoms
        uint8_t substance = topology->substances[atom];
        if (topology->molecules[atom] >= next &&
            (has_polymer ? substance & SUBSTANCE_POLYMER : !(substance & SUBSTANCE_SOLVENT))) {
            next = topology->molecules[atom] + 1;
            contents->solutes++;
        }
    }
    return !contents->bonds || contents->atoms - contents->solvent > MAX_UNNAMED_ATOMS ||
           find_collapse(cache, contents, report);
}

static bool describe_atoms(ParticleData *data, Cache *cache, ParticleContents *contents, Report *report) {
    const DataFormat *format = data->files[0].format;
    size_t count = data->facts.most_particles;
    bool has_molecules = data->fewest_particles == count &&
                         (data->options.topology.text || format->has_residues || format->lists_bonds ||
                          (data->sizes.has_elements && count <= MAX_UNNAMED_ATOMS));
    bool may_be_placeholder = format == &LAMMPS_FORMAT && data->sizes.has_elements && data->kinds == 1 &&
                              data->plan.has_type_column && !data->options.topology.text && !data->options.type_count;
    if (!data->fewest_particles || (!has_molecules && !may_be_placeholder))
        return true;
    const Snapshot *first = cache_reserve(cache, 0, report) ? cache_get(cache, 0, report) : NULL;
    if (!first || (!data->topology.path && !data_read_topology(data, report)))
        return false;
    contents->periodic = cell_is_periodic(&first->cell) && !data->guessed_cell.given;
    contents->placeholder_element = may_be_placeholder && first->channels[data->plan.species].items[0] == CARBON &&
                                    has_several_types(&data->topology);
    return contents->placeholder_element || !has_molecules || first->count != data->topology.atoms.count ||
           describe_molecules(data, cache, first, contents, report);
}

bool particles_describe(ParticleData *data, ParticleContents *contents, Report *report) {
    *contents = (ParticleContents){.kinds = data->kinds,
                                   .legend = &data->coloring.legend,
                                   .has_ids = data->plan.has_id_column,
                                   .has_own_radii = data->plan.radius != NO_CHANNEL,
                                   .smallest_radius = data->sizes.smallest_radius};
    Cache cache;
    cache_start(&cache, data, NULL);
    bool described = describe_atoms(data, &cache, contents, report);
    cache_free(&cache);
    return described;
}

size_t particles_unknown_columns(const char *path, Buffer *labels) {
    if (detect_format_quietly(path) != &TABLE_FORMAT)
        return 0;
    Report silent = {0};
    Scratch scratch = {0};
    DataFile file = {.input.path = path, .format = &TABLE_FORMAT};
    Reader reader = {&(ParticleOptions){.file.text = path}, .scratch = &scratch, .indexing = true, .report = &silent};
    size_t count =
        !reader_open(&reader, &file) && reader.state && table_of(&reader)->lacks_axes ? reader.columns.count : 0;
    for (size_t k = 0; k < count; k++)
        buffer_append(labels, reader.columns.items[k].label, strlen(reader.columns.items[k].label) + 1);
    reader_free(&reader);
    data_file_free(&file);
    scratch_close(&scratch);
    return count;
}
