#include "load/model/draft/textures.h"

#include <stdlib.h>
#include <string.h>

#include "base/pool.h"
#include "base/text.h"
#include "media/picture.h"
#include "scene/texture.h"

// From black to white in a picture of heights, as a part of its width.
static const double RELIEF = 1.0 / 256;

enum { MAX_DECODERS = 8 }; // each holds a whole picture

typedef enum { AS_NUMBERS, AS_COLORS, AS_HEIGHTS, USE_COUNT } Use;

typedef struct {
    const Picture *picture;
    PictureFile file; // with no bytes where it is missing or not wanted
    Image image;
    bool wanted[USE_COUNT];
    const Texture *textures[USE_COUNT];
} Job;

typedef struct {
    Job *jobs;
    Report *report;
} Batch;

static Use use_of(const Import *import, MapKind kind) {
    bool colors = kind == MAP_COLOR || kind == MAP_EMISSION;
    return colors && import->loader->transfer == TRANSFER_SRGB ? AS_COLORS : AS_NUMBERS;
}

static bool fetch(Import *import, Job *job) {
    const Picture *picture = job->picture;
    Bytes bytes = picture->embedded;
    const char *name = NULL;
    if (!job->wanted[AS_NUMBERS] && !job->wanted[AS_COLORS] && !job->wanted[AS_HEIGHTS])
        return true;
    if (bytes.data) {
        if (!(name = loader_format(import->loader, "%s (its picture %.80s)", import->path, picture->name)))
            return false;
    } else if (!import_find_file(import, picture->name, &name) ||
               (name && !import_read_file(import, name, "texture", &bytes))) {
        return false;
    }
    job->file = (PictureFile){name, import->place, bytes.data, bytes.size, true};
    if (name)
        return true;
    const char *shown = text_decode_name(&import->scratch, picture->name, strlen(picture->name), import->report);
    if (shown)
        report_warning(import->report, import->place, "%s names the texture %.200s, which %s: the plain colour is used",
                       import->path, shown, strstr(shown, "://") ? "is not a local file" : "is missing");
    return shown != NULL;
}

static void decode(void *context, size_t index, int worker) {
    (void)worker;
    const Batch *batch = context;
    Job *job = &batch->jobs[index];
    const Picture *picture = job->picture;
    if (job->file.bytes && !picture->width)
        picture_decode(&job->file, &job->image, batch->report);
    else if (job->file.bytes && image_create(&job->image, picture->width, picture->height, PIXELS_RGBA8, batch->report))
        for (int y = 0; y < picture->height; y++)
            memcpy(image_row(&job->image, y), picture->embedded.data + 4 * (size_t)y * picture->width,
                   4 * (size_t)picture->width);
}

// The picture repeats.
static double sample(const Image *image, int x, int y, int channel) {
    const void *row = image_row(image, (y + image->height) % image->height);
    size_t index = 4 * (size_t)((x + image->width) % image->width) + channel;
    if (image->format == PIXELS_FLOAT)
        return isfinite(((const float *)row)[index]) ? ((const float *)row)[index] : 0;
    return image->format == PIXELS_RGBA16 ? ((const uint16_t *)row)[index] / 65535.0
                                          : ((const uint8_t *)row)[index] / 255.0;
}

// Blender and many others write a normal map under MTL's name for heights. It is blue where heights are grey.
static bool holds_normals(const Image *image) {
    double excess = 0, count = 0;
    for (int y = 0; y < image->height; y += 1 + image->height / 32)
        for (int x = 0; x < image->width; x += 1 + image->width / 32, count++)
            excess += sample(image, x, y, 2) - (sample(image, x, y, 0) + sample(image, x, y, 1)) / 2;
    return excess > 0.2 * count;
}

static const Texture *normals_from_heights(Arena *arena, const Image *heights, Report *report) {
    Image normals = {0};
    if (!image_create(&normals, heights->width, heights->height, PIXELS_RGBA8, report))
        return NULL;
    double scale = RELIEF * heights->width / 2;
    for (int y = 0; y < normals.height; y++)
        for (int x = 0; x < normals.width; x++) {
            Vec3 normal = vec_normalize(vec3(scale * (sample(heights, x - 1, y, 0) - sample(heights, x + 1, y, 0)),
                                             scale * (sample(heights, x, y + 1, 0) - sample(heights, x, y - 1, 0)), 1));
            const double parts[4] = {normal.x, normal.y, normal.z, 1};
            for (int c = 0; c < 4; c++)
                image_row(&normals, y)[4 * x + c] = (uint8_t)lround(127.5 * (parts[c] + 1));
        }
    const Texture *texture = texture_create(arena, &normals, false, report);
    image_free(&normals);
    return texture;
}

