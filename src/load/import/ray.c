// .ray scenes, in the dialects of UNC's COMP 575 and MIT's 6.837.
#include "load/core/parse.h"

#include <stdlib.h>
#include <string.h>

#include "load/import/decompose.h"
#include "load/import/words.h"

enum { MAX_NUMBERS = 10, MAX_KEYS = 10, MAX_WARNINGS = 20 };

typedef struct {
    Entry entries[MAX_KEYS];
    size_t count;
} Mapping;

typedef struct {
    Loader *loader;
    Tokenizer tokenizer;
    Node at; // the current command's place
    double numbers[MAX_NUMBERS];
    size_t count; // of numbers
    int unknown_commands;

    const Node *eye, *lookat, *up, *focal_length, *background, *size;
    Entries lights, materials, objects;
    Affine transform;
    const Node *material; // the current one's name

    Node block;          // the place of an open `triangles`; its line is 0 outside one
    Entries corners;     // the block's vertices
    Entries used, faces; // of the mesh for the current material
} RayReader;

static const Node *new_number(RayReader *ray, double number) {
    return node_charge(ray->loader, &ray->at, 1) ? node_number(ray->loader, &ray->at, number) : NULL;
}

static const Node *new_text(RayReader *ray, const char *text) {
    return node_create(ray->loader, &ray->at, NODE_TEXT, text);
}

static const Node *new_list(RayReader *ray, const double *numbers, size_t count) {
    Entry entries[3] = {0};
    if (!node_charge(ray->loader, &ray->at, count + 1))
        return NULL;
    for (size_t k = 0; k < count; k++)
        entries[k].value = node_number(ray->loader, &ray->at, numbers[k]);
    return node_collection(ray->loader, &ray->at, NODE_LIST, entries, count);
}

static const Node *new_vector(RayReader *ray, Vec3 v) {
    return new_list(ray, (double[]){v.x, v.y, v.z}, 3);
}

static const Node *gathered(RayReader *ray, NodeKind kind, const Entries *entries) {
    return node_collection(ray->loader, &ray->at, kind, entries->items, entries->count);
}

static const Node *new_mapping(RayReader *ray, const Mapping *mapping) {
    return node_collection(ray->loader, &ray->at, NODE_MAP, mapping->entries, mapping->count);
}

static void put(RayReader *ray, Mapping *mapping, const char *key, const Node *value) {
    mapping->entries[mapping->count++] = (Entry){new_text(ray, key), value};
}

static bool append(RayReader *ray, Entries *entries, const Node *key, const Node *value) {
    return value && list_push(entries, ((Entry){key, value}), ray->loader->report);
}

static Vec3 given_vector(const RayReader *ray, size_t first) {
    return vec3(ray->numbers[first], ray->numbers[first + 1], ray->numbers[first + 2]);
}

static bool read_eye(RayReader *ray) {
    return (ray->eye = new_list(ray, ray->numbers, 3));
}

static bool read_lookat(RayReader *ray) {
    return (ray->lookat = new_list(ray, ray->numbers, 3));
}

static bool read_up(RayReader *ray) {
    return (ray->up = new_list(ray, ray->numbers, 3));
}

static bool read_background(RayReader *ray) {
    return (ray->background = new_list(ray, ray->numbers, 3));
}

static bool read_viewport(RayReader *ray) {
    return (ray->size = new_list(ray, ray->numbers, 2));
}

// The angle is horizontal, as is a lens's on the default sensor, 36 wide.
static bool set_fov(RayReader *ray, double fov) {
    return (ray->focal_length = new_number(ray, 18 / tan(radians(fov) / 2)));
}

static bool read_fov(RayReader *ray) {
    if (ray->numbers[0] <= 0 || ray->numbers[0] >= 180)
        return node_error(ray->loader, &ray->at, NULL, "fov must be above 0 and below 180");
    return set_fov(ray, ray->numbers[0]);
}

