#pragma once

#include "system/draft.h"
