orrery_unit_test(base test_base.c)
