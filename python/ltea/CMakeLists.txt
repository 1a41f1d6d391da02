find_package(pybind11 REQUIRED)

# The build tree holds a package that Python can import: the extension, and links to the sources.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/ltea)

file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${bindings})
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib/blocks)
target_link_libraries(_native PRIVATE gnuradio-ltea)
target_compile_options(_native PRIVATE -O1) # glue: optimising it only slows the build
target_precompile_headers(_native PRIVATE <pybind11/complex.h> <pybind11/numpy.h> <pybind11/stl.h>
                          <gnuradio/block.h>)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package}
                                         INSTALL_RPATH $ORIGIN/${package_to_lib})

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py)
file(GLOB_RECURSE stale ${package}/*.py)
file(REMOVE ${package}/__init__.py ${stale})
foreach(module IN LISTS modules)
    get_filename_component(folder ${module} DIRECTORY)
    file(MAKE_DIRECTORY ${package}/${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${package}/${module} SYMBOLIC)
    install(FILES ${module} DESTINATION ${GR_PYTHON_DIR}/gnuradio/ltea/${folder})
endforeach()

install(TARGETS _native DESTINATION ${GR_PYTHON_DIR}/gnuradio/ltea)
