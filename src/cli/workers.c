/* cluster/protocol/dealing.h says why the backups must suit the dealing. */
#include "cli/workers.h"

enum {
    /* More would make fewer groups, but each gets a copy of all the input. */
    USUAL_WORKERS = 8,
};

static size_t fewest_for_parity(size_t primaries, const struct fusion_options *options)
{
    bool limited = options->by_parity && options->faults > 0 && options->faults <= MAX_FAULTS;
    return limited ? dealing_share(primaries, MAX_FAULTS / options->faults) : 1;
}

static size_t choose(const struct worker_count *count, size_t units,
                     const struct fusion_options *options)
{
    size_t each = options->copies + 1,
           shared = options->faults - MIN(options->copies, options->faults);
    if (count->most == 0 || units * each + shared <= count->most || options->given_count > 0)
        return 0;
    size_t room = (count->most - MIN(shared, count->most)) / each;
    return MAX(MIN(room, USUAL_WORKERS), fewest_for_parity(units, options));
}

bool workers_fit(struct worker_count *count, const struct spec *spec,
                 struct fusion_options *options, struct diag *diag)
{
    size_t primaries = spec_plain(spec)->primaries.count,
           units = primaries + (spec->ruleset != NULL);
    size_t workers = count->wanted > 0 ? count->wanted : choose(count, units, options);
    if (spec->ruleset && workers > units)
        diag_note(diag, "a rule set is one role, so the primaries have %zu workers and not %zu",
                  units, workers);
    if (workers == 0 || workers >= units)
        return true;
    if (options->given_count > 0)
        return diag_error(diag, "a backup of your own covers all primaries at once, so with "
                                "--backup each needs a worker; leave out --workers");
    if (workers < fewest_for_parity(primaries, options))
        return diag_error(diag,
                          "%zu timed monitors need at least --workers %zu to survive %u faults",
                          primaries, fewest_for_parity(primaries, options), options->faults);
    count->dealing = (struct dealing){workers, options->copies};
    options->group_primaries = (uint32_t)dealing_hands(count->dealing, spec->ruleset != NULL);
    if (options->by_parity && options->copies <= options->faults)
        options->faults *= (unsigned)dealing_share(primaries, workers);
    return true;
}
