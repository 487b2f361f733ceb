orrery_unit_test(canvas test_canvas.c)
orrery_unit_test(overlay test_overlay.c)
orrery_unit_test(ticks test_ticks.c)
