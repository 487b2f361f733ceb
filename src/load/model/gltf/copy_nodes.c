// The scene, its nodes and their skins, for the copy.
#include "load/model/gltf/copy.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Copy *copy;
    const json_t *sources; // the file's nodes
    size_t count;
    size_t *parents;       // NO_INDEX for none
    bool *listed;          // as a root of the copy's scene
    size_t *copied_meshes; // from 1, for each of the file's
    bool *empty_meshes;
    json_t *roots;
} Tree;

static bool find_parents(const Tree *tree) {
    const Gltf *gltf = tree->copy->gltf;
    for (size_t k = 0; k < tree->count; k++)
        tree->parents[k] = NO_INDEX;
    for (size_t k = 0; k < tree->count; k++) {
        const json_t *children = json_object_get(json_array_get(tree->sources, k), "children");
        for (size_t c = 0; c < json_array_size(children); c++) {
            size_t child = json_index(json_array_get(children, c));
            if (!gltf_entry(gltf, "nodes", json_array_get(children, c)))
                return false;
            if (tree->parents[child] != NO_INDEX)
                return import_error(gltf->import, "node %zu has two parents", child);
            tree->parents[child] = k;
        }
    }
    return true;
}

// Gives NO_INDEX on failure.
static size_t find_root(const Tree *tree, size_t node) {
    size_t root = node;
    for (int depth = 1; tree->parents[root] != NO_INDEX; depth++) {
        root = tree->parents[root];
        if (root == node)
            tree->copy->failed = !import_error(tree->copy->gltf->import, "node %zu lies inside itself", node);
        else
            tree->copy->failed =
                !import_check_limit(tree->copy->gltf->import, depth + 1, LIMIT_MODEL_NESTING, "levels of nodes");
        if (tree->copy->failed)
            return NO_INDEX;
    }
    return root;
}

static void list_root(const Tree *tree, const json_t *index) {
    Copy *copy = tree->copy;
    if (copy->failed || (copy->failed = !gltf_entry(copy->gltf, "nodes", index)))
        return;
    size_t root = find_root(tree, json_index(index));
    if (root != NO_INDEX && !tree->listed[root]) {
        tree->listed[root] = true;
        copy_append(copy, tree->roots, json_integer((json_int_t)root));
    }
}

static void list_scene(const Tree *tree) {
    Copy *copy = tree->copy;
    const json_t *chosen = json_object_get(copy->gltf->root, "scene");
    const json_t *scene = json_array_get(json_object_get(copy->gltf->root, "scenes"), 0);
    if (chosen)
        copy->failed = !(scene = gltf_entry(copy->gltf, "scenes", chosen));
    const json_t *roots = json_object_get(scene, "nodes");
    for (size_t k = 0; k < json_array_size(roots); k++)
        list_root(tree, json_array_get(roots, k));
    for (size_t k = 0; !scene && k < tree->count; k++)
        if ((tree->listed[k] = tree->parents[k] == NO_INDEX))
            copy_append(copy, tree->roots, json_integer((json_int_t)k));
}

static json_t *copy_indices(Copy *copy, const json_t *source) {
    json_t *indices = json_array();
    for (size_t k = 0; k < json_array_size(source); k++)
        copy_append(copy, indices, json_integer((json_int_t)json_index(json_array_get(source, k))));
    return indices;
}

// The library cannot do without them.
static json_t *copy_inverse_binds(Copy *copy, const json_t *index, size_t joints) {
    Import *import = copy->gltf->import;
    size_t count = 0;
    json_t *matrices = index ? copy_accessor(copy, index, "inverseBindMatrices", 16, &count) : NULL;
    if (index && !copy->failed && count < joints)
        copy->failed = !import_error(import, "a skin has %zu joints, but %zu inverse bind matrices", joints, count);
    if (index)
        return matrices;
    float(*identities)[16] = arena_allocate(&import->scratch, joints, sizeof *identities, import->report);
    for (size_t k = 0; identities && k < joints; k++)
        identities[k][0] = identities[k][5] = identities[k][10] = identities[k][15] = 1;
    return copy_floats(copy, (const float *)identities, joints, 16);
}

// Joints that the scene leaves out are put in it, since the library would not say where they are.
static void copy_skins(const Tree *tree) {
    Copy *copy = tree->copy;
    const json_t *skins = json_object_get(copy->gltf->root, "skins");
    for (size_t s = 0; s < json_array_size(skins) && !copy->failed; s++) {
        const json_t *skin = json_array_get(skins, s), *joints = json_object_get(skin, "joints");
        if (!json_array_size(joints))
            copy->failed = !import_error(copy->gltf->import, "skin %zu has no joints", s);
        for (size_t k = 0; k < json_array_size(joints); k++)
            list_root(tree, json_array_get(joints, k));
        json_t *matrices =
            copy_inverse_binds(copy, json_object_get(skin, "inverseBindMatrices"), json_array_size(joints));
        copy_append(copy, copy->skins,
                    json_pack("{soso}", "joints", copy_indices(copy, joints), "inverseBindMatrices", matrices));
    }
}

