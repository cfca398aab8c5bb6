sky_library(sky_core EXCEPT fit)
target_link_libraries(sky_core PUBLIC PkgConfig::LAPACKE PkgConfig::BLAS m)

if(SKYSIM_SIMULATOR OR SKYSIM_TESTS)
  add_subdirectory(fit)
endif()
