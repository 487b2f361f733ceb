// The nearest physical material to each of MTL's, FBX's, COLLADA's and the rest.
#include "system/library.h"

#if HAVE_ASSIMP

#include "load/model/assimp/convert.h"

#include <stdlib.h>
#include <string.h>

#include "base/color.h"
#include "load/model/draft/mtl.h"

enum { MTL_GLASS = 1 << 4 | 1 << 6 | 1 << 7 | 1 << 9 }; // the values of `illum` that mean it

static const struct aiMaterialProperty *find_property(const struct aiMaterial *material, const char *key,
                                                      unsigned texture, unsigned index) {
    for (unsigned k = 0; k < material->mNumProperties; k++) {
        const struct aiMaterialProperty *property = material->mProperties[k];
        if (property->mSemantic == texture && property->mIndex == index && strcmp(property->mKey.data, key) == 0)
            return property;
    }
    return NULL;
}

// Whole numbers of an enum's type are stored as plain bytes, and so is a bool.
static double property_number(const struct aiMaterialProperty *property, size_t index, double otherwise) {
    union {
        float real;
        double wide;
        int32_t whole;
    } value;
    size_t size = property && property->mType == aiPTI_Double ? sizeof(double) : sizeof(float);
    if (property && property->mDataLength == 1)
        return *property->mData;
    if (!property || property->mType == aiPTI_String || property->mDataLength < (index + 1) * size)
        return otherwise;
    memcpy(&value, property->mData + index * size, size);
    double number = property->mType == aiPTI_Float    ? value.real
                    : property->mType == aiPTI_Double ? value.wide
                                                      : value.whole;
    return isfinite(number) ? number : otherwise;
}

static double get_number(const struct aiMaterial *material, const char *key, unsigned texture, unsigned index,
                         double otherwise) {
    return property_number(find_property(material, key, texture, index), 0, otherwise);
}

static Vec3 get_color(const struct aiMaterial *material, const char *key, unsigned texture, unsigned index,
                      Vec3 otherwise) {
    const struct aiMaterialProperty *property = find_property(material, key, texture, index);
    return vec3(fmax(property_number(property, 0, otherwise.x), 0), fmax(property_number(property, 1, otherwise.y), 0),
                fmax(property_number(property, 2, otherwise.z), 0));
}

// The text follows its length.
static const char *get_text(const struct aiMaterial *material, const char *key, unsigned texture, unsigned index) {
    const struct aiMaterialProperty *property = find_property(material, key, texture, index);
    return property && property->mType == aiPTI_String ? property->mData + sizeof(uint32_t) : "";
}

static const char *base_name(const char *path) {
    for (const char *at = path; *at; at++)
        path = *at == '/' || *at == '\\' ? at + 1 : path;
    return path;
}

// A material names an embedded picture by * and its number, or by the name that it had as a file.
static const struct aiTexture *find_embedded(const struct aiScene *scene, const char *name) {
    for (unsigned k = 0; k < scene->mNumTextures; k++) {
        const struct aiTexture *texture = scene->mTextures[k];
        if (name[0] == '*' ? strtoul(name + 1, NULL, 10) == k
                           : strcmp(base_name(texture->mFilename.data), base_name(name)) == 0)
            return texture->mWidth && texture->pcData ? texture : NULL;
    }
    return NULL;
}

static uint32_t add_picture(const Converter *converter, const char *name) {
    Import *import = converter->import;
    for (size_t k = 0; k < import->pictures.count; k++)
        if (strcmp(import->pictures.items[k].name, name) == 0)
            return (uint32_t)k + 1;
    const struct aiTexture *texture = find_embedded(converter->scene, name);
    Picture picture = {.name = name};
    if (texture)
        picture.embedded = (Bytes){(const uint8_t *)texture->pcData, texture->mWidth};
    if (texture && texture->mHeight) {
        size_t count = (size_t)texture->mWidth * texture->mHeight;
        for (struct aiTexel *texel = texture->pcData; texel < texture->pcData + count; texel++)
            *texel = (struct aiTexel){texel->r, texel->g, texel->b, texel->a}; // its first member is blue
        picture = (Picture){name, {picture.embedded.data, 4 * count}, (int)texture->mWidth, (int)texture->mHeight};
    }
    return import_add_picture(import, picture);
}

static Wrap convert_wrap(double mode) {
    return mode == aiTextureMapMode_Wrap ? WRAP_REPEAT : (mode == aiTextureMapMode_Mirror ? WRAP_MIRROR : WRAP_CLAMP);
}

