# A SoapySDR driver that stands in for a radio.
find_package(SoapySDR CONFIG)
if(SoapySDR_FOUND)
    add_library(ltea_playback MODULE playback.cc)
    target_link_libraries(ltea_playback PRIVATE SoapySDR)
    set_target_properties(ltea_playback PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy)
endif()
