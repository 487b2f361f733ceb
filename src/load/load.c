#include "load/load.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/limit.h"
#include "load/document.h"
#include "load/keys/section.h"
#include "load/keys/value.h"
#include "load/model/start.h"
#include "load/parts/parts.h"
#include "load/start.h"
#include "load/start_particles.h"
#include "media/picture.h"

enum { DEFAULT_SECONDS = 6 };

// A count of frames, which may be past the limit.
static double count_frames(const Animation *animation, const MovieDraft *movie) {
    double last_key;
    if (animation->duration_given)
        return frames_in(movie->duration.value, movie->fps);
    if (!timeline_last_key(animation->timeline, &last_key))
        return frames_in(DEFAULT_SECONDS, movie->fps);
    return frames_in(last_key + (movie->loop ? 0 : (double)movie->fps.denominator / movie->fps.numerator), movie->fps);
}

static void set_clock(Loader *loader, const Node *root, const MovieDraft *movie) {
    const Node *duration = node_find(node_find(root, "movie"), "duration");
    loader->animation->duration_given = duration && !movie->duration.relative;
    double frames = count_frames(loader->animation, movie);
    if (movie->duration.relative)
        node_error(loader, duration, NULL, "duration cannot be a percentage, which is a part of the duration");
    if (frames > LIMIT_FRAMES)
        node_error(loader, duration ? duration : root, duration ? NULL : "with no duration, it lasts to the last key",
                   "the movie would have %.10g frames, above the limit of %d", frames, LIMIT_FRAMES);
    loader->animation->clock = (Clock){movie->fps, (int64_t)fmin(frames, LIMIT_FRAMES), movie->loop};
}

static void set_movie(Loader *loader, const MovieDraft *movie) {
    Animation *animation = loader->animation;
    animation->width = movie->size[0];
    animation->height = movie->size[1];
    animation->audio = movie->audio ? read_file_name(loader, movie->audio) : NULL;
    if (animation->audio)
        sound_check(animation->audio, node_place(movie->audio), loader->report);
}

static void set_camera(Loader *loader, const Node *root, const CameraDraft *draft) {
    const Node *node = node_find(root, "camera");
    CameraSpec *camera = &loader->animation->camera;
    *camera = draft->spec;
    camera->place = node_place(node ? node : root);
    camera->orthographic = draft->projection == PROJECTION_ORTHOGRAPHIC;
    if (draft->from)
        read_link(loader, draft->from, &camera->from);
    if (camera->sensor.given && !node_find(node, "focal_length"))
        node_error(loader, node_find(node, "sensor"), NULL, "sensor does nothing without focal_length");
}

static const Node *default_lights(Loader *loader) {
    return node_find(document_built_in(loader, "<default lights>", DEFAULT_LIGHTS), "lights");
}

// Fills the animation anew from the tree and the overrides.
static void read_tree(Loader *loader, const Node *root) {
    Animation *animation = loader->animation;
    *animation = (Animation){.arena = animation->arena, .particle_files = animation->particle_files};
    loader->fps = document_fps(root);
    if (!loader->fps.numerator)
        loader->fps = (FrameRate){(int)section_field(&MOVIE_KEYS, "fps")->initial[0], 1};
    root = root ? apply_overrides(loader, root) : NULL;
    if (!root || !(animation->timeline = timeline_create(&animation->arena, loader->report)))
        return;
    // Colours depend on this, wherever in the file it stands.
    const Node *transfer = node_find(node_find(root, "render"), "transfer");
    loader->transfer = transfer && same_word(transfer->text, "none") ? TRANSFER_NONE : TRANSFER_SRGB;

    read_values(loader, node_find(root, "values"));
    FileDraft file;
    read_section(loader, &FILE_KEYS, root, &file);
    animation->settings = file.render.settings;
    animation->settings.quality = loader->options->quality;
    animation->exposure = file.render.exposure;
    animation->bloom = file.render.bloom;
    set_movie(loader, &file.movie);
    read_background(loader, file.background);
    set_camera(loader, root, &file.camera);
    read_lights(loader, node_is(file.lights, NODE_LIST) ? file.lights : default_lights(loader));
    read_named_materials(loader, file.materials);
    read_objects(loader, file.objects, file.materials);
    read_labels(loader, file.labels);
    set_clock(loader, root, &file.movie);
}

static void read_implied(Loader *loader, const char *path, const Buffer *text) {
    const char *name = loader_format(loader, "<orrery init %s>", path);
    if (name && (!text->failed || report_out_of_memory(loader->report)))
        read_tree(loader, document_from_text(loader, name, text->data));
}

