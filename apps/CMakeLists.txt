# The program finds its package from where it lies: in the build tree, and under any prefix.
set(bin_to_python ../python)
configure_file(ltea.in ${PROJECT_BINARY_DIR}/bin/ltea @ONLY)
file(RELATIVE_PATH bin_to_python ${CMAKE_INSTALL_FULL_BINDIR} ${python_dir})
configure_file(ltea.in ltea @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/ltea TYPE BIN)