static bool read_light(RayReader *ray) {
    const Tokenizer *tokenizer = &ray->tokenizer;
    size_t count = tokenizer->words.count;
    bool ambient = count == 5 && word_is(tokenizer->words.items[4], "ambient");
    bool point = count == 8 && word_is(tokenizer->words.items[4], "point");
    if (!ambient && !point && !(count == 8 && word_is(tokenizer->words.items[4], "directional")))
        return node_error(ray->loader, &ray->at, NULL,
                          "light takes r g b, then ambient, or point or directional with the 3 numbers x y z");
    if (!words_to_numbers(tokenizer, 1, 3, ray->numbers) ||
        !words_to_numbers(tokenizer, 5, count - 5, ray->numbers + 3))
        return false;
    Mapping light = {0};
    put(ray, &light, "type", new_text(ray, ambient ? "ambient" : (point ? "point" : "directional")));
    put(ray, &light, "color", new_list(ray, ray->numbers, 3));
    if (!ambient)
        put(ray, &light, point ? "position" : "from", new_vector(ray, vec_scale(given_vector(ray, 3), point ? 1 : -1)));
    return append(ray, &ray->lights, NULL, new_mapping(ray, &light));
}

static bool add_object(RayReader *ray, Mapping *object) {
    put(ray, object, "material", ray->material);
    return node_charge(ray->loader, &ray->at, 2) && append(ray, &ray->objects, NULL, new_mapping(ray, object));
}

static bool close_mesh(RayReader *ray) {
    if (!ray->faces.count)
        return true;
    Mapping mesh = {0};
    put(ray, &mesh, "shape", new_text(ray, "mesh"));
    put(ray, &mesh, "vertices", gathered(ray, NODE_LIST, &ray->used));
    put(ray, &mesh, "faces", gathered(ray, NODE_LIST, &ray->faces));
    ray->used.count = ray->faces.count = 0;
    return add_object(ray, &mesh);
}

// The numbers are r g b ka kd ks ns kr kt.
static bool add_material(RayReader *ray, const double *numbers, double weight, double ior) {
    static const char *const keys[] = {"ambient", "diffuse", "specular", "shininess", "reflect", "transmit"};
    if (!close_mesh(ray))
        return false;
    Mapping material = {0};
    put(ray, &material, "color", new_list(ray, numbers, 3));
    for (size_t k = 0; k < COUNT_OF(keys); k++)
        put(ray, &material, keys[k], new_number(ray, numbers[3 + k] * (k < 3 ? weight : 1)));
    put(ray, &material, "ior", new_number(ray, ior));
    ray->material = new_text(ray, loader_format(ray->loader, "ray%zu", ray->materials.count));
    return ray->material && append(ray, &ray->materials, ray->material, new_mapping(ray, &material));
}

static bool read_material(RayReader *ray) {
    if (ray->numbers[7] > 1)
        return node_error(ray->loader, &ray->at, NULL, "kr must be from 0 to 1");
    return add_material(ray, ray->numbers, 1 - ray->numbers[7],
                        ray->count == 10 && ray->numbers[9] != 0 ? ray->numbers[9] : 1);
}

static bool read_surface(RayReader *ray) {
    return add_material(ray, ray->numbers, 1, ray->numbers[9] != 0 ? 1 / ray->numbers[9] : 1);
}

static bool read_reset(RayReader *ray) {
    ray->transform = AFFINE_IDENTITY;
    return true;
}

static bool read_scale(RayReader *ray) {
    Affine scale = {.x.x = ray->numbers[0], .y.y = ray->numbers[1], .z.z = ray->numbers[2]};
    ray->transform = affine_compose(&scale, &ray->transform);
    return true;
}

static bool read_translate(RayReader *ray) {
    ray->transform.origin = vec_add(ray->transform.origin, given_vector(ray, 0));
    return true;
}

static bool read_rotate(RayReader *ray) {
    Vec3 axis = vec_normalize(given_vector(ray, 1));
    if (vec_length(axis) == 0)
        return ray->numbers[0] == 0 || node_error(ray->loader, &ray->at, NULL, "rotate's axis cannot be all zeros");
    Affine turn = turn_about(axis, ray->numbers[0]);
    ray->transform = affine_compose(&turn, &ray->transform);
    return true;
}

static bool add_placed(RayReader *ray, Mapping *object, Decomposition placement) {
    if (placement.scale.x != 1 || placement.scale.y != 1 || placement.scale.z != 1)
        put(ray, object, "scale", new_vector(ray, placement.scale));
    if (vec_length(placement.rotate) != 0)
        put(ray, object, "rotate", new_vector(ray, placement.rotate));
    put(ray, object, "position", new_vector(ray, placement.position));
    return add_object(ray, object);
}

