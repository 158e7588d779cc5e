/* The transition table of a machine whose states have some of a code's sums as their digits. */
#include "fusion/codes/linear_code.h"

#include "support/map.h"

#include <assert.h>
#include <string.h>

/* What a symbol adds to a sum. */
static uint32_t step_of(const struct code_component *component, const struct code_sum *sum,
                        uint8_t byte)
{
    uint64_t step = 0;
    for (size_t i = 0; i < component->terms.count; i++) {
        const struct code_term *term = &component->terms.items[i];
        uint32_t state = dfsm_step(term->counter->machine, 0, byte);
        if (state != 0)
            step += (uint64_t)sum->weights[i] * counter_value(term->counter, term->factor, state);
    }
    return (uint32_t)(step % sum->modulus);
}

/* Where a symbol leads from the start. */
static uint32_t first_target(const struct linear_code *code, uint32_t machine, uint8_t byte)
{
    uint32_t target = 0;
    vec_each (component, &code->components)
        vec_each (sum, &component->sums)
            if (sum->machine == machine)
                target += step_of(component, sum, byte) * sum->stride;
    return target;
}

/* The rows below the sum's stride hold the lower digits. This gives them the sum's too, and copies
 * them for each of its other values. `targets` is by class. */
static void add_digit(struct dfsm *machine, const struct code_sum *sum, const uint32_t *targets)
{
    for (uint32_t value = sum->modulus; value-- > 0;) {
        uint32_t digits[256];
        for (uint32_t c = 0; c < machine->classes; c++)
            digits[c] = (value + targets[c] / sum->stride) % sum->modulus * sum->stride;
        for (uint32_t low = 0; low < sum->stride; low++)
            for (uint32_t c = 0; c < machine->classes; c++)
                machine->next[dfsm_edge(machine, value * sum->stride + low, c)] =
                    machine->next[dfsm_edge(machine, low, c)] + digits[c];
    }
}

struct dfsm linear_code_machine(const struct linear_code *code, uint32_t machine)
{
    struct map targets = {0};
    uint8_t class_of[256];
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t target = first_target(code, machine, (uint8_t)byte);
        class_of[byte] = (uint8_t)map_add(&targets, &target, sizeof target, NULL);
    }
    struct dfsm result = dfsm_new(code->machines.items[machine].states, map_count(&targets));
    memcpy(result.class_of, class_of, sizeof class_of);
    uint32_t states = 1;
    vec_each (component, &code->components)
        vec_each (sum, &component->sums)
            if (sum->machine == machine) {
                assert(sum->stride == states);
                add_digit(&result, sum, map_key(&targets, 0, NULL));
                states *= sum->modulus;
            }
    map_free(&targets);
    return result;
}
