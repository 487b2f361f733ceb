// Works round a fault in libavcodec's reading of OpenEXR files.
#pragma once

#include <stddef.h>
#include <stdint.h>

// libavcodec 5.1 gives the square of each colour of a file with DWA compression and float channels, which is what
// Blender's own panoramas are. DWA stores such colours as halves whatever the header says, and those are read rightly,
// so this makes the header say half. Returns the length, which stays.
size_t exr_relabel_dwa(uint8_t *file, size_t length);
