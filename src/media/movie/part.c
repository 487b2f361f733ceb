#include "media/movie/part.h"

#include <inttypes.h>
#include <sys/stat.h>

#include <libavcodec/packet.h>
#include <libavutil/common.h>
#include <libdeflate.h>

// Followed by the packet's data, then by each piece of its side data (such as VP9's alpha) after a SideHeader.
typedef struct {
    uint32_t size, time, flags, side_count;
} PacketHeader;

typedef struct {
    uint32_t type, size;
} SideHeader;

int64_t part_count(const Parts *parts) {
    return FFMAX((parts->frames + parts->length / 2) / parts->length, 1);
}

int64_t part_holding(const Parts *parts, int64_t frame) {
    return FFMIN(frame / parts->length, part_count(parts) - 1);
}

int64_t part_frames(const Parts *parts, int64_t index) {
    return index + 1 < part_count(parts) ? parts->length : parts->frames - index * parts->length;
}

void part_path(const Parts *parts, int64_t index, char path[PATH_MAX]) {
    snprintf(path, PATH_MAX, "%s-%06" PRId64 PART_SUFFIX, parts->stem, index);
}

// Takes in the part's number too, so that none can pass for another.
static uint32_t seal(uint32_t checksum, const PartHeader *header, int64_t index) {
    const int64_t facts[] = {header->frames, header->reordering, index};
    return libdeflate_crc32(checksum, facts, sizeof facts);
}

static bool put(PartWriter *writer, const void *bytes, size_t length, Report *report) {
    if (length)
        writer->header.checksum = libdeflate_crc32(writer->header.checksum, bytes, length);
    return draft_append(&writer->draft, bytes, length, report);
}

bool part_writer_open(PartWriter *writer, const char *folder, const char *name, Report *report) {
    writer->header = (PartHeader){0};
    return draft_open(&writer->draft, folder, name, report) &&
           draft_append(&writer->draft, &writer->header, sizeof writer->header, report);
}

bool part_write_packet(void *user, AVPacket *packet, Report *report) {
    PartWriter *writer = user;
    int64_t lateness = writer->header.frames++ - packet->pts;
    writer->header.reordering = (uint32_t)FFMAX(writer->header.reordering, lateness);
    PacketHeader header = {(uint32_t)packet->size, (uint32_t)packet->pts, (uint32_t)packet->flags, 0};
    for (int k = 0; k < packet->side_data_elems; k++)
        header.side_count += packet->side_data[k].type != AV_PKT_DATA_QUALITY_STATS;
    bool ok = put(writer, &header, sizeof header, report) && put(writer, packet->data, header.size, report);
    for (int k = 0; k < packet->side_data_elems && ok; k++) {
        const AVPacketSideData *side = &packet->side_data[k];
        SideHeader side_header = {side->type, (uint32_t)side->size};
        ok = side->type == AV_PKT_DATA_QUALITY_STATS ||
             (put(writer, &side_header, sizeof side_header, report) && put(writer, side->data, side->size, report));
    }
    return ok;
}

// There is no waiting for the disk: a part that a power cut damages fails its checksum, and is made again.
bool part_writer_finish(PartWriter *writer, const Parts *parts, int64_t index, Report *report) {
    PartHeader *header = &writer->header;
    if (header->frames != part_frames(parts, index))
        return report_failure(report, "cannot write %s: the encoder made %" PRIu32 " frames out of %" PRId64,
                              writer->draft.name, header->frames, part_frames(parts, index));
    header->checksum = seal(header->checksum, header, index);
    char path[PATH_MAX];
    part_path(parts, index, path);
    return draft_overwrite(&writer->draft, 0, header, sizeof *header, report) &&
           draft_publish(&writer->draft, path, report);
}

void part_reader_close(PartReader *reader) {
    if (reader->file)
        fclose(reader->file);
    reader->file = NULL;
}

static bool open_part(PartReader *reader, int64_t index) {
    char path[PATH_MAX];
    part_path(reader->parts, index, path);
    part_reader_close(reader);
    reader->file = fopen(path, "rbe");
    struct stat status;
    if (!reader->file || fstat(fileno(reader->file), &status) != 0 ||
        fread(&reader->header, sizeof reader->header, 1, reader->file) != 1)
        return false;
    reader->bytes_left = status.st_size - (int64_t)sizeof reader->header;
    reader->checksum = 0;
    return reader->header.frames == part_frames(reader->parts, index);
}

static bool take(PartReader *reader, void *bytes, size_t length) {
    if (fread(bytes, 1, length, reader->file) != length)
        return false;
    reader->checksum = libdeflate_crc32(reader->checksum, bytes, length);
    reader->bytes_left -= (int64_t)length;
    return true;
}

static bool could_hold(const PartReader *reader, uint32_t size) {
    return size <= reader->bytes_left && size <= INT32_MAX;
}

static bool take_side_data(PartReader *reader, AVPacket *packet) {
    SideHeader header;
    if (!take(reader, &header, sizeof header) || !could_hold(reader, header.size))
        return false;
    uint8_t *data = av_packet_new_side_data(packet, (enum AVPacketSideDataType)header.type, header.size);
    return data && take(reader, data, header.size);
}

static bool take_packet(PartReader *reader, AVPacket *packet) {
    int64_t index = part_holding(reader->parts, reader->frames_read), start = index * reader->parts->length;
    int64_t place = reader->frames_read - start;
    PacketHeader header;
    av_packet_unref(packet);
    if ((place == 0 && !open_part(reader, index)) || !take(reader, &header, sizeof header) ||
        !could_hold(reader, header.size) || av_new_packet(packet, (int)header.size) < 0 ||
        !take(reader, packet->data, header.size))
        return false;
    for (uint32_t k = 0; k < header.side_count; k++)
        if (!take_side_data(reader, packet))
            return false;
    packet->pts = start + header.time;
    packet->flags = (int)header.flags;
    if (place + 1 == reader->header.frames &&
        (reader->bytes_left || seal(reader->checksum, &reader->header, index) != reader->header.checksum))
        return false;
    reader->frames_read++;
    return true;
}

static bool report_damage(const Parts *parts, int64_t index, Report *report) {
    char path[PATH_MAX];
    part_path(parts, index, path);
    return report_failure(report, "%s is missing or damaged; the same command will make it again", path);
}

bool part_read_packet(PartReader *reader, AVPacket *packet, Report *report) {
    return !report_cancelled(report) &&
           (take_packet(reader, packet) ||
            report_damage(reader->parts, part_holding(reader->parts, reader->frames_read), report));
}

bool part_is_whole(const Parts *parts, int64_t index) {
    PartReader reader = {.parts = parts, .frames_read = index * parts->length};
    AVPacket *packet = av_packet_alloc();
    bool whole = packet != NULL;
    for (int64_t k = 0; k < part_frames(parts, index) && whole; k++)
        whole = take_packet(&reader, packet);
    av_packet_free(&packet);
    part_reader_close(&reader);
    return whole;
}

bool part_report_joining(const PartReader *reader, Report *report) {
    return report_progress(report, (Progress){STAGE_JOINING, reader->frames_read, reader->parts->frames, 0});
}

bool parts_reordering(const Parts *parts, int64_t *reordering, Report *report) {
    PartReader reader = {.parts = parts};
    bool ok = true;
    *reordering = 0;
    for (int64_t index = 0; index < part_count(parts) && ok; index++) {
        ok = open_part(&reader, index) || report_damage(parts, index, report);
        *reordering = FFMAX(*reordering, reader.header.reordering);
    }
    part_reader_close(&reader);
    return ok;
}
