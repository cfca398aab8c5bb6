# These tests also run the program.
foreach(name viz_app viz_threads viz_tuning viz_window)
  add_dependencies(${name} skysim)
endforeach()
target_compile_definitions(viz_helpers PUBLIC
  HAS_WINDOW=$<AND:$<BOOL:${SKYSIM_WINDOW}>,$<BOOL:${SDL2_FOUND}>>)
