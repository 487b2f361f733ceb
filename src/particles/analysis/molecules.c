#include "particles/analysis/molecules.h"

#include "particles/analysis/pairs.h"
#include "particles/model/elements.h"

enum { LARGEST_RESIDUE = 200 }; // a longer run of one name is more likely a file that names no residues

// In angstroms, between the backbone atoms of neighbouring residues.
static const double PEPTIDE_STEP = 4.8, NUCLEOTIDE_STEP = 9;

typedef struct {
    Topology *topology;
    const Snapshot *snapshot;
    const double *elements, *names, *resnames, *resids, *chains, *molecule_ids;
    AtomPairs links; // hold a molecule together where it has no bonds
    Report *report;
} Analysis;

static Token text_at(const Analysis *analysis, const double *column, size_t atom) {
    return column ? names_text(&analysis->topology->plan.names, column[atom]) : token_of("");
}

static int element_at(const Analysis *analysis, size_t atom) {
    return analysis->elements && element_of(analysis->elements[atom]) ? (int)analysis->elements[atom] : 0;
}

static bool changes_at(const double *column, size_t atom) {
    return column && column[atom] != column[atom - 1] && !(isnan(column[atom]) && isnan(column[atom - 1]));
}

static double distance_between(const Analysis *analysis, size_t first, size_t second) {
    const Vec3 *positions = analysis->snapshot->positions.items;
    return vec_length(cell_short_step(&analysis->snapshot->cell, vec_sub(positions[second], positions[first])));
}

// Metals are left out: in a crystal they touch all round, and as ions they are near what they are not bonded to.
static double bonding_reach(const void *context, size_t atom) {
    const Analysis *analysis = context;
    const Element *element = element_of(element_at(analysis, atom));
    if (!element || analysis->topology->substances[atom] == SUBSTANCE_ION ||
        (element->van_der_waals == 0 && element->covalent > 1.15))
        return 0;
    return covalent_reach(element->covalent);
}

static uint32_t find_atom(const Analysis *analysis, size_t first, size_t end, const char *names) {
    for (size_t atom = first; atom < end && atom < first + LARGEST_RESIDUE; atom++)
        if (token_is_one_of(text_at(analysis, analysis->names, atom), names))
            return (uint32_t)atom;
    return NO_ROW;
}

// A residue of an unknown name may still have a backbone.
static Substance substance_of_residue(const Analysis *analysis, size_t first, size_t end) {
    Token name = text_at(analysis, analysis->resnames, first);
    Substance named = residue_substance(name);
    bool alone = end == first + 1 ||
                 token_equals(text_at(analysis, analysis->names, first), text_at(analysis, analysis->names, first + 1));
    if (named != SUBSTANCE_OTHER)
        return named;
    if (alone && (element_is_simple_ion(element_at(analysis, first)) || token_is(name, "ION")))
        return SUBSTANCE_ION;
    if (find_atom(analysis, first, end, "CA") != NO_ROW && find_atom(analysis, first, end, "N") != NO_ROW &&
        find_atom(analysis, first, end, "C") != NO_ROW)
        return SUBSTANCE_PROTEIN;
    return SUBSTANCE_OTHER;
}

static bool extend_backbone(Analysis *analysis, size_t first, size_t end, Substance substance) {
    Topology *topology = analysis->topology;
    bool is_protein = substance == SUBSTANCE_PROTEIN;
    uint32_t atom = find_atom(analysis, first, end, is_protein ? "CA BB" : "C4' C4* BB2");
    if (atom == NO_ROW && (is_protein || (atom = find_atom(analysis, first, end, "P")) == NO_ROW))
        return true;
    uint32_t last = topology->backbone.count ? topology->backbone.items[topology->backbone.count - 1] : NO_ROW;
    bool same_chain =
        last != NO_ROW && topology->substances[last] == substance &&
        !(analysis->chains && analysis->chains[last] != analysis->chains[atom] && !isnan(analysis->chains[atom]));
    bool joins = same_chain && distance_between(analysis, last, atom) < (is_protein ? PEPTIDE_STEP : NUCLEOTIDE_STEP);
    if (joins ? !list_push(&analysis->links, ((AtomPair){last, atom}), analysis->report)
              : last != NO_ROW && !list_push(&topology->backbone, NO_ROW, analysis->report))
        return false;
    return list_push(&topology->backbone, atom, analysis->report);
}

