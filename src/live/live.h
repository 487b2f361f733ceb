// The live preview: a page on loopback that shows the input as it is edited.
#pragma once

#include "load/load.h"

typedef struct {
    const char *input;
    LoadOptions load;
    int port; // 0 for any that is free
    int threads;
    const char *start_time;                                // where the page opens, as a time's text, or NULL
    bool (*on_listening)(void *user, const char *address); // false gives up
    void *user;
} LiveOptions;

// Serves until the report is cancelled or something fails; as for any work that ends so, the result is false.
// A mistake in the input ends nothing: it goes to the page and to `on_message`, and is not counted.
bool live_serve(const LiveOptions *options, Report *report);
