orrery_core_sources()
