fusm_module(automata fusm_support)
