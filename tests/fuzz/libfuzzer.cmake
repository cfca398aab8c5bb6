# scripts/fuzz builds and runs this.
if(SKYSIM_SANITIZE MATCHES "fuzzer-no-link")
  add_executable(libfuzzer fuzz/libfuzzer/entry.c)
  target_link_libraries(libfuzzer PRIVATE fuzz_helpers)
  target_link_options(libfuzzer PRIVATE -fsanitize=fuzzer)
endif()
