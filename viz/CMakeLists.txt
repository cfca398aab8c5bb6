sky_library(sky_viz . chart figures)
target_link_libraries(sky_viz PUBLIC sky_sim PkgConfig::CAIRO)
