/* Tests that do what a user does: install fusm, and run commands on projects outside the checkout.
 * Commands run in the scratch folder, where $SOURCE is the checkout and $BUILD its build folder.
 * $LLVM_DIR and $LLVM_MAJOR say which LLVM that build uses. */
#ifndef FUSM_TESTS_PACKAGE_USER_H
#define FUSM_TESTS_PACKAGE_USER_H

#include "common/command.h"

/* What tests/package/app prints. */
extern const char app_output[];

/* Group set-ups. The second also installs fusm, moves the install to $PREFIX, and puts that where
 * the shell, CMake and pkg-config look first. The libraries are in $LIBDIR. */
int user_set_up(void **state);
int user_install(void **state);

/* Makes `folder` a fresh copy of tests/package/app, and names it $APP. */
void copy_app(const char *folder);

#endif
