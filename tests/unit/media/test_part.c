#include "media/scratch.h"

#include <string.h>

#include <libavcodec/packet.h>

#include "media/movie/part.h"

static const Parts parts = {"./stem", 6, 3};
static const int times[] = {0, 2, 1};

static void write_part(int64_t index) {
    Report report = {0};
    PartWriter writer;
    AVPacket *packet = av_packet_alloc();
    assert_true(part_writer_open(&writer, ".", "movie", &report));
    for (int k = 0; k < 3; k++) {
        assert_int_equal(av_new_packet(packet, 5 + k), 0);
        memset(packet->data, 'a' + 3 * (int)index + k, (size_t)packet->size);
        *av_packet_new_side_data(packet, AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL, 1) = (uint8_t)k;
        packet->pts = times[k];
        packet->flags = k ? 0 : AV_PKT_FLAG_KEY;
        assert_true(part_write_packet(&writer, packet, &report));
        av_packet_unref(packet);
    }
    assert_false(part_is_whole(&parts, index));
    assert_true(part_writer_finish(&writer, &parts, index, &report));
    av_packet_free(&packet);
}

static void packets_come_back_on_the_movies_clock(void **state) {
    (void)state;
    write_part(1);
    write_part(0);
    Report report = {0};
    int64_t reordering;
    assert_true(parts_reordering(&parts, &reordering, &report));
    assert_int_equal(reordering, 1);
    PartReader reader = {.parts = &parts};
    AVPacket *packet = av_packet_alloc();
    for (int k = 0; k < 6; k++) {
        assert_true(part_read_packet(&reader, packet, &report));
        assert_int_equal(packet->pts, k / 3 * 3 + times[k % 3]);
        assert_int_equal(packet->flags, k % 3 ? 0 : AV_PKT_FLAG_KEY);
        assert_int_equal(packet->size, 5 + k % 3);
        assert_int_equal(packet->data[packet->size - 1], 'a' + k);
        assert_int_equal(*av_packet_get_side_data(packet, AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL, NULL), k % 3);
    }
    av_packet_free(&packet);
    part_reader_close(&reader);
}

static void any_damage_is_found(void **state) {
    (void)state;
    write_part(0);
    char path[PATH_MAX], other[PATH_MAX];
    part_path(&parts, 0, path);
    part_path(&parts, 1, other);
    Buffer file = {0};
    load_bytes(path, &file);
    assert_true(part_is_whole(&parts, 0));
    save_bytes(other, file.data, file.length);
    assert_false(part_is_whole(&parts, 1));
    for (size_t place = 0; place < file.length; place++) {
        file.data[place] ^= 0x40;
        assert_int_equal(unlink(path), 0);
        save_bytes(path, file.data, file.length);
        assert_false(part_is_whole(&parts, 0));
        file.data[place] ^= 0x40;
        assert_int_equal(unlink(path), 0);
        save_bytes(path, file.data, place);
        assert_false(part_is_whole(&parts, 0));
    }
    save_bytes(path, file.data, file.length + 1);
    assert_false(part_is_whole(&parts, 0));
    buffer_free(&file);
}

static void parts_cover_the_movie_and_none_is_a_stub(void **state) {
    (void)state;
    for (Parts cut = {"", 1, 1}; cut.length <= 7; cut.length++) {
        for (cut.frames = 1; cut.frames <= 30; cut.frames++) {
            int64_t frame = 0;
            for (int64_t index = 0; index < part_count(&cut); index++) {
                int64_t frames = part_frames(&cut, index);
                assert_true(frames == cut.frames || 2 * frames >= cut.length);
                assert_true(2 * frames <= 3 * cut.length);
                for (; frames > 0; frames--)
                    assert_int_equal(part_holding(&cut, frame++), index);
            }
            assert_int_equal(frame, cut.frames);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(parts_cover_the_movie_and_none_is_a_stub),
                                       scratch_test(packets_come_back_on_the_movies_clock),
                                       scratch_test(any_damage_is_found)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
