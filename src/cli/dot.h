/* The machines as a Graphviz drawing. */
#ifndef FUSM_CLI_DOT_H
#define FUSM_CLI_DOT_H

#include "frontend/spec.h"
#include "fusion/fusion.h"

/* Appends one graph, with a box for each primary and each distinct backup. */
void dot_write(const struct spec *spec, const struct fusion *fusion, struct text *out);

#endif
