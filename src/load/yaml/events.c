#include "load/yaml/events.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <yaml.h>

enum { BATCH_EVENTS = 2048, BATCHES = 32 };

typedef struct {
    Arena arena; // holds the events and their texts
    Event *events;
    size_t count;
    bool last; // the text ends with it, or has a mistake right after it
} Batch;

struct Events {
    Loader *loader;
    const Document *document;
    const char *text;
    int skipped_columns;
    yaml_parser_t yaml;

    Batch ring[BATCHES];
    size_t turn, next; // batches that are used up, and events of the one in hand

    bool threaded;
    pthread_t thread;
    sem_t filled, emptied; // count the batches that the caller may take, and the thread
    atomic_bool closing;
};

static Node mark_place(const Events *events, yaml_mark_t mark) {
    int column = (int)mark.column + 1 + (mark.line ? 0 : events->skipped_columns);
    return (Node){.document = events->document, .line = (int)mark.line + 1, .column = column};
}

static bool keep_text(Batch *batch, const yaml_char_t *text, size_t length, const char **kept) {
    return (*kept = arena_text(&batch->arena, (const char *)text, length, &(Report){0})) != NULL;
}

static bool keep_name(Batch *batch, const yaml_char_t *name, const char **kept) {
    return !name || keep_text(batch, name, strlen((const char *)name), kept);
}

// False for want of memory.
static bool add_event(const Events *events, const yaml_event_t *given, Batch *batch) {
    Node at = mark_place(events, given->start_mark);
    Event event = {.line = at.line, .column = at.column};
    bool kept = true;
    switch (given->type) {
    case YAML_SCALAR_EVENT:
        event.kind = EVENT_SCALAR;
        event.quoted = given->data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
        event.length = given->data.scalar.length;
        kept = keep_text(batch, given->data.scalar.value, event.length, &event.text);
        break;
    case YAML_ALIAS_EVENT:
        event.kind = EVENT_ALIAS;
        kept = keep_name(batch, given->data.alias.anchor, &event.text);
        break;
    case YAML_SEQUENCE_START_EVENT:
    case YAML_MAPPING_START_EVENT:
        event.kind = given->type == YAML_MAPPING_START_EVENT ? EVENT_MAP : EVENT_LIST;
        break;
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        event.kind = EVENT_CLOSE;
        break;
    case YAML_DOCUMENT_START_EVENT:
    case YAML_STREAM_END_EVENT:
        event.kind = given->type == YAML_STREAM_END_EVENT ? EVENT_END : EVENT_DOCUMENT;
        break;
    default:
        return true;
    }
    // libyaml's events for these three all begin with the same two members.
    if (event.kind == EVENT_SCALAR || event.kind == EVENT_LIST || event.kind == EVENT_MAP)
        kept = kept && keep_name(batch, given->data.scalar.anchor, &event.anchor) &&
               keep_name(batch, given->data.scalar.tag, &event.tag);
    if (kept)
        batch->events[batch->count++] = event;
    return kept;
}

// False where it is the last.
static bool fill_batch(Events *events, Batch *batch) {
    arena_free(&batch->arena);
    batch->count = 0;
    batch->events = arena_allocate(&batch->arena, BATCH_EVENTS, sizeof(Event), &(Report){0});
    bool more = batch->events != NULL;
    while (more && batch->count < BATCH_EVENTS) {
        yaml_event_t event = {0};
        more = !events->closing && yaml_parser_parse(&events->yaml, &event) && add_event(events, &event, batch) &&
               event.type != YAML_STREAM_END_EVENT;
        yaml_event_delete(&event);
    }
    batch->last = !more;
    return more;
}

static void *run_ahead(void *context) {
    Events *events = context;
    bool more = true;
    for (size_t turn = 1; more; turn++) {
        TEMP_FAILURE_RETRY(sem_wait(&events->emptied));
        more = fill_batch(events, &events->ring[turn % BATCHES]);
        sem_post(&events->filled);
    }
    return NULL;
}

