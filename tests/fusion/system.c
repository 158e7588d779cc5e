/* Builds systems for the tests of the fusion pass and the runtime. */
#include "system.h"

#include <parity.h>

static void forget_fusion(struct system *system)
{
    fusion_free(&system->fusion);
    vec_free(&system->machines);
    text_free(&system->index);
    text_free(&system->code);
}

static void make_matcher(struct system *system, const char *const *names)
{
    struct fusion *fusion = &system->fusion;
    uint32_t primaries = (uint32_t)system->primaries.count, workers = primaries;
    struct fusm_machine *records =
        ARENA_NEW(&fusion->arena, struct fusm_machine, fusion_machines(fusion));
    for (uint32_t i = 0; i < primaries; i++)
        records[i] = (struct fusm_machine){
            .name = names[i], .states = system->primaries.items[i].states, .worker = i};
    vec_each (backup, &fusion->backups) {
        records[system->machines.count] = (struct fusm_machine){
            .name = backup->name, .states = backup->machine->states, .worker = backup->worker};
        vec_push(&system->machines, backup->machine);
        workers = MAX(workers, backup->worker + 1);
    }
    size_t count = system->machines.count;
    while (count < fusion_machines(fusion))
        records[count++] =
            (struct fusm_machine){.name = "", .states = PARITY_PRIME, .worker = workers++};
    fusion_write_index(fusion, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__, &system->index);
    system->matcher = (fusm_matcher){
        .abi = &FUSM_ABI,
        .machines = records,
        /* A copy of just the right size, so that the sanitizers see any read beyond it. */
        .index = system->index.bytes = alloc_resize(system->index.bytes, system->index.size, 1),
        .primary_count = primaries,
        .machine_count = (uint32_t)count,
        .worker_count = workers,
        .faults = fusion->faults};
}

static void add_code(struct system *system)
{
    struct text *code = &system->code;
    fusion_write_code(&system->fusion, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__, code);
    system->linear = (struct fusm_linear){&FUSM_PARITY_CALLS, NULL};
    if (code->size > 0) {
        code->bytes = alloc_resize(code->bytes, code->size, 1);
        system->linear = (struct fusm_linear){&FUSM_LINEAR_CALLS, (const void *)code->bytes};
    }
    system->extended = (struct fusm_extended_matcher){system->matcher, .linear = &system->linear};
    system->matcher.abi = &FUSM_EXTENDED_ABI;
}

bool system_try(struct system *system, struct fusion_options options)
{
    static struct arena arena;
    forget_fusion(system);
    const char **names = ARENA_NEW(&arena, const char *, system->primaries.count);
    for (size_t i = 0; i < system->primaries.count; i++) {
        names[i] = arena_printf(&arena, "p%zu", i + 1);
        vec_push(&system->machines, &system->primaries.items[i]);
    }
    const struct dfsm **given = ARENA_NEW(&arena, const struct dfsm *, system->given.count);
    const char **given_names = ARENA_NEW(&arena, const char *, system->given.count);
    for (size_t i = 0; i < system->given.count; i++) {
        given[i] = &system->given.items[i];
        given_names[i] = arena_printf(&arena, "g%zu", i + 1);
    }
    options.given = given;
    options.given_names = given_names;
    options.given_count = system->given.count;

    struct diag diag = {0};
    bool built = fusion_build(&system->fusion, system->machines.items, names,
                              system->primaries.count, &options, &diag);
    assert_int_equal(diag.errors, !built);
    if (built)
        make_matcher(system, names);
    if (built && (fusion_coded_group(&system->fusion) || system->fusion.parity_words > 0))
        add_code(system);
    return built;
}

void system_fuse(struct system *system, struct fusion_options options)
{
    assert_true(system_try(system, options));
}

void system_free(struct system *system)
{
    forget_fusion(system);
    vec_each (machine, &system->primaries)
        dfsm_free(machine);
    vec_each (machine, &system->given)
        dfsm_free(machine);
    vec_free(&system->primaries);
    vec_free(&system->given);
}

void system_step(const struct system *system, fusm_state *states, uint8_t byte)
{
    for (size_t i = 0; i < system->machines.count; i++)
        states[i] = dfsm_step(system->machines.items[i], states[i], byte);
    size_t count = system->machines.count;
    if (system->fusion.parity_words > 0)
        fusm_parity_encode(states, count, states + count, system->fusion.parity_words);
}

void system_walk(const struct system *system, fusm_state *states, struct random *random,
                 unsigned events, unsigned length)
{
    while (length-- > 0)
        system_step(system, states, (uint8_t)random_below(random, events));
}

struct dfsm machine_sum(uint32_t modulus, const uint32_t *weights, uint32_t events)
{
    struct dfsm machine = dfsm_new(modulus, events + 1);
    for (unsigned byte = 0; byte < 256; byte++)
        machine.class_of[byte] = (uint8_t)MIN(byte, events);
    for (uint32_t sum = 0; sum < modulus; sum++)
        for (uint32_t k = 0; k <= events; k++)
            machine.next[dfsm_edge(&machine, sum, k)] =
                (sum + (k < events ? weights[k] : 0)) % modulus;
    dfsm_merge_classes(&machine);
    return machine;
}

struct dfsm machine_counter(uint32_t modulus, uint8_t byte)
{
    uint32_t weights[256] = {0};
    weights[byte] = 1;
    return machine_sum(modulus, weights, byte + 1U);
}

struct system system_parity(void)
{
    static const uint32_t weights[3][3] = {{1, 0, 1}, {0, 1, 1}, {1, 0, 0}};
    struct system system = {0};
    for (size_t i = 0; i < 3; i++)
        vec_push(&system.primaries, machine_sum(2, weights[i], 3));
    return system;
}

struct system system_counters(unsigned count, uint32_t modulus)
{
    struct system system = {0};
    for (unsigned k = 0; k < count; k++)
        vec_push(&system.primaries, machine_counter(modulus, (uint8_t)k));
    return system;
}

struct dfsm machine_random(struct random *random, uint32_t most_states)
{
    uint32_t states = random_below(random, 12) == 0 ? 1 : 2 + random_below(random, most_states - 1);
    if (random_below(random, 3) == 0)
        return reference_random_machine(random, states, 1 + random_below(random, RANDOM_EVENTS));
    uint32_t weights[RANDOM_EVENTS];
    for (size_t k = 0; k < RANDOM_EVENTS; k++)
        weights[k] = random_below(random, 2) * random_below(random, states);
    weights[random_below(random, RANDOM_EVENTS)] = 1;
    return machine_sum(states, weights, RANDOM_EVENTS);
}

struct system system_random(struct random *random, unsigned count, uint32_t most_states)
{
    struct system system = {0};
    for (unsigned i = 0; i < count; i++) {
        bool duplicate = i > 0 && random_below(random, 8) == 0;
        struct dfsm machine = duplicate
                                  ? dfsm_copy(&system.primaries.items[random_below(random, i)])
                                  : machine_random(random, most_states);
        vec_push(&system.primaries, machine);
    }
    return system;
}
