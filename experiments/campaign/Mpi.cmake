# MPI is linked only into skysim-mpi.so, which the program loads when a launcher has started it.

set(module_folder ${CMAKE_INSTALL_LIBDIR}/skysim)
file(RELATIVE_PATH from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/skysim)
set_source_files_properties(campaign/mpi.c PROPERTIES
  COMPILE_DEFINITIONS SKYSIM_MODULE_FOLDER="${from_program}")
target_link_libraries(sky_experiments PUBLIC ${CMAKE_DL_LIBS})

if(SKYSIM_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(SKYSIM_MPI AND MPI_C_FOUND)
  add_library(skysim-mpi MODULE campaign/mpi/module.c)
  sky_strict(skysim-mpi)
  target_link_libraries(skysim-mpi PRIVATE MPI::MPI_C)
  set_target_properties(skysim-mpi PROPERTIES
    PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH_USE_LINK_PATH ON)
  add_dependencies(sky_experiments skysim-mpi)
  install(TARGETS skysim-mpi LIBRARY DESTINATION ${module_folder})
endif()
