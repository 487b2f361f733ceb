target_sources(orrery_core PRIVATE buffer.c image.c memory.c pool.c report.c)