static TextureMap convert_map(const struct aiMaterial *material, enum aiTextureType type) {
    const struct aiMaterialProperty *given = find_property(material, AI_MATKEY_UVTRANSFORM(type, 0));
    double shift[2] = {property_number(given, 0, 0), property_number(given, 1, 0)};
    double scale[2] = {property_number(given, 2, 1), property_number(given, 3, 1)}, turn = property_number(given, 4, 0);
    return (TextureMap){
        .uv_set = get_number(material, AI_MATKEY_UVWSRC(type, 0), 0) == 1,
        .wrap_u = convert_wrap(get_number(material, AI_MATKEY_MAPPINGMODE_U(type, 0), aiTextureMapMode_Wrap)),
        .wrap_v = convert_wrap(get_number(material, AI_MATKEY_MAPPINGMODE_V(type, 0), aiTextureMapMode_Wrap)),
        .transformed = shift[0] != 0 || shift[1] != 0 || scale[0] != 1 || scale[1] != 1 || turn != 0,
        .transform = {{(float)(scale[0] * cos(turn)), (float)(-scale[1] * sin(turn)), (float)shift[0]},
                      {(float)(scale[0] * sin(turn)), (float)(scale[1] * cos(turn)), (float)shift[1]}}};
}

// Gives the picture's number, or 0 on failure.
static uint32_t add_map(const Converter *converter, const struct aiMaterial *material, enum aiTextureType type,
                        TextureMap *map) {
    const char *name = get_text(material, AI_MATKEY_TEXTURE(type, 0));
    *map = convert_map(material, type);
    return add_picture(converter, converter->import->format == MODEL_OBJ ? mtl_take_transform(name, map) : name);
}

static bool has_map(const struct aiMaterial *material, enum aiTextureType type) {
    return *get_text(material, AI_MATKEY_TEXTURE(type, 0));
}

static bool convert_maps(const Converter *converter, const struct aiMaterial *material, Surface *surface) {
    static const struct {
        enum aiTextureType type;
        MapKind kind;
    } kinds[] = {{aiTextureType_BASE_COLOR, MAP_COLOR},     {aiTextureType_DIFFUSE, MAP_COLOR},
                 {aiTextureType_OPACITY, MAP_ALPHA},        {aiTextureType_EMISSION_COLOR, MAP_EMISSION},
                 {aiTextureType_EMISSIVE, MAP_EMISSION},    {aiTextureType_DIFFUSE_ROUGHNESS, MAP_ROUGHNESS},
                 {aiTextureType_METALNESS, MAP_METALLIC},   {aiTextureType_NORMALS, MAP_NORMAL},
                 {aiTextureType_NORMAL_CAMERA, MAP_NORMAL}, {aiTextureType_AMBIENT_OCCLUSION, MAP_OCCLUSION}};
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        MapKind kind = kinds[k].kind;
        if (has_map(material, kinds[k].type) && !surface->pictures[kind] &&
            !(surface->pictures[kind] = add_map(converter, material, kinds[k].type, &surface->maps.maps[kind])))
            return false;
    }
    if (has_map(material, aiTextureType_SPECULAR) || has_map(material, aiTextureType_SHININESS))
        import_leave_out(converter->import, "specular maps");
    if (has_map(material, aiTextureType_DISPLACEMENT))
        import_leave_out(converter->import, "displacement maps");
    if (!has_map(material, aiTextureType_HEIGHT) || surface->pictures[MAP_NORMAL])
        return true;
    surface->maps.normal_scale = get_number(material, "$tex.bumpmult", aiTextureType_HEIGHT, 0, 1);
    surface->height_picture = add_map(converter, material, aiTextureType_HEIGHT, &surface->maps.maps[MAP_NORMAL]);
    return surface->height_picture != 0;
}

// A Blinn-Phong exponent n is as wide as a microfacet alpha of sqrt(2 / (n + 2)): Walter and others, 2007. But with no
// highlight, the exponent means nothing.
static double convert_roughness(const struct aiMaterial *material, ModelFormat format) {
    Vec3 specular = get_color(material, AI_MATKEY_COLOR_SPECULAR, vec3(0, 0, 0));
    double exponent = get_number(material, AI_MATKEY_SHININESS, 0);
    double roughness = vec_length(specular) > 0 && exponent > 0 ? pow(2 / (exponent + 2), 0.25) : 0.7;
    if (format == MODEL_3MF || format == MODEL_STL || format == MODEL_PLY)
        roughness = 0.5;
    return clamp(get_number(material, AI_MATKEY_ROUGHNESS_FACTOR, roughness), 0, 1);
}

