// Decodes a sound file into one unbroken run of samples from its time 0. Silence stands in for a late start, a gap or
// a damaged stretch, so that what follows keeps its time.
#pragma once

#include "media/libav.h"

typedef struct SoundFile SoundFile;

// Refuses a file with no sound that can be decoded. The path must outlive it.
SoundFile *sound_file_open(const char *path, Place asked, Report *report);
void sound_file_close(SoundFile *file);

bool sound_file_is_mono(const SoundFile *file);

// The frame lasts until the next call, and is NULL after the last. Its rate and channels may change at any time.
bool sound_file_read(SoundFile *file, const AVFrame **frame, Report *report);

// Reports why the file cannot be used, and returns false.
bool sound_file_refuse(const SoundFile *file, const char *reason, Report *report);
