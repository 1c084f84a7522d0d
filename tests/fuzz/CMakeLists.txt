# A fuzzer for each reader. scripts/fuzz builds and runs them.
foreach(reader detected edgelist adjacency pages mtx dimacs metis pajek konect vertices gmr lines
    graphml gexf gml sif matrix packed)
  add_executable(fuzz_${reader} reader.c)
  target_compile_definitions(fuzz_${reader} PRIVATE READER="${reader}")
  target_link_libraries(fuzz_${reader} PRIVATE graphmr_core)
  target_link_options(fuzz_${reader}
    PRIVATE -fsanitize=fuzzer -Wl,--wrap=sysinfo,--wrap=gmr_checksum)
endforeach()

add_executable(fuzz_amend amend.c)
target_link_libraries(fuzz_amend PRIVATE graphmr_core)
target_link_options(fuzz_amend PRIVATE -fsanitize=fuzzer -Wl,--wrap=sysinfo)

add_executable(fuzz_dependencies dependencies.c)
target_link_libraries(fuzz_dependencies PRIVATE graphmr_core)
target_link_options(fuzz_dependencies PRIVATE -fsanitize=fuzzer)

add_executable(fuzz_quota quota.c)
target_link_libraries(fuzz_quota PRIVATE graphmr_core)
target_link_options(fuzz_quota PRIVATE -fsanitize=fuzzer -Wl,--wrap=fopen)

foreach(parser number text)
  add_executable(fuzz_${parser} ${parser}.c)
  target_include_directories(fuzz_${parser} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
endforeach()

add_executable(fuzz_attribute attribute.c)
target_link_libraries(fuzz_attribute PRIVATE graphmr_core)
target_link_options(fuzz_attribute PRIVATE -fsanitize=fuzzer)

add_executable(fuzz_arrow arrow.c)
target_link_libraries(fuzz_arrow PRIVATE graphmr_core)
target_link_options(fuzz_arrow PRIVATE -fsanitize=fuzzer)
