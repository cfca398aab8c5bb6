sky_library(sky_controllers .)
target_link_libraries(sky_controllers PUBLIC sky_core)
