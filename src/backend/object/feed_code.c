/* Enters the passes, runs their scanners, and stores the states once all of them have finished. */
#include "backend/object/feed_code.h"

#include "backend/kernels/scanner.h"
#include "backend/llvm/ir_notes.h"
#include "backend/object/tuple_code.h"

/* Several passes take a long buffer in slices that stay in the cache from one to the next. */
enum {
    SLICE = 64 * 1024
};

enum {
    FEW_MEMBERS = 8
};

/* The arguments that both entry points end with. */
struct feed_arguments {
    ir_value states, offset, data, size, on_match, user;
};

static struct feed_arguments start_entry(struct ir *ir, const char *name, bool one)
{
    const struct ir_parameter parameters[] = {
        {ir->size, "machine"}, {ir->ptr, "states"},   {ir->i64, "offset"}, {ir->ptr, "data"},
        {ir->size, "size"},    {ir->ptr, "on_match"}, {ir->ptr, "user"}};
    ir_function(ir, arena_printf(&ir->arena, "%s.%s", ir->isa->name, name), ir->i32,
                parameters + !one, COUNT_OF(parameters) - !one);
    return (struct feed_arguments){ir_argument(ir, one),      ir_argument(ir, one + 1u),
                                   ir_argument(ir, one + 2u), ir_argument(ir, one + 3u),
                                   ir_argument(ir, one + 4u), ir_argument(ir, one + 5u)};
}

static ir_value run_scanner(struct ir *ir, struct scanner scanner, ir_value state, ir_value clear,
                            const struct feed_arguments *a)
{
    state = ir_call(ir, ir->i32, scanner.function,
                    IR_LIST(state, a->data, a->size, a->offset, a->on_match, a->user,
                            scanner.descriptor, clear));
    ir_return_if(ir, ir_eqk(ir, state, KERNEL_STOPPED), ir_int(ir->i32, FUSM_STOPPED));
    return state;
}

struct pass_code {
    struct scanner scanner;
    ir_value enter, leave;
    ir_value first; /* the state at the start of the call */
};

struct joint_code {
    const struct plan *plan;
    struct pass_code *passes;
    ir_value *sieves; /* null where this instruction set has no filter for one */
    ir_value current; /* by pass: its state */
};

static void run_passes(struct ir *ir, const struct joint_code *code, const struct feed_arguments *a)
{
    const struct plan *plan = code->plan;
    ir_value *seen = ARENA_NEW(&ir->arena, ir_value, plan->sieves.count);
    for (size_t i = 0; i < plan->sieves.count; i++)
        seen[i] = code->sieves[i] ? ir_call(ir, ir->i64, code->sieves[i], IR_LIST(a->data, a->size))
                                  : ir_int(ir->i64, UINT64_MAX);
    for (size_t i = 0; i < plan->joint.count; i++) {
        struct sieve_share share = plan->joint.items[i].share;
        ir_value clear = share.bits ? ir_eqk(ir, ir_andk(ir, seen[share.sieve], share.bits), 0)
                                    : ir_int(ir->i1, 0);
        ir_value state = ir_load(ir, "state", ir->i32, code->current, ir_size(ir, i));
        state = run_scanner(ir, code->passes[i].scanner, state, clear, a);
        ir_store(ir, code->current, ir_size(ir, i), state);
    }
}

static void run_slices(struct ir *ir, const struct joint_code *code, const struct feed_arguments *a)
{
    ir_for (ir, start, ir_size(ir, 0), a->size, SLICE) {
        struct feed_arguments slice = *a;
        slice.offset = ir_add(ir, a->offset, ir_cast(ir, start, ir->i64));
        slice.data = ir_at(ir, ir->i8, a->data, start);
        slice.size = ir_min(ir, ir_sub(ir, a->size, start), ir_size(ir, SLICE));
        run_passes(ir, code, &slice);
    }
}

typedef ir_value tuple_writer(struct ir *ir, const char *name, const struct tuples *tuples,
                              uint32_t states);

/* A few states gain little from wider vectors. So where there are many passes, the code that the
 * least instruction set has for theirs serves the others too, which saves compiling it again. */
static ir_value tuple_function(struct ir *ir, const struct joint_pass *joint, bool many,
                               const char *name, tuple_writer *write)
{
    if (!many || joint->tuples.parts[0].positions.count > FEW_MEMBERS)
        name = arena_printf(&ir->arena, "%s.%s", ir->isa->name, name);
    ir_value written =
        LLVMGetNamedFunction(ir->module, arena_printf(&ir->arena, "%s.%s", ir->prefix, name));
    return written ? written : write(ir, name, &joint->tuples, joint->pass.machine.states);
}

static void note_members(struct ir *ir, const struct joint_code *code, size_t pass)
{
    const struct joint_pass *joint = &code->plan->joint.items[pass];
    const struct pass_code *own = &code->passes[pass];
    const u32_vec *members = &joint->tuples.parts[0].positions;
    ir_value parts[] = {own->scanner.function, own->scanner.descriptor, own->enter, own->leave,
                        joint->share.bits ? code->sieves[joint->share.sieve] : NULL};
    for (size_t i = 0; i < COUNT_OF(parts) && parts[i]; i++)
        ir_serves(ir, parts[i], members->items, members->count);
}

/* Code for each of thousands of passes would take minutes to compile. Dozens of counters, which
 * never forget, split into passes that are alike and gain little from it. */
enum {
    MAX_SPECIALISED = 16,
    MAX_SPECIALISED_COUNTER_PASSES = 4,
    MAX_SPECIALISED_COUNTERS = 32,
};