static bool make_textures(const Import *import, Job *job) {
    Arena *arena = &import->loader->animation->arena;
    for (int use = 0; job->file.bytes && use < USE_COUNT; use++) {
        if (!job->wanted[use])
            continue;
        if (job->image.pixels)
            job->textures[use] = use == AS_HEIGHTS && !holds_normals(&job->image)
                                     ? normals_from_heights(arena, &job->image, import->report)
                                     : texture_create(arena, &job->image, use == AS_COLORS, import->report);
        if (!job->textures[use])
            return false;
    }
    return true;
}

static bool run_jobs(Import *import, Job *jobs, size_t count) {
    int threads = loader_threads(import->loader);
    size_t width = threads < MAX_DECODERS ? (size_t)threads : MAX_DECODERS;
    Pool *pool = count > 1 ? pool_create((int)width, import->report) : NULL;
    bool done = pool || count < 2;
    for (Job *first = jobs; done && first < jobs + count; first += width) {
        width = width < (size_t)(jobs + count - first) ? width : (size_t)(jobs + count - first);
        for (size_t k = 0; done && k < width; k++)
            done = !report_cancelled(import->report) && fetch(import, &first[k]);
        if (done)
            pool_for(pool, width, decode, &(Batch){first, import->report});
        for (size_t k = 0; k < width; k++) {
            done = done && make_textures(import, &first[k]);
            image_free(&first[k].image);
        }
    }
    pool_destroy(pool);
    return done;
}

// In the older formats, the alpha of the colour's picture cuts the surface out; an opacity map is often that same one.
static void let_maps_replace(Material *material, MaterialMaps *maps, bool same_picture) {
    const Texture *color = maps->maps[MAP_COLOR].texture, *alpha = maps->maps[MAP_ALPHA].texture;
    material->color = color ? vec3(1, 1, 1) : material->color;
    material->emission = maps->maps[MAP_EMISSION].texture ? vec3(1, 1, 1) : material->emission;
    material->roughness = maps->maps[MAP_ROUGHNESS].texture ? 1 : material->roughness;
    material->metallic = maps->maps[MAP_METALLIC].texture ? 1 : material->metallic;
    if (alpha && same_picture)
        maps->maps[MAP_ALPHA].texture = NULL;
    else if (alpha && !alpha->opaque)
        maps->maps[MAP_ALPHA].channel = 3;
    if (maps->maps[MAP_ALPHA].texture || (color && !color->opaque))
        maps->alpha_mode = ALPHA_BLEND;
}

static void dress(const Import *import, const Surface *surface, const Job *jobs, Material *material,
                  MaterialMaps *maps) {
    *material = surface->material;
    *maps = surface->maps;
    material->maps = maps;
    for (int kind = 0; kind < MAP_COUNT; kind++)
        if (surface->pictures[kind])
            maps->maps[kind].texture = jobs[surface->pictures[kind] - 1].textures[use_of(import, kind)];
    if (surface->height_picture)
        maps->maps[MAP_NORMAL].texture = jobs[surface->height_picture - 1].textures[AS_HEIGHTS];
    if (surface->maps_replace)
        let_maps_replace(material, maps, surface->pictures[MAP_ALPHA] == surface->pictures[MAP_COLOR]);
    // With their maps gone, these would be a lamp and a metal all over.
    if (surface->pictures[MAP_EMISSION] && !maps->maps[MAP_EMISSION].texture && vec_length(material->color) > 0)
        material->emission = vec3(0, 0, 0);
    if (surface->pictures[MAP_METALLIC] && !maps->maps[MAP_METALLIC].texture)
        material->metallic = 0;
}

bool finish_materials(Import *import) {
    size_t count = import->model.material_count;
    Job *jobs = arena_allocate(&import->scratch, import->pictures.count, sizeof *jobs, import->report);
    Material *materials = loader_allocate(import->loader, count, sizeof *materials);
    MaterialMaps *maps = loader_allocate(import->loader, count, sizeof *maps);
    if (!jobs || !materials || !maps)
        return false;
    for (size_t k = 0; k < import->pictures.count; k++)
        jobs[k].picture = &import->pictures.items[k];
    for (const Surface *surface = import->surfaces; surface < import->surfaces + count; surface++) {
        for (int kind = 0; kind < MAP_COUNT; kind++)
            if (surface->pictures[kind])
                jobs[surface->pictures[kind] - 1].wanted[use_of(import, kind)] = true;
        if (surface->height_picture)
            jobs[surface->height_picture - 1].wanted[AS_HEIGHTS] = true;
    }
    if (!run_jobs(import, jobs, import->pictures.count))
        return false;
    for (size_t k = 0; k < count; k++) {
        dress(import, &import->surfaces[k], jobs, &materials[k], &maps[k]);
        if (!material_maps_finish(&maps[k], &import->loader->animation->arena, import->report))
            return false;
    }
    import->model.materials = materials;
    return true;
}
