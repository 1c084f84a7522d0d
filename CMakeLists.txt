cmake_minimum_required(VERSION 3.24)

file(STRINGS include/graphmr/graphmr.h version_line REGEX "^#define GMR_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(graphmr VERSION ${version} DESCRIPTION "MapReduce for graphs, on a GPU or the CPU"
  LANGUAGES C)

option(GRAPHMR_CUDA "Build the CUDA back end, if there is a toolkit" ON)
option(GRAPHMR_MPI "Build the MPI module, if there is an MPI" ON)
option(GRAPHMR_TESTS "Build the tests" OFF)
option(GRAPHMR_BENCH "Build the benchmarks of the primitives" OFF)
option(GRAPHMR_FUZZ "Build the fuzzers (needs Clang)" OFF)
option(GRAPHMR_WERROR "Treat warnings as errors" OFF)
set(GRAPHMR_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Flags.cmake)
include(cmake/Cuda.cmake)

set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(EXPAT REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
find_path(ARCHIVE_INCLUDE_DIR archive.h REQUIRED) # the library is loaded on demand

file(RELATIVE_PATH library_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH headers_from_library ${CMAKE_INSTALL_FULL_LIBDIR}
  ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(library_folder ${PROJECT_BINARY_DIR}/${library_from_prefix})

# Compiled jobs are cached under a hash of the headers that they were compiled with.
file(GLOB_RECURSE public_headers CONFIGURE_DEPENDS include/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${public_headers})
foreach(header IN LISTS public_headers)
  file(SHA1 ${header} hash)
  string(SHA1 headers_hash "${headers_hash}${hash}")
endforeach()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS base/*.c graphs/*.c kernels/*.c host/*.c)
list(FILTER core_sources EXCLUDE REGEX "/host/(cli|mpi)/[^/]*$")
if(CMAKE_CUDA_COMPILER)
  list(FILTER core_sources EXCLUDE REGEX "/kernels/cuda/absent.c$")
endif()

add_library(graphmr_core OBJECT ${core_sources})
target_include_directories(graphmr_core PUBLIC ${PROJECT_SOURCE_DIR} include
  PRIVATE ${XXHASH_INCLUDE_DIR} ${ARCHIVE_INCLUDE_DIR})
target_compile_definitions(graphmr_core
  PRIVATE $<$<BOOL:${CMAKE_CUDA_COMPILER}>:GMR_LINKED_KERNELS>)
target_link_libraries(graphmr_core PUBLIC OpenMP::OpenMP_C Threads::Threads ZLIB::ZLIB
  PkgConfig::ZSTD BZip2::BZip2 LibLZMA::LibLZMA EXPAT::EXPAT m ${CMAKE_DL_LIBS})
set_target_properties(graphmr_core PROPERTIES C_VISIBILITY_PRESET hidden)
set_source_files_properties(base/cluster.c
  PROPERTIES COMPILE_DEFINITIONS GMR_MPI_MODULE="graphmr/mpi-${version}.so")
set_property(SOURCE host/jobs/compiler.c PROPERTY COMPILE_DEFINITIONS
  GMR_HEADERS="${headers_from_library}" GMR_HEADERS_HASH="${headers_hash}")
set_property(SOURCE host/jobs/nvcc.c kernels/cuda/absent.c PROPERTY COMPILE_DEFINITIONS
  GMR_NVCC="${nvcc_path}" GMR_IN_WHEEL=$<BOOL:${SKBUILD}>)

# The library finds its headers and modules relative to itself, so the build tree is laid out as an
# installation is.
function(graphmr_add_library target folder)
  add_library(${target} SHARED)
  target_link_libraries(${target} PRIVATE graphmr_core)
  target_link_options(${target} PRIVATE
    -Wl,--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME graphmr
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LIBRARY_OUTPUT_DIRECTORY
    ${folder})
  cmake_path(SET headers NORMALIZE ${folder}/${headers_from_library})
  file(MAKE_DIRECTORY ${headers})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include/graphmr ${headers}/graphmr SYMBOLIC)
endfunction()

graphmr_add_library(graphmr ${library_folder})
add_library(graphmr::graphmr ALIAS graphmr)
target_include_directories(graphmr INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
if(CMAKE_CUDA_COMPILER)
  graphmr_add_cuda_objects(graphmr_cuda "${CMAKE_CUDA_ARCHITECTURES}")
  # Both runtimes are linked in, so that the library loads where there is no toolkit, and quickly.
  target_link_libraries(graphmr PRIVATE graphmr_cuda CUDA::cudart_static)
  target_link_options(graphmr PRIVATE -static-libstdc++)
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS host/cli/*.c)
list(FILTER cli_sources EXCLUDE REGEX "/manual.c$")
add_library(graphmr_cli OBJECT ${cli_sources})
target_include_directories(graphmr_cli PUBLIC ${PROJECT_SOURCE_DIR} include)
add_executable(graphmr_command)
target_link_libraries(graphmr_command PRIVATE graphmr_cli graphmr m)
set_target_properties(graphmr_command PROPERTIES OUTPUT_NAME graphmr)

if(GRAPHMR_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()

function(graphmr_add_mpi_module target folder)
  add_library(${target} MODULE ${PROJECT_SOURCE_DIR}/host/mpi/module.c)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${target} PRIVATE MPI::MPI_C)
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME mpi-${version}
    C_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${folder}/graphmr)
endfunction()

if(GRAPHMR_MPI AND MPI_C_FOUND)
  graphmr_add_mpi_module(graphmr_mpi ${library_folder})
  add_dependencies(graphmr_command graphmr_mpi)
else()
  message(STATUS "graphmr: building without MPI")
endif()

include(cmake/Install.cmake)

if(CMAKE_CUDA_COMPILER)
  add_subdirectory(tests/simulator EXCLUDE_FROM_ALL)
endif()
if(GRAPHMR_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(GRAPHMR_BENCH)
  add_subdirectory(bench)
endif()
if(GRAPHMR_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
