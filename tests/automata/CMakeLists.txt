fusm_test(automata SOURCES automata.c)
