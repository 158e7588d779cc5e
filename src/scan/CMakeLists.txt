fusm_module(scan fusm_support fusm_runtime)
