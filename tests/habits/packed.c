/* Input that is not plain lines with LFs: compressed, or with CR alone. */
#include "common/command.h"

#include <stdlib.h>

#define PACKERS "gzip zstd xz bzip2"
#define EACH(body) "for packer in " PACKERS "; do " body "; done"
#define FOUR(rows) rows rows rows rows

static int set_up(void **state)
{
    (void)state;
    expect_success("seq 200000 >plain && echo 'event e = /^1999.9$/; pattern p = e e;' >e.fusm && "
                   "for packer in " PACKERS "; do $packer -1 <plain >log.$packer || true; done");
    return 0;
}

static void lines_and_events_are_unpacked(void **state)
{
    (void)state;
    need_programs(PACKERS);
    expect_rows(EACH("fusm scan --lines -e '^(1|200000)$' log.$packer"), 0,
                FOUR("1\tp1\t1\n200000\tp1\t200000\n"));
    expect_rows(EACH("cat log.$packer | fusm scan e.fusm --count"), 0, FOUR("p\t9\n"));
    expect_output("fusm run e.fusm log.xz --count && fusm run -ze 200000 log.zstd",
                  "p\t9\n1288894\tp1\n");
    expect_rows("printf 'é\\r\\nb' | iconv -f UTF-8 -t UTF-16 | gzip | fusm scan -x -e é -e b", 0,
                "1\tp1\té\n2\tp2\tb\n");
}

static void joined_empty_and_padded_streams_are_one_input(void **state)
{
    (void)state;
    need_programs(PACKERS);
    expect_rows(
        EACH("{ : | $packer; printf a | $packer; echo b | $packer; head -c 512 /dev/zero; } | "
             "fusm scan -xe ab"),
        0, FOUR("1\tp1\tab\n"));
    expect_rows("{ printf 'P*M\\030\\001\\0\\0\\0x'; echo a | zstd; } | fusm scan -xe a", 0,
                "1\tp1\ta\n");
}

static void bytes_need_z(void **state)
{
    (void)state;
    need_programs(PACKERS);
    expect_rows(EACH("fusm scan -z -e 200000 log.$packer"), 0, FOUR("1288894\tp1\n"));
    expect_message("fusm scan -e 200000 log.zstd", 1, "",
                   "compressed with zstd, and is scanned as");
    expect_message("fusm scan -e '^\\x1f\\x8b' log.gzip", 0, "2\tp1\n", "give -z");
    expect_rows("printf BZh | fusm scan -ze h; printf 'BZh9 plain\\n' | fusm scan -ze n", 0,
                "3\tp1\n10\tp1\n");
}

static void what_stays_packed_gets_a_warning(void **state)
{
    (void)state;
    need_programs("gzip");
    expect_message("printf 'PK\\003\\004xyz' | fusm scan -xe a", 1, "", "compressed with zip");
    expect_message("echo a | gzip | gzip | fusm scan -xe a", 1, "",
                   "holds data that is compressed");
    expect_message("fusm scan -e 200000 log.gzip --state z --resume", 1, "", "scanned as it is");
}

static void damage_is_an_error(void **state)
{
    (void)state;
    need_programs(PACKERS);
#define SCAN "fusm scan --lines -ce . 2>said; echo $?; grep -c \"as $packer: it is .*damaged\" said"
    expect_rows(EACH("head -c -1 log.$packer | " SCAN), 0, FOUR("2\n1\n"));
    expect_rows(EACH("{ head -c 9000 log.$packer; printf XY; tail -c +9003 log.$packer; } | " SCAN),
                0, FOUR("2\n1\n"));
    expect_rows(EACH("{ echo a | $packer; echo some plain text; } | " SCAN), 0, FOUR("2\n1\n"));
#undef SCAN
    /* The checksum alone is wrong. The rows before damage are printed, and so are other files'. */
    expect_message("{ echo a | gzip | head -c -8; printf 'XXXX\\2\\0\\0\\0'; } >bad; echo a >good; "
                   "fusm scan -xe a bad good",
                   2, "bad\t1\tp1\ta\ngood\t1\tp1\ta\n", "cannot read bad as gzip");
    expect_message("echo a | zstd --long=30 | fusm scan -xe a", 2, "", "limit of 256 MiB");
}

