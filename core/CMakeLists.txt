sky_library(sky_core . simd skygp compact baselines)
target_link_libraries(sky_core PUBLIC PkgConfig::LAPACKE PkgConfig::BLAS m)

if(SKYSIM_SIMULATOR)
  sky_library(sky_fit fit)
  target_link_libraries(sky_fit PUBLIC sky_core PRIVATE PkgConfig::NLOPT)
endif()
