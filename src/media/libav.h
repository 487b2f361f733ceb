// What every use of libav needs: its messages kept off the terminal, and files that it does not open itself.
#pragma once

#include "base/report.h"
#include "media/compat.h"

// Call before using libav. From then on its log is kept for the three functions below; this forgets the thread's share.
void libav_listen(void);

// The first error that libav logged on this thread since libav_listen, or else the code's meaning.
const char *libav_reason(int code);

bool libav_logged_error(void);

// An encoder's warning that it ignored an option, or NULL.
const char *libav_ignored_option(void);

// Reads or writes from the start of an open file, at a position of its own. The descriptor stays the caller's.
AVIOContext *libav_io_open(int descriptor, bool writing);
void libav_io_close(AVIOContext **io);
