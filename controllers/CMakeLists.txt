sky_library(sky_controllers)
target_link_libraries(sky_controllers PUBLIC sky_core)

# Pairing up the three numbers of a vector costs more in shuffles than it saves.
set_source_files_properties(dynamics/dynamics.c dynamics/kinematics.c PROPERTIES
  COMPILE_OPTIONS -fno-tree-slp-vectorize)
