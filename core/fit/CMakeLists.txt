sky_library(sky_fit)
target_link_libraries(sky_fit PUBLIC sky_core PRIVATE PkgConfig::NLOPT)
