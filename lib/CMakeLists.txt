# libltea: the signal processing (phy) and the protocols above it (stack), in C11.
# It knows nothing of GNU Radio.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Volk REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
find_library(FFTW_THREADS fftw3f_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)

add_library(ltea_c_options INTERFACE)
target_include_directories(ltea_c_options INTERFACE . phy ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(ltea_c_options INTERFACE _DEFAULT_SOURCE)
# Without the limited range, every complex product calls a library routine that handles infinities.
target_compile_options(ltea_c_options INTERFACE -fno-math-errno
                                                $<$<C_COMPILER_ID:GNU>:-fcx-limited-range>)
# Otherwise a short loop's speed depends on where the linker happens to put it.
target_compile_options(ltea_c_options INTERFACE -falign-functions=64)

file(GLOB sources CONFIGURE_DEPENDS phy/*/*.c stack/*/*.c)
file(GLOB kernels CONFIGURE_DEPENDS phy/simd/*_kernel.c)

add_library(ltea SHARED ${sources})
target_include_directories(ltea PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                       $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set(dependencies Volk::volk ${FFTW_THREADS} PkgConfig::FFTW Threads::Threads m)
target_link_libraries(ltea PRIVATE $<BUILD_INTERFACE:ltea_c_options> ${dependencies})
set_target_properties(ltea PROPERTIES VERSION ${LTEA_SOVERSION}.${PROJECT_VERSION}
                      SOVERSION ${LTEA_SOVERSION})

# The kernels a second time, for processors that turn out at run time to have AVX2 and FMA.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    add_library(ltea_avx2 OBJECT ${kernels})
    target_link_libraries(ltea_avx2 PRIVATE ltea_c_options)
    target_compile_definitions(ltea_avx2 PRIVATE LTEA_PATH_AVX2)
    target_compile_options(ltea_avx2 PRIVATE -mavx2 -mfma -ffp-contract=fast)
    set(avx2_objects $<TARGET_OBJECTS:ltea_avx2>)
    target_sources(ltea PRIVATE ${avx2_objects})
    target_compile_definitions(ltea PRIVATE LTEA_HAVE_AVX2)
endif()

# The same objects as an archive, through which the tests reach the functions that are not public.
if(LTEA_TESTS)
    add_library(ltea_internal STATIC $<TARGET_OBJECTS:ltea> ${avx2_objects})
    set_target_properties(ltea_internal PROPERTIES LINKER_LANGUAGE C)
    target_link_libraries(ltea_internal PUBLIC ltea_c_options ${dependencies})
endif()

install(TARGETS ltea EXPORT gnuradio-ltea-targets)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ltea TYPE INCLUDE)
