# What `cmake --install` and CPack give. A Python wheel takes the command, library and headers.

# Everything finds the rest by relative paths, so an installation can be moved.
file(RELATIVE_PATH library_from_command ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(graphmr_command PROPERTIES INSTALL_RPATH $ORIGIN/${library_from_command})
if(SKBUILD) # a wheel cannot hold links
  set_property(TARGET graphmr PROPERTY VERSION)
  set_property(TARGET graphmr PROPERTY SOVERSION)
endif()
install(TARGETS graphmr_command)
install(TARGETS graphmr EXPORT graphmr)
install(DIRECTORY include/graphmr TYPE INCLUDE)
if(SKBUILD)
  return()
endif()

install(DIRECTORY docs examples TYPE DOC)
install(FILES README.md TYPE DOC)
if(TARGET graphmr_mpi)
  install(TARGETS graphmr_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/graphmr)
endif()

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/graphmr)
string(REGEX MATCHALL "[0-9]+" job_architectures "${CMAKE_CUDA_ARCHITECTURES}")
if(NOT job_architectures)
  set(job_architectures 75)
endif()
configure_file(cmake/graphmr-config.cmake.in graphmr-config.cmake @ONLY)
configure_file(cmake/graphmr.pc.in graphmr.pc @ONLY)
write_basic_package_version_file(graphmr-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT graphmr NAMESPACE graphmr:: FILE graphmr-targets.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/graphmr-config.cmake cmake/Jobs.cmake
  ${PROJECT_BINARY_DIR}/graphmr-config-version.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/graphmr.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# A program writes the manual page, so a cross build has one only if it has an emulator.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  list(FILTER cli_sources EXCLUDE REGEX "/main.c$")
  add_executable(graphmr_manual host/cli/manual.c ${cli_sources})
  target_link_libraries(graphmr_manual PRIVATE graphmr m)
  target_include_directories(graphmr_manual PRIVATE ${PROJECT_SOURCE_DIR} include)
  add_custom_command(TARGET graphmr_manual POST_BUILD BYPRODUCTS graphmr.1
    COMMAND graphmr_manual > graphmr.1)
  install(FILES ${PROJECT_BINARY_DIR}/graphmr.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  add_dependencies(graphmr_command graphmr_manual) # that target alone is enough to install
endif()
install(FILES host/cli/completion.bash RENAME graphmr
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_PACKAGE_CONTACT "The graphmr project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libc6, libgomp1, libzstd1, zlib1g, libexpat1, liblzma5, libbz2-1.0, libarchive13 | libarchive13t64")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc, libc6-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)
file(WRITE ${PROJECT_BINARY_DIR}/triggers "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/triggers)
include(CPack)
