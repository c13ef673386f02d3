# The installation, the CMake package and the Debian package. Each part finds the others by a
# relative path, so an installation can be moved.

include(CMakePackageConfigHelpers)

file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(tideline PROPERTIES INSTALL_RPATH "$ORIGIN/${library_from_program}")
# This finds a deal.II outside the system's folders.
set_target_properties(tideline libtideline PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS tideline libtideline)
install(DIRECTORY include/tideline TYPE INCLUDE)
install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/tideline PATTERN results EXCLUDE)
install(DIRECTORY doc TYPE DOC PATTERN build EXCLUDE PATTERN results EXCLUDE)
install(FILES README.md TYPE DOC)

# write_package(FOLDER PREFIX DESTINATION) writes files that will lie in DESTINATION, under PREFIX.
function(write_package folder prefix destination)
  set(flavour ${TIDELINE_FLAVOUR})
  set(library_name libtideline.so.${TIDELINE_INTERFACE_VERSION})
  configure_package_config_file(cmake/tidelineConfig.cmake.in ${folder}/tidelineConfig.cmake
    INSTALL_PREFIX ${prefix} INSTALL_DESTINATION ${destination}
    PATH_VARS program_folder library_folder include_folder NO_SET_AND_CHECK_MACRO)
  write_basic_package_version_file(${folder}/tidelineConfigVersion.cmake
    COMPATIBILITY AnyNewerVersion)
  configure_file(cmake/tideline_functions.cmake ${folder} COPYONLY)
endfunction()

set(program_folder ${CMAKE_INSTALL_BINDIR})
set(library_folder ${CMAKE_INSTALL_LIBDIR})
set(include_folder ${CMAKE_INSTALL_INCLUDEDIR})
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tideline)
write_package(${PROJECT_BINARY_DIR}/to_install ${CMAKE_INSTALL_PREFIX} ${package_folder})
install(DIRECTORY ${PROJECT_BINARY_DIR}/to_install/ DESTINATION ${package_folder})

# The build folder serves as a package too.
set(program_folder .)
set(library_folder source)
set(include_folder include)
write_package(${PROJECT_BINARY_DIR} ${PROJECT_BINARY_DIR} .)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/prm ${PROJECT_BINARY_DIR}/prm SYMBOLIC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The tideline developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Diffusion and reaction on domains that move")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "The program, its library and examples, the Python module, and the CMake package for plugins.")
# The Python module's folder depends on the true prefix.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# The linked libraries do not show these. The recommended ones serve speed, Exodus files and plugins.
set(CPACK_DEBIAN_PACKAGE_DEPENDS mpi-default-bin)
if(TARGET python_module)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3-numpy")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
  "libopenblas0-pthread, libnetcdf-dev, libdeal.ii-dev, g++, cmake, make, numdiff, perl")
include(CPack)