// Taking a transform apart is slow, and most spheres are only moved, or scaled evenly.
static Decomposition sphere_placement(const RayReader *ray) {
    const Affine *m = &ray->transform;
    bool even = m->x.x > 0 && m->y.y == m->x.x && m->z.z == m->x.x &&
                fabs(m->x.y) + fabs(m->x.z) + fabs(m->y.x) + fabs(m->y.z) + fabs(m->z.x) + fabs(m->z.y) == 0;
    return even ? (Decomposition){.scale = {m->x.x, m->x.x, m->x.x}, .position = m->origin} : decompose_sphere(*m);
}

static bool read_sphere(RayReader *ray) {
    Mapping sphere = {0};
    Decomposition placement = sphere_placement(ray);
    if (ray->count) {
        placement.position = affine_point(&ray->transform, given_vector(ray, 0));
        put(ray, &sphere, "radius", new_number(ray, ray->numbers[3]));
    }
    return add_placed(ray, &sphere, placement);
}

static bool read_plane(RayReader *ray) {
    Mapping plane = {0};
    put(ray, &plane, "shape", new_text(ray, "plane"));
    return add_placed(ray, &plane, decompose_plane(ray->transform));
}

static bool read_end(RayReader *ray) {
    ray->block.line = 0;
    ray->corners.count = 0;
    return close_mesh(ray);
}

static bool read_triangles(RayReader *ray) {
    if (ray->block.line)
        node_error(ray->loader, &ray->block, NULL, "these triangles have no end");
    bool closed = read_end(ray);
    ray->block = ray->at;
    return closed;
}

static bool read_vertex(RayReader *ray) {
    return append(ray, &ray->corners, NULL, new_vector(ray, affine_point(&ray->transform, given_vector(ray, 0))));
}

// Each face lists its corners anew, so that a change of surface need not repeat all the block's vertices.
static bool read_face(RayReader *ray) {
    const Tokenizer *tokenizer = &ray->tokenizer;
    if (tokenizer->words.count < 4)
        return node_error(ray->loader, &ray->at, NULL, "f takes 3 or more numbers, not %zu",
                          tokenizer->words.count - 1);
    double first = (double)ray->used.count, index;
    for (size_t k = 1; k < tokenizer->words.count; k++) {
        if (!words_to_numbers(tokenizer, k, 1, &index))
            return false;
        if (index != floor(index) || index < 0 || index >= (double)ray->corners.count)
            return report_error(ray->loader->report, word_place(tokenizer, tokenizer->words.items[k]),
                                "there is no such vertex: there are %zu so far, counted from 0", ray->corners.count);
        double last = (double)ray->used.count;
        if (!append(ray, &ray->used, NULL, ray->corners.items[(size_t)index].value) ||
            (k >= 3 && !append(ray, &ray->faces, NULL, new_vector(ray, vec3(first, last - 1, last)))))
            return false;
    }
    return true;
}

typedef struct {
    const char *name;
    bool (*read)(RayReader *ray);
    size_t counts[2];  // of numbers: either will do
    const char *takes; // NULL for a command that reads its own words
    bool in_block;
} Command;

static const Command COMMANDS[] = {
    {"v", read_vertex, {3, 3}, "3 numbers, x y z", true},
    {"f", read_face, {0}, NULL, true},
    {"end", read_end, {0, 0}, "no numbers", true},
    {"triangles", read_triangles, {0, 0}, "no numbers", false},
    {"sphere", read_sphere, {0, 4}, "no numbers, or the 4 numbers x y z r", false},
    {"plane", read_plane, {0, 0}, "no numbers", false},
    {"material", read_material, {9, 10}, "9 or 10 numbers, r g b ka kd ks ns kr kt [ior]", false},
    {"surface", read_surface, {10, 10}, "10 numbers, r g b ka kd ks ns kr kt index", false},
    {"reset", read_reset, {0, 0}, "no numbers", false},
    {"scale", read_scale, {3, 3}, "3 numbers, x y z", false},
    {"translate", read_translate, {3, 3}, "3 numbers, x y z", false},
    {"rotate", read_rotate, {4, 4}, "4 numbers, degrees x y z", false},
    {"eye", read_eye, {3, 3}, "3 numbers, x y z", false},
    {"lookat", read_lookat, {3, 3}, "3 numbers, x y z", false},
    {"up", read_up, {3, 3}, "3 numbers, x y z", false},
    {"fov", read_fov, {1, 1}, "1 number", false},
    {"background", read_background, {3, 3}, "3 numbers, r g b", false},
    {"viewport", read_viewport, {2, 2}, "2 numbers, width and height", false},
    {"light", read_light, {0}, NULL, false},
};

