// YAML as people type it: mends what has one meaning, and reports what YAML would misread or explain badly.
#pragma once

#include "load/core/node.h"

// Stands in the mended text for a value that has been reported.
#define TIDY_BROKEN "\xef\xbf\xbc"

// The document's text from byte `start` on, with everything in the same line and column as before. It is in `room` if
// anything was mended. NULL where parsing it would be pointless.
const char *tidy_yaml(Loader *loader, const Document *document, size_t start, Buffer *room);
