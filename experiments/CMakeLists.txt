sky_library(sky_experiments EXCEPT campaign/mpi)
target_link_libraries(sky_experiments PUBLIC sky_sim PRIVATE PkgConfig::NLOPT)
include(campaign/Mpi.cmake)
