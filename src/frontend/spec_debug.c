/* Checking and listing what the front end has made. */
#include "frontend/spec.h"

#include "automata/lexer.h"

#include <assert.h>

static void check_primary(const struct primary *primary)
{
    const struct dfsm *machine = &primary->machine;
    assert(primary->name);
    dfsm_check(machine);
    for (uint32_t state = 0; state < machine->states; state++)
        assert(machine->final[state] <= 1 &&
               (!primary->state_names || primary->state_names[state]));
}

void spec_check(const struct spec *spec)
{
    assert((spec->primaries.count > 0 || spec->lexer) && spec->copies <= spec->faults);
    if (spec->lexer)
        lexer_check(spec->lexer);
    vec_each (primary, &spec_plain(spec)->primaries)
        check_primary(primary);
    if (spec->ruleset) {
        assert(spec->plain->primaries.count + spec->ruleset->primaries.count ==
               spec->primaries.count);
        ruleset_check(spec->ruleset);
    }
    assert(spec->events.count == (spec->classifier ? spec->classifier->primaries.count : 0));
    if (spec->classifier)
        spec_check(spec->classifier);
}

void spec_dump(const struct spec *spec, FILE *stream)
{
    if (spec->lexer)
        lexer_dump(spec->lexer, stream);
    vec_each (primary, &spec_plain(spec)->primaries)
        dfsm_dump(&primary->machine, primary->name, stream);
    if (spec->ruleset)
        ruleset_dump(spec->ruleset, stream);
    if (spec->classifier) {
        fputs("classifier\n", stream);
        spec_dump(spec->classifier, stream);
    }
}
