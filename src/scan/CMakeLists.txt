pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
pkg_check_modules(UNPACKERS REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd liblzma)
find_library(BZIP2_LIBRARY bz2 REQUIRED)
fusm_module(scan fusm_monitor PkgConfig::JANSSON PkgConfig::UNPACKERS ${BZIP2_LIBRARY})