static bool shares_code(const struct plan *plan)
{
    size_t passes = 0, counters = 0;
    vec_each (joint, &plan->joint) {
        passes += !joint->pass.forgets;
        counters += joint->pass.forgets ? 0 : joint->tuples.parts[0].positions.count;
    }
    return plan->joint.count > MAX_SPECIALISED ||
           (passes > MAX_SPECIALISED_COUNTER_PASSES && counters > MAX_SPECIALISED_COUNTERS);
}

static struct joint_code write_callees(struct ir *ir, const struct plan *plan)
{
    struct joint_code code = {.plan = plan,
                              .passes = ARENA_NEW(&ir->arena, struct pass_code, plan->joint.count),
                              .sieves = ARENA_NEW(&ir->arena, ir_value, plan->sieves.count)};
    struct scanners scanners = scanners_new(ir, "pass", shares_code(plan));
    for (size_t i = 0; i < plan->joint.count; i++) {
        const struct joint_pass *joint = &plan->joint.items[i];
        code.passes[i].scanner = scanners_add(&scanners, &joint->pass);
        code.passes[i].enter = tuple_function(
            ir, joint, scanners.shared, arena_printf(&ir->arena, "enter%zu", i), tuple_code_enter);
        code.passes[i].leave = tuple_function(
            ir, joint, scanners.shared, arena_printf(&ir->arena, "leave%zu", i), tuple_code_leave);
    }
    scanners_free(&scanners);
    for (size_t i = 0; i < plan->sieves.count; i++) {
        const char *name = arena_printf(&ir->arena, "%s.sieve%zu", ir->isa->name, i);
        struct kernel k = kernel_of_sieve(ir, name, &plan->sieves.items[i]);
        code.sieves[i] = k.shape.filter.kind == FILTER_OFF ? NULL : kernel_sieve(&k);
    }
    for (size_t i = 0; i < plan->joint.count; i++)
        note_members(ir, &code, i);
    return code;
}

ir_value feed_code_all(struct ir *ir, const struct plan *plan)
{
    size_t count = plan->joint.count;
    struct joint_code code = write_callees(ir, plan);
    struct feed_arguments a = start_entry(ir, "feed", false);
    code.current = ir_buffer(ir, "current", ir->i32, count);
    for (size_t i = 0; i < count; i++) {
        ir_value state = ir_call(ir, ir->i32, code.passes[i].enter, IR_LIST(a.states));
        ir_return_if(ir, ir_eqk(ir, state, TUPLE_ABSENT), ir_int(ir->i32, FUSM_FAULTY));
        ir_store(ir, code.current, ir_size(ir, i), state);
        code.passes[i].first = state;
    }
    (count > 1 ? run_slices : run_passes)(ir, &code, &a);
    for (size_t i = 0; i < count; i++) {
        ir_value last = ir_load(ir, "state", ir->i32, code.current, ir_size(ir, i));
        ir_call(ir, LLVMVoidTypeInContext(ir->context), code.passes[i].leave,
                IR_LIST(a.states, code.passes[i].first, last));
    }
    ir_return(ir, ir_int(ir->i32, FUSM_OK));
    return ir->function;
}

enum solo_field {
    SOLO_FUNCTION,
    SOLO_DESCRIPTOR,
    SOLO_ENTER,
    SOLO_LEAVE
};

ir_value feed_code_one(struct ir *ir, const struct plan *plan)
{
    ir_value *solos = ARENA_NEW(&ir->arena, ir_value, plan->solo.count);
    struct scanners scanners = scanners_new(ir, "machine", plan->solo.count > MAX_SPECIALISED);
    for (size_t i = 0; i < plan->solo.count; i++) {
        const struct solo_pass *solo = &plan->solo.items[i];
        struct scanner scanner = scanners_add(&scanners, &solo->pass);
        ir_value enter = ir_table(ir, "enter", ir->i32, solo->pass.renamed, solo->states);
        ir_value leave = ir_table(ir, "leave", ir->i32, solo->leave, solo->pass.machine.states);
        solos[i] = ir_struct(ir, IR_LIST(scanner.function, scanner.descriptor, enter, leave));
    }
    scanners_free(&scanners);
    ir_value *by_machine = ARENA_NEW(&ir->arena, ir_value, plan->solo_of.count);
    for (uint32_t i = 0; i < plan->solo_of.count; i++) {
        by_machine[i] = solos[plan->solo_of.items[i]];
        ir_serves(ir, by_machine[i], &i, 1);
    }
    ir_value table = ir_global(ir, "scanners", ir_array(by_machine, plan->solo_of.count));

    struct feed_arguments a = start_entry(ir, "feed_one", true);
    ir_type record = LLVMTypeOf(solos[0]);
    ir_value solo = ir_at(ir, record, table, ir_argument(ir, 0));
    struct scanner scanner;
    scanner.function = ir_field(ir, "scanner", record, solo, SOLO_FUNCTION);
    scanner.descriptor = ir_field(ir, "descriptor", record, solo, SOLO_DESCRIPTOR);
    ir_value enter = ir_field(ir, "enter", record, solo, SOLO_ENTER);
    ir_value state = ir_load(ir, "state", ir->i32, a.states, ir_size(ir, 0));
    state = run_scanner(ir, scanner, ir_load(ir, "state", ir->i32, enter, state), ir_int(ir->i1, 0),
                        &a);
    ir_value leave = ir_field(ir, "leave", record, solo, SOLO_LEAVE);
    ir_store(ir, a.states, ir_size(ir, 0), ir_load(ir, "state", ir->i32, leave, state));
    ir_return(ir, ir_int(ir->i32, FUSM_OK));
    return ir->function;
}