// The text depends on the data, and how the data is read on the overrides. So a draft of the text is loaded first,
// and its data kept for the real one.
static void imply_particles(Loader *loader, const char *path, Buffer *out) {
    ParticleStart start = {path, .topology = loader->options->topology};
    Buffer found = {0}, draft = {0};
    if (!start.topology)
        particles_find_topology(path, &found);
    if (found.length) {
        start.topology = found.data;
        report_note(loader->report, "the atoms are named by %s, which is beside %s and has as many", found.data, path);
    }
    start_for_particles(&start, &draft);
    read_implied(loader, path, &draft);
    const Animation *animation = loader->animation;
    loader->opened = animation->particle_files.count ? animation->particle_files.items[0] : NULL;
    if (!loader_failed(loader) &&
        (!loader->opened || start_choose(&start, loader->opened, loader->options, loader->report)))
        start_for_particles(&start, out);
    buffer_free(&draft);
    buffer_free(&found);
}

static bool is_ray_scene(const char *path) {
    return has_extension(path, "ray");
}

static void imply_ray_scene(Loader *loader, const char *path, Buffer *out) {
    (void)loader;
    start_for_ray(path, out);
}

// A file that stands for a keyframe file.
typedef struct {
    bool (*recognize)(const char *path);
    void (*imply)(Loader *loader, const char *path, Buffer *out); // appends that file's text, or reports why not
    bool takes_globs;
} BareInput;

// The first to recognize a file has it.
static const BareInput BARE_INPUTS[] = {
    {is_ray_scene, imply_ray_scene, false},
    {model_recognize, start_for_model, false},
    {particles_recognize, imply_particles, true},
};

// NULL for a keyframe file.
static const BareInput *bare_input(const char *path) {
    struct stat status;
    bool exists = stat(path, &status) == 0;
    // Looking into a pipe would use it up.
    if (strcmp(path, "-") == 0 || (exists && !S_ISREG(status.st_mode)) || has_extension(path, "yaml") ||
        has_extension(path, "yml") || has_extension(path, "json"))
        return NULL;
    for (const BareInput *input = BARE_INPUTS; input < BARE_INPUTS + COUNT_OF(BARE_INPUTS); input++)
        if ((exists || (input->takes_globs && strpbrk(path, "*?["))) && input->recognize(path))
            return input;
    return NULL;
}

static void read_input(Loader *loader, const char *path) {
    const BareInput *input = bare_input(path);
    if (!input) {
        read_tree(loader, document_from_file(loader, path));
        return;
    }
    Buffer text = {0};
    input->imply(loader, path, &text);
    if (text.length || !loader_failed(loader))
        read_implied(loader, path, &text);
    buffer_free(&text);
}

// Goes on after mistakes in the input, to find those that show only in the whole.
static void finish(Loader *loader) {
    Animation *animation = loader->animation;
    if (!animation->timeline || loader_stopped(loader))
        return;
    if (!loader_failed(loader) && animation->particle_files.count)
        note_unused_colors(animation->objects, animation->object_count, loader->report);
    if (loader->recipe.failed)
        report_out_of_memory(loader->report);
    animation->recipe = loader_keep(loader, buffer_text(&loader->recipe));
    animation->files =
        arena_copy(&animation->arena, loader->files.items, loader->files.count, sizeof(char *), loader->report);
    animation->file_count = loader->files.count;
    arena_free(&loader->scratch);
    if (!loader_stopped(loader) && timeline_finish(animation->timeline, &animation->clock, loader->report))
        animation_finish(animation, loader->report);
}

Animation *load_animation(const char *path, const LoadOptions *options, Report *report) {
    Loader loader;
    if (!loader_open(&loader, options, report))
        return NULL;
    read_input(&loader, path);
    finish(&loader);
    return loader_close(&loader);
}

bool load_describe_start(const char *path, const LoadOptions *options, Buffer *out, Report *report) {
    if (!path) {
        buffer_add(out, STARTER);
        return !out->failed || report_out_of_memory(report);
    }
    Loader loader;
    if (!loader_open(&loader, options, report))
        return false;
    const BareInput *input = bare_input(path);
    if (input) {
        if (input->imply != imply_particles || !start_for_unknown_table(path, out, report))
            input->imply(&loader, path, out);
    } else {
        const Node *root = document_from_file(&loader, path);
        buffer_add(out, root ? root->document->source->text : "");
    }
    Animation *animation = loader_close(&loader);
    if (!animation)
        return false;
    animation_free(animation);
    return !out->failed || report_out_of_memory(report);
}

bool load_pair(const char *first, const char *second, ParticlePair *pair) {
    const BareInput *a = bare_input(first), *b = bare_input(second);
    return a && a == b && a->imply == imply_particles && particles_pair(first, second, pair);
}
