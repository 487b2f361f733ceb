// Interpolation and transforms, as in appendix C of the glTF 2.0 specification.
#include "animation/model/model.h"

// The last key at or before the time, or else the first. Times compare as floats, since that is how keys are stored: a
// step at 0.1 s must not come a frame late.
static size_t find_key(const Channel *channel, double seconds) {
    size_t low = 0;
    for (size_t high = channel->key_count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        if (channel->times[middle] <= (float)seconds)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static void slerp(const float *a, const float *b, double part, double *out) {
    double dot = 0, lengths[2] = {0};
    for (int k = 0; k < 4; k++) {
        dot += (double)a[k] * b[k];
        lengths[0] += (double)a[k] * a[k];
        lengths[1] += (double)b[k] * b[k];
    }
    double angle = acos(fmin(fabs(dot) / sqrt(lengths[0] * lengths[1]), 1)), from = 1 - part, to = part;
    if (angle > 1e-6) {
        from = sin(angle * from) / sin(angle);
        to = sin(angle * to) / sin(angle);
    }
    for (int k = 0; k < 4; k++)
        out[k] = from * a[k] + (dot < 0 ? -to : to) * b[k];
}

// `a` and `b` point at the keys' values, which stand between their tangents.
static void hermite(const float *a, const float *b, size_t width, double span, double part, double *out) {
    const float *leaving = a + width, *arriving = b - width;
    double rest = 1 - part, blend = part * part * (3 - 2 * part);
    for (size_t k = 0; k < width; k++)
        out[k] = (1 - blend) * a[k] + blend * b[k] + span * part * rest * (rest * leaving[k] - part * arriving[k]);
}

void channel_sample(const Channel *channel, double seconds, double *out) {
    bool cubic = channel->interpolation == INTERPOLATION_CUBIC;
    size_t key = find_key(channel, seconds), width = channel->width, stride = cubic ? 3 * width : width;
    const float *a = channel->values + key * stride + (cubic ? width : 0);
    double start = channel->times[key];
    if (key + 1 == channel->key_count || seconds <= start || channel->interpolation == INTERPOLATION_STEP) {
        for (size_t k = 0; k < width; k++)
            out[k] = a[k];
        return;
    }
    const float *b = a + stride;
    double span = channel->times[key + 1] - start, part = (seconds - start) / span;
    if (cubic)
        hermite(a, b, width, span, part, out);
    else if (channel->path == PATH_ROTATION)
        slerp(a, b, part, out);
    else
        for (size_t k = 0; k < width; k++)
            out[k] = (1 - part) * a[k] + part * b[k];
}

Affine trs_to_affine(const Trs *trs) {
    double x = trs->rotation[0], y = trs->rotation[1], z = trs->rotation[2], w = trs->rotation[3];
    double square = x * x + y * y + z * z + w * w, s = square > 0 ? 2 / square : 0;
    return (Affine){vec_scale(vec3(1 - s * (y * y + z * z), s * (x * y + z * w), s * (x * z - y * w)), trs->scale[0]),
                    vec_scale(vec3(s * (x * y - z * w), 1 - s * (x * x + z * z), s * (y * z + x * w)), trs->scale[1]),
                    vec_scale(vec3(s * (x * z + y * w), s * (y * z - x * w), 1 - s * (x * x + y * y)), trs->scale[2]),
                    vec3(trs->translation[0], trs->translation[1], trs->translation[2])};
}

Trs trs_from_affine(const Affine *m) {
    double mirror = affine_determinant(m) < 0 ? -1 : 1;
    Trs trs = {.translation = {m->origin.x, m->origin.y, m->origin.z},
               .scale = {mirror * vec_length(m->x), vec_length(m->y), vec_length(m->z)}};
    Vec3 x = vec_scale(vec_normalize(m->x), mirror), y = vec_normalize(m->y), z = vec_normalize(m->z);
    // Each row is the quaternion times four of one of its parts. The row with the largest part is the most exact.
    const double rows[4][4] = {{1 + x.x - y.y - z.z, x.y + y.x, x.z + z.x, y.z - z.y},
                               {x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y, z.x - x.z},
                               {x.z + z.x, y.z + z.y, 1 - x.x - y.y + z.z, x.y - y.x},
                               {y.z - z.y, z.x - x.z, x.y - y.x, 1 + x.x + y.y + z.z}};
    int best = 3;
    for (int k = 0; k < 3; k++)
        best = rows[k][k] > rows[best][best] ? k : best;
    for (int k = 0; k < 4; k++)
        trs.rotation[k] = rows[best][k] / (2 * sqrt(rows[best][best]));
    return trs;
}
