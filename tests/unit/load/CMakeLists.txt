orrery_unit_test(text test_text.c)
orrery_unit_test(load_keyframes test_keyframes.c loading.c)
orrery_unit_test(load_layers test_layers.c loading.c)
orrery_unit_test(load_meshes test_meshes.c loading.c)
orrery_unit_test(load_ray test_ray.c loading.c)

# After a change to the key tables: build/tests/unit/load/write_reference > docs/reference.md
add_executable(write_reference write_reference.c)
target_link_libraries(write_reference PRIVATE orrery_core)
add_test(NAME unit.reference_is_current
  COMMAND sh -c "\"$0\" | diff \"$1\" -" $<TARGET_FILE:write_reference> ${PROJECT_SOURCE_DIR}/docs/reference.md)