static void run_command(RayReader *ray, const Command *command) {
    ray->count = ray->tokenizer.words.count - 1;
    if (command->in_block && !ray->block.line)
        node_error(ray->loader, &ray->at, NULL, "%s belongs after a line that says triangles", command->name);
    else if (command->takes && ray->count != command->counts[0] && ray->count != command->counts[1])
        node_error(ray->loader, &ray->at, NULL, "%s takes %s, but has %zu", command->name, command->takes, ray->count);
    else if (!command->takes || words_to_numbers(&ray->tokenizer, 1, ray->count, ray->numbers))
        command->read(ray);
}

static void read_line(RayReader *ray) {
    Word word = ray->tokenizer.words.items[0];
    Place place = word_place(&ray->tokenizer, word);
    ray->at.line = (int)place.line;
    ray->at.column = place.column;
    for (size_t k = 0; k < COUNT_OF(COMMANDS); k++) {
        if (word_is(word, COMMANDS[k].name)) {
            run_command(ray, &COMMANDS[k]);
            return;
        }
    }
    if (++ray->unknown_commands <= MAX_WARNINGS)
        report_warning(ray->loader->report, place, "the unknown command \"%.*s\" is skipped%s", word_shown(word),
                       word.start, ray->unknown_commands == MAX_WARNINGS ? ", as are any more" : "");
}

static const Node *new_section(RayReader *ray, const char *key, const Node *value) {
    Mapping section = {0};
    put(ray, &section, key, value);
    return new_mapping(ray, &section);
}

static const Node *finish_scene(RayReader *ray) {
    Mapping camera = {0}, file = {0};
    put(ray, &camera, "position", ray->eye);
    put(ray, &camera, "target", ray->lookat);
    put(ray, &camera, "up", ray->up);
    put(ray, &camera, "focal_length", ray->focal_length);
    if (ray->eye)
        ray->at = *ray->eye;
    put(ray, &file, "camera", new_mapping(ray, &camera));
    put(ray, &file, "render", new_section(ray, "transfer", new_text(ray, "none")));
    if (ray->size)
        put(ray, &file, "movie", new_section(ray, "size", ray->size));
    if (ray->background)
        put(ray, &file, "background", ray->background);
    if (ray->lights.count)
        put(ray, &file, "lights", gathered(ray, NODE_LIST, &ray->lights));
    put(ray, &file, "materials", gathered(ray, NODE_MAP, &ray->materials));
    put(ray, &file, "objects", gathered(ray, NODE_LIST, &ray->objects));
    return new_mapping(ray, &file);
}

static const Node *read_scene(RayReader *ray) {
    ray->eye = new_vector(ray, vec3(0, 0, 10));
    ray->lookat = new_vector(ray, vec3(0, 0, 0));
    ray->up = new_vector(ray, vec3(0, 1, 0));
    set_fov(ray, 30);
    add_material(ray, (const double[]){0.8, 0.2, 0.9, 0.2, 0.4, 0.4, 10, 0, 0}, 1, 1);
    while (tokenizer_next_line(&ray->tokenizer))
        read_line(ray);
    if (ray->tokenizer.failed)
        return NULL;
    if (ray->block.line)
        node_error(ray->loader, &ray->block, NULL, "these triangles have no end");
    else if (ray->unknown_commands && !ray->objects.count && !loader_failed(ray->loader))
        report_error(ray->loader->report, (Place){.source = ray->tokenizer.source},
                     "there are no objects in a dialect of .ray that is known here: UNC COMP 575 or MIT 6.837");
    return finish_scene(ray);
}

const Node *parse_ray(Loader *loader, const Document *document) {
    RayReader ray = {.loader = loader,
                     .tokenizer = {.loader = loader, .source = document->source},
                     .at = {.document = document},
                     .transform = AFFINE_IDENTITY};
    const Node *root = read_scene(&ray);
    Entries *lists[] = {&ray.lights, &ray.materials, &ray.objects, &ray.corners, &ray.used, &ray.faces};
    for (size_t k = 0; k < COUNT_OF(lists); k++)
        free(lists[k]->items);
    free(ray.tokenizer.words.items);
    return root;
}
