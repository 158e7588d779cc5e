pkg_check_modules(JOURNAL_JSON REQUIRED IMPORTED_TARGET jansson)
fusm_benchmark(cluster SOURCES main.c grep.c job.c nats.c resume.c keys.c runs.c LIBRARIES PkgConfig::JOURNAL_JSON)
