pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
target_link_libraries(orrery_core PUBLIC PkgConfig::YAML)
target_sources(orrery_core PRIVATE
  document.c index.c keys_file.c keys_scene.c labels.c literal.c load.c loader.c mesh.c meshes.c node.c obj.c
  objects.c override.c placement.c ray.c reference.c schema.c section.c start.c surfaces.c synonyms.c tidy.c value.c
  words.c yaml.c)
