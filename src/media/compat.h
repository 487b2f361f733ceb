// All that differs between the versions of FFmpeg that orrery builds with, 4.3 and later.
#pragma once

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/channel_layout.h>

// What an AVIOContext's write callback is given.
#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t *WrittenBytes;
#else
typedef uint8_t *WrittenBytes;
#endif

// The member of AVFormatContext that closes what io_open opened, and that callback's type.
#if LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(59, 10, 100)
#define IO_CLOSE io_close2
typedef int IoCloseResult;
#else
#define IO_CLOSE io_close
typedef void IoCloseResult;
#endif

// The layout that the JPEG encoder takes.
#if LIBAVCODEC_VERSION_MAJOR >= 59
#define JPEG_LAYOUT "yuv444p"
#else
#define JPEG_LAYOUT "yuvj444p"
#endif

// `sound` points to an AVFrame, an AVCodecContext or an AVCodecParameters.
#if LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(57, 28, 100)
#define CHANNEL_COUNT(sound) ((sound)->ch_layout.nb_channels)
#define HAS_CHANNEL_LAYOUT(sound) ((sound)->ch_layout.order != AV_CHANNEL_ORDER_UNSPEC)
#define SET_USUAL_CHANNELS(sound, count) av_channel_layout_default(&(sound)->ch_layout, count)
#define COPY_CHANNELS(sound, from) av_channel_layout_copy(&(sound)->ch_layout, &(from)->ch_layout)
#else
#define CHANNEL_COUNT(sound) ((sound)->channels)
#define HAS_CHANNEL_LAYOUT(sound) ((sound)->channel_layout != 0)
#define SET_USUAL_CHANNELS(sound, count) \
    ((sound)->channels = (count), (sound)->channel_layout = av_get_default_channel_layout((sound)->channels))
#define COPY_CHANNELS(sound, from) \
    ((sound)->channels = (from)->channels, (sound)->channel_layout = (from)->channel_layout, 0)
#endif
