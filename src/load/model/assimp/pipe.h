// Carries an import from the child process to its parent.
#pragma once

#include "load/model/draft/import.h"

typedef struct {
    int descriptor;
    bool sending, failed;
    Arena *arena; // for the arrays that arrive
    Report *report;
} Pipe;

// Each of these sends or receives, so that one function describes both ends. A failure sticks, and only a want of
// memory is reported.
void pipe_bytes(Pipe *pipe, void *bytes, size_t size);
void pipe_text(Pipe *pipe, const char **text);
void pipe_import(Pipe *pipe, Import *import);
