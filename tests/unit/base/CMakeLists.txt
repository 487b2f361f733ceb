orrery_unit_test(base test_base.c)
if(NOT ORRERY_TRACER_ONLY)
  orrery_unit_test(library test_library.c)
endif()
