/* Lexers and state names on the command line, and the examples. */
#include "common/command.h"

#include <stdlib.h>

#define SCAN "fusm scan words.fusm "
#define TOKENS "0\t2\tkeyword\n3\t4\tquote\n4\t5\tunquote\n6\t7\terror\n7\t9\tname\n10\t11\tname\n"

static int set_up(void **state)
{
    (void)state;
    setenv("SOURCE", source_path("."), 1);
    setenv("EXAMPLES", EXAMPLES, 1);
    expect_success("cp \"$SOURCE\"/examples/lexers/*.fusm . && cp "
                   "\"$SOURCE/tests/lexer/stored.fusm\" words.fusm &&"
                   " printf 'if \"\" <ab c ' >text");
    return 0;
}

static void scan_prints_tokens_or_reports(void **state)
{
    (void)state;
    expect_rows(SCAN "--tokens text", 0, TOKENS);
    expect_rows(SCAN "--tokens --chunk 1 <text", 0, TOKENS);
    expect_rows(SCAN "text", 0, "5\tempty\n11\tlast\n");
    expect_rows(SCAN "--count --chunk 2 text", 0, "empty\t1\nlast\t1\nstrings\t0\n");
    expect_rows(SCAN "--tokens --count text", 0,
                "keyword\t1\nname\t2\nquote\t1\nchars\t0\nunquote\t1\ncomment\t0\nerror\t1\n");
    expect_rows("printf '\"a1\" 12.5' >a && printf 1. >b && fusm scan json.fusm --json a b", 0,
                "{\"file\":\"a\",\"start\":0,\"end\":4,\"name\":\"string\"}\n"
                "{\"file\":\"a\",\"start\":5,\"end\":9,\"name\":\"number\"}\n"
                "{\"file\":\"b\",\"start\":0,\"end\":1,\"name\":\"number\"}\n"
                "{\"file\":\"b\",\"start\":1,\"end\":2,\"name\":\"error\"}\n");
    expect_rows("echo ' ' | fusm scan json.fusm", 1, "");
}

static void a_token_spans_blocks_and_goes_back_over_them(void **state)
{
    (void)state;
    expect_success("{ printf '\"'; head -c 3000000 /dev/zero | tr '\\0' 7; } >open");
    expect_rows("fusm scan json.fusm open", 0, "0\t1\terror\n1\t3000001\tnumber\n");
    expect_rows("echo '\"' | cat open - | fusm scan json.fusm --chunk 999", 0,
                "0\t3000002\tstring\n");
}

static void a_state_file_holds_half_a_token(void **state)
{
    (void)state;
    expect_rows("for cut in 1 4 9; do head -c $cut text | " SCAN "--tokens --state cut;"
                " tail -c +$((cut + 1)) text | " SCAN "--tokens --state cut --finish; done",
                0, TOKENS TOKENS TOKENS);
    expect_rows("cp \"$SOURCE/tests/lexer/tokens.state\" old && printf 'b c ' | " SCAN
                "--state old --finish",
                0, "11\tlast\n");
    expect_message("fusm scan json.fusm --state old text", 2, "", "belongs to other");
    expect_rows("head -c 8 text >log; " SCAN
                "--tokens --count --resume --state log.state log >/dev/null;"
                " tail -c +9 text >>log; " SCAN "--tokens --resume --state log.state --finish log",
                0, "6\t7\terror\n7\t9\tname\n10\t11\tname\n");
}

static void what_cannot_take_a_lexer_says_so(void **state)
{
    (void)state;
    expect_message("fusm run words.fusm text", 2, "", "run cannot take a spec with tokens");
    expect_message(SCAN "--lines text", 2, "", "--lines does not apply to a spec with tokens");
    expect_message("fusm plan --compact words.fusm", 2, "", "--compact does not apply");
    expect_message("fusm build --spans words.fusm", 2, "", "--spans does not apply");
    expect_message("fusm build --emit dot json.fusm", 2, "", "this spec has only tokens");
    expect_message("fusm plan words.fusm --backup http.fusm", 2, "",
                   "must declare the same tokens");
    expect_message("fusm scan --tokens -e a text", 2, "", "--tokens needs a spec with tokens");
    expect_words("fusm build --emit dot words.fusm", 0, "label=\"unquote\"");
}

