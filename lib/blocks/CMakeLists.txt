# The blocks move buffers, tags and messages, and leave the signal processing to libltea.

file(GLOB sources CONFIGURE_DEPENDS */*.cc)
list(FILTER sources EXCLUDE REGEX "/radio/(zmq|soapy)_[a-z]+\\.cc$")
add_library(gnuradio-ltea SHARED ${sources})
target_include_directories(gnuradio-ltea PRIVATE .)
target_link_libraries(gnuradio-ltea PUBLIC ltea gnuradio::gnuradio-runtime)
target_precompile_headers(gnuradio-ltea PRIVATE <gnuradio/block.h>)
set_target_properties(gnuradio-ltea PROPERTIES DEFINE_SYMBOL gnuradio_ltea_EXPORTS
                      VERSION ${LTEA_SOVERSION}.${PROJECT_VERSION}
                      SOVERSION ${LTEA_SOVERSION})

# A radio whose library is not found is left out, and says so when it is asked for.
function(add_radio name header library)
    find_path(LTEA_${name}_INCLUDE_DIR ${header})
    find_library(LTEA_${name}_LIBRARY ${library})
    if(LTEA_${name}_INCLUDE_DIR AND LTEA_${name}_LIBRARY)
        target_sources(gnuradio-ltea PRIVATE ${ARGN})
        target_include_directories(gnuradio-ltea SYSTEM PRIVATE ${LTEA_${name}_INCLUDE_DIR})
        target_link_libraries(gnuradio-ltea PRIVATE ${LTEA_${name}_LIBRARY})
        set_property(SOURCE radio/left_out.cc APPEND PROPERTY COMPILE_DEFINITIONS LTEA_HAS_${name})
    else()
        message(WARNING "${header} or lib${library} was not found, so that radio is left out")
    endif()
endfunction()
add_radio(ZMQ zmq.h zmq radio/zmq_radio.cc radio/zmq_sockets.cc)
add_radio(SOAPY SoapySDR/Device.hpp SoapySDR radio/soapy_radio.cc)
set_property(SOURCE radio/left_out.cc PROPERTY SKIP_PRECOMPILE_HEADERS ON)

install(TARGETS gnuradio-ltea EXPORT gnuradio-ltea-targets)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio TYPE INCLUDE)
