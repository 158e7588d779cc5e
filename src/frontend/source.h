/* Reading sources, however they were saved. */
#ifndef FUSM_FRONTEND_SOURCE_H
#define FUSM_FRONTEND_SOURCE_H

#include "frontend/message.h"
#include "frontend/spec.h"

struct loader {
    const struct spec_source *request;
    struct spec *spec;   /* gets each file's bytes */
    struct arena *arena; /* for the decoded text */
    struct messages *messages;
    size_t total; /* bytes so far */
};

/* Null after an error, which points at `wanted_at` if the file cannot be read. */
const struct source *source_load(struct loader *loader, const char *path, struct place wanted_at);
/* Text from the command line, which is taken as it is but must be UTF-8. Both are borrowed. */
const struct source *source_of_argument(struct loader *loader, const char *name, const char *text);

/* Steps `line` on to the next line that is not blank. Begin with only its source set. */
bool source_next_line(struct place *line);

/* The file's name without its folder and extension, with '_' for each byte that is not UTF-8. */
const char *path_stem(struct arena *arena, const char *path);
bool path_is_kiss2(const char *path);

#endif
