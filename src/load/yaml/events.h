// libyaml's events, one at a time. libyaml takes longer than all else that is done with a large file, so it runs ahead
// on a thread of its own.
#pragma once

#include "load/core/node.h"

typedef enum {
    EVENT_DOCUMENT, // its root follows
    EVENT_SCALAR,
    EVENT_ALIAS,
    EVENT_LIST,
    EVENT_MAP,
    EVENT_CLOSE, // of a list or a mapping
    EVENT_END,   // of the text; nothing may be asked for after it
} EventKind;

typedef struct {
    EventKind kind;
    int line, column;
    bool quoted;
    size_t length;
    const char *text;         // a scalar's
    const char *anchor, *tag; // or NULL; an alias has the anchor that it names
} Event;

typedef struct Events Events;

// The text must outlast it. It is the document's, less `skipped_columns` of the first line.
Events *events_open(Loader *loader, const Document *document, const char *text, int skipped_columns);
void events_close(Events *events);

// An event lasts until the next is asked for. NULL, with an error, where the text is not valid YAML.
const Event *events_next(Events *events);
