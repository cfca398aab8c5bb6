# These tests also run the program.
foreach(name viz_app viz_threads viz_window)
  add_dependencies(${name} skysim)
endforeach()
target_compile_definitions(viz_window PRIVATE
  HAS_WINDOW=$<AND:$<BOOL:${SKYSIM_WINDOW}>,$<BOOL:${SDL2_FOUND}>>)