// The library keeps a skin with its mesh, so a node that has one needs a mesh of its own.
static void copy_contents(const Tree *tree, const json_t *source, json_t *node) {
    Copy *copy = tree->copy;
    const json_t *index = json_object_get(source, "mesh"), *skin = json_object_get(source, "skin");
    const json_t *mesh = index && !copy->failed ? gltf_entry(copy->gltf, "meshes", index) : NULL;
    copy->failed = copy->failed || (index && !mesh) || (mesh && skin && !gltf_entry(copy->gltf, "skins", skin));
    if (!mesh || copy->failed || tree->empty_meshes[json_index(index)])
        return;
    size_t *shared = &tree->copied_meshes[json_index(index)];
    size_t copied = *shared && !skin ? *shared - 1 : copy_mesh(copy, mesh);
    if ((tree->empty_meshes[json_index(index)] = copied == NO_INDEX))
        return;
    copy_set(copy, node, "mesh", json_integer((json_int_t)copied));
    if (skin)
        copy_set(copy, node, "skin", json_integer((json_int_t)json_index(skin)));
    else
        *shared = copied + 1;
}

// Transforms are left out: they are read later, in double precision.
static void copy_nodes(const Tree *tree) {
    Copy *copy = tree->copy;
    for (size_t k = 0; k < tree->count && !copy->failed; k++) {
        const json_t *source = json_array_get(tree->sources, k);
        size_t root = find_root(tree, k);
        json_t *node = json_pack("{soso}", "name", json_sprintf("%zu", k), "children",
                                 copy_indices(copy, json_object_get(source, "children")));
        if (root != NO_INDEX && tree->listed[root])
            copy_contents(tree, source, node);
        copy_append(copy, copy->nodes, node);
    }
}

static void copy_scene(Copy *copy) {
    Import *import = copy->gltf->import;
    const json_t *file = copy->gltf->root;
    size_t meshes = json_array_size(json_object_get(file, "meshes"));
    size_t accessors = json_array_size(json_object_get(file, "accessors"));
    Tree tree = {.copy = copy,
                 .sources = json_object_get(file, "nodes"),
                 .roots = json_object_get(json_array_get(json_object_get(copy->root, "scenes"), 0), "nodes")};
    tree.count = json_array_size(tree.sources);
    tree.parents = arena_allocate(&import->scratch, tree.count, sizeof(size_t), import->report);
    tree.listed = arena_allocate(&import->scratch, tree.count, sizeof(bool), import->report);
    tree.copied_meshes = arena_allocate(&import->scratch, meshes, sizeof(size_t), import->report);
    tree.empty_meshes = arena_allocate(&import->scratch, meshes, sizeof(bool), import->report);
    copy->copied_accessors = arena_allocate(&import->scratch, 2 * accessors, sizeof(size_t), import->report);
    copy->failed = !tree.parents || !tree.listed || !tree.copied_meshes || !tree.empty_meshes ||
                   !copy->copied_accessors ||
                   !import_check_limit(import, (double)tree.count, LIMIT_MODEL_NODES, "nodes") || !find_parents(&tree);
    if (copy->failed)
        return;
    for (size_t k = 0; k <= json_array_size(json_object_get(file, "materials")); k++)
        copy_append(copy, copy->materials, json_pack("{so}", "name", json_sprintf("%zu", k)));
    list_scene(&tree);
    copy_skins(&tree);
    copy_nodes(&tree);
    if (!copy->failed && !json_array_size(copy->meshes))
        copy->failed = !import_refuse_empty(import);
    if (copy->uses_draco)
        copy_set(copy, copy->root, "extensionsUsed", json_pack("[s]", "KHR_draco_mesh_compression"));
}

bool gltf_prepare(Gltf *gltf) {
    Import *import = gltf->import;
    json_t *root = json_pack("{s{ss}sis[{s[]}]s[]s[]s[]s[]s[]s[]s[]}", "asset", "version", "2.0", "scene", 0, "scenes",
                             "nodes", "buffers", "bufferViews", "accessors", "meshes", "materials", "skins", "nodes");
    if (!root)
        return report_out_of_memory(import->report);
    Copy copy = {.gltf = gltf,
                 .root = root,
                 .buffers = json_object_get(root, "buffers"),
                 .views = json_object_get(root, "bufferViews"),
                 .accessors = json_object_get(root, "accessors"),
                 .meshes = json_object_get(root, "meshes"),
                 .materials = json_object_get(root, "materials"),
                 .skins = json_object_get(root, "skins"),
                 .nodes = json_object_get(root, "nodes")};
    copy_scene(&copy);
    char *text = copy.failed ? NULL : json_dumps(root, JSON_COMPACT);
    json_decref(root);
    if (!text)
        return !copy.failed && report_out_of_memory(import->report);
    size_t size = strlen(text);
    Bytes bytes = {arena_copy(&import->scratch, text, size, 1, import->report), size};
    free(text);
    import->served.items[0] = (ServedFile){"model.gltf", bytes};
    return bytes.data != NULL;
}
