#include "media/encode/codecs.h"

#include <strings.h>

#include "base/memory.h"
#include "media/compat.h"

const FileFormat file_formats[FORMAT_COUNT] = {
    [FORMAT_MP4] = {".mp4", ".m4v", .movie = true, .muxer = "mp4", .muxer_options = "movflags=+faststart+write_colr",
                    .sound_encoders = {"aac"}},
    [FORMAT_MKV] = {".mkv", .movie = true, .muxer = "matroska", .muxer_options = "cues_to_front=1",
                    .sound_encoders = {"libopus", "aac"}},
    [FORMAT_MOV] = {".mov", .movie = true, .muxer = "mov", .muxer_options = "movflags=+faststart+write_colr",
                    .sound_encoders = {"aac"}},
    [FORMAT_WEBM] = {".webm", .movie = true, .muxer = "webm", .muxer_options = "cues_to_front=1",
                     .sound_encoders = {"libopus", "libvorbis"}},
    [FORMAT_GIF] = {".gif", .movie = true, .muxer = "gif", .muxer_options = "loop=0", .fastest = 50},
    [FORMAT_WEBP] = {".webp", .movie = true, .fastest = 90},
    [FORMAT_APNG] = {".apng", .movie = true, .fastest = 90},
    [FORMAT_FSF] = {".fsf", .movie = true, .image = true},
    [FORMAT_PNG] = {".png", .image = true},
    [FORMAT_JPEG] = {".jpg", ".jpeg", .image = true},
    [FORMAT_TIFF] = {".tiff", ".tif", .image = true},
    [FORMAT_PPM] = {".ppm", .image = true},
    [FORMAT_EXR] = {".exr", .image = true},
};

const int depth_bits[DEPTH_COUNT] = {8, 10, 16, 32};

const char *const preset_names[SPEED_PRESETS] = {"ultrafast", "superfast", "veryfast", "faster",   "fast",
                                                 "medium",    "slow",      "slower",   "veryslow", "placebo"};

int preset_index(const char *name) {
    for (int k = 0; k < SPEED_PRESETS; k++)
        if (!strcasecmp(name, preset_names[k]))
            return k;
    return -1;
}

#define IN(format) (1U << FORMAT_##format)
#define BY_QUALITY(draft, good, best) \
    { [QUALITY_DRAFT] = (draft), [QUALITY_GOOD] = (good), [QUALITY_BEST] = (best) }

