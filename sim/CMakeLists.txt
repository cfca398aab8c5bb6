sky_library(sky_sim campaign expr general io loop mechanical pilot plant reference robot scenario solver stream table tune)
target_link_libraries(sky_sim
  PUBLIC sky_controllers sky_fit Threads::Threads
  PRIVATE Sundials MuJoCo PkgConfig::YAML PkgConfig::MATIO PkgConfig::EXPAT
          PkgConfig::NLOPT PkgConfig::ZLIB)
