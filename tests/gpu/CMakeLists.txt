# The simulator's own tests, and the CUDA back end's.

function(graphmr_add_simulator_tests target architecture)
  add_executable(${target} ${ARGN} cub_test.cu instructions_test.cu planted_test.cu)
  target_link_libraries(${target} PRIVATE gpusim GTest::gmock_main ${CMAKE_DL_LIBS})
  set_target_properties(${target} PROPERTIES CUDA_ARCHITECTURES ${architecture}-virtual)
endfunction()

graphmr_add_simulator_tests(simulator_tests 75)
gtest_discover_tests(simulator_tests NO_PRETTY_VALUES PROPERTIES LABELS simulator)

include(${PROJECT_SOURCE_DIR}/cmake/Jobs.cmake)
set(GRAPHMR_NVCC ${CMAKE_CUDA_COMPILER})
set(GRAPHMR_JOB_ARCHITECTURES 75)
add_executable(simulated_tests counts_test.cc device_test.cc failure_test.cc)
graphmr_add_job(simulated_tests word_count ${PROJECT_SOURCE_DIR}/examples/word_count.c)
graphmr_add_job(simulated_tests frontiers ${PROJECT_SOURCE_DIR}/tests/jobs/frontiers.c)
graphmr_add_job(simulated_tests folds ${PROJECT_SOURCE_DIR}/tests/jobs/folds.c)
graphmr_add_job(simulated_tests once ${PROJECT_SOURCE_DIR}/tests/jobs/once.c)
graphmr_add_job(simulated_tests reverse_links ${PROJECT_SOURCE_DIR}/examples/reverse_links.c)
target_include_directories(simulated_tests SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(simulated_tests PRIVATE test_support graphmr_core graphmr_simulated_cuda)
gtest_discover_tests(simulated_tests NO_PRETTY_VALUES TEST_PREFIX Simulated.
  TEST_FILTER -*Backend*:SameBytes*
  PROPERTIES LABELS simulator)
add_dependencies(simulated_tests graphmr_simulated) # for the tests of the command
foreach(seed 1 2 3)
  gtest_discover_tests(simulated_tests NO_PRETTY_VALUES TEST_PREFIX Simulated.Seed${seed}.
    TEST_FILTER *Backend*cuda
    PROPERTIES LABELS simulator ENVIRONMENT GPUSIM_SEED=${seed})
endforeach()

# The same tests on sm_80's PTX, where CUB takes other paths. Building this target runs them.
graphmr_add_simulator_tests(simulator_tests_80 80 EXCLUDE_FROM_ALL)
graphmr_add_cuda_objects(graphmr_cuda_80 80-virtual)
set_target_properties(graphmr_cuda_80 PROPERTIES EXCLUDE_FROM_ALL ON)
add_executable(simulated_tests_80 EXCLUDE_FROM_ALL)
target_link_libraries(simulated_tests_80 PRIVATE test_support graphmr_core graphmr_cuda_80 gpusim)
set(on_sm_80 ${CMAKE_COMMAND} -E env GPUSIM_ARCHITECTURE=80)
add_custom_target(test_sm_80 VERBATIM
  COMMAND ${on_sm_80} $<TARGET_FILE:simulator_tests_80>
  COMMAND ${on_sm_80} $<TARGET_FILE:simulated_tests_80> --gtest_filter=*Backend*cuda)

# What scripts/check-gpu runs. It uses the shared library, as a user's program would.
add_executable(gpu_tests large_test.cc)
target_link_libraries(gpu_tests PRIVATE test_support graphmr)
add_test(NAME Simulated.Large COMMAND gpu_tests --gtest_filter=*Large.*)
set_tests_properties(Simulated.Large PROPERTIES LABELS simulator ENVIRONMENT
  "GRAPHMR_TEST_SCALE=5;LD_LIBRARY_PATH=$<TARGET_FILE_DIR:graphmr_simulated>")

add_test(NAME Architectures COMMAND ${CMAKE_COMMAND} -P
  ${CMAKE_CURRENT_SOURCE_DIR}/architectures_test.cmake)
