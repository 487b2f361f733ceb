// The model of an object.
#pragma once

#include "animation/spec/model.h"
#include "load/keys/model.h"

// NULL on failure.
const ModelSpec *read_model(Loader *loader, const ModelDraft *draft, bool material_given);