// Programs disagree on which way round opacity goes, so none at all is taken for a mistake, unless it is glass.
static void convert_opacity(const struct aiMaterial *material, Surface *surface) {
    double opacity = clamp(get_number(material, AI_MATKEY_OPACITY, 1), 0, 1);
    double illum = get_number(material, "$mat.illum", 0, 0, 0), ior = get_number(material, AI_MATKEY_REFRACTI, 1);
    if (opacity < 1 && illum >= 0 && illum < 16 && MTL_GLASS >> (int)illum & 1 && !surface->pictures[MAP_ALPHA]) {
        surface->material.transmit = 1 - opacity;
        surface->maps.thin = !(ior > 1);
    } else if (opacity > 0 && !surface->pictures[MAP_ALPHA]) {
        surface->maps.alpha = opacity;
    }
    surface->material.ior = ior > 1 && ior < 4 ? ior : surface->material.ior;
    surface->maps.alpha_mode = surface->maps.alpha < 1 ? ALPHA_BLEND : ALPHA_OPAQUE;
}

// The library makes one up where the file has none.
static bool is_made_up(const Converter *converter, const struct aiMaterial *material, const Surface *surface) {
    ModelFormat format = converter->import->format;
    Vec3 color = get_color(material, AI_MATKEY_COLOR_DIFFUSE, vec3(1, 1, 1));
    bool grey = color.x == color.y && color.y == color.z;
    bool unnamed = !*surface->name || strcmp(surface->name, AI_DEFAULT_MATERIAL_NAME) == 0;
    return grey && (unnamed || (format == MODEL_OBJ && color.x == 0.6f));
}

static bool convert_material(const Converter *converter, const struct aiMaterial *material, bool painted,
                             Surface *surface) {
    ModelFormat format = converter->import->format;
    *surface = surface_default(painted);
    surface->name = get_text(material, AI_MATKEY_NAME);
    if (converter->import->shape_only)
        return true;
    if (!convert_maps(converter, material, surface))
        return false;
    Material *look = &surface->material;
    Vec3 color = get_color(material, AI_MATKEY_BASE_COLOR, get_color(material, AI_MATKEY_COLOR_DIFFUSE, look->color));
    if ((format == MODEL_3MF || format == MODEL_STL) && converter->import->loader->transfer == TRANSFER_SRGB)
        color = vec3(srgb_to_linear(color.x), srgb_to_linear(color.y), srgb_to_linear(color.z));
    look->color = vec3(fmin(color.x, 1), fmin(color.y, 1), fmin(color.z, 1));
    look->emission = get_color(material, AI_MATKEY_COLOR_EMISSIVE, vec3(0, 0, 0));
    look->roughness = convert_roughness(material, format);
    look->metallic = clamp(get_number(material, AI_MATKEY_METALLIC_FACTOR, 0), 0, 1);
    if (is_made_up(converter, material, surface)) {
        look->color = surface_plain(painted).material.color;
        look->roughness = surface_plain(painted).material.roughness;
    }
    convert_opacity(material, surface);
    surface->maps_replace = true;
    return true;
}

// A made-up material may serve meshes with vertex colours and meshes without, so the first kind gets copies.
bool convert_materials(Converter *converter) {
    Import *import = converter->import;
    Model *model = &import->model;
    size_t count = converter->scene->mNumMaterials;
    uint32_t *numbers = convert_allocate(converter, 2 * count, sizeof *numbers); // from 1, of those in use
    if (!numbers || !(import->surfaces = convert_allocate(converter, 2 * count, sizeof(Surface))))
        return false;
    for (ModelMesh *mesh = model->meshes; mesh < model->meshes + model->mesh_count; mesh++) {
        if (!mesh->mesh.triangle_count)
            continue;
        bool painted = mesh->mesh.colors != NULL;
        uint32_t *number = &numbers[2 * mesh->material + painted];
        if (!*number) {
            if (!convert_material(converter, converter->scene->mMaterials[mesh->material], painted,
                                  &import->surfaces[model->material_count]))
                return false;
            *number = (uint32_t)++model->material_count;
        }
        mesh->material = *number - 1;
    }
    return true;
}

#endif
