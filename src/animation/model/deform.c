#include "animation/model/deform.h"

#include "animation/geometry/revision.h"
#include "animation/model/vertices.h"

enum { BATCH = 4096 }; // vertices in one of the pool's tasks

struct Deformer {
    const ModelMesh *source;
    Mesh mesh;
    float (*positions)[3], (*normals)[3], (*tangents)[4];
    Affine *joints; // the last is for vertices that no joint moves
    double *weights;
    Bounds *batch_bounds;
};

static size_t count_batches(const Mesh *mesh) {
    return (mesh->vertex_count + BATCH - 1) / BATCH;
}

Deformer *deformer_create(const ModelMesh *mesh, Arena *arena, Report *report) {
    const Mesh *rest = &mesh->mesh;
    size_t count = rest->vertex_count;
    Deformer d = {.source = mesh,
                  .mesh = *rest,
                  .positions = arena_allocate(arena, count, sizeof *d.positions, report),
                  .normals = arena_allocate(arena, count, sizeof *d.normals, report),
                  .tangents = arena_allocate(arena, rest->tangents ? count : 0, sizeof *d.tangents, report),
                  .joints = arena_allocate(arena, mesh->joint_count + 1, sizeof *d.joints, report),
                  .weights = arena_allocate(arena, mesh->target_count, sizeof *d.weights, report),
                  .batch_bounds = arena_allocate(arena, count_batches(rest), sizeof *d.batch_bounds, report)};
    if (!d.positions || !d.normals || !d.tangents || !d.joints || !d.weights || !d.batch_bounds)
        return NULL;
    d.mesh.positions = (const float(*)[3])d.positions;
    d.mesh.normals = (const float(*)[3])d.normals;
    d.mesh.tangents = rest->tangents ? (const float(*)[4])d.tangents : NULL;
    d.mesh.revision = 0;
    return arena_copy(arena, &d, 1, sizeof d, report);
}

static Vec3 add_scaled(Vec3 sum, Vec3 v, double weight) {
    return vec_add(sum, vec_scale(v, weight));
}

static Affine blend_joints(const Deformer *d, size_t vertex) {
    const ModelMesh *source = d->source;
    uint32_t first = source->first_influence[vertex], end = source->first_influence[vertex + 1];
    if (first == end)
        return d->joints[source->joint_count];
    Affine sum = {0};
    for (const Influence *influence = &source->influences[first]; first < end; first++, influence++) {
        const Affine *m = &d->joints[influence->joint];
        double weight = influence->weight;
        sum = (Affine){add_scaled(sum.x, m->x, weight), add_scaled(sum.y, m->y, weight),
                       add_scaled(sum.z, m->z, weight), add_scaled(sum.origin, m->origin, weight)};
    }
    return sum;
}

static Vec3 deform_vertex(const Deformer *d, size_t vertex) {
    const ModelMesh *source = d->source;
    const Mesh *rest = &source->mesh;
    Vec3 position = vec_add(rest->origin, vec_from_floats(rest->positions[vertex]));
    Vec3 normal = vec_from_floats(rest->normals[vertex]);
    Vec3 tangent = rest->tangents ? vec_from_floats(rest->tangents[vertex]) : vec3(0, 0, 0);
    for (size_t k = 0; k < source->target_count; k++) {
        const MorphTarget *target = &source->targets[k];
        if (d->weights[k] != 0 && target->positions)
            position = add_scaled(position, vec_from_floats(target->positions[vertex]), d->weights[k]);
        if (d->weights[k] != 0 && target->normals)
            normal = add_scaled(normal, vec_from_floats(target->normals[vertex]), d->weights[k]);
    }
    if (source->joint_count) {
        Affine m = blend_joints(d, vertex);
        Affine cofactors = {.x = vec_cross(m.y, m.z), .y = vec_cross(m.z, m.x), .z = vec_cross(m.x, m.y)};
        position = affine_point(&m, position);
        normal = affine_vector(&cofactors, normal);
        tangent = affine_vector(&m, tangent);
    }
    vec_to_floats(vec_sub(position, rest->origin), d->positions[vertex]);
    vec_to_floats(vec_normalize(normal), d->normals[vertex]);
    if (rest->tangents) {
        vec_to_floats(vec_normalize(tangent), d->tangents[vertex]);
        d->tangents[vertex][3] = rest->tangents[vertex][3];
    }
    return vec_add(rest->origin, vec_from_floats(d->positions[vertex]));
}

static void deform_batch(void *context, size_t batch, int worker) {
    (void)worker;
    const Deformer *d = context;
    Bounds bounds = BOUNDS_EMPTY;
    for (size_t k = batch * BATCH; k < (batch + 1) * BATCH && k < d->mesh.vertex_count; k++)
        bounds_grow(&bounds, deform_vertex(d, k));
    d->batch_bounds[batch] = bounds;
}

static bool same_vector(Vec3 a, Vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static bool replace(Affine *old, Affine m) {
    bool same = same_vector(old->x, m.x) && same_vector(old->y, m.y) && same_vector(old->z, m.z) &&
                same_vector(old->origin, m.origin);
    *old = m;
    return !same;
}

// The skin is posed in the space that its first joint carries along. The vertices then stay near their origin however
// far the model walks, and a mirrored model keeps its faces turned outward. True where anything changed.
static bool place_joints(Deformer *d, const Affine *nodes, Affine *to_model) {
    const ModelMesh *source = d->source;
    Affine carrier = affine_compose(&nodes[source->joints[0].node], &source->joints[0].inverse_bind), from_model;
    if (!affine_invert(&carrier, &from_model))
        carrier = from_model = AFFINE_IDENTITY;
    bool changed = replace(&d->joints[source->joint_count], affine_compose(&from_model, to_model));
    for (size_t k = 0; k < source->joint_count; k++) {
        Affine skin = affine_compose(&nodes[source->joints[k].node], &source->joints[k].inverse_bind);
        changed |= replace(&d->joints[k], affine_compose(&from_model, &skin));
    }
    *to_model = carrier;
    return changed;
}

const Mesh *deform(Deformer *deformer, const Affine *nodes, const double *weights, Pool *pool, Affine *to_model) {
    Mesh *mesh = &deformer->mesh;
    bool changed = deformer->source->joint_count && place_joints(deformer, nodes, to_model);
    for (size_t k = 0; k < deformer->source->target_count; k++) {
        changed |= deformer->weights[k] != weights[k];
        deformer->weights[k] = weights[k];
    }
    if (mesh->revision && !changed)
        return mesh;
    pool_for(count_batches(mesh) > 1 ? pool : NULL, count_batches(mesh), deform_batch, deformer);
    mesh->bounds = BOUNDS_EMPTY;
    for (size_t k = 0; k < count_batches(mesh); k++)
        mesh->bounds = bounds_join(mesh->bounds, deformer->batch_bounds[k]);
    mesh->revision = next_revision();
    return mesh;
}
