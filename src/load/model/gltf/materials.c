// Materials, with their textures, samplers and images.
#include <stdlib.h>
#include <string.h>

#include "load/model/gltf/document.h"

enum { GLTF_NEAREST = 9728, GLTF_CLAMP_TO_EDGE = 33071, GLTF_MIRRORED_REPEAT = 33648 };
enum { RED, GREEN, BLUE };

typedef struct {
    Gltf *gltf;
    uint32_t *pictures; // for each image, from 1
    Surface *surface;
    bool failed;
} MaterialReader;

static uint32_t read_image(const MaterialReader *reader, const json_t *index) {
    const Gltf *gltf = reader->gltf;
    const json_t *image = gltf_entry(gltf, "images", index), *view = json_object_get(image, "bufferView");
    if (!image)
        return 0;
    uint32_t *number = &reader->pictures[json_index(index)];
    Picture picture = {0};
    if (*number)
        return *number;
    if (view ? !gltf_view(gltf, view, &picture.embedded)
             : !gltf_decode_uri(gltf, json_text(image, "uri"), &picture.embedded, &picture.name))
        return 0;
    if (!picture.name && !(picture.name = loader_format(gltf->import->loader, "%zu", json_index(index))))
        return 0;
    return *number = import_add_picture(gltf->import, picture);
}

static Wrap read_wrap(const json_t *sampler, const char *key) {
    double mode = json_number_or(sampler, key, 0);
    return mode == GLTF_CLAMP_TO_EDGE ? WRAP_CLAMP : (mode == GLTF_MIRRORED_REPEAT ? WRAP_MIRROR : WRAP_REPEAT);
}

// glTF's v runs down the picture and ours up, so its transform stands between two flips.
static void read_transform(const json_t *transform, TextureMap *map) {
    double offset[2] = {0, 0}, scale[2] = {1, 1}, angle = json_number_or(transform, "rotation", 0);
    json_numbers(transform, "offset", 2, offset);
    json_numbers(transform, "scale", 2, scale);
    double a = cos(angle) * scale[0], b = sin(angle) * scale[1], c = -sin(angle) * scale[0], d = cos(angle) * scale[1];
    const double rows[2][3] = {{a, -b, b + offset[0]}, {-c, d, 1 - d - offset[1]}};
    for (int k = 0; k < 6; k++)
        map->transform[k / 3][k % 3] = (float)clamp(rows[k / 3][k % 3], -1e9, 1e9);
    map->transformed = transform != NULL;
}

static void read_map(MaterialReader *reader, const json_t *owner, const char *key, MapKind kind, int channel) {
    const Gltf *gltf = reader->gltf;
    const json_t *info = json_object_get(owner, key);
    if (!info || reader->failed)
        return;
    const json_t *texture = gltf_entry(gltf, "textures", json_object_get(info, "index"));
    const json_t *image = json_object_get(texture, "source"), *sampler = json_object_get(texture, "sampler");
    image = image ? image : json_object_get(json_member(texture, "extensions", "EXT_texture_webp"), "source");
    const json_t *transform = json_member(info, "extensions", "KHR_texture_transform");
    double uv_set = json_number_or(transform, "texCoord", json_number_or(info, "texCoord", 0));
    reader->failed = !texture || (sampler && !(sampler = gltf_entry(gltf, "samplers", sampler)));
    if (uv_set > 1)
        import_leave_out(gltf->import, "maps on a third set of texture coordinates");
    if (reader->failed || !image || uv_set > 1)
        return;
    TextureMap *map = &reader->surface->maps.maps[kind];
    *map = (TextureMap){.channel = channel,
                        .uv_set = uv_set == 1,
                        .wrap_u = read_wrap(sampler, "wrapS"),
                        .wrap_v = read_wrap(sampler, "wrapT"),
                        .nearest = json_number_or(sampler, "magFilter", 0) == GLTF_NEAREST};
    read_transform(transform, map);
    reader->failed = !(reader->surface->pictures[kind] = read_image(reader, image));
}

static double read_fraction(const json_t *owner, const char *key, double otherwise) {
    return clamp(json_number_or(owner, key, otherwise), 0, 1);
}

static Vec3 clamp_color(const double *parts, double most) {
    return vec3(clamp(parts[0], 0, most), clamp(parts[1], 0, most), clamp(parts[2], 0, most));
}

static void read_base_color(MaterialReader *reader, const json_t *owner, const char *factor, const char *texture) {
    double color[4] = {1, 1, 1, 1};
    json_numbers(owner, factor, 4, color);
    reader->surface->material.color = clamp_color(color, 1);
    reader->surface->maps.alpha = clamp(color[3], 0, 1);
    read_map(reader, owner, texture, MAP_COLOR, RED);
}

static void read_metallic_roughness(MaterialReader *reader, const json_t *pbr) {
    read_base_color(reader, pbr, "baseColorFactor", "baseColorTexture");
    reader->surface->material.roughness = read_fraction(pbr, "roughnessFactor", 1);
    reader->surface->material.metallic = read_fraction(pbr, "metallicFactor", 1);
    read_map(reader, pbr, "metallicRoughnessTexture", MAP_ROUGHNESS, GREEN);
    read_map(reader, pbr, "metallicRoughnessTexture", MAP_METALLIC, BLUE);
}

