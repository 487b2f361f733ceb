// Lights.
#include "load/parts/parts.h"

#include "load/keys/lights.h"
#include "load/keys/section.h"
#include "load/keys/value.h"

static void read_light(Loader *loader, const Node *node, LightSpec *light) {
    LightDraft draft = {0};
    read_section(loader, &LIGHT_KEYS, node, &draft);
    *light = draft.spec;
    light->place = node_place(node);
    light->inverse_square = draft.falloff == FALLOFF_INVERSE_SQUARE;
    light->attached_to_camera = draft.attach && same_word(draft.attach->text, "camera");
    if (draft.attach && !light->attached_to_camera)
        read_link(loader, draft.attach, &light->attach);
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
}
