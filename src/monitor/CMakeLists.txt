fusm_module(monitor fusm_support fusm_runtime)
