orrery_unit_test(pose test_pose.c)
