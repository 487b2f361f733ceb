// The keyframe format, described from its tables.
#pragma once

#include "base/buffer.h"

// Append the format's JSON Schema, and its reference as Markdown, from the table that the loader itself follows.
void keys_describe_schema(Buffer *out);
void keys_describe_reference(Buffer *out);
