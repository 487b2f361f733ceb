// What the page is told, as JSON. page/server.js has the same shapes as types.
#pragma once

#include "animation/animation.h"

// The longest side of a picture that the page may ask for. A larger movie is shown smaller.
enum { LIVE_LARGEST_SIDE = 4096 };

// Starts zeroed. It keeps only the first few, and warnings cannot crowd out errors.
typedef struct {
    Buffer items; // with commas between
    int count;
} MessageList;

// Suits Report.on_message, with the list as its user.
void message_list_add(void *list, const Message *message);

void describe_messages(const MessageList *list, Buffer *out);
void describe_movie(const Animation *animation, Buffer *out);

int live_full_width(const Animation *animation);
