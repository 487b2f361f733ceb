// The last step of an import.
#pragma once

#include "load/model/draft/import.h"

// Reads the surfaces' pictures, and gives the model its materials. A picture that is missing gets a warning.
bool finish_materials(Import *import);
