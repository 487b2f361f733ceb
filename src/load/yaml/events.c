#include "load/yaml/events.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <yaml.h>

enum { BATCH_BYTES = 32 << 10, BATCHES = 32 };

// An event as it is stored. Its text, anchor and tag follow, where it has them, each ended by a zero byte. They are
// packed so tight because they pass from one core's cache to another's.
typedef struct {
    uint8_t kind;
    bool quoted, has_anchor, has_tag;
    int line, column;
    uint32_t length;
} Record;

typedef struct {
    Buffer records;
    bool last; // the text ends with it, or has a mistake right after it
} Batch;

struct Events {
    Loader *loader;
    const Document *document;
    const char *text;
    int skipped_columns;
    atomic_bool closing;
    yaml_parser_t yaml;

    Batch ring[BATCHES]; // this also keeps what each thread writes out of the other's cache lines
    size_t turn, next;   // batches that are used up, and bytes of the one in hand
    Event event;

    bool threaded;
    pthread_t thread;
    sem_t filled, emptied; // count the batches that the caller may take, and the thread
};

static Node mark_place(const Events *events, yaml_mark_t mark) {
    int column = (int)mark.column + 1 + (mark.line ? 0 : events->skipped_columns);
    return (Node){.document = events->document, .line = (int)mark.line + 1, .column = column};
}

// False for those that mean nothing here.
static bool find_kind(const yaml_event_t *event, EventKind *kind) {
    static const EventKind kinds[] = {
        [YAML_STREAM_END_EVENT] = EVENT_END,      [YAML_DOCUMENT_START_EVENT] = EVENT_DOCUMENT,
        [YAML_ALIAS_EVENT] = EVENT_ALIAS,         [YAML_SCALAR_EVENT] = EVENT_SCALAR,
        [YAML_SEQUENCE_START_EVENT] = EVENT_LIST, [YAML_SEQUENCE_END_EVENT] = EVENT_CLOSE,
        [YAML_MAPPING_START_EVENT] = EVENT_MAP,   [YAML_MAPPING_END_EVENT] = EVENT_CLOSE};
    *kind = kinds[event->type];
    return event->type != YAML_STREAM_START_EVENT && event->type != YAML_DOCUMENT_END_EVENT;
}

static void add_record(const Events *events, const yaml_event_t *event, Buffer *out) {
    EventKind kind;
    if (!find_kind(event, &kind))
        return;
    // libyaml's events for these three all begin with the same two members, and an alias's with the first.
    bool is_value = kind == EVENT_SCALAR || kind == EVENT_LIST || kind == EVENT_MAP;
    const char *anchor = is_value || kind == EVENT_ALIAS ? (const char *)event->data.scalar.anchor : NULL;
    const char *tag = is_value ? (const char *)event->data.scalar.tag : NULL;
    Node at = mark_place(events, event->start_mark);
    Record record = {kind, .has_anchor = anchor, .has_tag = tag, .line = at.line, .column = at.column};
    if (kind == EVENT_SCALAR) {
        record.quoted = event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
        record.length = (uint32_t)event->data.scalar.length;
    }
    buffer_append(out, &record, sizeof record);
    if (kind == EVENT_SCALAR)
        buffer_append(out, event->data.scalar.value, event->data.scalar.length + 1);
    if (anchor)
        buffer_append(out, anchor, strlen(anchor) + 1);
    if (tag)
        buffer_append(out, tag, strlen(tag) + 1);
}

// Gives where the next one starts.
static const char *read_record(const char *at, Event *event) {
    Record record;
    memcpy(&record, at, sizeof record);
    at += sizeof record;
    *event = (Event){record.kind, record.line, record.column, record.quoted, record.length, .text = at};
    at += record.kind == EVENT_SCALAR ? record.length + 1 : 0;
    if (record.has_anchor)
        at += strlen(event->anchor = at) + 1;
    if (record.has_tag)
        at += strlen(event->tag = at) + 1;
    return at;
}

// False where it is the last.
static bool fill_batch(Events *events, Batch *batch) {
    Buffer records = batch->records; // a copy, since the batch shares a cache line with those that are being read
    buffer_clear(&records);
    bool more = true;
    while (more && records.length < BATCH_BYTES) {
        yaml_event_t event;
        more = !events->closing && yaml_parser_parse(&events->yaml, &event);
        if (!more)
            break;
        add_record(events, &event, &records);
        more = event.type != YAML_STREAM_END_EVENT && !records.failed;
        yaml_event_delete(&event);
    }
    *batch = (Batch){records, !more};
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
        buffer_free(&events->ring[k].records);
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
    if (events->next == batch->records.length && !batch->last) {
        events->next = 0;
        if (events->threaded) {
            sem_post(&events->emptied);
            TEMP_FAILURE_RETRY(sem_wait(&events->filled));
            batch = &events->ring[++events->turn % BATCHES];
        } else {
            fill_batch(events, batch);
        }
    }
    const Buffer *records = &batch->records;
    if (records->failed) {
        report_out_of_memory(events->loader->report);
    } else if (events->next == records->length) {
        report_syntax(events);
    } else {
        events->next = (size_t)(read_record(records->data + events->next, &events->event) - records->data);
        return &events->event;
    }
    return NULL;
}
