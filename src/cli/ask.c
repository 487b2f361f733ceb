#include "cli/commands.h"

#include "base/stopwatch.h"
#include "cli/stats.h"

static bool print_scene(Session *session, Poser *poser, double seconds) {
    Buffer line = {0};
    bool with_particles = arguments_find(&session->arguments, FLAG_PARTICLES);
    bool printed = poser_inspect(poser, seconds, with_particles, &line, session->report) &&
                   console_print(&session->console, &line);
    buffer_free(&line);
    return printed;
}

static bool print_each_frame(Session *session, Poser *poser) {
    const Clock *clock = &session->animation->clock;
    const JobOptions *job = &session->job;
    int64_t last = job->ranged ? job->last : clock->frames - 1;
    bool printed = session_check_frame(session, FLAG_RANGE, last);
    for (int64_t frame = job->first; printed && frame <= last; frame += job->step ? job->step : 1)
        printed = print_scene(session, poser, clock_frame_time(clock, frame));
    return printed;
}

// Loads the input, and gives a poser for it to `use`.
static bool with_poser(Session *session, bool (*use)(Session *session, Poser *poser)) {
    if (!session_load(session) || !session_start_pool(session))
        return false;
    Poser *poser = poser_create(session->animation, session->pool, session->report);
    if (!poser)
        return false;
    bool done = use(session, poser);
    poser_destroy(poser);
    return done;
}

static bool print_moment(Session *session, Poser *poser) {
    double seconds;
    return session_moment(session, &seconds) && print_scene(session, poser, seconds);
}

bool run_inspect(Session *session) {
    return with_poser(session, arguments_find(&session->arguments, FLAG_ALL) ? print_each_frame : print_moment);
}

static bool check_frames(Session *session, Poser *poser) {
    if (!poser_check(poser, session->report))
        return false;
    const Animation *animation = session->animation;
    const Clock *clock = &animation->clock;
    console_say(&session->console, "%s: ok, %lld frame%s of %dx%d at %.5g fps", session->input,
                (long long)clock->frames, clock->frames == 1 ? "" : "s", animation->width, animation->height,
                (double)clock->fps.numerator / clock->fps.denominator);
    return true;
}

bool run_check(Session *session) {
    if (session->load.topology)
        return with_poser(session, check_frames);
    bool valid = true;
    for (size_t k = 0; k < session->arguments.inputs.count; k++) {
        session->input = session->arguments.inputs.items[k];
        // One input's errors must not count against the next.
        atomic_store(&session->report->errors, 0);
        valid &= with_poser(session, check_frames);
        animation_free(session->animation);
        session->animation = NULL;
    }
    return valid;
}

bool run_init(Session *session) {
    Buffer text = {0};
    bool printed = load_describe_start(session->input, &session->load, &text, session->report) &&
                   console_print(&session->console, &text);
    buffer_free(&text);
    return printed;
}

static bool print_measurement(Session *session, const Measurement *measurement) {
    Buffer line = {0};
    buffer_add(&line, "{\"volume\": ");
    buffer_json_number(&line, measurement->volume);
    buffer_add(&line, ", \"centroid\": ");
    buffer_json_numbers(&line, (double[]){measurement->centroid.x, measurement->centroid.y, measurement->centroid.z},
                        3);
    for (int row = 0; row < 3; row++) {
        buffer_add(&line, row ? ", " : ", \"inertia\": [");
        buffer_json_numbers(&line, measurement->inertia[row], 3);
    }
    buffer_add(&line, "]}\n");
    bool printed = console_print(&session->console, &line);
    buffer_free(&line);
    return printed;
}

static bool measure_moment(Session *session, Poser *poser) {
    double seconds, began = seconds_now();
    if (!session_moment(session, &seconds) || !stats_check(session))
        return false;
    const Scene *scene = poser_pose(poser, seconds, session->report);
    session->stats.frame.pose_seconds = seconds_now() - began;
    Tracer *tracer = scene ? tracer_create(session->pool, session->report) : NULL;
    if (!tracer)
        return false;
    Measurement measurement;
    bool measured = tracer_measure(tracer, scene, &measurement, session->report);
    session->stats.frame.trace = tracer_stats(tracer);
    tracer_destroy(tracer);
    return measured && print_measurement(session, &measurement) && stats_write(session);
}

bool run_measure(Session *session) {
    return with_poser(session, measure_moment);
}
