// Loads a file, renders a frame to memory, and writes a movie. Ctrl-C cancels, and running it again carries on.
#include <orrery/orrery.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_bool interrupted;

static void interrupt(int number) {
    interrupted = number == SIGINT;
}

static void show_message(void *stream, const OrreryMessage *message) {
    fputs(message->formatted, stream);
}

static bool show_progress(void *stream, const OrreryProgress *progress) {
    fprintf(stream, "%lld of %lld\r", (long long)progress->done, (long long)progress->total);
    return !interrupted;
}

int main(int count, char **words) {
    OrreryObserver observer = {sizeof observer, show_message, show_progress, stderr};
    OrreryAnimation *animation;
    OrreryRenderer *renderer;
    const OrreryImage *image;
    signal(SIGINT, interrupt);
    if (count != 3 || orrery_load(words[1], NULL, &observer, &animation))
        return 2;
    if (!orrery_renderer_create(animation, 0, &observer, &renderer) &&
        !orrery_render(renderer, 0.5, ORRERY_RGB8, &observer, &image))
        printf("%dx%d, first red %d\n", image->width, image->height, *(const uint8_t *)image->pixels);
    orrery_renderer_free(renderer);
    OrreryStatus status = orrery_write_movie(animation, words[2], NULL, &observer);
    orrery_free(animation);
    return status;
}
