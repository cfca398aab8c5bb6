sky_library(sky_io)
target_link_libraries(sky_io
  PUBLIC sky_core Threads::Threads
  PRIVATE PkgConfig::YAML PkgConfig::MATIO PkgConfig::EXPAT PkgConfig::ZLIB)