static void there_may_be_many_tokens(void **state)
{
    (void)state;
    expect_success("seq 9000 | sed 's/.*/token t& = \"&x\";/' >many.fusm");
    expect_rows(
        "seq 9000 | sed 's/$/x/' | tr -d '\\n' | fusm scan many.fusm --count | grep -c '\t1$'", 0,
        "9000\n");
    expect_message("echo 'pattern p = t1;' >>many.fusm && fusm plan many.fusm", 2, "",
                   "patterns and machines can read 256 kinds of token, and this spec has 9001");
}

static void plan_shows_modes_and_state_names(void **state)
{
    (void)state;
    need_programs("jq");
    expect_output("fusm plan --json words.fusm | jq -c '.lexer.modes, .lexer.parity_words, "
                  "[.primaries[].state_names]'",
                  "[{\"name\":\"main\",\"states\":13},{\"name\":\"text\",\"states\":5}]\n2\n"
                  "[null,null,{\"even\":0,\"odd\":1}]\n");
    expect_words("fusm plan json.fusm", 0, "Parity words protect the lexer.\nMinimum distance 3");
}

static void headers_name_states_merged_or_not(void **state)
{
    (void)state;
    expect_success(
        "echo 'machine m { start a; accept z; a -> b on \"b\"; a -> c on \"c\"; b -> z on \"z\";"
        " c -> z on \"z\"; lost -> a on any; } pattern m_a = /[ab]*a[ab]{20}/;' >door.fusm");
    expect_output(
        "fusm build door.fusm --compact --emit header | grep -o 'door_.* = [0-9]*'",
        "door_m = 0\ndoor_m_a = 1\ndoor_m_a_2 = 0\ndoor_m_b = 1\ndoor_m_c = 1\ndoor_m_z = 2\n"
        "door_word_m = 0\n");
    expect_output("fusm build tcp.fusm -o - | grep -ac established", "1\n");
    expect_output(
        "fusm build tcp.fusm --no-names --header tcp.h && fusm build http.fusm --no-names &&"
        " grep -aE 'established|encoding' tcp.o http.o tcp.h",
        "tcp.h:    tcp_connection_established = 3,\n");
}

static void the_json_example_prints_each_token(void **state)
{
    (void)state;
    expect_rows("echo '[\"a1\",12.5]x' | \"$EXAMPLES/json_tokens\"", 1,
                "0\tbegin_array\t[\n1\tstring\t\"a1\"\n5\tcomma\t,\n6\tnumber\t12.5\n10\tend_"
                "array\t]\n11\terror\tx\n");
    expect_rows("head -c 300000 /dev/zero | tr '\\0' 7 | \"$EXAMPLES/json_tokens\" | wc -c", 0,
                "300010\n");
}

static void the_http_example_takes_any_pieces(void **state)
{
    (void)state;
    expect_success("printf 'POST /a HTTP/1.1\\r\\ncontent-length: 9\\r\\n\\r\\nGET \\r\\n\\1\\r\\n"
                   "GET /b HTTP/1.1\\r\\nHost: x\\r\\n\\r\\n' >requests");
    expect_rows(
        "for piece in $(seq 80); do \"$EXAMPLES/http_heads\" $piece <requests | xargs; done | uniq",
        0, "POST /a and a body of 9 bytes GET /b and a body of 0 bytes\n");
    expect_words("head -c 42 requests | \"$EXAMPLES/http_heads\" 5", 1, "ends within a request");
    expect_words(
        "printf 'PUT / HTTP/1.1\\r\\nContent-Length:1\\r\\nA:b\\r\\nContent-Length:2\\r\\n' | "
        "\"$EXAMPLES/http_heads\" 3",
        1, "refused at byte 53: smuggling");
    expect_words("printf 'GET /\\r\\n' | \"$EXAMPLES/http_heads\" 3", 1,
                 "refused at byte 6: malformed");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scan_prints_tokens_or_reports),
        cmocka_unit_test(a_token_spans_blocks_and_goes_back_over_them),
        cmocka_unit_test(a_state_file_holds_half_a_token),
        cmocka_unit_test(what_cannot_take_a_lexer_says_so),
        cmocka_unit_test(there_may_be_many_tokens),
        cmocka_unit_test(plan_shows_modes_and_state_names),
        cmocka_unit_test(headers_name_states_merged_or_not),
        cmocka_unit_test(the_json_example_prints_each_token),
        cmocka_unit_test(the_http_example_takes_any_pieces),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