Events *events_open(Loader *loader, const Document *document, const char *text, int skipped_columns) {
    Events *events = allocate(1, sizeof *events, loader->report);
    if (!events)
        return NULL;
    *events = (Events){loader, document, text, .skipped_columns = skipped_columns};
    if (!yaml_parser_initialize(&events->yaml)) {
        free(events);
        report_out_of_memory(loader->report);
        return NULL;
    }
    yaml_parser_set_input_string(&events->yaml, (const unsigned char *)text, strlen(text));
    sem_init(&events->filled, 0, 0);
    sem_init(&events->emptied, 0, BATCHES - 1);
    // Most files end within one batch. Without a thread, the caller fills each batch as it comes to it.
    if (fill_batch(events, events->ring) && loader_threads(loader) > 1)
        events->threaded = pthread_create(&events->thread, NULL, run_ahead, events) == 0;
    return events;
}

void events_close(Events *events) {
    if (!events)
        return;
    events->closing = true;
    sem_post(&events->emptied);
    if (events->threaded)
        pthread_join(events->thread, NULL);
    sem_destroy(&events->filled);
    sem_destroy(&events->emptied);
    yaml_parser_delete(&events->yaml);
    for (size_t k = 0; k < BATCHES; k++)
        arena_free(&events->ring[k].arena);
    free(events);
}

static const char *syntax_hint(const char *problem) {
    static const char *const hints[][2] = {
        {"mapping values are not allowed", "check the indentation, put a space after each key's colon, and quote any "
                                           "text that holds \": \""},
        {"could not find expected ':'", "write each key as `key: value`, with a space after the colon"},
        {"found unexpected ':'", "put a space after the colon"},
        {"did not find expected ','",
         "a comma or a closing bracket is missing, or text that holds [ ] { } needs quotes"},
        {"did not find expected key", "check the indentation, and quote any text that starts with [ or {"},
        {"did not find expected '-'", "line up the dashes of a list, and the keys of each entry"},
        {"found unexpected end of stream", "a closing quote is missing"},
        {"found unknown escape", "within double quotes, write a backslash twice"},
    };
    for (size_t k = 0; k < COUNT_OF(hints); k++)
        if (strncmp(problem, hints[k][0], strlen(hints[k][0])) == 0)
            return hints[k][1];
    return NULL;
}

static bool report_syntax(const Events *events) {
    const yaml_parser_t *yaml = &events->yaml;
    if (yaml->error == YAML_MEMORY_ERROR || !yaml->problem)
        return report_out_of_memory(events->loader->report);
    yaml_mark_t mark = yaml->problem_mark;
    for (size_t k = 0; yaml->error == YAML_READER_ERROR && k < yaml->problem_offset && events->text[k]; k++) {
        char byte = events->text[k];
        mark.line += byte == '\n';
        mark.column = byte == '\n' ? 0 : mark.column + ((byte & 0xc0) != 0x80);
    }
    // What is left open is noticed only later, so its start is the place to show.
    if (yaml->context && (strstr(yaml->context, "simple key") || strstr(yaml->problem, "end of stream")))
        mark = yaml->context_mark;
    Node at = mark_place(events, mark);
    const char *hint = syntax_hint(yaml->problem);
    if (!yaml->context || yaml->context_mark.line == mark.line)
        return node_error(events->loader, &at, hint, "this is not valid YAML: %s", yaml->problem);
    return node_error(events->loader, &at, hint, "this is not valid YAML: %s %s from line %zu", yaml->problem,
                      yaml->context, yaml->context_mark.line + 1);
}

const Event *events_next(Events *events) {
    Batch *batch = &events->ring[events->turn % BATCHES];
    if (events->next == batch->count && !batch->last) {
        events->next = 0;
        if (events->threaded) {
            sem_post(&events->emptied);
            TEMP_FAILURE_RETRY(sem_wait(&events->filled));
            batch = &events->ring[++events->turn % BATCHES];
        } else {
            fill_batch(events, batch);
        }
    }
    if (events->next < batch->count)
        return &batch->events[events->next++];
    report_syntax(events);
    return NULL;
}
