pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
target_link_libraries(orrery_core PUBLIC PkgConfig::YAML)
orrery_core_sources()
