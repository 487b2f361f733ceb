orrery_unit_test(number test_number.c)
foreach(topic formats tables playing look)
  orrery_unit_test(particle_${topic} test_${topic}.c stage.c)
endforeach()
