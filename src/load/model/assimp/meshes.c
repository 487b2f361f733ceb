// A mesh's triangles, attributes, skin and morph targets.
#include "system/library.h"

#if HAVE_ASSIMP

#include "load/model/assimp/convert.h"

#include "animation/model/vertices.h"
#include "base/color.h"
#include "load/model/draft/weld.h"

_Static_assert(sizeof(struct aiVector3D) == sizeof(float[3]), "libassimp must be built for single precision");

static bool is_finite(struct aiVector3D v) {
    return isfinite(v.x) && isfinite(v.y) && isfinite(v.z);
}

static float finite_or_zero(float value) {
    return isfinite(value) ? value : 0;
}

static bool convert_triangles(const Converter *converter, const struct aiMesh *source, Mesh *mesh) {
    uint32_t(*triangles)[3] = convert_allocate(converter, source->mNumFaces, sizeof *triangles);
    bool lines = !source->mNumFaces, infinite = false;
    for (unsigned f = 0; triangles && f < source->mNumFaces; f++) {
        const struct aiFace *face = &source->mFaces[f];
        bool finite = true;
        for (unsigned k = 0; k < 3 && face->mNumIndices == 3; k++) {
            if (face->mIndices[k] >= source->mNumVertices)
                return import_error(converter->import, "a face names vertex %u, in a mesh of %u", face->mIndices[k],
                                    source->mNumVertices);
            finite = finite && is_finite(source->mVertices[face->mIndices[k]]);
            triangles[mesh->triangle_count][k] = face->mIndices[k];
        }
        lines |= face->mNumIndices != 3;
        infinite |= !finite;
        mesh->triangle_count += face->mNumIndices == 3 && finite;
    }
    if (lines)
        import_leave_out_points(converter->import);
    if (infinite)
        import_leave_out(converter->import, "triangles with a corner that is not a finite number");
    mesh->triangles = (const uint32_t(*)[3])triangles;
    return triangles != NULL;
}

static bool convert_uvs(const Converter *converter, const struct aiMesh *source, int set, const float (**out)[2]) {
    const struct aiVector3D *given = source->mTextureCoords[set];
    float(*uvs)[2] = given ? convert_allocate(converter, source->mNumVertices, sizeof *uvs) : NULL;
    for (unsigned k = 0; uvs && k < source->mNumVertices; k++) {
        uvs[k][0] = finite_or_zero(given[k].x);
        uvs[k][1] = finite_or_zero(given[k].y);
    }
    *out = (const float(*)[2])uvs;
    return uvs || !given;
}

// Only glTF's are in linear light, and only there does their alpha have a settled meaning.
static bool convert_colors(const Converter *converter, const struct aiMesh *source, Mesh *mesh) {
    const struct aiColor4D *given = converter->import->shape_only ? NULL : source->mColors[0];
    bool gltf = converter->import->format == MODEL_GLTF, any_color = false;
    bool srgb = !gltf && converter->import->loader->transfer == TRANSFER_SRGB;
    float(*colors)[4] = given ? convert_allocate(converter, source->mNumVertices, sizeof *colors) : NULL;
    float brightest = 0;
    bool any_alpha = false; // the library gives 0 where there is none
    for (unsigned k = 0; colors && k < source->mNumVertices; k++) {
        brightest = fmaxf(brightest, fmaxf(given[k].r, fmaxf(given[k].g, given[k].b)));
        any_alpha |= gltf && given[k].a > 0;
    }
    double scale = !gltf && brightest > 2 ? 1.0 / 255 : 1; // some OBJ files count to 255
    for (unsigned k = 0; colors && k < source->mNumVertices; k++) {
        const float parts[4] = {given[k].r, given[k].g, given[k].b, any_alpha ? given[k].a : 1};
        for (int c = 0; c < 4; c++) {
            double value = clamp(finite_or_zero(parts[c]) * (c < 3 ? scale : 1), 0, 1);
            colors[k][c] = (float)(srgb && c < 3 ? srgb_to_linear(value) : value);
            any_color |= c < 3 && value > 0;
        }
    }
    // Some programs write black for a colour that was never set.
    mesh->colors = gltf || any_color ? (const float(*)[4])colors : NULL;
    return colors || !given;
}

static bool convert_tangents(const Converter *converter, const struct aiMesh *source, Mesh *mesh) {
    if (!source->mTangents || !source->mBitangents || !mesh->normals || converter->import->format != MODEL_GLTF)
        return true;
    float(*tangents)[4] = convert_allocate(converter, source->mNumVertices, sizeof *tangents);
    for (unsigned k = 0; tangents && k < source->mNumVertices; k++) {
        if (!is_finite(source->mTangents[k]))
            return true;
        Vec3 tangent = vec_normalize(convert_vector(source->mTangents[k]));
        Vec3 across = vec_cross(convert_vector(source->mNormals[k]), tangent);
        vec_to_floats(tangent, tangents[k]);
        tangents[k][3] = vec_dot(across, convert_vector(source->mBitangents[k])) < 0 ? -1 : 1;
    }
    mesh->tangents = (const float(*)[4])tangents;
    return tangents != NULL;
}

