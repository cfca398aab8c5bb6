sky_library(sky_sim)
target_link_libraries(sky_sim
  PUBLIC sky_controllers sky_fit sky_io
  PRIVATE Sundials)
