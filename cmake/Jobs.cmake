# graphmr_add_job(TARGET NAME FILE) builds a job's C file into a target, which can then run it as
#   extern const gmr_program NAME;
# If graphmr has CUDA and nvcc is there, the job also gets kernels for GRAPHMR_JOB_ARCHITECTURES.

# The GPU gets what stands above GMR_MAIN. This file is run as a script to cut that out.
if(CMAKE_SCRIPT_MODE_FILE)
  file(READ ${job} text)
  string(REGEX REPLACE "\n[ \t]*GMR_MAIN.*" "\n" text "${text}")
  # These two are at odds with the macros of detail/math.cuh.
  if(text MATCHES "<tgmath.h>")
    set(prelude "#define GMR_GENERIC_MATH\n")
  elseif(text MATCHES "<complex.h>")
    set(prelude "#include <complex>\n")
  endif()
  file(WRITE ${output} "${prelude}#line 1 \"${job}\"\n${text}")
  return()
endif()

function(graphmr_add_job target name file)
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  if(NOT "C" IN_LIST languages) # CMake would pass over the file in silence
    message(FATAL_ERROR "graphmr_add_job: a job is C, so add C to the languages of project()")
  endif()
  cmake_path(ABSOLUTE_PATH file OUTPUT_VARIABLE job)
  cmake_path(GET job PARENT_PATH folder)
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/${target}_${name})
  set(headers $<TARGET_PROPERTY:graphmr::graphmr,INTERFACE_INCLUDE_DIRECTORIES>)
  file(CONFIGURE OUTPUT ${stem}.c CONTENT "#include \"${job}\"\n")
  target_sources(${target} PRIVATE ${stem}.c)
  set_source_files_properties(${stem}.c PROPERTIES
    COMPILE_DEFINITIONS GMR_PROGRAM=${name}
    COMPILE_OPTIONS "-O3;-ffp-contract=off;-fno-math-errno;-fno-strict-aliasing")
  if(NOT GRAPHMR_NVCC)
    return()
  endif()
  set(targets "")
  foreach(architecture IN LISTS GRAPHMR_JOB_ARCHITECTURES)
    list(APPEND targets -gencode=arch=compute_${architecture},code=compute_${architecture}
                        -gencode=arch=compute_${architecture},code=sm_${architecture})
  endforeach()
  add_custom_command(OUTPUT ${stem}.fatbin DEPENDS ${job} DEPFILE ${stem}.d VERBATIM
    COMMAND ${CMAKE_COMMAND} -Djob=${job} -Doutput=${stem}.cu -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
    COMMAND ${GRAPHMR_NVCC} -fatbin -std=c++20 --no-compress --fmad=false -diag-suppress=177
            ${targets} -I${headers} -I${folder} -MD -MF ${stem}.d -o ${stem}.fatbin ${stem}.cu)
  set_property(SOURCE ${stem}.c APPEND PROPERTY
    COMPILE_DEFINITIONS GMR_DEVICE_IMAGE="${stem}.fatbin")
  set_property(SOURCE ${stem}.c APPEND PROPERTY OBJECT_DEPENDS ${stem}.fatbin)
endfunction()
