#include "load/parts/textures.h"

#include "load/parts/parts.h"
#include "media/convert.h"
#include "media/picture.h"

static bool decode_file(Loader *loader, const char *path, Place place, Image *image) {
    Buffer bytes = {0};
    bool decoded = loader_read_bytes(loader, path, "image", PICTURE_MOST_BYTES, place, &bytes) &&
                   picture_decode(&(PictureFile){path, place, bytes.data, bytes.length, false}, image, loader->report);
    buffer_free(&bytes);
    return decoded;
}

// Heights are kept as floats, since the slopes between mip texels that were rounded to bytes would show as steps.
static const Texture *texture_of_heights(Loader *loader, const Image *image) {
    Image heights = {0};
    const Texture *texture = image_convert(image, PIXELS_FLOAT, false, &heights, loader->report)
                                 ? texture_create(&loader->animation->arena, &heights, false, loader->report)
                                 : NULL;
    image_free(&heights);
    return texture;
}

const Texture *read_texture(Loader *loader, const Node *node, bool color) {
    const char *path = node ? read_file_name(loader, node) : NULL;
    if (!path)
        return NULL;
    const Texture *texture = index_get(&loader->textures[color], path);
    Image image = {0};
    if (texture || !decode_file(loader, path, node_place(node), &image))
        return texture;
    texture = color
                  ? texture_create(&loader->animation->arena, &image, loader->transfer == TRANSFER_SRGB, loader->report)
                  : texture_of_heights(loader, &image);
    image_free(&image);
    return texture && index_put(&loader->textures[color], path, texture, loader->report) ? texture : NULL;
}

const Texture *read_preset(Loader *loader, EnvironmentPreset preset) {
    // A path that ends in a slash is no regular file's, so these cannot be taken for one.
    static const char *const keys[PRESET_COUNT] = {"0/", "1/", "2/", "3/"};
    const Texture *texture = index_get(&loader->textures[0], keys[preset]);
    if (texture)
        return texture;
    texture = preset_panorama(&loader->animation->arena, preset, loader->report);
    return texture && index_put(&loader->textures[0], keys[preset], texture, loader->report) ? texture : NULL;
}
