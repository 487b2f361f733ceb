#include "live/session.h"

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
} LoadedMovie;

struct PreviewSession {
    const char *name;
    Pool *pool;
    pthread_mutex_t lock; // over all that follows
    pthread_cond_t changed;
    LoadedMovie movie;                // the renderer, though, belongs to whoever is `working`
    int64_t revision, movie_revision; // of the state, and of the last one that brought an animation
    Buffer state;
    uint64_t newest_ticket;
    Report *working; // that of the picture being made, or NULL
    bool working_coarsely, replacing, closed;
};

static void loaded_movie_free(LoadedMovie *movie) {
    frame_renderer_destroy(movie->renderer);
    poser_destroy(movie->poser);
    animation_free(movie->animation);
}

PreviewSession *preview_session_create(const char *name, int threads, Report *report) {
    PreviewSession *session = allocate(1, sizeof *session, report);
    if (!session)
        return NULL;
    *session = (PreviewSession){.name = name,
                                .pool = pool_create(threads, report),
                                .lock = PTHREAD_MUTEX_INITIALIZER,
                                .changed = PTHREAD_COND_INITIALIZER};
    if (session->pool)
        return session;
    free(session);
    return NULL;
}

static void stop_work(const PreviewSession *session) {
    if (session->working)
        atomic_store(&session->working->cancelled, true);
}

static void tell_and_unlock(PreviewSession *session) {
    pthread_cond_broadcast(&session->changed);
    pthread_mutex_unlock(&session->lock);
}

void preview_session_close(PreviewSession *session) {
    pthread_mutex_lock(&session->lock);
    session->closed = true;
    stop_work(session);
    tell_and_unlock(session);
}

void preview_session_destroy(PreviewSession *session) {
    loaded_movie_free(&session->movie);
    pool_destroy(session->pool);
    buffer_free(&session->state);
    pthread_mutex_destroy(&session->lock);
    pthread_cond_destroy(&session->changed);
    free(session);
}

// With the lock held. Leaves the old movie in place of the new.
static void swap_movie(PreviewSession *session, LoadedMovie *movie) {
    session->replacing = true;
    stop_work(session);
    while (session->working)
        pthread_cond_wait(&session->changed, &session->lock);
    session->replacing = false;
    LoadedMovie old = session->movie;
    session->movie = *movie;
    *movie = old;
}

static void write_state(PreviewSession *session, LoadResult result) {
    Buffer *out = &session->state;
    buffer_clear(out);
    buffer_printf(out, "{\"revision\":%lld,\"movieRevision\":%lld,\"start\":%.17g,\"loading\":%s,\"name\":",
                  (long long)session->revision, (long long)session->movie_revision, result.start_seconds,
                  result.loading ? "true" : "false");
    buffer_json_string(out, session->name);
    buffer_add(out, ",\"messages\":");
    describe_messages(result.messages, out);
    buffer_add(out, ",\"movie\":");
    if (session->movie.animation)
        describe_movie(session->movie.animation, out);
    else
        buffer_add(out, "null");
    buffer_add(out, "}");
}

bool preview_session_update(PreviewSession *session, LoadResult result, Report *report) {
    Animation *animation = result.animation;
    LoadedMovie movie = {.animation = animation};
    if (animation && !((movie.renderer = frame_renderer_create(animation, session->pool, report)) &&
                       (movie.poser = poser_create(animation, NULL, report)))) {
        loaded_movie_free(&movie);
        return false;
    }
    pthread_mutex_lock(&session->lock);
    if (animation) {
        swap_movie(session, &movie);
        session->movie_revision = session->revision + 1;
    }
    session->revision++;
    write_state(session, result);
    bool written = !session->state.failed;
    tell_and_unlock(session);
    loaded_movie_free(&movie);
    return written || report_out_of_memory(report);
}

