target_sources(orrery_core PRIVATE curves.c overhead.c page.c plot.c sheet.c)