// The older model: what reflects more than it scatters is taken for a metal of that colour.
static void read_specular_glossiness(MaterialReader *reader, const json_t *pbr) {
    Material *material = &reader->surface->material;
    double specular[3] = {1, 1, 1};
    json_numbers(pbr, "specularFactor", 3, specular);
    read_base_color(reader, pbr, "diffuseFactor", "diffuseTexture");
    material->roughness = 1 - read_fraction(pbr, "glossinessFactor", 1);
    if (json_object_get(pbr, "specularGlossinessTexture")) {
        import_leave_out(reader->gltf->import, "specular-glossiness maps");
        material->roughness = fmax(material->roughness, 0.5);
    } else if (!reader->surface->pictures[MAP_COLOR] &&
               vec_length(clamp_color(specular, 1)) > fmax(vec_length(material->color), 0.3)) {
        material->color = clamp_color(specular, 1);
        material->metallic = 1;
    }
}

// Without a volume, glTF's glass is a thin sheet.
static void read_transmission(MaterialReader *reader, const json_t *extensions) {
    const json_t *transmission = json_object_get(extensions, "KHR_materials_transmission");
    const json_t *volume = json_object_get(extensions, "KHR_materials_volume");
    double ior = json_number_or(json_object_get(extensions, "KHR_materials_ior"), "ior", 1.5);
    reader->surface->material.ior = ior >= 1 ? fmin(ior, 100) : 1.5;
    reader->surface->material.transmit = read_fraction(transmission, "transmissionFactor", 0);
    reader->surface->maps.thin = !(json_number_or(volume, "thicknessFactor", 0) > 0);
    read_map(reader, transmission, "transmissionTexture", MAP_TRANSMIT, RED);
    // Rays must meet a solid's far side, to come out of it.
    if (reader->surface->material.transmit > 0 && !reader->surface->maps.thin)
        reader->surface->maps.one_sided = false;
    if (json_object_get(volume, "attenuationDistance"))
        import_leave_out(reader->gltf->import, "the attenuation of KHR_materials_volume");
}

// It glows in its own colour. Vertex colours tint no glow, so with those it is only made matte.
static void make_unlit(Surface *surface) {
    Material *material = &surface->material;
    *material = (Material){.color = material->color, .ior = 1, .roughness = 1, .physical = true};
    for (int kind = MAP_COLOR + 1; kind < MAP_COUNT; kind++)
        surface->pictures[kind] = 0;
    if (surface->painted)
        return;
    material->emission = material->color;
    material->color = vec3(0, 0, 0);
    surface->maps.maps[MAP_EMISSION] = surface->maps.maps[MAP_COLOR];
    surface->pictures[MAP_EMISSION] = surface->pictures[MAP_COLOR];
}

static void read_material(MaterialReader *reader, const json_t *source) {
    const json_t *extensions = json_object_get(source, "extensions");
    const json_t *older = json_object_get(extensions, "KHR_materials_pbrSpecularGlossiness");
    Surface *surface = reader->surface;
    MaterialMaps *maps = &surface->maps;
    if (older)
        read_specular_glossiness(reader, older);
    else
        read_metallic_roughness(reader, json_object_get(source, "pbrMetallicRoughness"));
    double emission[3] = {0, 0, 0};
    json_numbers(source, "emissiveFactor", 3, emission);
    double strength =
        json_number_or(json_object_get(extensions, "KHR_materials_emissive_strength"), "emissiveStrength", 1);
    surface->material.emission = vec_scale(clamp_color(emission, 1e6), clamp(strength, 0, 1e6));
    read_map(reader, source, "emissiveTexture", MAP_EMISSION, RED);
    read_map(reader, source, "normalTexture", MAP_NORMAL, RED);
    read_map(reader, source, "occlusionTexture", MAP_OCCLUSION, RED);
    maps->normal_scale = clamp(json_number_or(json_object_get(source, "normalTexture"), "scale", 1), -1e6, 1e6);
    maps->occlusion_strength = read_fraction(json_object_get(source, "occlusionTexture"), "strength", 1);
    const char *mode = json_text(source, "alphaMode");
    maps->alpha_mode =
        strcmp(mode, "MASK") == 0 ? ALPHA_MASK : (strcmp(mode, "BLEND") == 0 ? ALPHA_BLEND : ALPHA_OPAQUE);
    maps->alpha_cutoff = clamp(json_number_or(source, "alphaCutoff", 0.5), 0, 2);
    maps->one_sided = !json_is_true(json_object_get(source, "doubleSided"));
    read_transmission(reader, extensions);
    if (json_object_get(extensions, "KHR_materials_unlit"))
        make_unlit(surface);
}

// glTF's own default is a rough white metal, which hides a shape. A mesh with no material gets our plain one.
bool gltf_read_materials(Gltf *gltf) {
    Import *import = gltf->import;
    size_t images = json_array_size(json_object_get(gltf->root, "images"));
    MaterialReader reader = {.gltf = gltf,
                             .pictures = arena_allocate(&import->scratch, images, sizeof(uint32_t), import->report)};
    reader.failed = !reader.pictures;
    for (size_t k = 0; k < import->model.material_count && !reader.failed; k++) {
        Surface *surface = reader.surface = &import->surfaces[k];
        const json_t *source =
            json_array_get(json_object_get(gltf->root, "materials"), strtoul(surface->name, NULL, 10));
        *surface = source ? surface_default(surface->painted) : surface_plain(surface->painted);
        if (source)
            read_material(&reader, source);
    }
    return !reader.failed;
}
