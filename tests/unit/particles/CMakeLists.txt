orrery_unit_test(number test_number.c)
