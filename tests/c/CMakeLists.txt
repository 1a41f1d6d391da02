find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB tests CONFIGURE_DEPENDS test_*.c)
foreach(source IN LISTS tests)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source} support.c)
    target_link_libraries(${name} PRIVATE ltea PkgConfig::CMOCKA m)
    foreach(path auto generic)
        add_test(NAME ${name}_${path} COMMAND ${name})
        set_tests_properties(${name}_${path} PROPERTIES ENVIRONMENT LTEA_SIMD=${path})
    endforeach()
endforeach()

# The protocols are private to the library, so their tests link its objects.
add_library(stack_support STATIC support.c)
target_link_libraries(stack_support PUBLIC ltea_internal PkgConfig::CMOCKA)
file(GLOB tests CONFIGURE_DEPENDS stack/test_*.c)
foreach(source IN LISTS tests)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE stack_support)
    add_test(NAME ${name} COMMAND ${name})
endforeach()

add_executable(layer2_blocks stack/layer2_blocks.c)
target_link_libraries(layer2_blocks PRIVATE ltea_internal)

set(cases cases.c downlink.c uplink.c kernels.c)
list(TRANSFORM cases PREPEND ${PROJECT_SOURCE_DIR}/bench/)
add_executable(whole_subframes whole_subframes.c ${cases})
target_include_directories(whole_subframes PRIVATE ${PROJECT_SOURCE_DIR}/bench)
target_compile_definitions(whole_subframes PRIVATE _DEFAULT_SOURCE)
target_link_libraries(whole_subframes PRIVATE ltea m)
add_test(NAME whole_subframes COMMAND whole_subframes)

add_executable(closed_loop ${PROJECT_SOURCE_DIR}/examples/c/closed_loop.c)
target_link_libraries(closed_loop PRIVATE ltea)
add_test(NAME closed_loop COMMAND closed_loop)
set_tests_properties(closed_loop PROPERTIES
                     PASS_REGULAR_EXPRESSION "^[2-3][0-9]\\.[0-9] Mbit/s, [0-9]+ repeats, 0 blocks lost")

# It gives tests/stack/test_rrc.py the messages that Wireshark judges.
add_executable(rrc_messages stack/rrc_messages.c stack/rrc_fields.c)
target_link_libraries(rrc_messages PRIVATE ltea_internal)
set_target_properties(rrc_messages PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# It measures the figures of docs/cell-search.md, and is no test.
add_executable(search_rates search_rates.c support.c)
target_link_libraries(search_rates PRIVATE ltea PkgConfig::CMOCKA m)
