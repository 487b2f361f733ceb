#include "animation/geometry/polyline.h"

// Off the middle, so that the probes keep step with no repeating path.
static const double SPLIT = 0.47;

// Where one of the four steps between the probes is this much of a piece, the path may jump there.
static const double LOPSIDED = 0.9;

enum { MAX_DEPTH = 20, PROBES = 5 };

typedef struct {
    PathFunction path;
    Polyline *line;
    double tolerance;
    size_t end; // the count that the line may not pass
    bool failed;
    Report *report;
} Follower;

static Vertex probe_between(PathFunction path, const Vertex *from, const Vertex *to) {
    return path.vertex_at(path.context, from->at + SPLIT * (to->at - from->at));
}

static double square_distance(Vec3 a, Vec3 b) {
    return vec_dot(vec_sub(a, b), vec_sub(a, b));
}

// Fills in the second and fourth probes. Nothing can be said of a piece where one is missing.
static double deviation(PathFunction path, Vertex probes[PROBES], bool *jumps) {
    probes[1] = probe_between(path, &probes[0], &probes[2]);
    probes[3] = probe_between(path, &probes[2], &probes[4]);
    Vec3 start = probes[0].position, chord = vec_sub(probes[PROBES - 1].position, start);
    double length = vec_dot(chord, chord), farthest = 0, longest = 0; // all squared
    *jumps = false;
    for (int k = 1; k < PROBES; k++) {
        if (probes[k - 1].missing || probes[k].missing)
            return 0;
        Vec3 even =
            vec_add(start, vec_scale(chord, (probes[k].at - probes[0].at) / (probes[PROBES - 1].at - probes[0].at)));
        farthest = fmax(farthest, square_distance(probes[k].position, even));
        longest = fmax(longest, square_distance(probes[k - 1].position, probes[k].position));
    }
    *jumps = longest > LOPSIDED * LOPSIDED * length;
    return sqrt(farthest);
}

double path_deviation(PathFunction path, Vertex from, Vertex to) {
    Vertex probes[PROBES] = {from, [2] = probe_between(path, &from, &to), [4] = to};
    bool jumps;
    return deviation(path, probes, &jumps);
}

// False where the line is full, or has failed.
static bool follow(Follower *follower, const Vertex *from, const Vertex *middle, const Vertex *to, int depth) {
    Vertex probes[PROBES] = {*from, [2] = *middle, [4] = *to};
    bool jumps, strays = deviation(follower->path, probes, &jumps) > follower->tolerance;
    if (strays && depth < MAX_DEPTH)
        return follow(follower, from, &probes[1], middle, depth + 1) &&
               follow(follower, middle, &probes[3], to, depth + 1);
    if (follower->line->count == follower->end)
        return false;
    probes[4].after_gap = strays && jumps;
    follower->failed = !list_push(follower->line, probes[4], follower->report);
    return !follower->failed;
}

bool polyline_follow(Polyline *line, PathFunction path, Vertex from, Vertex to, double tolerance, size_t most,
                     Report *report) {
    size_t start = line->count;
    Follower follower = {path, line, tolerance, .end = start + (most ? most : 1), .report = report};
    Vertex middle = probe_between(path, &from, &to);
    while (!follow(&follower, &from, &middle, &to, 0) && !follower.failed) {
        line->count = start;
        double span =
            sqrt(square_distance(from.position, middle.position) + square_distance(to.position, middle.position));
        follower.tolerance = span > 0 ? fmax(4 * follower.tolerance, 1e-6 * span) : INFINITY;
    }
    return !follower.failed;
}

Ball ball_in_space(const Affine *space, Vec3 middle, double radius) {
    double scale = 1 / space->x.x, far = 1e30; // within a float's range
    Vec3 offset = vec_scale(vec_sub(middle, space->origin), scale);
    return (Ball){(float)clamp(offset.x, -far, far), (float)clamp(offset.y, -far, far),
                  (float)clamp(offset.z, -far, far), (float)clamp(radius * scale, 0, far)};
}
