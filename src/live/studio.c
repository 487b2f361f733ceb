#include "live/studio.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "live/copy.h"
#include "live/view.h"
#include "media/picture.h"

// An animation, and what it takes to show it.
typedef struct {
    Animation *animation;
    FrameRenderer *renderer;
    Poser *poser;
} Production;

struct Studio {
    const char *name;
    Pool *pool;
    pthread_mutex_t lock; // over all that follows
    pthread_cond_t changed;
    Production production;            // the renderer, though, belongs to whoever is `working`
    int64_t revision, movie_revision; // of the state, and of the last one that brought an animation
    Buffer state;
    uint64_t newest_ticket;
    Report *working; // that of the picture being made, or NULL
    bool working_coarsely, replacing, closed;
};

static void production_free(Production *production) {
    if (production->renderer)
        frame_renderer_destroy(production->renderer);
    if (production->poser)
        poser_destroy(production->poser);
    if (production->animation)
        animation_free(production->animation);
}

Studio *studio_create(const char *name, int threads, Report *report) {
    Studio *studio = allocate(1, sizeof *studio, report);
    if (!studio)
        return NULL;
    *studio = (Studio){.name = name,
                       .pool = pool_create(threads, report),
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .changed = PTHREAD_COND_INITIALIZER};
    if (studio->pool)
        return studio;
    free(studio);
    return NULL;
}

static void stop_work(const Studio *studio) {
    if (studio->working)
        atomic_store(&studio->working->cancelled, true);
}

static void tell_and_unlock(Studio *studio) {
    pthread_cond_broadcast(&studio->changed);
    pthread_mutex_unlock(&studio->lock);
}

void studio_close(Studio *studio) {
    pthread_mutex_lock(&studio->lock);
    studio->closed = true;
    stop_work(studio);
    tell_and_unlock(studio);
}

void studio_destroy(Studio *studio) {
    production_free(&studio->production);
    pool_destroy(studio->pool);
    buffer_free(&studio->state);
    pthread_mutex_destroy(&studio->lock);
    pthread_cond_destroy(&studio->changed);
    free(studio);
}

// With the lock held. Leaves the old production in place of the new.
static void swap_production(Studio *studio, Production *production) {
    studio->replacing = true;
    stop_work(studio);
    while (studio->working)
        pthread_cond_wait(&studio->changed, &studio->lock);
    studio->replacing = false;
    Production old = studio->production;
    studio->production = *production;
    *production = old;
}

static void write_state(Studio *studio, News news) {
    Buffer *out = &studio->state;
    buffer_clear(out);
    buffer_printf(out, "{\"revision\":%lld,\"movieRevision\":%lld,\"start\":%.17g,\"loading\":%s,\"name\":",
                  (long long)studio->revision, (long long)studio->movie_revision, news.start_seconds,
                  news.loading ? "true" : "false");
    buffer_json_string(out, studio->name);
    buffer_add(out, ",\"messages\":");
    describe_messages(news.messages, out);
    buffer_add(out, ",\"movie\":");
    if (studio->production.animation)
        describe_movie(studio->production.animation, out);
    else
        buffer_add(out, "null");
    buffer_add(out, "}");
}

bool studio_update(Studio *studio, News news, Report *report) {
    Animation *animation = news.animation;
    Production production = {.animation = animation};
    if (animation && !((production.renderer = frame_renderer_create(animation, studio->pool, report)) &&
                       (production.poser = poser_create(animation, NULL, report)))) {
        production_free(&production);
        return false;
    }
    pthread_mutex_lock(&studio->lock);
    if (animation) {
        swap_production(studio, &production);
        studio->movie_revision = studio->revision + 1;
    }
    studio->revision++;
    write_state(studio, news);
    bool written = !studio->state.failed;
    tell_and_unlock(studio);
    production_free(&production);
    return written || report_out_of_memory(report);
}

