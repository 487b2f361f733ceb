target_sources(orrery_core PRIVATE ../base/text.c)
