# A toolchain file for 64-bit ARM, with Debian's cross compiler. ARM_ROOT, from the environment,
# is a folder that holds the target's libraries, such as a copy of the robot's file system.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

set(root $ENV{ARM_ROOT})
set(folder ${root}/usr/lib/aarch64-linux-gnu)
set(libraries ${folder}:${folder}/blas:${folder}/lapack:${root}/lib/aarch64-linux-gnu)
set(CMAKE_LIBRARY_PATH ${folder} ${folder}/blas ${folder}/lapack)
set(CMAKE_C_FLAGS_INIT
  "-idirafter ${root}/usr/include/aarch64-linux-gnu -idirafter ${root}/usr/include")
set(CMAKE_EXE_LINKER_FLAGS_INIT -Wl,-rpath-link,${libraries})
set(CMAKE_SHARED_LINKER_FLAGS_INIT "-L${folder}/blas -Wl,-rpath-link,${libraries}")
set(ENV{PKG_CONFIG_LIBDIR} ${folder}/pkgconfig)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${root})
set(CMAKE_CROSSCOMPILING_EMULATOR
  qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=${libraries})
