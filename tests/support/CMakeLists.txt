fusm_test(support SOURCES support.c)
