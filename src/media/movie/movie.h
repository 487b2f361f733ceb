// Encodes a movie in parts, and joins the parts into its file.
#pragma once

#include "media/encode/encoding.h"
#include "media/movie/part.h"

// What it points to must outlive the functions' use of it.
typedef struct {
    const Encoding *encoding;
    const char *folder; // for drafts
    Parts parts;
    double seconds;    // to the end of the last frame
    const char *sound; // a path, or NULL
    double sound_start;
} Movie;

// One thread at a time.
typedef struct MovieEncoder MovieEncoder;

MovieEncoder *movie_encoder_create(const Movie *movie, Report *report);

// Drops a part that is not finished.
void movie_encoder_destroy(MovieEncoder *encoder);

// Takes the frames of a part in order, and parts in any order. Each part is saved as its last frame comes.
bool movie_encode(MovieEncoder *encoder, int64_t frame, Image *image, Report *report);

// Refuses a sound that could not be joined in.
bool movie_check_sound(const Encoding *encoding, const char *path, Report *report);

// Publishes the movie under the encoding's name.
bool movie_join(const Movie *movie, Report *report);
