#pragma once

#include "media/movie/movie.h"

// Makes a GIF, with one palette fitted to the whole movie, from parts that hold PNG files.
bool gif_join(const Movie *movie, Draft *draft, Report *report);
