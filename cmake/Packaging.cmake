# What lets other programs find an installed module, and the Debian package.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-ltea)
configure_file(cmake/gnuradio-lteaConfig.cmake.in gnuradio-lteaConfig.cmake @ONLY)
write_basic_package_version_file(gnuradio-lteaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT gnuradio-ltea-targets NAMESPACE gnuradio:: DESTINATION ${package_dir})
install(FILES ${PROJECT_BINARY_DIR}/gnuradio-lteaConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-lteaConfigVersion.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
function(describe_for_pkg_config name description requires)
    configure_file(cmake/library.pc.in ${name}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()
describe_for_pkg_config(ltea "The LTE-Advanced MIMO physical layer, in C" "")

set(doc_dir ${CMAKE_INSTALL_DATADIR}/doc/gr-ltea)
install(FILES README.md LICENSE DESTINATION ${doc_dir})
install(DIRECTORY docs DESTINATION ${doc_dir})
if(NOT LTEA_BLOCKS)
    return()
endif()

describe_for_pkg_config(gnuradio-ltea "LTE-Advanced blocks for GNU Radio"
                        "ltea gnuradio-runtime spdlog volk")

install(CODE "
    if(NOT CMAKE_INSTALL_PREFIX MATCHES \"(^|/_CPack_Packages/.*)/usr(/local)?/?$\")
        message(STATUS \"To use the module from this prefix:
    export PATH=\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_BINDIR}:\\$PATH
    export PYTHONPATH=\${CMAKE_INSTALL_PREFIX}/${GR_PYTHON_DIR}
    export GRC_BLOCKS_PATH=\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks
    export PKG_CONFIG_PATH=\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_LIBDIR}/pkgconfig
    export CMAKE_PREFIX_PATH=\${CMAKE_INSTALL_PREFIX}\")
    endif()")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-ltea developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "LTE-Advanced MIMO physical layer for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION "Blocks for GNU Radio Companion and Python, the C library under them
with its headers, and the program ltea.")
if(NOT GR_PYTHON_DIR MATCHES "dist-packages$")
    set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX}) # under /usr it would not be found
endif()
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import sys; print(sys.version_info.minor, end='')"
                OUTPUT_VARIABLE minor)
math(EXPR next_minor "${minor} + 1")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuradio, python3 (>= 3.${minor}~), python3 (<< 3.${next_minor}), \
python3-numpy, python3-packaging, python3-yaml")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-soundfile, python3-h5py, python3-scipy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
