# The program behind `ltea bench`.

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(ltea-bench ${sources})
target_compile_definitions(ltea-bench PRIVATE _DEFAULT_SOURCE)
target_link_libraries(ltea-bench PRIVATE ltea m)

# The baseline gets the instructions of our fastest path, and is skipped where they cannot run.
find_package(Eigen3 3.3 QUIET NO_MODULE)
if(Eigen3_FOUND AND NOT LTEA_SANITIZE)
    target_sources(ltea-bench PRIVATE eigen_baseline.cc)
    target_link_libraries(ltea-bench PRIVATE Eigen3::Eigen)
    target_compile_definitions(ltea-bench PRIVATE LTEA_HAVE_EIGEN)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
        set_source_files_properties(eigen_baseline.cc PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
    endif()
elseif(NOT LTEA_SANITIZE)
    message(STATUS "Eigen is missing, so ltea bench has no baselines; libeigen3-dev provides it")
endif()

if(LTEA_BLOCKS)
    set_target_properties(ltea-bench PROPERTIES
                          RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/gnuradio/ltea
                          INSTALL_RPATH $ORIGIN/${package_to_lib})
    install(TARGETS ltea-bench DESTINATION ${GR_PYTHON_DIR}/gnuradio/ltea)
endif()
