// Lights.
#include "load/parts/parts.h"

#include "load/keys/lights.h"
#include "load/keys/section.h"
#include "load/keys/value.h"
#include "load/parts/textures.h"

// False where the light is to be the background.
static bool read_panorama(Loader *loader, const Node *node, const LightDraft *draft, LightSpec *light) {
    if (draft->has_preset)
        light->image = read_preset(loader, draft->preset);
    else
        light->image = read_texture(loader, draft->file, true);
    return node_find(node, "preset") || node_find(node, "file");
}

static void check_background_as_light(Loader *loader, const Node *node) {
    static const char *const hint = "give the light a file or a preset, such as preset: studio";
    const BackgroundSpec *background = &loader->animation->background;
    if (background->kind == BACKGROUND_ENVIRONMENT)
        node_error(loader, node, hint, "this light is the background, and the background is this light");
    else if (background->kind == BACKGROUND_TRANSPARENT ||
             (background->kind == BACKGROUND_GRADIENT && !background->top.given))
        report_warning(loader->report, node_place(node), "this light is the background, which gives no light: %s",
                       hint);
}

static void read_light(Loader *loader, const Node *node, LightSpec *light) {
    LightDraft draft;
    read_section(loader, &LIGHT_KEYS, node, &draft);
    *light = draft.spec;
    light->place = node_place(node);
    light->inverse_square = draft.falloff == FALLOFF_INVERSE_SQUARE;
    light->attached_to_camera = draft.attach && same_word(draft.attach->text, "camera");
    if (draft.attach && !light->attached_to_camera)
        read_link(loader, draft.attach, &light->attach);
    if (light->kind == LIGHT_ENVIRONMENT && !read_panorama(loader, node, &draft, light))
        check_background_as_light(loader, node);
}

static void check_environment_as_background(Loader *loader) {
    const Animation *animation = loader->animation;
    for (size_t k = 0; k < animation->light_count; k++)
        if (animation->lights[k].kind == LIGHT_ENVIRONMENT)
            return;
    report_error_with_hint(loader->report, animation->background.place,
                           "add one to lights, such as {type: environment, preset: studio}",
                           "the background is to show an environment light, and there is none");
}

void read_lights(Loader *loader, const Node *list) {
    Animation *animation = loader->animation;
    if (!list || !(animation->lights = loader_allocate(loader, list->count, sizeof *animation->lights)))
        return;
    size_t outer = loader_enter(loader, "lights");
    for (size_t k = 0; k < list->count && !loader_stopped(loader); k++) {
        size_t mark = enter_entry(loader, list->entries[k].value, k);
        read_light(loader, list->entries[k].value, &animation->lights[animation->light_count++]);
        loader_leave(loader, mark);
    }
    loader_leave(loader, outer);
    if (animation->background.kind == BACKGROUND_ENVIRONMENT && !loader_stopped(loader))
        check_environment_as_background(loader);
}
