# The documents that are installed, and the Debian package: `cpack` in the build folder.

install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
# Side by side as in the source, so that the manual's links hold.
install(DIRECTORY docs examples scenarios DESTINATION ${CMAKE_INSTALL_DOCDIR}
  PATTERN build EXCLUDE PATTERN results EXCLUDE)
install(DIRECTORY scripts DESTINATION ${CMAKE_INSTALL_DOCDIR} USE_SOURCE_PERMISSIONS
  FILES_MATCHING PATTERN reproduce*)

if(NOT CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The skysim authors" CACHE STRING "The package's maintainer")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "liblapacke-dev, libopenblas-dev") # for static linking

if(SKYSIM_SIMULATOR)
  set(CPACK_PACKAGE_DESCRIPTION
"Simulates tracking control that learns what its model misses: Monte Carlo
trials, live error plots and gain tuning, on plants given as formulas or URDF.
Includes the C libraries that run the same learner and controller on a robot.")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "fonts-inter | fonts-dejavu-core")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "fonts-inter, fonts-dejavu-core")
  string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", jq") # for scripts/reproduce
  if(TARGET skysim-mpi)
    # Only the module that a launcher's ranks load links MPI. A local shlibs file, which names no
    # package for those libraries, keeps dpkg-shlibdeps from making them a need.
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", openmpi-bin")
    set(shlibs "")
    foreach(name ${MPI_C_LIB_NAMES})
      file(REAL_PATH ${MPI_${name}_LIBRARY} library)
      if(library MATCHES "/(lib[^/]+)\\.so\\.([0-9]+)")
        string(APPEND shlibs "${CMAKE_MATCH_1} ${CMAKE_MATCH_2}\n")
      endif()
    endforeach()
    set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_BINARY_DIR}/optional-mpi.cmake)
    file(WRITE ${CPACK_PRE_BUILD_SCRIPTS}
      "file(WRITE \${CPACK_TEMPORARY_DIRECTORY}/debian/shlibs.local \"${shlibs}\")\n")
  endif()
else()
  set(CPACK_PACKAGE_NAME libskysim)
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Streaming Gaussian-process learning for robot control")
  set(CPACK_PACKAGE_DESCRIPTION "The learners and the controller of skysim, without its simulator.")
  set(CPACK_DEBIAN_PACKAGE_CONFLICTS skysim)
endif()

include(CPack)
