pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET GLOBAL libxxhash)
fusm_module(support PkgConfig::XXHASH)
