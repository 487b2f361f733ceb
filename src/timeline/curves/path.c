#include "timeline/curves/path.h"

// Lengths are kept for this many pieces of each span, so that each is short enough for one Gauss rule.
enum { PIECES = 8 };

// start + s * (linear + s * (square + s * cube)), for s from 0 to 1
typedef struct {
    Vec3 start, linear, square, cube;
} Span;

struct Path {
    bool closed;
    Vec3 end;
    size_t span_count;
    Span *spans;
    double *distances; // to the start of each piece, then to the end
};

// Knots are spaced by the root of the distance, which allows no cusp or loop within a span (Yuksel, Schaefer and
// Keyser, "Parameterization and applications of Catmull-Rom curves", 2011).
static double knot_spacing(Vec3 step) {
    return sqrt(vec_length(step));
}

// The tangent where a span's step meets a neighbour's, in the span's own parameter.
static Vec3 tangent(Vec3 step, Vec3 neighbour) {
    double own = knot_spacing(step), other = knot_spacing(neighbour);
    return vec_scale(vec_add(vec_scale(step, other), vec_scale(neighbour, own * own / other)), 1 / (own + other));
}

static Span fit_span(const Vec3 *points, size_t count, bool closed, size_t i) {
    size_t next = i + 1 < count ? i + 1 : 0;
    Vec3 before = points[i ? i - 1 : count - 1], from = points[i], to = points[next];
    Vec3 after = points[next + 1 < count ? next + 1 : 0], step = vec_sub(to, from);
    Vec3 leaving = closed || i > 0 ? tangent(step, vec_sub(from, before)) : step;
    Vec3 arriving = closed || i + 2 < count ? tangent(step, vec_sub(after, to)) : step;
    Vec3 cube = vec_sub(vec_add(leaving, arriving), vec_scale(step, 2));
    return (Span){from, leaving, vec_sub(vec_sub(step, leaving), cube), cube};
}

static double speed(const Span *span, double s) {
    Vec3 bend = vec_add(vec_scale(span->square, 2), vec_scale(span->cube, 3 * s));
    return vec_length(vec_add(span->linear, vec_scale(bend, s)));
}

// By four-point Gauss-Legendre quadrature.
static double arc_length(const Span *span, double from, double to) {
    static const double offsets[] = {0.3399810435848563, 0.8611363115940526};
    static const double weights[] = {0.6521451548625461, 0.3478548451374538};
    double middle = (from + to) / 2, half = (to - from) / 2, sum = 0;
    for (int i = 0; i < 2; i++)
        sum += weights[i] * (speed(span, middle - half * offsets[i]) + speed(span, middle + half * offsets[i]));
    return sum * half;
}

static bool apart(Vec3 a, Vec3 b) {
    return vec_length(vec_sub(a, b)) > 0;
}

static size_t drop_repeats(Vec3 *points, size_t count, bool closed) {
    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (apart(points[i], points[kept - 1]))
            points[kept++] = points[i];
    return closed && kept > 1 && !apart(points[0], points[kept - 1]) ? kept - 1 : kept;
}

const Path *path_create(Arena *arena, const Vec3 *points, size_t count, bool closed, Report *report) {
    Path *path = arena_allocate(arena, 1, sizeof *path, report);
    Vec3 *distinct = path ? arena_copy(arena, points, count, sizeof *points, report) : NULL;
    if (!distinct)
        return NULL;
    count = drop_repeats(distinct, count, closed);
    path->closed = closed && count > 1;
    path->end = distinct[path->closed ? 0 : count - 1];
    path->span_count = path->closed ? count : count - 1;
    path->spans = arena_allocate(arena, path->span_count, sizeof(Span), report);
    path->distances = path->spans ? arena_allocate(arena, path->span_count * PIECES + 1, sizeof(double), report) : NULL;
    if (!path->distances)
        return NULL;
    double *distance = path->distances;
    for (size_t i = 0; i < path->span_count; i++) {
        path->spans[i] = fit_span(distinct, count, closed, i);
        for (int piece = 0; piece < PIECES; piece++, distance++)
            distance[1] = *distance + arc_length(&path->spans[i], (double)piece / PIECES, (piece + 1.0) / PIECES);
    }
    return path;
}

// Where in a piece the given length is reached: Newton's method, falling back on halving where the path turns back.
static double parameter_after(const Span *span, double start, double wanted, double piece_length) {
    double low = start, high = start + 1.0 / PIECES;
    double s = start + wanted / piece_length / PIECES;
    for (int step = 0; step < 40; step++) {
        double excess = arc_length(span, start, s) - wanted;
        if (fabs(excess) <= 1e-10 * piece_length)
            break;
        *(excess < 0 ? &low : &high) = s;
        double next = s - excess / speed(span, s);
        s = next > low && next < high ? next : (low + high) / 2;
    }
    return s;
}

size_t path_span_count(const Path *path) {
    return path->span_count;
}

Vec3 path_point(const Path *path, double progress) {
    size_t piece = 0, beyond = path->span_count * PIECES;
    double total = path->distances[beyond];
    double distance = total * (path->closed ? progress - floor(progress) : clamp(progress, 0, 1));
    if (distance >= total)
        return path->end;
    while (beyond - piece > 1) {
        size_t middle = (piece + beyond) / 2;
        *(path->distances[middle] <= distance ? &piece : &beyond) = middle;
    }
    const Span *span = &path->spans[piece / PIECES];
    const double *ends = &path->distances[piece];
    double s = parameter_after(span, (double)(piece % PIECES) / PIECES, distance - ends[0], ends[1] - ends[0]);
    Vec3 bend = vec_add(span->square, vec_scale(span->cube, s));
    return vec_add(span->start, vec_scale(vec_add(span->linear, vec_scale(bend, s)), s));
}
