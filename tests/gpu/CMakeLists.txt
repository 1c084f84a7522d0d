# What runs on the simulator: its own tests, and the back end's.

add_executable(simulator_tests planted_test.cu cub_test.cu)
target_link_libraries(simulator_tests PRIVATE gpusim GTest::gmock_main)
set_target_properties(simulator_tests PROPERTIES CUDA_ARCHITECTURES 75-virtual)
gtest_discover_tests(simulator_tests NO_PRETTY_VALUES PROPERTIES LABELS simulator)

include(${PROJECT_SOURCE_DIR}/cmake/Jobs.cmake)
set(GRAPHMR_NVCC ${CMAKE_CUDA_COMPILER})
set(GRAPHMR_JOB_ARCHITECTURES 75)
add_executable(simulated_tests counts_test.cc failure_test.cc)
graphmr_add_job(simulated_tests word_count ${PROJECT_SOURCE_DIR}/examples/word_count.c)
graphmr_add_job(simulated_tests reverse_links ${PROJECT_SOURCE_DIR}/examples/reverse_links.c)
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
