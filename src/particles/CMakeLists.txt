target_sources(orrery_core PRIVATE ../base/number.c)