static bool take_residue(Analysis *analysis, size_t first, size_t end) {
    Substance substance = substance_of_residue(analysis, first, end);
    memset(analysis->topology->substances + first, substance, end - first);
    // Beads, virtual sites and metals go with the rest of their residue.
    for (size_t atom = first + 1; substance != SUBSTANCE_ION && end - first <= LARGEST_RESIDUE && atom < end; atom++)
        if ((bonding_reach(analysis, atom) == 0 || bonding_reach(analysis, atom - 1) == 0) &&
            !list_push(&analysis->links, ((AtomPair){(uint32_t)atom - 1, (uint32_t)atom}), analysis->report))
            return false;
    return !(substance & SUBSTANCE_POLYMER) || extend_backbone(analysis, first, end, substance);
}

static bool take_residues(Analysis *analysis) {
    Topology *topology = analysis->topology;
    size_t count = topology->atoms.count;
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && !changes_at(analysis->resids, end) && !changes_at(analysis->resnames, end) &&
            !changes_at(analysis->chains, end))
            continue;
        if (!take_residue(analysis, first, end))
            return false;
        first = end;
    }
    return !topology->backbone.count || list_push(&topology->backbone, NO_ROW, analysis->report);
}

// With nothing else to go by, LAMMPS's molecules are taken to be chains in the order of their ids.
static bool link_by_molecule_id(Analysis *analysis) {
    for (uint32_t atom = 1; atom < analysis->topology->atoms.count; atom++)
        if (analysis->molecule_ids[atom] > 0 && !changes_at(analysis->molecule_ids, atom) &&
            !list_push(&analysis->links, ((AtomPair){atom - 1, atom}), analysis->report))
            return false;
    return true;
}

// Rigid water may have a bond between its hydrogens, and a close hydrogen bond is still none.
static bool is_true_bond(const Analysis *analysis, AtomPair bond) {
    const uint8_t *substances = analysis->topology->substances;
    if (!((substances[bond.first] | substances[bond.second]) & SUBSTANCE_WATER))
        return true;
    if (element_at(analysis, bond.first) == 1 && element_at(analysis, bond.second) == 1)
        return false;
    return analysis->topology->has_all_bonds ||
           (substances[bond.first] == substances[bond.second] && abs((int)bond.first - (int)bond.second) <= 4);
}

// Data that is not in angstroms may seem too crowded, and then gets none.
static bool guess_bonds(Analysis *analysis) {
    const Snapshot *snapshot = analysis->snapshot;
    Bounds bounds = BOUNDS_EMPTY;
    for (size_t atom = 0; atom < snapshot->count; atom++)
        bounds_widen(&bounds, snapshot->positions.items[atom], 1);
    Space space = space_around(bounds);
    Ball *balls = allocate(snapshot->count + 1, sizeof *balls, analysis->report);
    for (size_t atom = 0; balls && atom < snapshot->count; atom++)
        balls[atom] = space_ball(space, snapshot->positions.items[atom], space.unit);
    PairList list = {0};
    PairQuery query = {balls, snapshot->count, space, bounds, &snapshot->cell, bonding_reach, .context = analysis};
    bool found = balls && pairs_find(&list, &query, analysis->report);
    for (size_t task = 0; found && !list.crowded && list.total <= MAX_PAIRS && task < list.tasks; task++)
        for (size_t k = 0; found && k < list.chunks.items[task].pairs.count; k++) {
            SitePair pair = list.chunks.items[task].pairs.items[k];
            AtomPair bond = {list.sorted.items[pair.site].entry, list.sorted.items[pair.other].entry};
            found = list_push(&analysis->topology->bonds, bond, analysis->report);
        }
    pairs_free(&list);
    free(balls);
    return found;
}

// Each atom's neighbours are those from starts[atom] to starts[atom + 1].
typedef struct {
    size_t *starts;
    uint32_t *neighbors;
} BondGraph;

static bool make_graph(const Analysis *analysis, BondGraph *graph) {
    const AtomPairs *lists[] = {&analysis->topology->bonds, &analysis->links};
    size_t count = analysis->topology->atoms.count,
           *starts = graph->starts = allocate(count + 2, sizeof *starts, analysis->report);
    graph->neighbors =
        starts ? allocate(2 * (lists[0]->count + lists[1]->count) + 1, sizeof(uint32_t), analysis->report) : NULL;
    if (!graph->neighbors)
        return false;
    for (int list = 0; list < 2; list++)
        for (size_t k = 0; k < lists[list]->count; k++) {
            starts[lists[list]->items[k].first + 2]++;
            starts[lists[list]->items[k].second + 2]++;
        }
    for (size_t atom = 1; atom < count + 2; atom++)
        starts[atom] += starts[atom - 1];
    for (int list = 0; list < 2; list++)
        for (size_t k = 0; k < lists[list]->count; k++) {
            AtomPair pair = lists[list]->items[k];
            graph->neighbors[starts[pair.first + 1]++] = pair.second;
            graph->neighbors[starts[pair.second + 1]++] = pair.first;
        }
    return true;
}