void studio_await_state(Studio *studio, int64_t known, int seconds, Buffer *out) {
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += seconds;
    pthread_mutex_lock(&studio->lock);
    for (bool late = false; !late && !studio->closed && studio->revision == known;)
        late = pthread_cond_timedwait(&studio->changed, &studio->lock, &deadline) != 0;
    buffer_add(out, buffer_text(&studio->state));
    pthread_mutex_unlock(&studio->lock);
}

// With the lock held. False where the request has gone stale.
static bool await_turn(Studio *studio, bool coarse, Report *report) {
    uint64_t ticket = ++studio->newest_ticket;
    if (coarse && !studio->working_coarsely)
        stop_work(studio);
    pthread_cond_broadcast(&studio->changed);
    while (!studio->closed && ticket == studio->newest_ticket && (studio->working || studio->replacing))
        pthread_cond_wait(&studio->changed, &studio->lock);
    if (studio->closed || ticket != studio->newest_ticket)
        return false;
    studio->working = report;
    studio->working_coarsely = coarse;
    return true;
}

// With the lock held. Also brings the shot's frame into the movie.
static bool find_camera(const Production *production, Shot *shot, Camera *camera, Report *report) {
    if (!production->animation)
        return report_error(report, NOWHERE, "the file has yet to load");
    const Clock *clock = &production->animation->clock;
    shot->frame = shot->frame < clock->frames ? shot->frame : clock->frames - 1;
    double seconds = clock_frame_time(clock, shot->frame);
    return view_find_camera(production->animation, production->poser, seconds, shot->view, camera, report);
}

static bool shoot(const Production *production, Shot shot, Delivery *delivery, Report *report) {
    const Animation *animation = production->animation;
    bool coarse = shot.coarse_width > 0, transparent = animation->background.kind == BACKGROUND_TRANSPARENT;
    int width = (int)fmin(live_full_width(animation), coarse ? shot.coarse_width : INFINITY);
    int height = (int)clamp(round((double)width * animation->height / animation->width), 1, LIVE_LARGEST_SIDE);
    FrameRequest request = {clock_frame_time(&animation->clock, shot.frame), shot.view, coarse};
    Image image;
    delivery->type = "image/png";
    bool ok = image_create(&image, width, height, transparent ? PIXELS_RGBA8 : PIXELS_RGB8, report) &&
              frame_render(production->renderer, request, &image, report) && !report_cancelled(report) &&
              picture_encode_png(&image, &delivery->content, report);
    image_free(&image);
    return ok;
}

Outcome studio_picture(Studio *studio, Shot shot, Delivery *delivery) {
    Report report = {.on_message = message_list_add, .user = &delivery->messages};
    Camera camera = {0};
    pthread_mutex_lock(&studio->lock);
    bool has_turn = await_turn(studio, shot.coarse_width > 0, &report);
    bool ok = has_turn && find_camera(&studio->production, &shot, &camera, &report);
    pthread_mutex_unlock(&studio->lock);
    if (!has_turn)
        return OUTCOME_STALE;

    ok = ok && shoot(&studio->production, shot, delivery, &report);
    pthread_mutex_lock(&studio->lock);
    studio->working = NULL;
    tell_and_unlock(studio);
    if (!ok)
        return report_cancelled(&report) ? OUTCOME_STALE : OUTCOME_FAILED;
    view_describe(&camera, &delivery->camera);
    return OUTCOME_DONE;
}

Outcome studio_keys(Studio *studio, Shot shot, Delivery *delivery) {
    Report report = {.on_message = message_list_add, .user = &delivery->messages};
    Camera camera = {0};
    pthread_mutex_lock(&studio->lock);
    bool ok = find_camera(&studio->production, &shot, &camera, &report) &&
              copy_camera(studio->production.animation, shot.frame, &camera, &delivery->content, &report);
    pthread_mutex_unlock(&studio->lock);
    delivery->type = "text/plain; charset=utf-8";
    return ok ? OUTCOME_DONE : OUTCOME_FAILED;
}