static void memory_does_not_grow_with_the_input(void **state)
{
    (void)state;
    need_programs("zstd /usr/bin/time");
    expect_rows("peak() { head -c $1 /dev/zero | zstd >zeros; "
                "/usr/bin/time -f %M fusm scan -ze a zeros zeros /dev/null 2>&1 | tail -n 1; }\n"
                "test $(($(peak 200000000) - $(peak 10000000))) -lt 20000",
                0, "");
}

/* The writer waits for the row, which lies several blocks into what one read brought. */
static void a_live_pipe_is_unpacked_as_it_comes(void **state)
{
    (void)state;
    need_programs("gzip");
    expect_rows("{ yes x | head -n 600000; echo needle; } | gzip >live.gz; mkfifo in out\n"
                "fusm scan -ze needle --state s <in >out & exec 3>in 4<out\n"
                "head -c 1 live.gz >&3; sleep 0.1; tail -c +2 live.gz >&3\n"
                "head -n 1 <&4; exec 3>&-; wait $!",
                0, "1200006\tp1\n");
}

static void no_place_is_kept_in_a_compressed_file(void **state)
{
    (void)state;
    need_programs("gzip");
    expect_message("fusm scan -xe 1 log.gzip --follow", 2, "", "--follow can keep no place");
    expect_message("fusm scan e.fusm log.gzip --state r --resume", 2, "", "--resume can keep no");
    expect_rows("fusm scan -xe 7 log.gzip --output rows && cat rows", 0, "7\tp1\t7\n");
}

static void cr_alone_ends_lines(void **state)
{
    (void)state;
    expect_rows("printf 'a\\rb\\r\\rb' | fusm scan -xe b", 0, "2\tp1\tb\n4\tp1\tb\n");
    expect_rows("printf 'a\\rb\\r' | iconv -t UTF-16 | fusm scan -cxe '[ab]'", 0, "p1\t2\n");
    expect_rows(
        "tr '\\n' '\\r' <plain >cr; printf '\\nz\\r\\ny' >>cr; fusm scan -x -e 200000 -e y cr", 0,
        "200000\tp1\t200000\n200002\tp2\ty\n");
    expect_rows("cat cr | fusm scan e.fusm --count", 0, "p\t9\n");
    expect_rows("printf '199909\\r1999' | fusm scan e.fusm --state cut 2>/dev/null; "
                "printf '19\\r5\\r' | fusm run e.fusm --state cut 2>/dev/null",
                0, "1\tp\t\n");
}

static void cr_within_lines_stays(void **state)
{
    (void)state;
    expect_rows(
        "{ printf '1%%\\r2%%\\r'; sleep 0.1; printf 'done\\n'; } | fusm scan --lines -e done", 0,
        "1\tp1\t1%\r2%\rdone\n");
    expect_rows("printf 'a\\nb\\rc\\r' | fusm scan -xe c", 1, "");
    expect_rows("printf 'a\\rb\\r' | fusm scan -e '\\r'", 0, "2\tp1\n4\tp1\n");
}

static void a_log_with_cr_alone_is_resumed(void **state)
{
    (void)state;
    expect_rows("go() { fusm scan -xe '.+' app --state app.state --resume 2>/dev/null; }\n"
                "printf 'a\\rb\\r' >app; go; printf '\\nc\\rd' >>app; go\n"
                "mv app app.1; printf 'e\\rf\\r' >app; go; mv app.1 app.2; mv app app.1\n"
                "printf 'g\\rh\\n' >app; go",
                0, "1\tp1\ta\n2\tp1\tb\n3\tp1\tc\n4\tp1\td\n5\tp1\te\n6\tp1\tf\n7\tp1\tg\rh\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_and_events_are_unpacked),
        cmocka_unit_test(joined_empty_and_padded_streams_are_one_input),
        cmocka_unit_test(bytes_need_z),
        cmocka_unit_test(what_stays_packed_gets_a_warning),
        cmocka_unit_test(damage_is_an_error),
        cmocka_unit_test(memory_does_not_grow_with_the_input),
        cmocka_unit_test(a_live_pipe_is_unpacked_as_it_comes),
        cmocka_unit_test(no_place_is_kept_in_a_compressed_file),
        cmocka_unit_test(cr_alone_ends_lines),
        cmocka_unit_test(cr_within_lines_stays),
        cmocka_unit_test(a_log_with_cr_alone_is_resumed),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
