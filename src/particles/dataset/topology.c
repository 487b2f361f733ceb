// Reads a topology.
#include "particles/dataset/data.h"

static uint32_t row_with_id(const Snapshot *atoms, int64_t id) {
    size_t low = 0;
    for (size_t high = atoms->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (snapshot_id(atoms, middle) < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < atoms->count && snapshot_id(atoms, low) == id ? (uint32_t)low : NO_ROW;
}

static int compare_bonds(const void *a, const void *b) {
    const AtomPair *first = a, *second = b;
    if (first->first != second->first)
        return first->first < second->first ? -1 : 1;
    return (first->second > second->second) - (first->second < second->second);
}

static bool take_bonds(Topology *topology, const IdPairs *listed, Place file, Report *report) {
    AtomPairs *bonds = &topology->bonds;
    for (size_t k = 0; k < listed->count; k++) {
        uint32_t a = row_with_id(&topology->atoms, listed->items[k].first),
                 b = row_with_id(&topology->atoms, listed->items[k].second);
        if (a == NO_ROW || b == NO_ROW)
            return report_error(report, file, "bond %zu is to the atom %lld, which is not there", k + 1,
                                (long long)(a == NO_ROW ? listed->items[k].first : listed->items[k].second));
        if (a != b && !list_push(bonds, ((AtomPair){a < b ? a : b, a < b ? b : a}), report))
            return false;
    }
    size_t count = bonds->count;
    if (count)
        qsort(bonds->items, count, sizeof(AtomPair), compare_bonds);
    bonds->count = 0;
    for (size_t k = 0; k < count; k++) // some files list each from both ends
        if (!bonds->count || compare_bonds(&bonds->items[k], &bonds->items[bonds->count - 1]))
            bonds->items[bonds->count++] = bonds->items[k];
    return true;
}

static bool bonds_every_atom(const Topology *topology, bool *every, Report *report) {
    uint8_t *bonded = allocate(topology->atoms.count, 1, report);
    for (size_t k = 0; bonded && k < topology->bonds.count; k++)
        bonded[topology->bonds.items[k].first] = bonded[topology->bonds.items[k].second] = true;
    bool checked = bonded;
    *every = checked && !memchr(bonded, false, topology->atoms.count);
    free(bonded);
    return checked;
}

bool topology_read(Topology *topology, DataFile *file, const ParticleOptions *options, Scratch *scratch,
                   Report *report) {
    DataFile own = {
        .input = file->input, .format = file->format, .regrouped = file->regrouped, .date_order = file->date_order};
    memset(&own.input.points, 0, sizeof own.input.points);
    IdPairs bonds = {0};
    Reader reader = {options, &topology->plan, scratch, .indexing = true, .report = report, .bonds = &bonds};
    Place place = {.source = &(Source){.name = file->input.path}};
    topology->path = file->input.path;
    topology->plan.keeps_all = true;
    ReadResult result = READ_FAILED;
    if (reader_open(&reader, &own))
        result = own.format->is_binary && !own.count ? READ_END : reader_next(&reader, &topology->atoms);
    if (result != READ_FAILED && (result != READ_OK || !topology->atoms.count))
        report_error(report, place, result == READ_CUT_SHORT ? "the file is cut short" : "there are no atoms in it");
    bool read = result == READ_OK && topology->atoms.count && snapshot_sort(&topology->atoms, NULL, report) &&
                take_bonds(topology, &bonds, place, report);
    topology->has_all_bonds = own.format->lists_bonds && topology->bonds.count;
    file->input.stamp = own.input.stamp;
    reader_free(&reader);
    data_file_free(&own);
    free(bonds.items);
    return read;
}

static bool has_values(const double *values, size_t count) {
    while (count && isnan(values[count - 1]))
        count--;
    return count;
}

static bool lend_columns(ParticleData *data, Report *report) {
    const Topology *topology = &data->topology;
    for (size_t k = 0; k < topology->plan.channel_count; k++) {
        Column column = topology->plan.channels[k].column;
        column.in_topology = true;
        if (has_values(topology->atoms.channels[k].items, topology->atoms.count) &&
            !list_push(&data->plan.lent, column, report))
            return false;
    }
    return true;
}

bool data_read_topology(ParticleData *data, Report *report) {
    Topology *topology = &data->topology;
    ParticleKey named = data->options.topology;
    ParticleOptions options = {.file = named.text ? named : data->options.file,
                               .reopened = !named.text || data->options.reopened};
    DataFile *file = named.text ? &data->topology_file : &data->files[0];
    if (!named.text)
        options.columns = data->options.columns;
    else if (!detect_format(file->input.path = named.text, PARTICLE_FORMAT_AUTO, &options, &file->format, report))
        return false;
    if (!file->format || (named.text && file->format->holds == HOLDS_POSITIONS))
        return report_error_with_hint(report, named.place,
                                      "a topology is a GRO, PDB, mmCIF, PSF, prmtop, LAMMPS data, POSCAR or XYZ file",
                                      "%s does not say what its atoms are", named.text);
    if (!topology_read(topology, file, &options, &data->scratch, report))
        return false;
    // A PDB file mostly lists only the bonds of its ligands.
    if (named.text && !topology->has_all_bonds && !bonds_every_atom(topology, &topology->has_all_bonds, report))
        return false;
    topology->bonds.count = topology->has_all_bonds ? topology->bonds.count : 0;
    return !named.text || lend_columns(data, report);
}
