# The blocks move buffers, tags and messages, and leave the signal processing to libltea.

file(GLOB sources CONFIGURE_DEPENDS */*.cc)
add_library(gnuradio-ltea SHARED ${sources})
target_include_directories(gnuradio-ltea PRIVATE .)
target_link_libraries(gnuradio-ltea PUBLIC ltea gnuradio::gnuradio-runtime)
target_precompile_headers(gnuradio-ltea PRIVATE <gnuradio/block.h>)
set_target_properties(gnuradio-ltea PROPERTIES DEFINE_SYMBOL gnuradio_ltea_EXPORTS
                      VERSION ${LTEA_SOVERSION}.${PROJECT_VERSION}
                      SOVERSION ${LTEA_SOVERSION})

install(TARGETS gnuradio-ltea EXPORT gnuradio-ltea-targets)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio TYPE INCLUDE)
