// The files that hold a movie's parts: an encoder's packets as they came, one a frame, under a checksum. The format is
// private to one build of the program.
#pragma once

#include <stdio.h>

#include "system/draft.h"

struct AVPacket;

// A movie's frames, cut into parts of one length. The last is between half and one and a half times as long, since an
// encoder gives a very short part visibly less care.
typedef struct {
    const char *stem; // each part's path is this, a dash, its number and PART_SUFFIX
    int64_t frames, length;
} Parts;

#define PART_SUFFIX ".part"

int64_t part_count(const Parts *parts);
int64_t part_holding(const Parts *parts, int64_t frame);
int64_t part_frames(const Parts *parts, int64_t index);
void part_path(const Parts *parts, int64_t index, char path[PATH_MAX]);

// Reads it all. False, and silent, for one that is missing, cut short or damaged.
bool part_is_whole(const Parts *parts, int64_t index);

typedef struct {
    uint32_t frames;
    uint32_t reordering; // the most frames by which a packet comes after its time
    uint32_t checksum;
} PartHeader;

// Zeroed, it is closed. Abandon one with draft_discard.
typedef struct {
    Draft draft;
    PartHeader header;
} PartWriter;

bool part_writer_open(PartWriter *writer, const char *folder, const char *name, Report *report);
bool part_write_packet(void *writer, struct AVPacket *packet, Report *report);
bool part_writer_finish(PartWriter *writer, const Parts *parts, int64_t index, Report *report);

// Reads all the parts in turn. Zeroed but for `parts`, it is at the start.
typedef struct {
    const Parts *parts;
    int64_t frames_read;
    FILE *file;
    int64_t bytes_left;
    PartHeader header;
    uint32_t checksum;
} PartReader;

// The packet's `pts` counts frames from the movie's start. Fails, silently, once the report is cancelled.
bool part_read_packet(PartReader *reader, struct AVPacket *packet, Report *report);

// Tells how far the reader has come, as the progress of joining. False once the work is cancelled.
bool part_report_joining(const PartReader *reader, Report *report);
void part_reader_close(PartReader *reader);

// The most that any part has.
bool parts_reordering(const Parts *parts, int64_t *reordering, Report *report);
