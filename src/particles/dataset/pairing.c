// Which files go together: a trajectory and its topology.
#include <dirent.h>

#include "particles/dataset/data.h"
#include "system/paths.h"

enum { MAX_CANDIDATES = 32, TELLING_COUNT = 100 };

// The lower, the more it is a topology.
static int rank_of(const DataFormat *format) {
    switch (format->holds) {
    case HOLDS_TOPOLOGY:
        return 0;
    case HOLDS_STRUCTURE:
        return format == &XYZ_FORMAT ? 2 : 1;
    case HOLDS_TRAJECTORY:
        return 3;
    case HOLDS_POSITIONS:
        break;
    }
    return 4;
}

bool particles_pair(const char *first, const char *second, ParticlePair *pair) {
    const DataFormat *a = detect_format_quietly(first), *b = detect_format_quietly(second);
    if (!a || !b || a == b)
        return false;
    bool swapped =
        rank_of(a) == rank_of(b) ? file_stamp_path(first).size > file_stamp_path(second).size : rank_of(a) > rank_of(b);
    Holding topology = (swapped ? b : a)->holds, trajectory = (swapped ? a : b)->holds;
    *pair = (ParticlePair){swapped ? first : second, swapped ? second : first,
                           topology == HOLDS_TOPOLOGY || trajectory == HOLDS_POSITIONS};
    return trajectory != HOLDS_TOPOLOGY && topology != HOLDS_POSITIONS &&
           (topology != HOLDS_TRAJECTORY || trajectory == HOLDS_POSITIONS);
}

// Of a file's first snapshot. All zero where it cannot be read.
typedef struct {
    size_t atoms;
    double volume; // of its cell
    uint64_t hash; // of its atoms' names, by FNV-1a
} Summary;

static Summary summarize(const char *path, const DataFormat *format) {
    Report silent = {0};
    Scratch scratch = {0};
    Topology topology = {0};
    DataFile file = {.input.path = path, .format = format};
    size_t count = topology_read(&topology, &file, &(ParticleOptions){.file.text = path}, &scratch, &silent)
                       ? topology.atoms.count
                       : 0;
    const double *names = count ? topology_column(&topology, "name") : NULL;
    if (count && !names && topology.plan.species != NO_CHANNEL)
        names = topology.atoms.channels[topology.plan.species].items;
    Summary summary = {count, fabs(affine_determinant(&topology.atoms.cell.frame)), 14695981039346656037ULL};
    for (size_t atom = 0; names && atom < count; atom++)
        for (Token name = names_text(&topology.plan.names, names[atom]); name.at < name.end; name.at++)
            summary.hash = (summary.hash ^ (unsigned char)*name.at) * 1099511628211ULL;
    topology_free(&topology);
    scratch_close(&scratch);
    return summary;
}

// A small count may be the same by chance, so then the cells have to be alike too.
static bool plainly_match(Summary trajectory, Summary topology, bool namesakes) {
    return trajectory.atoms == topology.atoms &&
           (namesakes || topology.atoms >= TELLING_COUNT || topology.volume == 0 ||
            fabs(topology.volume - trajectory.volume) < 0.5 * topology.volume);
}

// Of conf.gro.gz, run.xtc and run.part0002.xtc alike, what comes before the first dot.
static bool share_stem(const char *name, const char *other) {
    size_t length = strcspn(name, ".");
    return strncmp(name, other, length) == 0 && other[length] == '.';
}

static int may_be_topology(const struct dirent *entry) {
    const DataFormat *format = format_by_extension(entry->d_name);
    const char *dot = strrchr(entry->d_name, '.');
    if (format)
        return format->holds == HOLDS_STRUCTURE || format->holds == HOLDS_TOPOLOGY;
    return (dot && token_is_one_of(token_of(dot), ".data .top")) || token_starts_with(token_of(entry->d_name), "data.");
}

static int compare_entries(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

typedef struct {
    Token folder;
    const char *name;
    Summary own;
    struct dirent **entries;
    int count;
} Siblings;

// Of those with the trajectory's own name, or of the others. These must all agree on their atoms' names.
static void choose_topology(const Siblings *near, bool namesakes, Buffer *out) {
    Buffer path = {0}, chosen = {0};
    uint64_t chosen_hash = 0;
    int chosen_rank = 0, tried = 0;
    bool plain = true;
    for (int k = 0; k < near->count && plain; k++) {
        if (share_stem(near->name, near->entries[k]->d_name) != namesakes)
            continue;
        buffer_clear(&path);
        buffer_append(&path, near->folder.at, token_length(near->folder));
        buffer_add(&path, near->entries[k]->d_name);
        plain = !path.failed && tried++ < MAX_CANDIDATES;
        const DataFormat *format = plain ? detect_format_quietly(path.data) : NULL;
        Summary summary =
            format && rank_of(format) <= rank_of(&XYZ_FORMAT) ? summarize(path.data, format) : (Summary){0};
        if (!format || !plainly_match(near->own, summary, namesakes))
            continue;
        plain = namesakes || !chosen.length || summary.hash == chosen_hash;
        if (!chosen.length || rank_of(format) < chosen_rank) {
            buffer_clear(&chosen);
            buffer_add(&chosen, path.data);
            chosen_hash = summary.hash;
            chosen_rank = rank_of(format);
        }
    }
    if (plain && chosen.length && !chosen.failed)
        buffer_add(out, chosen.data);
    buffer_free(&path);
    buffer_free(&chosen);
}

static void search_folder(const char *path, const DataFormat *format, Buffer *out) {
    Siblings near = {{path, path_file_name(path)}, .name = path_file_name(path)};
    Buffer folder = {0};
    buffer_append(&folder, path, token_length(near.folder));
    buffer_add(&folder, ".");
    near.count = folder.failed ? -1 : scandir(folder.data, &near.entries, may_be_topology, compare_entries);
    buffer_free(&folder);
    if (near.count < 0)
        return;
    size_t before = out->length;
    if (near.count)
        near.own = summarize(path, format);
    if (near.own.atoms)
        choose_topology(&near, true, out);
    if (near.own.atoms && out->length == before && format != &NPY_FORMAT) // an array is seldom of atoms
        choose_topology(&near, false, out);
    for (int k = 0; k < near.count; k++)
        free(near.entries[k]);
    free((void *)near.entries);
}

void particles_find_topology(const char *path, Buffer *out) {
    const DataFormat *format = detect_format_quietly(path);
    Arena arena = {0};
    Paths paths = {0};
    if (format && format->holds == HOLDS_POSITIONS &&
        files_expand((ParticleKey){.text = path}, &arena, &paths, &(Report){0}))
        search_folder(paths.items[0], format, out);
    free(paths.items);
    arena_free(&arena);
}