void preview_session_await_state(PreviewSession *session, int64_t known, int seconds, Buffer *out) {
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += seconds;
    pthread_mutex_lock(&session->lock);
    for (bool late = false; !late && !session->closed && session->revision == known;)
        late = pthread_cond_timedwait(&session->changed, &session->lock, &deadline) != 0;
    buffer_add(out, buffer_text(&session->state));
    pthread_mutex_unlock(&session->lock);
}

// With the lock held. False where the request has gone stale.
static bool await_turn(PreviewSession *session, bool coarse, Report *report) {
    uint64_t ticket = ++session->newest_ticket;
    if (coarse && !session->working_coarsely)
        stop_work(session);
    pthread_cond_broadcast(&session->changed);
    while (!session->closed && ticket == session->newest_ticket && (session->working || session->replacing))
        pthread_cond_wait(&session->changed, &session->lock);
    if (session->closed || ticket != session->newest_ticket)
        return false;
    session->working = report;
    session->working_coarsely = coarse;
    return true;
}

// With the lock held. Also brings the shot's frame into the movie.
static bool find_camera(const LoadedMovie *movie, Shot *shot, Camera *camera, Report *report) {
    if (!movie->animation)
        return report_error(report, NOWHERE, "the file has yet to load");
    const Clock *clock = &movie->animation->clock;
    shot->frame = shot->frame < clock->frames ? shot->frame : clock->frames - 1;
    double seconds = clock_frame_time(clock, shot->frame);
    return view_find_camera(movie->animation, movie->poser, seconds, shot->view, camera, report);
}

static bool shoot(const LoadedMovie *movie, Shot shot, ShotResult *result, Report *report) {
    const Animation *animation = movie->animation;
    bool coarse = shot.coarse_width > 0, transparent = animation->background.kind == BACKGROUND_TRANSPARENT;
    int width = (int)fmin(live_full_width(animation), coarse ? shot.coarse_width : INFINITY);
    int height = (int)clamp(round((double)width * animation->height / animation->width), 1, LIVE_LARGEST_SIDE);
    FrameRequest request = {clock_frame_time(&animation->clock, shot.frame), shot.view, coarse};
    Image image;
    result->type = "image/png";
    bool ok = image_create(&image, width, height, transparent ? PIXELS_RGBA8 : PIXELS_RGB8, report) &&
              frame_render(movie->renderer, request, &image, report) && !report_cancelled(report) &&
              picture_encode_png(&image, &result->content, report);
    image_free(&image);
    return ok;
}

Outcome preview_session_picture(PreviewSession *session, Shot shot, ShotResult *result) {
    Report report = {.on_message = message_list_add, .user = &result->messages};
    Camera camera = {0};
    pthread_mutex_lock(&session->lock);
    bool has_turn = await_turn(session, shot.coarse_width > 0, &report);
    bool ok = has_turn && find_camera(&session->movie, &shot, &camera, &report);
    pthread_mutex_unlock(&session->lock);
    if (!has_turn)
        return OUTCOME_STALE;

    ok = ok && shoot(&session->movie, shot, result, &report);
    pthread_mutex_lock(&session->lock);
    session->working = NULL;
    tell_and_unlock(session);
    if (!ok)
        return report_cancelled(&report) ? OUTCOME_STALE : OUTCOME_FAILED;
    view_describe(&camera, &result->camera);
    return OUTCOME_DONE;
}

Outcome preview_session_keys(PreviewSession *session, Shot shot, ShotResult *result) {
    Report report = {.on_message = message_list_add, .user = &result->messages};
    Camera camera = {0};
    pthread_mutex_lock(&session->lock);
    bool ok = find_camera(&session->movie, &shot, &camera, &report) &&
              copy_camera(session->movie.animation, shot.frame, &camera, &result->content, &report);
    pthread_mutex_unlock(&session->lock);
    result->type = "text/plain; charset=utf-8";
    return ok ? OUTCOME_DONE : OUTCOME_FAILED;
}
