// Animated WebP. It is put together here because libavformat lays each frame over the last, which would then show
// through whatever is transparent.
#pragma once

#include "media/movie/movie.h"

// From parts that hold still WebP files.
bool webp_join(const Movie *movie, PartReader *reader, struct AVPacket *packet, Draft *draft, Report *report);