// The library gives a target's own vertices, and we want its offsets.
static bool subtract(const Converter *converter, const struct aiVector3D *target, const float (*rest)[3], size_t count,
                     const float (**out)[3]) {
    float(*offsets)[3] = target && rest ? convert_allocate(converter, count, sizeof *offsets) : NULL;
    for (size_t k = 0; offsets && k < count; k++) {
        offsets[k][0] = finite_or_zero(target[k].x - rest[k][0]);
        offsets[k][1] = finite_or_zero(target[k].y - rest[k][1]);
        offsets[k][2] = finite_or_zero(target[k].z - rest[k][2]);
    }
    *out = (const float(*)[3])offsets;
    return offsets || !target || !rest;
}

static bool convert_targets(const Converter *converter, const struct aiMesh *source, ModelMesh *mesh) {
    MorphTarget *targets = convert_allocate(converter, source->mNumAnimMeshes, sizeof *targets);
    size_t count = source->mNumVertices;
    for (unsigned k = 0; targets && k < source->mNumAnimMeshes; k++) {
        const struct aiAnimMesh *target = source->mAnimMeshes[k];
        if (target->mNumVertices != count)
            import_leave_out(converter->import, "morph targets that do not match their mesh");
        else if (!subtract(converter, target->mVertices, mesh->mesh.positions, count, &targets[k].positions) ||
                 !subtract(converter, target->mNormals, mesh->mesh.normals, count, &targets[k].normals))
            return false;
    }
    mesh->target_count = source->mNumAnimMeshes;
    return (mesh->targets = targets) != NULL;
}

static bool counts(const struct aiMesh *source, struct aiVertexWeight weight) {
    return weight.mVertexId < source->mNumVertices && weight.mWeight > 0 && isfinite(weight.mWeight);
}

static void normalize_weights(const uint32_t *first, size_t vertex_count, Influence *influences) {
    for (size_t vertex = 0; vertex < vertex_count; vertex++) {
        double sum = 0;
        for (uint32_t k = first[vertex]; k < first[vertex + 1]; k++)
            sum += influences[k].weight;
        for (uint32_t k = first[vertex]; k < first[vertex + 1]; k++)
            influences[k].weight = (float)(influences[k].weight / sum);
    }
}

// The library lists each bone's vertices, and we want each vertex's bones. This is a counting sort.
static bool convert_influences(const Converter *converter, const struct aiMesh *source, ModelMesh *mesh) {
    uint32_t *first = convert_allocate(converter, (size_t)source->mNumVertices + 2, sizeof *first);
    if (!first)
        return false;
    for (unsigned b = 0; b < source->mNumBones; b++)
        for (unsigned k = 0; k < source->mBones[b]->mNumWeights; k++)
            if (counts(source, source->mBones[b]->mWeights[k]))
                first[source->mBones[b]->mWeights[k].mVertexId + 2]++;
    for (size_t k = 2; k < (size_t)source->mNumVertices + 2; k++)
        first[k] += first[k - 1];
    Influence *influences = convert_allocate(converter, first[source->mNumVertices + 1], sizeof *influences);
    if (!influences)
        return false;
    for (unsigned b = 0; b < source->mNumBones; b++)
        for (unsigned k = 0; k < source->mBones[b]->mNumWeights; k++) {
            struct aiVertexWeight weight = source->mBones[b]->mWeights[k];
            if (counts(source, weight))
                influences[first[weight.mVertexId + 1]++] = (Influence){b, weight.mWeight};
        }
    normalize_weights(first, source->mNumVertices, influences);
    mesh->first_influence = first;
    mesh->influences = influences;
    return true;
}

static bool convert_skin(const Converter *converter, const struct aiMesh *source, ModelMesh *mesh) {
    Joint *joints = convert_allocate(converter, source->mNumBones, sizeof *joints);
    for (unsigned k = 0; joints && k < source->mNumBones; k++) {
        const struct aiBone *bone = source->mBones[k];
        joints[k] = (Joint){find_node(converter, bone->mName.data), convert_matrix(&bone->mOffsetMatrix)};
        const Affine *m = &joints[k].inverse_bind;
        if (joints[k].node == NO_NODE || !isfinite(affine_determinant(m) + vec_length(m->origin))) {
            import_leave_out(converter->import, "a skin with a joint that is missing or damaged");
            return true;
        }
    }
    mesh->joint_count = source->mNumBones;
    mesh->joints = joints;
    return joints && convert_influences(converter, source, mesh);
}

bool convert_mesh(Converter *converter, const struct aiMesh *source, ModelMesh *mesh) {
    Import *import = converter->import;
    Mesh shape = {.vertex_count = source->mNumVertices,
                  .positions = (const float(*)[3])source->mVertices,
                  .normals = import->format == MODEL_STL ? NULL : (const float(*)[3])source->mNormals};
    if (!source->mVertices)
        return true;
    if (!convert_triangles(converter, source, &shape))
        return false;
    if (!shape.triangle_count)
        return true;
    if (source->mMaterialIndex >= converter->scene->mNumMaterials)
        return import_error(import, "a mesh names a material that is not there");
    *mesh = (ModelMesh){.mesh = shape, .material = source->mMaterialIndex};
    return convert_uvs(converter, source, 0, &mesh->mesh.uvs) && convert_uvs(converter, source, 1, &mesh->mesh.uvs1) &&
           convert_colors(converter, source, &mesh->mesh) && convert_tangents(converter, source, &mesh->mesh) &&
           convert_targets(converter, source, mesh) && (!source->mNumBones || convert_skin(converter, source, mesh)) &&
           weld_mesh(mesh, import->smooth, &import->scratch, import->report);
}

#endif
