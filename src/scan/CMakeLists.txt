pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
fusm_module(scan fusm_monitor PkgConfig::JANSSON)
