// Horn's method (1987): the rotation's quaternion is the leading eigenvector of a symmetric 4 by 4 matrix.
#include "particles/analysis/superpose.h"

enum { MAX_SWEEPS = 50 };

void superposition_add(Superposition *sums, Vec3 from, Vec3 to) {
    sums->count++;
    sums->from = vec_add(sums->from, from);
    sums->to = vec_add(sums->to, to);
    sums->products[0] = vec_add(sums->products[0], vec_scale(to, from.x));
    sums->products[1] = vec_add(sums->products[1], vec_scale(to, from.y));
    sums->products[2] = vec_add(sums->products[2], vec_scale(to, from.z));
}

static void turn_pair(double *a, double *b, double cosine, double sine) {
    double first = *a;
    *a = cosine * first - sine * *b;
    *b = sine * first + cosine * *b;
}

// Jacobi's rotations leave the eigenvalues on the diagonal, and the eigenvectors in the columns of `vectors`.
static void diagonalize(double m[4][4], double vectors[4][4]) {
    bool turned = true;
    for (int sweep = 0; sweep < MAX_SWEEPS && turned; sweep++) {
        turned = false;
        for (int p = 0; p < 3; p++)
            for (int q = p + 1; q < 4; q++) {
                if (!(fabs(m[p][q]) > 1e-15 * (fabs(m[p][p]) + fabs(m[q][q]))))
                    continue;
                turned = true;
                double angle = m[q][q] == m[p][p] ? M_PI / 4 : atan(2 * m[p][q] / (m[q][q] - m[p][p])) / 2,
                       cosine = cos(angle), sine = sin(angle);
                for (int k = 0; k < 4; k++) {
                    turn_pair(&m[k][p], &m[k][q], cosine, sine);
                    turn_pair(&vectors[k][p], &vectors[k][q], cosine, sine);
                }
                for (int k = 0; k < 4; k++)
                    turn_pair(&m[p][k], &m[q][k], cosine, sine);
            }
    }
}

Affine superposition_rotation(const Superposition *sums) {
    if (sums->count < 2)
        return AFFINE_IDENTITY;
    Vec3 mean = vec_scale(sums->to, 1 / sums->count);
    Vec3 a = vec_sub(sums->products[0], vec_scale(mean, sums->from.x));
    Vec3 b = vec_sub(sums->products[1], vec_scale(mean, sums->from.y));
    Vec3 c = vec_sub(sums->products[2], vec_scale(mean, sums->from.z));
    // Points in a line leave the turn about it free. This prefers none, and is too small to matter otherwise.
    double bias = 1e-10 * sqrt(vec_dot(a, a) + vec_dot(b, b) + vec_dot(c, c));
    double m[4][4] = {{a.x + b.y + c.z + bias, b.z - c.y, c.x - a.z, a.y - b.x},
                      {b.z - c.y, a.x - b.y - c.z, a.y + b.x, c.x + a.z},
                      {c.x - a.z, a.y + b.x, b.y - a.x - c.z, b.z + c.y},
                      {a.y - b.x, c.x + a.z, b.z + c.y, c.z - a.x - b.y}};
    double vectors[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
    diagonalize(m, vectors);
    int best = 0;
    for (int k = 1; k < 4; k++)
        best = m[k][k] > m[best][best] ? k : best;
    double w = vectors[0][best], x = vectors[1][best], y = vectors[2][best], z = vectors[3][best];
    if (!isfinite(w + x + y + z))
        return AFFINE_IDENTITY;
    return (Affine){.x = {1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)},
                    .y = {2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)},
                    .z = {2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)}};
}
