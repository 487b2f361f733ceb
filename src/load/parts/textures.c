#include "load/parts/textures.h"

#include "load/parts/parts.h"
#include "media/picture.h"

const Texture *read_texture(Loader *loader, const Node *node, bool color) {
    const char *path = node ? read_file_name(loader, node) : NULL;
    if (!path)
        return NULL;
    bool srgb = color && loader->transfer == TRANSFER_SRGB;
    const Texture *texture = index_get(&loader->textures[srgb], path);
    if (texture)
        return texture;
    Buffer bytes = {0};
    Image image = {0};
    Place place = node_place(node);
    bool decoded = loader_read_bytes(loader, path, "image", PICTURE_MOST_BYTES, place, &bytes) &&
                   picture_decode(&(PictureFile){path, place, bytes.data, bytes.length, false}, &image, loader->report);
    buffer_free(&bytes);
    texture = decoded ? texture_create(&loader->animation->arena, &image, srgb, loader->report) : NULL;
    image_free(&image);
    return texture && index_put(&loader->textures[srgb], path, texture, loader->report) ? texture : NULL;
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