// Without residues, water is an oxygen with two hydrogens, and an ion is an atom alone.
static void name_by_formula(Analysis *analysis, uint32_t root, const AtomPair *tree, size_t others) {
    uint8_t *substances = analysis->topology->substances;
    if (others == 0 && element_is_simple_ion(element_at(analysis, root)))
        substances[root] = SUBSTANCE_ION;
    if (others != 2)
        return;
    int a = element_at(analysis, root), b = element_at(analysis, tree[0].second),
        c = element_at(analysis, tree[1].second);
    if (a * b * c == 8 && a + b + c == 10)
        substances[root] = substances[tree[0].second] = substances[tree[1].second] = SUBSTANCE_WATER;
}

// A breadth-first search, which also puts the molecule together in `placed`. A network that joins its own periodic
// image, as a crystal does, cannot be whole, so each of its atoms counts as a molecule.
static void walk_molecule(Analysis *analysis, BondGraph graph, uint32_t root, Vec3 *placed) {
    Topology *topology = analysis->topology;
    const Cell *cell = &analysis->snapshot->cell;
    const Vec3 *positions = analysis->snapshot->positions.items;
    AtomPair *tree = topology->tree.items + topology->tree.count;
    size_t others = 0;
    bool endless = false;
    topology->molecules[root] = (uint32_t)topology->molecule_count++;
    placed[root] = positions[root];
    for (size_t next = 0; next <= others; next++) {
        uint32_t atom = next ? tree[next - 1].second : root;
        for (size_t k = graph.starts[atom]; k < graph.starts[atom + 1]; k++) {
            uint32_t other = graph.neighbors[k];
            Vec3 at = vec_add(placed[atom], cell_short_step(cell, vec_sub(positions[other], positions[atom])));
            if (topology->molecules[other] != NO_ROW) {
                Vec3 gap = affine_vector(&cell->inverse, vec_sub(at, placed[other]));
                endless |= vec_dot(gap, gap) > 0.25;
                continue;
            }
            topology->molecules[other] = topology->molecules[root];
            placed[other] = at;
            tree[others++] = (AtomPair){atom, other};
        }
    }
    for (size_t k = 0; endless && k < others; k++)
        topology->molecules[tree[k].second] = (uint32_t)topology->molecule_count++;
    topology->tree.count += endless ? 0 : others;
    if (!topology->has_residues)
        name_by_formula(analysis, root, tree, others);
}

static bool find_molecules(Analysis *analysis) {
    Topology *topology = analysis->topology;
    size_t count = topology->atoms.count, kept = 0;
    for (size_t k = 0; k < topology->bonds.count; k++)
        if (is_true_bond(analysis, topology->bonds.items[k]))
            topology->bonds.items[kept++] = topology->bonds.items[k];
    topology->bonds.count = kept;
    BondGraph graph = {0};
    Vec3 *placed = allocate(count + 1, sizeof *placed, analysis->report);
    bool ready = placed && make_graph(analysis, &graph) && list_reserve(&topology->tree, count + 1, analysis->report) &&
                 (topology->molecules = allocate(count + 1, sizeof(uint32_t), analysis->report));
    if (ready)
        memset(topology->molecules, 0xff, count * sizeof(uint32_t));
    for (uint32_t atom = 0; ready && atom < count; atom++)
        if (topology->molecules[atom] == NO_ROW)
            walk_molecule(analysis, graph, atom, placed);
    free(placed);
    free(graph.starts);
    free(graph.neighbors);
    return ready;
}

bool topology_analyze(Topology *topology, const Snapshot *snapshot, const double *elements, Report *report) {
    Analysis analysis = {topology,
                         snapshot,
                         elements,
                         topology_column(topology, "name"),
                         topology_column(topology, "resname"),
                         topology_column(topology, "resid"),
                         topology_chains(topology),
                         topology_column(topology, "mol"),
                         .report = report};

    for (size_t atom = 0; analysis.resnames && atom < topology->atoms.count && !topology->has_residues; atom++)
        topology->has_residues = !isnan(analysis.resnames[atom]);
    bool done = (topology->substances = allocate(topology->atoms.count + 1, 1, report)) &&
                (!topology->has_residues || take_residues(&analysis));
    if (!topology->has_all_bonds && elements)
        done = done && guess_bonds(&analysis);
    else if (!topology->has_all_bonds && analysis.molecule_ids)
        done = done && link_by_molecule_id(&analysis);
    done = done && find_molecules(&analysis);
    free(analysis.links.items);
    return done;
}
