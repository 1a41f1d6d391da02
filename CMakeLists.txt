cmake_minimum_required(VERSION 3.18)

# The version and the soname are stated once, in the header that programs see.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/ltea/version.h)
file(READ include/ltea/version.h version_header)
foreach(name VERSION_MAJOR VERSION_MINOR VERSION_PATCH SOVERSION)
    string(REGEX MATCH "#define LTEA_${name} ([0-9]+)" _ "${version_header}")
    set(LTEA_${name} ${CMAKE_MATCH_1})
endforeach()
project(gr-ltea VERSION ${LTEA_VERSION_MAJOR}.${LTEA_VERSION_MINOR}.${LTEA_VERSION_PATCH}
        LANGUAGES C CXX)

option(LTEA_BLOCKS "Build the GNU Radio blocks and Python module, not only the C library" ON)
option(LTEA_TESTS "Build the C tests, which need cmocka" OFF)
option(LTEA_FUZZ "Link the fuzz targets with libFuzzer, which needs Clang" OFF)
option(LTEA_WERROR "Treat compiler warnings as errors" OFF)
set(LTEA_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
include(GNUInstallDirs)
set(CMAKE_INSTALL_RPATH $ORIGIN) # so that a prefix can lie anywhere

add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${LTEA_WERROR}>:-Werror>)
add_compile_definitions(LTEA_NO_OLD_NAMES) # those are for users' programs
if(LTEA_SANITIZE)
    add_compile_options(-fsanitize=${LTEA_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_compile_definitions(LTEA_SANITIZED)
    add_link_options(-fsanitize=${LTEA_SANITIZE})
endif()

add_subdirectory(lib)
if(LTEA_BLOCKS)
    include(cmake/GnuRadioPython.cmake)
    if(CMAKE_INSTALL_PREFIX STREQUAL /usr AND EXISTS /etc/debian_version AND NOT GR_PYTHON_DIR)
        set(GR_PYTHON_DIR lib/python3/dist-packages) # GNU Radio's guess is not on Debian's path
    endif()
    find_package(Gnuradio 3.10 REQUIRED)
    get_filename_component(python_dir ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH package_to_lib ${python_dir}/gnuradio/ltea ${CMAKE_INSTALL_FULL_LIBDIR})
    add_subdirectory(lib/blocks)
    add_subdirectory(python/ltea)
    add_subdirectory(apps)
    install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/ltea
            FILES_MATCHING PATTERN *.grc PATTERN python/*.py PATTERN *.c PATTERN *.yaml PATTERN *.csv)
endif()
add_subdirectory(bench)
if(LTEA_TESTS)
    enable_testing()
    add_subdirectory(tests/c)
    add_subdirectory(tests/fuzz)
    if(LTEA_BLOCKS)
        add_subdirectory(tests/radio)
    endif()
endif()

include(cmake/Packaging.cmake)
