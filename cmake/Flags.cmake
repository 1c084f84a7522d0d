# Compiler flags for everything in the project.

# Contracting a * b + c would make the CPU's and the GPU's roundings differ. Arrays of words are
# read as whichever type a round says, which strict aliasing would forbid.
set(host_flags -ffp-contract=off -fno-math-errno -fno-strict-aliasing
  -Wall -Wextra -Wshadow -Wno-missing-field-initializers -Wno-unused-parameter)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND host_flags -mcx16) # 128-bit compare-and-swap
  set_source_files_properties(base/checksum_vector.c PROPERTIES COMPILE_OPTIONS -mavx2)
endif()
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  list(APPEND host_flags --param=max-unswitch-insns=200) # an operator's options leave its loop
endif()
if(GRAPHMR_WERROR)
  list(APPEND host_flags -Werror)
endif()
if(GRAPHMR_SANITIZE)
  set(sanitizer_flags -fsanitize=${GRAPHMR_SANITIZE} -fno-sanitize-recover=all
    -fno-omit-frame-pointer)
  list(APPEND host_flags ${sanitizer_flags})
  add_link_options(${sanitizer_flags})
endif()
if(GRAPHMR_FUZZ)
  list(APPEND host_flags -fsanitize=fuzzer-no-link)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:${host_flags}>")
add_compile_definitions($<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE>)
