orrery_unit_test(library test_library.c)
