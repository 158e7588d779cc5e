fusm_module(fusion fusm_automata fusm_runtime)
