// Reads the served files with libassimp.
#pragma once

#include "load/model/draft/import.h"

// Fills in the import's model, surfaces and pictures.
//
// libassimp aborts, crashes or never returns on some damaged files, so it runs in a child process, which has limits on
// its time and memory. Such a file is then an error like any other, and a live page outlasts it.
bool import_with_assimp(Import *import);
