if(CMAKE_CUDA_COMPILER)
  add_subdirectory(simulator)
endif()
