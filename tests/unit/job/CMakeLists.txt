orrery_unit_test(faults test_faults.c)
target_link_options(test_faults PRIVATE -Wl,--wrap=pwrite64,--wrap=fsync,--wrap=rename,--wrap=unlink)
orrery_unit_test(job test_job.c)
orrery_unit_test(fingerprint test_fingerprint.c)
