# The package is put together in build/python/tideline.
set(package ${PROJECT_BINARY_DIR}/python/tideline)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(python_module MODULE ${sources})
tideline_target(python_module)
tideline_compile_by_folder(python_module)
target_compile_definitions(python_module PRIVATE TIDELINE_VERSION="${PROJECT_VERSION}")
target_compile_options(python_module PRIVATE -O1)
target_link_libraries(python_module libtideline pybind11::headers Python::Module)
set_target_properties(python_module PROPERTIES OUTPUT_NAME _native PREFIX ""
  SUFFIX .${Python_SOABI}.so LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB files CONFIGURE_DEPENDS tideline/*.py tideline/*.pyi tideline/py.typed)
foreach(file IN LISTS files)
  get_filename_component(name ${file} NAME)
  configure_file(${file} ${package}/${name} COPYONLY)
endforeach()

# It goes where this Python looks under the prefix, and else where it would for a user or in a
# virtual environment. Each such folder is three deep.
execute_process(COMMAND ${Python_EXECUTABLE} -c "import site; print(*site.getsitepackages(), sep=';')"
  OUTPUT_VARIABLE searched OUTPUT_STRIP_TRAILING_WHITESPACE)
install(CODE "
  set(python_folder lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/site-packages)
  set(searched \"${searched}\")")
install(CODE [[
  foreach(folder IN LISTS searched)
    if(folder MATCHES "^(.*)/(lib[^/]*/[^/]+/[^/]+)$" AND CMAKE_MATCH_1 STREQUAL CMAKE_INSTALL_PREFIX)
      set(python_folder ${CMAKE_MATCH_2})
      break()
    endif()
  endforeach()]])
file(RELATIVE_PATH library_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(python_module PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON
  INSTALL_RPATH "$ORIGIN/../../../../${library_from_prefix}")
install(TARGETS python_module DESTINATION "\${python_folder}/tideline")
install(FILES ${files} DESTINATION "\${python_folder}/tideline")
