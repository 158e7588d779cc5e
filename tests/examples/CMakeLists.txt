if(FUSM_INSTALL)
    fusm_test(examples_manual SOURCES manual.c LIBRARIES fusm_user)
    fusm_test(examples_programs SOURCES programs.c LIBRARIES fusm_user)
endif()
