#pragma once

#include "system/paths.h"
