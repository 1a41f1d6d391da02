configure_file(ltea.in ${PROJECT_BINARY_DIR}/bin/ltea @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/ltea TYPE BIN)
