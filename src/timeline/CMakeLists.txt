target_sources(orrery_core PRIVATE
  clock.c cubic.c ease.c formula.c formula_functions.c formula_parse.c keys.c path.c track.c)
