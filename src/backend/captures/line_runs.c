/* Skipping runs of bytes. A vector passes the bytes in a few ranges, and where it stops one byte is
 * tested in full, unless those ranges are known to be all. No load reaches outside the line. */
#include "backend/captures/line_code.h"

#include "backend/llvm/ir_vector.h"

#include <assert.h>

enum {
    FEW_BYTES = 32, /* a set of no more makes short runs, which are quicker one by one */
    /* A run without spaces is mostly a word, often as long as on the last line. The processor then
     * guesses where a loop ends, but must wait for a vector. */
    SHORT_WORD = 8,
};

/* The bytes that are in one set and not in another. */
struct passage {
    ir_value sets[2]; /* inside and outside; either may be null */
};

void line_prepare_vectors(struct line_code *line)
{
    struct ir *ir = line->ir;
    line->width = ir->big_endian ? 0 : ir->isa->vector_bytes;
    assert(line->width < 64);
    if (line->width == 0)
        return;
    ir_value copy = ir_buffer(ir, "copy", ir->i8, line->width);
    ir_value padded = ir_variable(ir, "padded", line->bytes);
    ir_if (ir, "short", ir_unlikely(ir, ir_ltk(ir, line->size, line->width))) {
        ir_write(ir, copy, ir_int(LLVMVectorType(ir->i8, line->width), 0));
        ir_for (ir, at, ir_size(ir, 0), line->size, 1)
            ir_store(ir, copy, at, ir_load(ir, "byte", ir->i8, line->bytes, at));
        ir_set(ir, padded, copy);
    }
    line->padded = ir_get(ir, padded);
    line->final = ir_excess(ir, line->size, ir_size(ir, line->width));
}

static const struct set_record *known_record(const struct line_code *line, ir_value set)
{
    uint32_t number = 0;
    return line_constant(set, &number) ? &line->table->sets.records.items[number] : NULL;
}

/* A byte of the set's record, in every element. */
static ir_value spread(const struct line_code *line, ir_value set, size_t offset)
{
    struct ir *ir = line->ir;
    const uint8_t *known = (const uint8_t *)known_record(line, set);
    if (known)
        return ir_int(LLVMVectorType(ir->i8, line->width), known[offset]);
    ir_value place = ir_addk(ir, ir_mulk(ir, set, sizeof(struct set_record)), offset);
    return ir_splat(ir, ir_load(ir, "bound", ir->i8, line->records, place), line->width);
}

static ir_value in_ranges(const struct line_code *line, ir_value text, ir_value set, bool outside)
{
    struct ir *ir = line->ir;
    size_t first =
        outside ? offsetof(struct set_record, outside) : offsetof(struct set_record, inside);
    ir_value any = ir_int(LLVMVectorType(ir->i1, line->width), 0);
    for (unsigned i = 0; i < MAX_RANGES; i++) {
        ir_value low = spread(line, set, first + offsetof(struct byte_ranges, low) + i);
        ir_value size = spread(line, set, first + offsetof(struct byte_ranges, size) + i);
        if (!LLVMIsNull(size))
            any = ir_or(ir, any, ir_lt(ir, ir_sub(ir, text, low), size));
    }
    return any;
}

/* A bit for each byte of the vector at `base` that may end the passage. */
static ir_value stops_at(const struct line_code *line, struct passage passage, ir_value base)
{
    struct ir *ir = line->ir;
    ir_value text = ir_read(ir, "text", LLVMVectorType(ir->i8, line->width),
                            ir_at(ir, ir->i8, line->padded, base));
    ir_value passes = ir_int(LLVMVectorType(ir->i1, line->width), 1);
    for (unsigned side = 0; side < 2; side++)
        if (passage.sets[side])
            passes = ir_and(ir, passes, in_ranges(line, text, passage.sets[side], side));
    return ir_mask(ir, ir_not(ir, passes));
}

static bool stops_are_sure(const struct line_code *line, struct passage passage)
{
    for (unsigned side = 0; side < 2; side++) {
        if (!passage.sets[side])
            continue;
        const struct set_record *record = known_record(line, passage.sets[side]);
        if (!record || !(side ? record->outside_whole : record->inside_whole))
            return false;
    }
    return true;
}

/* As far as is known. */
static struct byteset passing_bytes(const struct line_code *line, struct passage passage)
{
    uint32_t number = 0;
    struct byteset bytes = ALL_BYTES;
    for (unsigned side = 0; side < 2; side++)
        if (passage.sets[side] && line_constant(passage.sets[side], &number)) {
            struct byteset set = symbol_sets_get(&line->table->sets, number).bytes;
            bytes = byteset_intersection(bytes, side ? byteset_complement(set) : set);
        }
    return bytes;
}

static bool wants_vectors(const struct line_code *line, struct passage passage)
{
    struct byteset bytes = passing_bytes(line, passage);
    return line->width > 0 && byteset_count(&bytes) > FEW_BYTES;
}

static void break_unless_passes(const struct line_code *line, struct passage passage, ir_value at)
{
    struct ir *ir = line->ir;
    ir_value byte = line_byte(line, at);
    if (passage.sets[0])
        ir_break_if(ir, ir_not(ir, line_in_set(line, passage.sets[0], byte)));
    if (passage.sets[1])
        ir_break_if(ir, line_in_set(line, passage.sets[1], byte));
}

static ir_value count_zeros(struct ir *ir, const char *intrinsic, ir_value bits)
{
    return ir_cast(ir, ir_intrinsic(ir, intrinsic, ir->i64, IR_LIST(bits, ir_true(ir))), ir->size);
}

