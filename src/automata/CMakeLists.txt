fusm_module(automata fusm_support fusm_runtime)
