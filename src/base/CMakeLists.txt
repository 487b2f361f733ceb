target_sources(orrery_core PRIVATE buffer.c image.c memory.c number.c pool.c report.c text.c)
