/* Makes a spec's schema, once its machines are built. Errors are counted in the messages. */
#ifndef FUSM_FRONTEND_SCHEMA_BUILDER_H
#define FUSM_FRONTEND_SCHEMA_BUILDER_H

#include "frontend/builder.h"

/* Sets the spec's `schema`, unless it has no use for one. */
void build_schema(struct builder *builder);

struct schema_builder {
    struct builder *builder;
    struct messages *messages;
    struct arena *arena; /* the spec's */
    struct schema *schema;
    struct map fields; /* their names give them their numbers */
};

/* schema_fields.c: the fields, the events and the time. */
void schema_add_fields(struct schema_builder *b);
/* A field's number; SCHEMA_NONE after an error. */
uint32_t schema_find_field(struct schema_builder *b, struct place name);

#endif
