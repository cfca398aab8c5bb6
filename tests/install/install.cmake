# The test installs this build, and compiles programs against it as the libraries were compiled.
add_dependencies(install_installed skysim manual)
foreach(library skysim skysim-fit skysim-sim)
  add_dependencies(install_installed ${library}-library ${library}-static-library)
endforeach()
set(sanitize "")
if(SKYSIM_SANITIZE)
  set(sanitize -fsanitize=${SKYSIM_SANITIZE})
endif()
target_compile_definitions(install_installed PRIVATE CMAKE="${CMAKE_COMMAND}"
  LIBDIR="${CMAKE_INSTALL_LIBDIR}" C_COMPILER="${CMAKE_C_COMPILER}" SANITIZE="${sanitize}")
