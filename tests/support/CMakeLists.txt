fusm_test(support SOURCES support.c)
fusm_test(output_file SOURCES output_file.c)
