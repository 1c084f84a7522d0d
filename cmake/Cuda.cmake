# Finds the CUDA toolkit. CMAKE_CUDA_COMPILER is left unset if there is none to use.

include(${CMAKE_CURRENT_LIST_DIR}/Gpus.cmake)

set(nvcc_path nvcc)
set(advice_file ${PROJECT_BINARY_DIR}/cuda-advice.txt) # for scripts, which hide what CMake prints
file(REMOVE ${advice_file})
if(GRAPHMR_CUDA)
  graphmr_list_gpus(gpus)
  if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
    find_program(found_nvcc nvcc HINTS ${CUDAToolkit_ROOT} ENV CUDAToolkit_ROOT ENV CUDA_PATH
      PATHS /usr/local/cuda PATH_SUFFIXES bin)
    if(found_nvcc)
      set(ENV{CUDACXX} ${found_nvcc})
    endif()
  endif()
  # NVIDIA's wheels have lib where nvcc looks for lib64, and no libcudart.so for CMake to find.
  string(REGEX MATCH "^(.*/nvidia/cu([0-9]+))/bin/nvcc" from_wheel
    "${CMAKE_CUDA_COMPILER}$ENV{CUDACXX}")
  if(from_wheel)
    set(ENV{LIBRARY_PATH} "${CMAKE_MATCH_1}/lib:$ENV{LIBRARY_PATH}")
    set(CUDA_CUDART ${CMAKE_MATCH_1}/lib/libcudart.so.${CMAKE_MATCH_2} CACHE FILEPATH "")
  endif()
  include(CheckLanguage)
  check_language(CUDA)
endif()
if(GRAPHMR_CUDA AND CMAKE_CUDA_COMPILER)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE nvcc_banner)
  string(REGEX MATCH "release ([0-9.]+)" nvcc_banner "${nvcc_banner}")
  set(nvcc_version ${CMAKE_MATCH_1})
endif()
if(NOT nvcc_version VERSION_GREATER_EQUAL 12.0)
  graphmr_advise_on_toolkit(advice "$ENV{CUDACXX}" "${nvcc_version}")
  if(SKBUILD AND GRAPHMR_CUDA) # wheel_builder.py decides whether to go on without it
    message(FATAL_ERROR "graphmr: the GPU back end cannot be built: ${advice}")
  elseif(gpus)
    set(advice "This machine has an NVIDIA GPU, but this build CANNOT USE IT: ${advice} Then \
delete ${PROJECT_BINARY_DIR}, and build again.")
    file(WRITE ${advice_file} "${advice}\n")
    message(WARNING "graphmr: ${advice}")
  else()
    message(STATUS "graphmr: building without CUDA, which needs a toolkit of version 12.0 or later")
  endif()
  set(CMAKE_CUDA_COMPILER "")
  return()
endif()

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE known)
  string(REGEX MATCHALL "[0-9]+" known "${known}")
  if(NOT gpus AND (GRAPHMR_TESTS OR "$ENV{GRAPHMR_QUICK_BUILD}"))
    set(architectures 75)
  else()
    graphmr_choose_architectures(architectures "${gpus}" "${known}")
  endif()
  message(STATUS "graphmr: building for the CUDA architectures ${architectures}")
  set(CMAKE_CUDA_ARCHITECTURES ${architectures} CACHE STRING "CUDA architectures")
endif()

set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA_RUNTIME_LIBRARY None)
enable_language(CXX CUDA)
find_package(CUDAToolkit REQUIRED)
if(NOT (SKBUILD AND from_wheel)) # pip deletes what it built with
  set(nvcc_path ${CMAKE_CUDA_COMPILER})
endif()

# PTX is left uncompressed, so that the simulator runs the very objects that are shipped.
set(device_flags --fmad=false --no-compress -diag-suppress=177 -Xptxas=--warn-on-spills
  -Xcompiler=-Wall,-Wextra,-Wno-missing-field-initializers,-Wno-unused-parameter)
if(GRAPHMR_WERROR)
  list(APPEND device_flags --Werror=all-warnings -Xcompiler=-Werror)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CUDA>:${device_flags}>")

# A header of operators gets its kernels by being in kernels/ops/.
file(GLOB operators CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/ops/*.h)
list(TRANSFORM operators REPLACE ".*/(.*)" "#include \"kernels/ops/\\1\"")
list(JOIN operators "\n" operators)
file(CONFIGURE OUTPUT operators.cu CONTENT "${operators}\n")

function(graphmr_add_cuda_objects target architectures)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/cuda/*.cu)
  add_library(${target} OBJECT ${sources} ${PROJECT_BINARY_DIR}/operators.cu)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  set_target_properties(${target} PROPERTIES CUDA_ARCHITECTURES "${architectures}"
    CUDA_VISIBILITY_PRESET hidden)
endfunction()