const Codec codecs[] = {
    {.name = "h264",
     .alias = "avc",
     .encoder = "libx264",
     .formats = IN(MP4) | IN(MKV) | IN(MOV),
     .layouts = {"yuv420p", "yuv420p10"},
     .even = true,
     // Left to suit the processor, x264 reads stale memory on AVX-512, and no two runs give the same frames.
     .options = "x264-params=stitchable=1:cpu-independent=1",
     .quality_options = BY_QUALITY("preset=ultrafast crf=23", "preset=veryfast crf=18", "preset=slow crf=15 aq-mode=3"),
     .highest_crf = 51,
     .preset_option = "preset"},
    {.name = "h264",
     .alias = "avc",
     .encoder = "libopenh264",
     .formats = IN(MP4) | IN(MKV) | IN(MOV),
     .layouts = {"yuv420p"},
     .even = true,
     .options = "b=100M",
     .quality_options = BY_QUALITY("qmin=24 qmax=28", "qmin=18 qmax=22", "qmin=14 qmax=18")},
    {.name = "vp9",
     .encoder = "libvpx-vp9",
     .formats = IN(WEBM) | IN(MP4) | IN(MKV),
     .alpha_formats = IN(WEBM),
     .layouts = {"yuv420p", "yuv420p10"},
     .alpha_layouts = {"yuva420p"},
     .options = "b=0 row-mt=1 lag-in-frames=0", // frames held back would be encoded in one call that cannot be stopped
     .alpha_options = "auto-alt-ref=0",
     .quality_options =
         BY_QUALITY("deadline=realtime cpu-used=8 crf=32", "deadline=realtime cpu-used=6 crf=20", "cpu-used=2 crf=16"),
     .good_deep_options = "cpu-used=4 crf=20",
     .highest_crf = 63,
     .preset_option = "cpu-used",
     .preset_digits = "8765432100"},
    {.name = "hevc",
     .alias = "h265",
     .encoder = "libx265",
     .formats = IN(MP4) | IN(MKV) | IN(MOV),
     .layouts = {"yuv420p", "yuv420p10"},
     .even = true,
     .options = "x265-params=log-level=none:info=0",
     .quality_options = BY_QUALITY("preset=ultrafast crf=26", "preset=veryfast crf=20", "preset=slow crf=16"),
     .highest_crf = 51,
     .preset_option = "preset"},
    // SVT-AV1 is quicker, but it prints on the terminal, and run by root it makes its caller a real-time thread.
    {.name = "av1",
     .encoder = "libaom-av1",
     .formats = IN(WEBM) | IN(MP4) | IN(MKV),
     .layouts = {"yuv420p", "yuv420p10"},
     .options = "b=0 row-mt=1 strict=experimental", // as libaom 1 is held to be
     .quality_options =
         BY_QUALITY("usage=realtime cpu-used=8 crf=32", "usage=realtime cpu-used=7 crf=18", "cpu-used=5 crf=16"),
     .good_deep_options = "usage=realtime cpu-used=6 crf=18",
     .highest_crf = 63,
     .preset_option = "cpu-used",
     .preset_digits = "8876543210"},
    {.name = "av1",
     .encoder = "libsvtav1",
     .formats = IN(WEBM) | IN(MP4) | IN(MKV),
     .layouts = {"yuv420p", "yuv420p10"},
     .even = true,
     .quality_options = BY_QUALITY("preset=12 crf=32", "preset=9 crf=22", "preset=5 crf=16"),
     .highest_crf = 63,
     .preset_option = "preset",
     .preset_digits = "9987654321"},
    {.name = "mpeg4",
     .encoder = "mpeg4",
     .formats = IN(MP4) | IN(MKV) | IN(MOV),
     .layouts = {"yuv420p"},
     .even = true,
     .options = "flags=+qscale qmin=1",
     .quality_options = BY_QUALITY("global_quality=472", "global_quality=236", "global_quality=118")},
    {.name = "prores",
     .encoder = "prores_ks",
     .formats = IN(MOV) | IN(MKV),
     .alpha_formats = IN(MOV),
     .layouts = {[DEPTH_10] = "yuv422p10"},
     .alpha_layouts = {[DEPTH_10] = "yuva444p10"},
     .usual_depth = DEPTH_10,
     .even = true,
     .options = "vendor=apl0",
     .alpha_options = "profile=4444",
     .quality_options = BY_QUALITY("profile=lt", "profile=hq", "profile=hq")},
    {.name = "ffv1",
     .encoder = "ffv1",
     .formats = IN(MKV),
     .layouts = {"bgr0", "gbrp10", "gbrp16"},
     .options = "level=3 g=1"},
    {.name = "webp",
     .encoder = "libwebp",
     .formats = IN(WEBP),
     .alpha_formats = IN(WEBP),
     .layouts = {"rgb32"},
     .alpha_layouts = {"rgb32"},
     .longest_side = 16383,
     .quality_options = BY_QUALITY("quality=75 compression_level=0", "quality=90 compression_level=3",
                                   "quality=98 compression_level=5")},
    {.name = "jpeg",
     .encoder = "mjpeg",
     .formats = IN(JPEG),
     .layouts = {JPEG_LAYOUT},
     .options = "flags=+qscale qmin=1",
     .quality_options = BY_QUALITY("global_quality=472", "global_quality=236", "global_quality=118")},
    {.name = "tiff",
     .encoder = "tiff",
     .formats = IN(TIFF),
     .alpha_formats = IN(TIFF),
     .layouts = {"rgb24", [DEPTH_16] = "rgb48"},
     .alpha_layouts = {"rgba", [DEPTH_16] = "rgba64"},
     .options = "compression_algo=lzw"},
    {.name = "exr",
     .encoder = "exr",
     .formats = IN(EXR),
     .alpha_formats = IN(EXR),
     .layouts = {[DEPTH_16] = "gbrpf32", "gbrpf32"},
     .alpha_layouts = {[DEPTH_16] = "gbrapf32", "gbrapf32"},
     .usual_depth = DEPTH_32,
     .quality_options = BY_QUALITY("compression=none", "compression=zip16", "compression=zip16")},
    {.name = "png",
     .formats = IN(PNG) | IN(APNG),
     .alpha_formats = IN(PNG) | IN(APNG),
     .layouts = {"rgb24", [DEPTH_16] = "rgb48"},
     .alpha_layouts = {"rgba", [DEPTH_16] = "rgba64"}},
    {.name = "gif", .formats = IN(GIF), .alpha_formats = IN(GIF), .layouts = {"rgb24"}, .alpha_layouts = {"rgba"}},
    {.name = "ppm", .formats = IN(PPM), .layouts = {"rgb24", [DEPTH_16] = "rgb48"}},
    {.name = "fsf", .formats = IN(FSF), .alpha_formats = IN(FSF), .layouts = {"rgba"}, .alpha_layouts = {"rgba"}},
};

const size_t codec_count = COUNT_OF(codecs);
