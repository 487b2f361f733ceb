// Copies a table into the scratch file with its rows in order of time: one pass measures each time's rows, and another
// deals them out. Memory holds a little for each time, and nothing for each row.
#include <search.h>
#include <stdio.h>
#include <stdlib.h>

#include "particles/formats/table/table.h"

enum { WAITING_BYTES = 4 << 20 };

typedef struct {
    double time;
    int64_t bytes, offset; // of its rows, and where the next goes
    char *waiting;         // rows gathered for one write
    size_t waiting_bytes;
} Group;

typedef struct {
    Reader *reader;
    Arena arena;
    void *tree; // of the groups, by time
    LIST(Group *) groups;
    size_t room; // for each group's waiting rows
    int64_t rows;
} Dealer;

static int compare_groups(const void *a, const void *b) {
    double first = ((const Group *)a)->time, second = ((const Group *)b)->time;
    return (first > second) - (first < second);
}

static int compare_group_pointers(const void *a, const void *b) {
    return compare_groups(*(Group *const *)a, *(Group *const *)b);
}

static void leave_group(void *group) {
    (void)group;
}

static Group *group_at(Dealer *dealer, double time) {
    Report *report = dealer->reader->report;
    Group **found = tfind(&(Group){.time = time}, &dealer->tree, compare_groups);
    if (found)
        return *found;
    Group *group = arena_copy(&dealer->arena, &(Group){.time = time}, 1, sizeof *group, report);
    if (!group || !list_push(&dealer->groups, group, report))
        return NULL;
    return tsearch(group, &dealer->tree, compare_groups) || report_out_of_memory(report) ? group : NULL;
}

static bool measure_rows(Dealer *dealer) {
    Reader *reader = dealer->reader;
    for (double time; table_next_row(reader, &time) && !lines_cut_short(&reader->lines); dealer->rows++) {
        Group *group = group_at(dealer, time);
        if (!group || !reader_show_progress(reader))
            return false;
        group->bytes += LINE_NUMBER_DIGITS + (int64_t)token_length(reader->lines.line) + 1;
    }
    if (reader->lines.failed)
        return false;
    if (!table_of(reader)->ran_out && reader_warns(reader))
        report_warning(reader->report, lines_place(&reader->lines, NULL),
                       "the last row is cut short, so it is left out");
    return true;
}

static bool flush(Dealer *dealer, Group *group, const char *bytes, size_t length) {
    group->offset += (int64_t)length;
    return scratch_write(dealer->reader->scratch, group->offset - (int64_t)length, bytes, length,
                         dealer->reader->report);
}

static bool deal(Dealer *dealer, Group *group, const Buffer *row) {
    if (group->waiting_bytes + row->length > dealer->room) {
        if (!flush(dealer, group, group->waiting, group->waiting_bytes))
            return false;
        group->waiting_bytes = 0;
    }
    if (row->length > dealer->room)
        return flush(dealer, group, row->data, row->length);
    memcpy(group->waiting + group->waiting_bytes, row->data, row->length);
    group->waiting_bytes += row->length;
    return true;
}

static bool deal_row(Dealer *dealer, Buffer *row) {
    Reader *reader = dealer->reader;
    double time;
    Group **group = table_next_row(reader, &time) ? tfind(&(Group){.time = time}, &dealer->tree, compare_groups) : NULL;
    if (!group)
        return !reader->lines.failed &&
               report_error(reader->report, lines_place_of(&reader->lines, 0), "the file changed while it was read");
    char number[32];
    snprintf(number, sizeof number, "%0*lld", LINE_NUMBER_DIGITS, (long long)reader->lines.mark.lines_before + 1);
    buffer_clear(row);
    buffer_add(row, number);
    buffer_append(row, reader->lines.line.at, token_length(reader->lines.line));
    buffer_add(row, "\n");
    return row->failed ? report_out_of_memory(reader->report) : deal(dealer, *group, row);
}

static bool deal_rows(Dealer *dealer) {
    Reader *reader = dealer->reader;
    size_t count = dealer->groups.count;
    if (!count)
        return true;
    qsort(dealer->groups.items, count, sizeof(Group *), compare_group_pointers);
    dealer->room = WAITING_BYTES / count;
    char *waiting = arena_allocate(&dealer->arena, WAITING_BYTES, 1, reader->report);
    for (size_t k = 0; waiting && k < count; k++) {
        dealer->groups.items[k]->offset = scratch_reserve(reader->scratch, dealer->groups.items[k]->bytes);
        dealer->groups.items[k]->waiting = waiting + k * dealer->room;
    }
    Buffer row = {0};
    bool dealt = waiting;
    for (int64_t k = 0; dealt && k < dealer->rows; k++)
        dealt = deal_row(dealer, &row) && reader_show_progress(reader);
    buffer_free(&row);
    for (size_t k = 0; dealt && k < count; k++)
        dealt = flush(dealer, dealer->groups.items[k], dealer->groups.items[k]->waiting,
                      dealer->groups.items[k]->waiting_bytes);
    return dealt;
}

bool table_regroup(Reader *reader) {
    LineReader *lines = &reader->lines;
    Bookmark first_row = lines_tell(lines);
    Dealer dealer = {.reader = reader};
    reader->passes = 3; // the last is over the copy
    reader->pass = 0;
    bool copied = measure_rows(&dealer) && lines_seek(lines, first_row);
    int64_t start = reader->scratch->length;
    reader->pass++;
    copied = copied && deal_rows(&dealer);
    reader->pass++;
    tdestroy(dealer.tree, leave_group);
    free(dealer.groups.items);
    arena_free(&dealer.arena);
    if (!copied)
        return false;
    const Input *input = &reader->file->input;
    reader->file->regrouped = (Input){.path = input->path,
                                      .size = input->size,
                                      .copied = true,
                                      .copy_start = start,
                                      .copy_end = reader->scratch->length};
    return reader_open(reader, reader->file);
}
