# Which GPUs a build is for. An architecture is a number, such as 75.

# This machine's GPUs that graphmr supports.
function(graphmr_list_gpus result)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
    OUTPUT_VARIABLE printed RESULT_VARIABLE failed ERROR_QUIET)
  set(gpus "")
  if(NOT failed)
    string(REGEX MATCHALL "[0-9]+\\.[0-9]" capabilities "${printed}")
    foreach(capability IN LISTS capabilities)
      string(REPLACE "." "" gpu ${capability})
      if(gpu GREATER_EQUAL 75)
        list(APPEND gpus ${gpu})
      endif()
    endforeach()
  endif()
  set(${result} "${gpus}" PARENT_SCOPE)
endfunction()

# A value for CMAKE_CUDA_ARCHITECTURES, from those that nvcc knows. A GPU that it does not know gets
# the latest before it, whose PTX the driver compiles. With no GPU, there is real code for each
# generation, and sm_75's PTX for any other.
function(graphmr_choose_architectures result gpus known)
  list(SORT known COMPARE NATURAL)
  set(chosen "")
  foreach(gpu IN LISTS gpus)
    foreach(architecture IN LISTS known)
      if(architecture LESS_EQUAL gpu)
        set(latest ${architecture})
      endif()
    endforeach()
    list(APPEND chosen ${latest})
  endforeach()
  if(NOT chosen)
    set(chosen 75)
    foreach(architecture 80 90 100 120)
      if(architecture IN_LIST known)
        list(APPEND chosen ${architecture}-real)
      endif()
    endforeach()
  endif()
  list(REMOVE_DUPLICATES chosen)
  set(${result} "${chosen}" PARENT_SCOPE)
endfunction()

# Why there is no toolkit to use, and what to do. `version` is empty if `nvcc` did not work.
function(graphmr_advise_on_toolkit result nvcc version)
  set(install "Install NVIDIA's CUDA toolkit (the package cuda-toolkit, from \
https://developer.nvidia.com/cuda-downloads) in a version from 12.0 to the one that nvidia-smi \
shows, or name its nvcc in CUDACXX.")
  if(version)
    set(cause "its nvcc is version ${version}. ${install}")
  elseif(nvcc)
    set(cause "${nvcc} cannot compile a test program. It needs a C++ compiler. If that is too new \
for it, install an older one, such as g++-12, and name that in CUDAHOSTCXX.")
  else()
    set(cause "there is no nvcc. ${install}")
  endif()
  set(${result} "${cause}" PARENT_SCOPE)
endfunction()
