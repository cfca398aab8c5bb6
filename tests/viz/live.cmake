# These tests also run the program.
foreach(name viz_app viz_threads viz_tuning viz_window)
  add_dependencies(${name} skysim)
endforeach()
target_compile_definitions(viz_helpers PUBLIC
  HAS_WINDOW=$<AND:$<BOOL:${SKYSIM_WINDOW}>,$<BOOL:${SDL2_FOUND}>>)
if(SKYSIM_WINDOW AND SDL2_FOUND)
  target_link_libraries(viz_helpers PRIVATE PkgConfig::SDL2)
endif()
