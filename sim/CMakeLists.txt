sky_library(sky_sim)
target_link_libraries(sky_sim
  PUBLIC sky_controllers sky_fit sky_io
  PRIVATE Sundials)

# CVODE spends a third of its time in these loops, which -O2 does not vectorise.
set_source_files_properties(solver/vector.c PROPERTIES COMPILE_OPTIONS -O3)