/* Those from `at` on, which is at most the size. Near the line's end there are fewer. */
static ir_value stops_from(const struct line_code *line, struct passage passage, ir_value at)
{
    struct ir *ir = line->ir;
    ir_value base = ir_min(ir, at, line->final);
    return ir_shr(ir, stops_at(line, passage, base), ir_cast(ir, ir_sub(ir, at, base), ir->i64));
}

/* Moves the variable to the first stop and leaves the loop, or else moves it over the vector. */
static void stop_or_go_on(const struct line_code *line, ir_value at, ir_value stops)
{
    struct ir *ir = line->ir;
    ir_if (ir, "stop", ir_nek(ir, stops, 0)) {
        ir_advance(ir, at, count_zeros(ir, "llvm.cttz", stops));
        ir_break_if(ir, ir_true(ir));
    }
    ir_advance(ir, at, ir_size(ir, MAX(line->width, 1)));
}

static void skip_bytes(const struct line_code *line, struct passage passage, ir_value at,
                       ir_value limit)
{
    struct ir *ir = line->ir;
    ir_while (ir, "byte", ir_lt(ir, ir_get(ir, at), limit)) {
        break_unless_passes(line, passage, ir_get(ir, at));
        ir_advance(ir, at, ir_size(ir, 1));
    }
}

static void skip_vectors(const struct line_code *line, struct passage passage, ir_value at,
                         ir_value limit)
{
    struct ir *ir = line->ir;
    ir_while (ir, "skip", ir_true(ir)) {
        ir_while (ir, "vector", ir_lt(ir, ir_get(ir, at), limit))
            stop_or_go_on(line, at, stops_from(line, passage, ir_get(ir, at)));
        ir_set(ir, at, ir_min(ir, ir_get(ir, at), limit));
        ir_break_if(ir,
                    stops_are_sure(line, passage) ? ir_true(ir) : ir_eq(ir, ir_get(ir, at), limit));
        break_unless_passes(line, passage, ir_get(ir, at));
        ir_advance(ir, at, ir_size(ir, 1));
    }
}

ir_value line_skip_few(const struct line_code *line, ir_value at, ir_value limit, ir_value inside,
                       ir_value outside)
{
    ir_value place = ir_variable(line->ir, "at", at);
    skip_bytes(line, (struct passage){{inside, outside}}, place, limit);
    return ir_get(line->ir, place);
}

ir_value line_skip(const struct line_code *line, ir_value at, ir_value limit, ir_value inside,
                   ir_value outside)
{
    struct ir *ir = line->ir;
    struct passage passage = {{inside, outside}};
    struct byteset bytes = passing_bytes(line, passage);
    ir_value place = ir_variable(ir, "at", at);
    if (!wants_vectors(line, passage)) {
        skip_bytes(line, passage, place, limit);
    } else if (byteset_has(&bytes, ' ')) {
        skip_vectors(line, passage, place, limit);
    } else {
        ir_value near = ir_min(ir, ir_addk(ir, at, SHORT_WORD), limit);
        skip_bytes(line, passage, place, near);
        ir_if (ir, "long", ir_eq(ir, ir_get(ir, place), near))
            skip_vectors(line, passage, place, limit);
    }
    return ir_get(ir, place);
}

/* The last position before `at` that may be in the set, or else a vector before it. */
static ir_value vector_back(const struct line_code *line, ir_value at, ir_value set)
{
    struct ir *ir = line->ir;
    ir_value base = ir_excess(ir, at, ir_size(ir, line->width));
    ir_value length = ir_cast(ir, ir_sub(ir, at, base), ir->i64);
    ir_value before = ir_subk(ir, ir_shl(ir, ir_int(ir->i64, 1), length), 1);
    ir_value stops = ir_and(ir, stops_at(line, (struct passage){{NULL, set}}, base), before);
    return ir_sub(ir, ir_addk(ir, base, 63), count_zeros(ir, "llvm.ctlz", ir_ork(ir, stops, 1)));
}

ir_value line_skip_back(const struct line_code *line, ir_value at, ir_value lowest, ir_value set)
{
    struct ir *ir = line->ir;
    bool vectors = wants_vectors(line, (struct passage){{NULL, set}});
    at = ir_variable(ir, "at", at);
    ir_while (ir, "skip_back", ir_lt(ir, lowest, ir_get(ir, at))) {
        ir_value here = ir_get(ir, at);
        ir_break_if(ir, line_in_set(line, set, line_symbol(line, here)));
        ir_value back = vectors ? vector_back(line, here, set) : ir_subk(ir, here, 1);
        ir_set(ir, at, ir_select(ir, ir_lt(ir, back, lowest), lowest, back));
    }
    return ir_get(ir, at);
}

static ir_value pair_stops(const struct line_code *line, ir_value at, ir_value set)
{
    struct ir *ir = line->ir;
    if (line->width > 0)
        return stops_from(line, (struct passage){{NULL, set}}, at);
    return ir_cast(ir, line_in_set(line, set, line_byte(line, at)), ir->i64);
}

ir_value line_find_pair(const struct line_code *line, ir_value at, ir_value first, ir_value second,
                        ir_value distance)
{
    struct ir *ir = line->ir;
    at = ir_variable(ir, "at", at);
    ir_while (ir, "pair", ir_true(ir)) {
        ir_value here = ir_get(ir, at), there = ir_add(ir, here, distance);
        ir_if (ir, "none", ir_ge(ir, there, line->size)) {
            ir_set(ir, at, line->size);
            ir_break_if(ir, ir_true(ir));
        }
        ir_value stops = pair_stops(line, here, first);
        if (!LLVMIsNull(distance))
            stops = ir_and(ir, stops, pair_stops(line, there, second));
        stop_or_go_on(line, at, stops);
    }
    return ir_get(ir, at);
}
