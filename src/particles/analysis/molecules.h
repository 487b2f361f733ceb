// Works out what a topology's atoms make up: substances, molecules and chains.
#pragma once

#include "particles/model/topology.h"

// `snapshot` has the topology's atoms, and `elements` their atomic numbers or is NULL. Bonds that the file does not
// list are guessed from its distances.
bool topology_analyze(Topology *topology, const Snapshot *snapshot, const double *elements, Report *report);
