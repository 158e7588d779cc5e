/* The two loaders of stored states: fusm_load, and the reader of `fusm scan --state` files. Random
 * bytes never pass a checksum, so each input is also tried with its checksums put right. It
 * is tried as the words of `states` too. */
#include "fuzz.h"

#include "automata/lexer.h"
#include "automata/ruleset_layout.h"
#include "backend/backend.h"
#include "scan/state_format.h"
#include "support/hash.h"

#include <endian.h>
#include <string.h>

enum {
    MOST_KEYS = 8,
    AT_VERSION = 4,
    RULESET_VERSION = 2,
    RECORD_HEAD = 16, /* the magic, the version and the fingerprint */
    RECORD_TAIL = 4,  /* the checksum */
};

#define RULES                                                                                      \
    "pattern a = /ab/; pattern b = /tok_\\w{40}\\b/; pattern c = /foo.*bar[0-9]{20,}x/; "          \
    "pattern d = /(?m)^key.{0,300}=.{17}$/;"

static const struct {
    const char *text;
    enum spec_layout layout;
} specs[] = {
    {"faults 2; copies 1; pattern a = /abc/; pattern b = /b+c/; pattern c = /^(00)*/ over /0/;",
     LAYOUT_PLAIN},
    {"key /\\d+/; event x = /x/; event y = /y/; pattern a = x{3} y; pattern b = y y;",
     LAYOUT_PLAIN},
    {"time auto; by k; event x = /x(?<k>.)(?<v>.)/; pattern a = x x, within 1m, throttle 1h; "
     "pattern b = x, count 3, distinct 2 v, within 1m, idle 1s, by v;",
     LAYOUT_PLAIN},
    {"skip /\\s+/; token a = /a+b/ -> m; mode m { token c = /\\bc[^d]*d/; } pattern p = a c; "
     "pattern q = c $; pattern r = a a;",
     LAYOUT_PLAIN},
    {"faults 2; " RULES, LAYOUT_COMPACT},
    /* Without parity, nothing stands between any words and the generated code. */
    {"faults 0; " RULES, LAYOUT_COMPACT},
};

/* They live as long as the program: a stream is too large to make for each input. */
static struct subject {
    struct spec spec;
    struct backend_jit *jit;
    struct diag diag;
    struct guard guard;
    struct stream stream;
} subjects[COUNT_OF(specs)];

static struct backend_jit *compile(const char *text, enum spec_layout layout, struct spec *spec)
{
    struct spec_file file = {"state.fusm", text, strlen(text)};
    struct spec_source source = {.paths = {&file.path, 1, 1}, .files = &file, .file_count = 1};
    struct diag diag = {.stream = stderr};
    REQUIRE(spec_load(spec, &source, &(struct spec_options){.layout = layout}, &diag));
    const struct spec *plain = spec_plain(spec);
    const struct dfsm *machines[3];
    const char *names[3];
    REQUIRE(plain->primaries.count <= COUNT_OF(machines));
    for (size_t i = 0; i < plain->primaries.count; i++) {
        machines[i] = &plain->primaries.items[i].machine;
        names[i] = plain->primaries.items[i].name;
    }
    struct fusion fusion;
    struct fusion_options options = {
        .faults = spec->faults, .copies = spec->copies, .by_parity = schema_is_timed(spec->schema)};
    if (spec->ruleset)
        options.ruleset_words = ruleset_layout(spec->ruleset, NULL).words;
    REQUIRE(fusion_build(&fusion, machines, names, plain->primaries.count, &options, &diag));
    if (spec->lexer)
        fusion.ruleset_words = lexer_words(spec->lexer);
    struct backend_goal goal = {.entries = BACKEND_FEED, .jit = true};
    struct backend_jit *jit = backend_jit(backend_plan(spec, &fusion, goal, &diag), &diag);
    REQUIRE(jit);
    fusion_free(&fusion);
    return jit;
}

/* Wherever a lexer has been put, it gives tokens that make sense. */
static void lex_on(const fusm_matcher *matcher, fusm_state *states)
{
    fusm_place place;
    fusm_token tokens[8];
    size_t count = 0;
    if (fusm_lex_place(matcher, states, &place) == FUSM_OK)
        fusm_lex(matcher, states, place.next, "ab cd", 5, 1, tokens, COUNT_OF(tokens), &count);
    for (size_t i = 0; i < count; i++)
        REQUIRE(tokens[i].start < tokens[i].end && tokens[i].kind < fusm_tokens(matcher));
}

/* Any words at all are refused, repaired or scanned from, and a repair passes the check. */
static void run_from(const fusm_matcher *matcher, const uint8_t *data, size_t size)
{
    size_t count = fusm_machines(matcher), taken = MIN(size, count * sizeof(fusm_state));
    fusm_state *states = NEW(fusm_state, count);
    if (taken > 0)
        memcpy(states, data, taken);
    for (size_t i = 0; size % 2 == 0 && i < count; i++)
        states[i] = (fusm_state)(states[i] % fusm_state_count(matcher, i));
    if (fusm_feed(matcher, states, size, data, size, NULL, NULL) == FUSM_OK)
        fusm_finish(matcher, states, 2 * size, NULL, NULL);
    if (fusm_recover(matcher, states) == FUSM_OK)
        REQUIRE(fusm_check(matcher, states) == FUSM_OK);
    free(states);
}

