sky_library(sky_experiments)
target_link_libraries(sky_experiments PUBLIC sky_sim PRIVATE PkgConfig::NLOPT)
