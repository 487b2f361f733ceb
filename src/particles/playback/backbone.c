// A smooth tube along each protein or nucleic chain, through one atom of each residue.
#include "particles/analysis/palette.h"
#include "particles/playback/player.h"

enum { PIECES = 8 }; // between two residues

// In angstroms.
static const double PROTEIN_RADIUS = 0.75, NUCLEIC_RADIUS = 1.3;
static const double HELIX_SPAN = 5.9, STRAND_SPAN = 6.5; // from one residue to the next but one
static const double LONGEST_STEP = 12;                   // a longer one crosses the cell

typedef struct {
    const uint32_t *atoms; // of the whole chain
    size_t length, number;
    bool alone; // it is the only one
} Chain;

// Unless the colours are asked for, one chain goes from blue at its start to red at its end, and several get one each.
static Color color_along(const ParticlePlayer *player, Chain chain, double place) {
    const ParticleOptions *options = &player->data->options;
    if (options->color_by.text)
        return player_color(player, chain.atoms[(size_t)(place + 0.5)]);
    if (!chain.alone)
        return color_of(category_color(chain.number, options->transfer));
    return color_of(
        colormap_color(colormap_named("turbo"), 0.08 + 0.84 * place / (double)chain.length, options->transfer));
}

// A strand's atoms zigzag, which is ironed out. A helix's would only be drawn in, so they stay.
static Vec3 ironed(Vec3 before, Vec3 at, Vec3 after) {
    double part = clamp((vec_length(vec_sub(after, before)) - HELIX_SPAN) / (STRAND_SPAN - HELIX_SPAN), 0, 1);
    return vec_lerp(at, vec_lerp(before, after, 0.5), 0.5 * part);
}

// Longer than Catmull and Rom's at a bend, by just so much that a helix comes out round.
static Vec3 tangent_at(const Vec3 *points, size_t count, size_t k) {
    Vec3 in = vec_sub(points[k], points[k - (k > 0)]), out = vec_sub(points[k + (k + 1 < count)], points[k]);
    if (k == 0 || k + 1 == count)
        return vec_add(in, out);
    double bend = acos(clamp(vec_dot(vec_normalize(in), vec_normalize(out)), -1, 1)), narrowing = cos(bend / 4);
    return vec_scale(vec_normalize(vec_add(in, out)), (vec_length(in) + vec_length(out)) / (2 * narrowing * narrowing));
}

static Vec3 hermite(Vec3 from, Vec3 start, Vec3 to, Vec3 end, double t) {
    Vec3 along = vec_lerp(from, to, t * t * (3 - 2 * t));
    return vec_add(along, vec_scale(vec_sub(vec_scale(start, 1 - t), vec_scale(end, t)), t * (1 - t)));
}

// Through the tube's points, which are those of the chain's residues from `first`.
static bool add_tube(ParticlePlayer *player, Chain chain, size_t first, Report *report) {
    const ParticleRequest *request = player->request;
    Vec3 *points = player->tube_points.items;
    size_t count = player->tube_points.count;
    if (!count)
        return true;
    if (!list_reserve(&player->capsules, player->capsules.count + count * PIECES, report))
        return false;
    bool is_protein = player->data->topology.substances[chain.atoms[first]] == SUBSTANCE_PROTEIN;
    double radius = (request->radius > 0 ? request->radius : (is_protein ? PROTEIN_RADIUS : NUCLEIC_RADIUS)) *
                    fmax(request->radius_scale, 0);
    Vec3 before = points[0];
    for (size_t k = 1; is_protein && k + 1 < count; k++) {
        Vec3 at = points[k];
        points[k] = ironed(before, at, points[k + 1]);
        before = at;
    }
    Ball from = space_ball(player->space, points[0], radius);
    for (size_t k = 0; k + 1 < count; k++) {
        Vec3 start = tangent_at(points, count, k), end = tangent_at(points, count, k + 1);
        for (int piece = 1; piece <= PIECES; piece++) {
            Ball to = space_ball(player->space, hermite(points[k], start, points[k + 1], end, (double)piece / PIECES),
                                 radius);
            if (from.radius > 0 && to.radius > 0)
                player->capsules.items[player->capsules.count++] =
                    capsule_between(from, to, color_along(player, chain, (double)(first + k) + (piece - 0.5) / PIECES));
            from = to;
        }
    }
    return true;
}

// The tube breaks where a residue is not selected, or the chain crosses the cell.
static bool add_chain(ParticlePlayer *player, Chain chain, Report *report) {
    size_t first = 0;
    player->tube_points.count = 0;
    for (size_t k = 0; k < chain.length; k++) {
        Vec3 at = space_position(player->space, player->balls.items[chain.atoms[k]]);
        size_t count = player->tube_points.count;
        bool shown = player->in_tube.items[chain.atoms[k]];
        if (!shown || (count && vec_length(vec_sub(at, player->tube_points.items[count - 1])) > LONGEST_STEP)) {
            if (!add_tube(player, chain, first, report))
                return false;
            player->tube_points.count = 0;
            first = k + !shown;
        }
        if (shown && !list_push(&player->tube_points, at, report))
            return false;
    }
    return add_tube(player, chain, first, report);
}

bool player_add_backbone(ParticlePlayer *player, Report *report) {
    const uint32_t *atoms = player->data->topology.backbone.items;
    size_t count = player->in_tube.count ? player->data->topology.backbone.count : 0;
    for (size_t first = 0, end = 0, number = 0; end < count; end++) {
        if (atoms[end] != NO_ROW)
            continue;
        if (!add_chain(player, (Chain){atoms + first, end - first, number++, first == 0 && end + 1 == count}, report))
            return false;
        first = end + 1;
    }
    return true;
}
