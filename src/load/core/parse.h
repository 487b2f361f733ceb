// The two syntaxes that become trees. Each gives NULL where there is none to go on with.
#pragma once

#include "load/core/node.h"

// YAML or JSON, from byte `start` of the first line on, with aliases and `<<` resolved.
const Node *parse_yaml(Loader *loader, const Document *document, size_t start);

// A .ray scene of either dialect, as the keyframe file that means the same.
const Node *parse_ray(Loader *loader, const Document *document);