/* A rule set works some bits out afresh on loading, so a forged record may change, but only once.
 */
static bool is_settled(const fusm_matcher *matcher, fusm_state *states, const uint8_t *saved,
                       size_t size)
{
    uint8_t *again = NEW(uint8_t, size);
    uint64_t offset = 0;
    bool same = fusm_load(matcher, states, &offset, saved, size) == FUSM_OK &&
                fusm_save(matcher, states, offset, again, size) == FUSM_OK &&
                memcmp(again, saved, size) == 0;
    free(again);
    return same;
}

/* What loads must pass the check and be saved as the same bytes. What does not changes nothing. */
static void load_record(const fusm_matcher *matcher, const uint8_t *data, size_t size)
{
    fusm_state *states = NEW(fusm_state, fusm_machines(matcher));
    size_t record_size = fusm_save_size(matcher);
    uint8_t *saved = NEW(uint8_t, record_size);
    uint64_t offset = 0;
    if (fusm_load(matcher, states, &offset, data, size) == FUSM_OK) {
        REQUIRE(fusm_save(matcher, states, offset, saved, record_size) == FUSM_OK);
        REQUIRE(size >= record_size);
        REQUIRE(saved[AT_VERSION] == RULESET_VERSION
                    ? is_settled(matcher, states, saved, record_size)
                    : memcmp(saved, data, record_size) == 0);
        lex_on(matcher, states);
    } else {
        for (size_t i = 0; i < fusm_machines(matcher); i++)
            REQUIRE(states[i] == 0 && offset == 0);
    }
    free(saved);
    free(states);
}

/* What loads can be written again. What does not gets a message. */
static void check_file(struct subject *subject, const uint8_t *data, size_t size)
{
    struct stream *stream = &subject->stream;
    subject->diag = (struct diag){0};
    bool loaded = state_read(stream, data, size, "fuzz.state");
    REQUIRE(loaded == (subject->diag.errors == 0));
    if (!loaded)
        return;
    char *written = NULL;
    size_t written_size = 0;
    FILE *file = open_memstream(&written, &written_size);
    REQUIRE(file && state_write(stream, file) && fclose(file) == 0);
    stream_restart(stream);
    REQUIRE(state_read(stream, written, written_size, "again.state"));
    REQUIRE(subject->diag.warnings == 0);
    free(written);
}

/* No key may stay: the leak checker cannot see a key table's pointers, which are not aligned. */
static void load_file(struct subject *subject, const uint8_t *data, size_t size)
{
    check_file(subject, data, size);
    stream_restart(&subject->stream);
}

static void put_little_endian(uint8_t *bytes, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(value >> (8 * i));
}

static uint32_t crc32(const uint8_t *bytes, size_t size)
{
    uint32_t crc = UINT32_MAX;
    for (size_t bit = 0; bit < size * 8; bit++)
        crc = (crc >> 1) ^ ((crc ^ (bytes[bit / 8] >> (bit % 8))) & 1 ? 0xedb88320 : 0);
    return ~crc;
}

/* Makes each record in the bytes one of this matcher's, and loads it. */
static void fix_checksums(const fusm_matcher *matcher, uint8_t *data, size_t size)
{
    size_t record_size = fusm_save_size(matcher), covered = record_size - RECORD_TAIL;
    fusm_state *start = NEW(fusm_state, fusm_machines(matcher));
    uint8_t *model = NEW(uint8_t, record_size);
    REQUIRE(fusm_save(matcher, start, 0, model, record_size) == FUSM_OK);
    REQUIRE(memcmp(model + covered, &(uint32_t){htole32(crc32(model, covered))}, RECORD_TAIL) == 0);
    for (size_t at = 0; at + record_size <= size; at++)
        if (memcmp(data + at, model, RECORD_HEAD / 2) == 0) {
            memcpy(data + at, model, RECORD_HEAD);
            put_little_endian(data + at + covered, crc32(data + at, covered), RECORD_TAIL);
            load_record(matcher, data + at, size - at);
        }
    free(model);
    free(start);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        struct subject *subject = &subjects[i];
        if (!subject->jit) {
            subject->jit = compile(specs[i].text, specs[i].layout, &subject->spec);
            subject->guard = (struct guard){.matcher = backend_jit_matcher(subject->jit),
                                            .diag = &subject->diag};
            stream_init(&subject->stream, &subject->guard, subject->spec.schema, MOST_KEYS);
        }
        const fusm_matcher *matcher = subject->guard.matcher;
        run_from(matcher, data, size);
        load_record(matcher, data, size);
        load_file(subject, data, size);
        if (size < STATE_CHECKSUM_SIZE)
            continue;
        uint8_t *mended = alloc_copy(data, size, 1);
        size_t covered = size - STATE_CHECKSUM_SIZE;
        fix_checksums(matcher, mended, size);
        put_little_endian(mended + covered, hash_bytes(mended, covered), STATE_CHECKSUM_SIZE);
        load_file(subject, mended, size);
        free(mended);
    }
    return 0;
}
