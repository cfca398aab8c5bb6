# The libraries for users' programs. Each holds the ones before it, so a program links just one:
#
#   skysim       learners and controllers
#   skysim-fit   also kernel fitting and SSGP
#   skysim-sim   also the simulator
#
# The parts share hidden functions, which separate libraries would have to export. They keep no
# global state, so a program may still hand a learner from one library to another.

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/skysim)
set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)

# sky_flavour(NAME SHARED|STATIC TARGET PART...): one library from the objects of these parts.
function(sky_flavour name kind target)
  list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
  add_library(${target}-library ${kind} ${objects})
  add_library(skysim::${target} ALIAS ${target}-library)
  add_dependencies(${target}-library ${ARGN})
  set_target_properties(${target}-library PROPERTIES
    OUTPUT_NAME ${name} EXPORT_NAME ${target} LINKER_LANGUAGE C
    ARCHIVE_OUTPUT_DIRECTORY lib LIBRARY_OUTPUT_DIRECTORY lib)
  target_include_directories(${target}-library INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  install(TARGETS ${target}-library EXPORT skysim INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endfunction()

# The file finds its prefix from where it lies, so the installation can be moved.
function(sky_pkg_config name description needs)
  file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  list(JOIN needs " " needs)
  configure_file(${CMAKE_CURRENT_LIST_DIR}/skysim.pc.in lib/${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/lib/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

# NEEDS are the linker flags of other libraries; STATIC_NEEDS, those for a wholly static program.
function(sky_public_library name description)
  cmake_parse_arguments(PARSE_ARGV 2 its "" "" "HEADERS;PARTS;NEEDS;STATIC_NEEDS")
  sky_flavour(${name} STATIC ${name}-static ${its_PARTS})
  target_link_libraries(${name}-static-library INTERFACE ${its_NEEDS})

  sky_flavour(${name} SHARED ${name} ${its_PARTS})
  target_link_libraries(${name}-library PRIVATE ${its_NEEDS})
  target_link_options(${name}-library PRIVATE LINKER:--version-script=${exports} LINKER:--as-needed)
  if(NOT SKYSIM_SANITIZE) # clang leaves a sanitizer's functions to the program
    target_link_options(${name}-library PRIVATE LINKER:--no-undefined)
  endif()
  set_target_properties(${name}-library PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LINK_DEPENDS ${exports})

  sky_pkg_config(${name} "${description}" "${its_STATIC_NEEDS}")
  list(TRANSFORM its_HEADERS PREPEND ${PROJECT_SOURCE_DIR}/include/skysim/)
  install(FILES ${its_HEADERS} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/skysim)
endfunction()

set(algebra ${LAPACKE_LDFLAGS} ${BLAS_LDFLAGS} -lm)
set(static_algebra ${LAPACKE_STATIC_LDFLAGS} ${BLAS_STATIC_LDFLAGS} -lm)
# Debian's LAPACK names the Fortran runtime, but not the library that this needs in turn.
find_library(quadmath_LIBRARY quadmath HINTS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
if(quadmath_LIBRARY AND "-lgfortran" IN_LIST static_algebra)
  list(APPEND static_algebra -lquadmath -lm)
endif()

sky_public_library(skysim "Streaming Gaussian-process learners and a tracking controller"
  HEADERS base.h learner.h control.h robot.h
  PARTS sky_core sky_controllers
  NEEDS ${algebra}
  STATIC_NEEDS ${static_algebra})

if(SKYSIM_SIMULATOR)
  sky_public_library(skysim-fit "skysim with kernel fitting and SSGP"
    HEADERS fit.h
    PARTS sky_core sky_controllers sky_fit
    NEEDS ${NLOPT_LDFLAGS} ${algebra}
    STATIC_NEEDS ${NLOPT_STATIC_LDFLAGS} ${static_algebra})

  set(simulation ${Sundials_LDFLAGS} ${YAML_LDFLAGS} ${MATIO_LDFLAGS}
    ${ZLIB_LDFLAGS} ${EXPAT_LDFLAGS} ${NLOPT_LDFLAGS} -pthread)
  sky_public_library(skysim-sim "skysim with its simulator and Monte Carlo campaigns"
    HEADERS sim.h campaign.h
    PARTS sky_core sky_controllers sky_fit sky_io sky_sim sky_experiments
    NEEDS ${simulation} ${algebra}
    STATIC_NEEDS ${simulation} ${static_algebra})
endif()

install(EXPORT skysim NAMESPACE skysim:: FILE skysim-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(lib/skysim-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/lib/skysim-config-version.cmake DESTINATION ${package_folder})
