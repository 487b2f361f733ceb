// tracing FILE THREADS: renders every third frame at 720p to memory, storing nothing, and prints the seconds it took.
#include <orrery/orrery.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/stopwatch.h"

int main(int argc, char **argv) {
    const char *const settings[] = {"movie.size=1280x720", NULL};
    OrreryLoadOptions options = {.size = sizeof options, .settings = settings};
    OrreryAnimation *animation = NULL;
    OrreryRenderer *renderer = NULL;
    bool done = argc == 3 && orrery_load(argv[1], &options, NULL, &animation) == ORRERY_OK &&
                orrery_renderer_create(animation, (int)strtol(argv[2], NULL, 10), NULL, &renderer) == ORRERY_OK;
    double start = seconds_now();
    for (int64_t frame = 0; done && frame < orrery_info(animation)->frames; frame += 3) {
        const OrreryImage *image;
        done = orrery_render(renderer, orrery_frame_time(animation, frame), ORRERY_RGB8, NULL, &image) == ORRERY_OK;
    }
    done = done && printf("%f\n", seconds_now() - start) > 0;
    orrery_renderer_free(renderer);
    orrery_free(animation);
    return !done;
}
