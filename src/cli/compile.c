/* The driver. The back end's turn comes in each command, which knows what it wants of it. */
#include "cli/compile.h"

struct compilation compilation_new(void)
{
    return (struct compilation){.protection = fusion_flags_new()};
}

bool compile(struct compilation *compilation, struct diag *diag)
{
    const struct source_flags *source = &compilation->source;
    compilation->protection.reading = source->options;
    return spec_load(&compilation->spec, &source->source, &source->options, diag) &&
           fusion_flags_apply(&compilation->protection, &compilation->spec, &compilation->fusion,
                              diag);
}

struct backend_input compilation_input(const struct compilation *compilation)
{
    return (struct backend_input){
        .spec = &compilation->spec, .fusion = &compilation->fusion, .symbol = "matcher"};
}

void compilation_free(struct compilation *compilation)
{
    fusion_free(&compilation->fusion);
    spec_free(&compilation->spec);
    fusion_flags_free(&compilation->protection);
    source_flags_free(&compilation->source);
}
