pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET GLOBAL libxxhash)
find_library(UNISTRING_LIBRARY unistring REQUIRED)
fusm_module(support PkgConfig::XXHASH ${UNISTRING_LIBRARY})
