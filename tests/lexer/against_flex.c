/* Tokens are flex's, however the stream is cut. One flex scanner holds all the specs. */
#include "common/command.h"
#include "lexing.h"
#include "peer_source.h"

#include <dlfcn.h>
#include <string.h>

enum {
    RANDOM_SPECS = 72,
    C_SPEC = RANDOM_SPECS,
    JSON_SPEC,
    HTTP_SPEC,
    SPECS,
};

static struct text specs[SPECS];
static peer_begin *flex_begin;
static peer_tokens *flex_tokens;

static int build_flex(void **state)
{
    static const char *const atoms[] = {"a",    "a",   "b",       "c",     "ab",    "[ab]",
                                        "[^a]", "\\n", "[^c\\n]", "\\xff", "[a-c ]"};
    (void)state;
    struct random random = {15};
    const char *texts[SPECS];
    for (size_t i = 0; i < RANDOM_SPECS; i++)
        specs[i] = random_rules(&random, atoms, COUNT_OF(atoms));
    specs[C_SPEC] = read_file(source_path("tests/lexer/c.fusm"));
    specs[JSON_SPEC] = read_file(source_path("examples/lexers/json.fusm"));
    specs[HTTP_SPEC] = read_file(source_path("examples/lexers/http.fusm"));
    for (size_t i = 0; i < SPECS; i++)
        texts[i] = specs[i].bytes;
    struct text source = {0};
    write_flex_source(texts, SPECS, &source);
    write_scratch("peer.l", source.bytes, source.size);
    text_free(&source);
    expect_success(FLEX " -Ca -o peer.c peer.l && " COMPILE_C
                        " -w -shared -fPIC peer.c -o peer.so");
    void *library = dlopen(scratch_path("peer.so"), RTLD_NOW);
    assert_non_null(library);
    *(void **)&flex_begin = dlsym(library, "peer_begin");
    *(void **)&flex_tokens = dlsym(library, "peer_tokens");
    return 0;
}

/* flex 2.6.4 can loop for ever when it backs up over a NUL. No rule tells that from byte 1. */
static token_vec tokens_of_flex(const struct text *text, int spec)
{
    token_vec tokens = {0};
    char *copy = memcpy(NEW(char, text->size + 2), text->bytes, text->size);
    for (size_t i = 0; i < text->size; i++)
        copy[i] = (char)(copy[i] ? copy[i] : 1);
    vec_reserve(&tokens, text->size + 1);
    flex_begin(copy, text->size, spec);
    tokens.count = flex_tokens(tokens.items, text->size + 1);
    free(copy);
    return tokens;
}

static void try_every_chunk(struct lexing *lexing, const struct text *text, int spec, size_t most)
{
    static const size_t capacities[] = {64, 1, 5, 700, 2};
    token_vec expected = tokens_of_flex(text, spec);
    for (size_t chunk = 1; chunk <= most; chunk++)
        expect_tokens(lexing, text,
                      (struct cutting){chunk, capacities[chunk % COUNT_OF(capacities)],
                                       chunk % 23 == 3, chunk % 3 == 2},
                      &expected, specs[spec].bytes);
    vec_free(&expected);
}

static void try_large_chunks(struct lexing *lexing, const struct text *text, int spec)
{
    static const struct cutting cuttings[] = {{.chunk = 1 << 20, .capacity = 4096},
                                              {.chunk = 1 << 20, .capacity = 150},
                                              {.chunk = 9001, .capacity = 1000, .forget = true},
                                              {.chunk = 700, .capacity = 4096}};
    token_vec expected = tokens_of_flex(text, spec);
    for (size_t i = 0; i < COUNT_OF(cuttings); i++)
        expect_tokens(lexing, text, cuttings[i], &expected, specs[spec].bytes);
    vec_free(&expected);
}

static void random_rule_sets_agree(void **state)
{
    static const char *const cpus[] = {NULL, "portable", NULL, "baseline"};
    (void)state;
    struct random random = {16};
    for (int spec = 0; spec < RANDOM_SPECS; spec++) {
        struct lexing lexing = lexing_new(specs[spec].bytes, cpus[spec % COUNT_OF(cpus)]);
        struct text little = random_input(&random, 150), much = random_input(&random, 12000);
        try_every_chunk(&lexing, &little, spec, little.size);
        try_large_chunks(&lexing, &much, spec);
        text_free(&little);
        text_free(&much);
        lexing_free(&lexing);
    }
}

static void llvms_headers_agree(void **state)
{
    (void)state;
    struct run_result headers =
        run_shell("cd '" LLVM_HEADERS "' && cat llvm-c/*.h llvm/ADT/*.h llvm/Support/*.h");
    assert_true(headers.out.size > 1 << 20);
    struct lexing lexing = lexing_new(specs[C_SPEC].bytes, NULL);
    try_large_chunks(&lexing, &headers.out, C_SPEC);
    try_every_chunk(&lexing, &(struct text){headers.out.bytes + (1 << 20), 100000, 0}, C_SPEC, 16);
    try_every_chunk(&lexing, &(struct text){headers.out.bytes + (1 << 19), 3000, 0}, C_SPEC, 3000);
    lexing_free(&lexing);
    run_result_free(&headers);
}

/* Sound text with a byte changed now and then, so that lanes guess, and true runs go wrong. */
static void try_damaged(int spec, const char *unit)
{
    struct random random = {17};
    struct lexing lexing = lexing_new(specs[spec].bytes, NULL);
    for (uint32_t gap = 30; gap < 100000; gap *= 7) {
        struct text text = {0};
        while (text.size < 60000)
            text_puts(&text, unit);
        for (size_t at = 0; (at += random_below(&random, gap)) < text.size;)
            text.bytes[at] = "\"\\\n\r :e.\0"[random_below(&random, 9)];
        try_large_chunks(&lexing, &text, spec);
        text_free(&text);
    }
    lexing_free(&lexing);
}

static void damaged_json_agrees(void **state)
{
    (void)state;
    try_damaged(JSON_SPEC, "{\"a1\":12.5,\"\":[\"1,2\",true,-1e+9],\"null\":\"\\u00e9\\\" \"} ");
}

static void damaged_http_agrees(void **state)
{
    (void)state;
    try_damaged(HTTP_SPEC, "GET /a?b HTTP/1.1\r\nHost: GET x:1\r\nContent-Length:0\r\nA:\r\n\r\n");
}

static int free_specs(void **state)
{
    (void)state;
    for (size_t i = 0; i < SPECS; i++)
        text_free(&specs[i]);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_rule_sets_agree),
        cmocka_unit_test(llvms_headers_agree),
        cmocka_unit_test(damaged_json_agrees),
        cmocka_unit_test(damaged_http_agrees),
    };
    return cmocka_run_group_tests(tests, build_flex, free_specs);
}
