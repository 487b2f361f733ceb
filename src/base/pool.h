// Worker threads that share out loops.
#pragma once

#include "base/report.h"

typedef struct Pool Pool;

// `worker` is below pool_threads(), and no two calls of one loop that run at once have the same.
typedef void PoolTask(void *context, size_t index, int worker);

// The cores that this process may use, by its affinity mask and its cgroup's quota.
int usable_cores(void);

// `threads` counts the caller; 0 means usable_cores().
Pool *pool_create(int threads, Report *report);
void pool_destroy(Pool *pool);

// A NULL pool stands for the caller alone, here and in pool_for.
int pool_threads(const Pool *pool);

// Calls task for each index below count, and returns when all are done. Several threads may do so at once.
void pool_for(Pool *pool, size_t count, PoolTask *task, void *context);
