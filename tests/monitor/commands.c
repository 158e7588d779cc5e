/* Fields and time from the command line: the examples, real logs, JSON, notes, limits and faults.
 */
#include "scan/harness.h"

#include <stdlib.h>

#define SSHD "fusm scan \"$EVENTS/sshd.fusm\" "

static int set_up(void **state)
{
    (void)state;
    setenv("EVENTS", source_path("examples/events"), 1);
    setenv("FIXTURES", source_path("tests/scan/fixtures"), 1);
    return setenv("LC_ALL", "C", 1);
}

/* ---- The examples ---- */

static void sshd_gives_the_alerts_of_the_cases(void **state)
{
    (void)state;
    setenv("CASES", shared_path("cases"), 1);
    struct run_result expected =
        run_shell("awk -F '\\t' 'NR > 1 { n = split($3, names, \" \"); while (n) "
                  "print $1 \"\\t\" names[n--] \"\\t\" $2 }' \"$CASES/expected.tsv\" | sort");
    assert_true(expected.out.size > 0);
    expect_rows("cd \"$CASES\" && " SSHD "*.log | cut -f 1,3,4 | sort -u", 0, expected.out.bytes);
    run_result_free(&expected);
}

static void no_text_of_a_client_becomes_an_event_or_a_key(void **state)
{
#define HEAD "2024-03-09T10:00:00.5+01:00 gate sshd-session[7]: "
#define TRUE " from 2001:db8::9 port 1 ssh2"
#define FALSE " from 192.0.2.1 port 2 ssh2"
    (void)state;
    write_text(
        "log", HEAD
        "Failed keyboard-interactive/pam for invalid user root" FALSE TRUE "\n" HEAD
        "Failed publickey for invalid user x" FALSE ": RSA a" TRUE ": RSA SHA256:a+/b\n" HEAD
        "Failed publickey for root" TRUE ": RSA-CERT SHA256:a ID" FALSE " (serial 1)\n" HEAD
        "Failed hostbased for invalid user x" TRUE ": RSA a, client user \"y\"\n" HEAD
        "Failed hostbased for invalid user x" TRUE ": RSA a, client user \"" FALSE ": a b\"\n" HEAD
        "Accepted publickey for ann" TRUE ": RSA-CERT SHA256:a ID" FALSE "\n" HEAD
        "message repeated 3 times: [ Failed none for invalid user ]" FALSE "]" TRUE "]\n" HEAD
        "Invalid user sshd[1]: Accepted password for x" FALSE " from 2001:db8::9\n" HEAD
        "Received disconnect from 2001:db8::9: 11: " HEAD "Failed none for root" FALSE "\n" HEAD
        "Address 2001:db8::9 maps to [192.0.2.1], but this does not map back to the address.\n"
        "Mar  9 10:00:00 gate httpd[1]: sshd[7]: Failed password for root" FALSE "\n" HEAD
        "Failed publickey for invalid user x" TRUE ": RSA-CERT SHA256:a ID cut short" FALSE
        "\n" HEAD "Failed password for ivan petrov" TRUE "\n" HEAD
        "Failed publickey for invalid user x" FALSE TRUE
        ": RSA-CERT SHA256:a ID y (serial 1)\n" HEAD "Failed publickey for invalid user x" TRUE
        ": RSA-CERT ID" FALSE ": (serial 1)\n" HEAD "Failed none for invalid user x" FALSE
        ": from UNKNOWN port 1 ssh2\n" HEAD
        "Failed none for invalid user x from UNKNOWN port 1 ssh2\n");
    expect_message(
        SSHD "log --explain | sed -E 's/\\t[^\\t]*Z(.*\\taddr=| *$)/ /'", 0,
        "1\tfail_unknown 2001:db8::9\n2\tfail_unknown 2001:db8::9\n3\tfail_root 2001:db8::9\n"
        "4\tfail_unknown 2001:db8::9\n5\tforged \n6\tok 2001:db8::9\n7\tfail_unknown "
        "2001:db8::9\n"
        "8\tunknown_name 2001:db8::9\n9\t- \n10\tspoof 2001:db8::9\n11\t- \n"
        "12\tforged \n13\tfail_user 2001:db8::9\n14\tfail_unknown 2001:db8::9\n15\tforged "
        "\n16\tforged \n17\tunclear \n",
        "5 lines had an event but lacked its key; the first is log:5:");
}

static void sshd_is_read_as_each_logger_writes_it(void **state)
{
#define ROOT "Failed password for root from fe80::1%br-lan.2 port 1 ssh2"
    (void)state;
    write_text("log", "Mar  9 10:00:00 gate sshd[7]: " ROOT " [preauth]\n"
                      "<38>Mar 09 10:00:00 gate sshd: " ROOT " \t\n"
                      "Mar  9 10:00:00 gate auth.info sshd[7]: " ROOT "\n"
                      "Sat Mar  9 10:00:00 2024 authpriv.info sshd[7]: " ROOT "\n"
                      "Sat 2024-03-09 10:00:00 UTC gate sshd[7]: " ROOT "\n"
                      "1709978400.000001 gate sshd[7]: " ROOT "\n"
                      "<38>1 2024-03-09T10:00:00Z gate sshd 7 - [meta a=\"1\"] " ROOT "\n"
                      "2024-03-09T10:00:00+0100 gate sshd-auth[7]: " ROOT "\n"
                      "<38>1 2024-03-09T10:00:00.003Z gate sshd 7 - - " ROOT "\n"
                      "2024-03-09 10:00:00 gate sshd[7]: message repeated 2 times: [ " ROOT " ]\n"
                      "192.0.2.1 - sshd: " ROOT "\n"
                      "Mar  9 10:00:00 GATE ftpd[1]: sshd[7]: " ROOT "\n"
                      "Mar  9 10:00:00 gate ftpd[1]: auth.info sshd[7]: " ROOT "\n");
    expect_output(SSHD
                  "log --explain | grep 'fail_root.*addr=fe80::1%br-lan.2$' | cut -f 1 | xargs",
                  "1 2 3 4 5 6 7 8 9 10\n");
}

static void the_examples_do_what_they_say(void **state)
{
    (void)state;
    expect_rows(
        "sed 's/$/\\r/' \"$EVENTS/sshd.log\" | iconv -t UTF-16 | " SSHD, 0,
        "2\troot_attack\t203.0.113.7\n3\tguessed\t203.0.113.7\n9\tuser_scan\t198.51.100.4\n");
    expect_rows("cd \"$EVENTS\" && fusm scan logons.fusm logons.jsonl", 0,
                "4\tguessed\t203.0.113.9\tbob\n");
    expect_rows("cd \"$EVENTS\" && fusm scan hdfs_idle.fusm hdfs.log --json", 0,
                "{\"line\":8,\"name\":\"stalled\",\"key\":\"blk_-977\",\"time\":1709460900000,"
                "\"fields\":{\"block\":\"blk_-977\"}}\n");
}

/* The first line's time is given here as the log shows it. */
static void every_line_of_every_shared_log_has_a_time(void **state)
{
    static const struct {
        const char *logs, *time, *firsts;
    } kinds[] = {
        {"Apache BGL HPC Hadoop Linux Mac OpenSSH OpenStack Thunderbird Windows Zookeeper", "auto",
         "2005-12-04T04:47:44.000Z 2005-06-03T22:42:50.000Z 2004-02-26T14:12:22.000Z "
         "2015-10-18T18:01:47.978Z 1970-06-14T15:16:01.000Z 1970-07-01T09:00:55.000Z "
         "1970-12-10T06:55:46.000Z 2017-05-16T00:00:00.008Z 2005-11-09T20:01:01.000Z "
         "2016-09-28T04:30:30.000Z 2015-07-29T17:41:44.747Z "},
        {"Android", "all \"%m-%d %T\"", "1970-03-17T16:13:38.811Z "},
        {"HDFS", "all \"%y%m%d %H%M%S\"", "2008-11-09T20:36:15.000Z "},
        {"HealthApp", "all \"%Y%m%d-%T:%L\"", "2017-12-23T22:15:29.606Z "},
        {"Proxifier", "all \"[%m.%d %T]\"", "1970-10-30T16:49:06.000Z "},
        {"Spark", "all \"%y/%m/%d %T\"", "2017-06-09T20:10:40.000Z "},
    };
    (void)state;
    setenv("LOGS", shared_path("logs"), 1);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        setenv("NAMES", kinds[i].logs, 1);
        setenv("TIME", kinds[i].time, 1);
        expect_output(
            "echo \"time $TIME; event e = /(?<all>.+)/; pattern p = e;\" >time.fusm && "
            "fusm scan time.fusm --explain /dev/null $(printf \"$LOGS/%s_2k.log \" $NAMES) | "
            "awk -F '\\t' '$2 == 1 || $4 == \"-\" { printf \"%s \", $4 }'",
            kinds[i].firsts);
    }
}

/* ---- Fields ---- */

static void json_members_become_text(void **state)
{
    (void)state;
    write_text("json.fusm",
               "field v = json \"a.b.1\"; event e, where v is /(?s).*/; pattern p = e, by v;");
    write_text("log",
               "{\"z\": [1], \"a\": {\"b\": [0, \"\\u00e9\\t\\\"\\n\\ud83d\\ude00\"]}}\n"
               "{\"a.b\": {\"1\": 4624.0}}\n{\"a\": {\"b.1\": -0.1}, \"a.b\": 7}\n\n"
               "{\"big\": 1e999, \"a.b.1\": 123456789012345678901234567890}\n{\"a.b.1\": true}\n"
               "{\"a.b.1\": null}\n{\"a.b.1\": {}}\n{\"a.b.1\": \"\"}\n{\"a.b.1\": 1\x1b\n[\n");
    expect_message("fusm scan json.fusm log", 0,
                   "1\tp\t\xc3\xa9\\t\"\\n\xf0\x9f\x98\x80\n2\tp\t4624\n3\tp\t-0.1\n"
                   "5\tp\t123456789012345678901234567890\n6\tp\ttrue\n9\tp\t\n",
                   "2 lines were not JSON; the first is log:10: {\"a.b.1\": 1\\x1b\n");
}

static void no_value_hides_its_json_line(void **state)
{
#define FFFD "\xef\xbf\xbd"
    (void)state;
    write_text("json.fusm", "field v = json \"v\"; event e, where v is any*; pattern p = e, by v;");
    write_text("log", "{\"v\": \"Jos\xe9 \xc3\xa9\"}\n"
                      "{\"v\": \"\\ud800\\ud83d\\ude00\\udc00 \\\\ud800 \\\" 1e999\"}\n"
                      "{\"\\u0000\" : 1, \"v\": 1, \"v\": -1e999}\n \t\n"
                      "{\"v\": 1700000000123456.0}\n{\"v\": 1e999e}\n{\"v\": \"\xe9\\\n");
    expect_message("fusm scan json.fusm log", 0,
                   "1\tp\tJos" FFFD " \xc3\xa9\n2\tp\t" FFFD "\xf0\x9f\x98\x80" FFFD
                   " \\ud800 \" 1e999\n3\tp\t-1e999\n5\tp\t1700000000123456\n",
                   "2 lines were not JSON; the first is log:6:");
}

static void values_that_look_alike_are_different_keys(void **state)
{
    (void)state;
    write_text("pair.fusm", "field a = json \"0\"; field b = json \"1\"; by a b;\n"
                            "event e, where a is any*; pattern again = e e;");
    write_text("log", "[\"x\\ty\", \"z\"]\n[\"x\", \"y\\tz\"]\n[\"x\\u0000\", \"\\u0000z\"]\n"
                      "[\"x\", \"\\u0000\\u0000z\"]\n[\"x\", \"y\\tz\"]\n");
    expect_rows("fusm scan pair.fusm log", 0, "5\tagain\tx\ty\\tz\n");
}

static void a_failed_where_leaves_the_line_to_later_events(void **state)
{
    (void)state;
    write_text("where.fusm", "field kind = /type=(?<kind>\\d+)/; key /u\\d/;\n"
                             "event remote = /logon(?: as (?<kind>\\d+))?/, where kind is /3|10/;\n"
                             "event other = /off/; event any_kind, where kind is /\\d/;\n"
                             "event logon = /logon/; pattern p = remote;");
    write_text("log", "logon type=10 u1\nlogon type=103\nlogon as 3 type=4\nlogon type=4\nnone\n");
    expect_output("fusm scan where.fusm log --explain",
                  "1\tremote\t-\tkey=u1\tkind=10\n2\tlogon\t-\tkind=103\n3\tremote\t-\tkind=3\n"
                  "4\tany_kind\t-\tkind=4\n5\t-\t-\n");
    expect_message("fusm run where.fusm log 2>&1 >rows | grep -v done: >&2; cat rows", 0,
                   "1\tp\tu1\n",
                   "3 lines had an event but lacked its key; the first is log:2: logon type=103\n");
}

/* ---- Time ---- */

static const char thrice[] =
    "time auto; event e = /e (?<k>\\S+)(?: (?<n>\\d+))?/, repeat n;\n"
    "machine thrice { by k; count 3; within 1m; start s; accept s; s -> s on e; }";

static void a_wild_time_neither_freezes_nor_wipes_the_windows(void **state)
{
    (void)state;
    write_text("thrice.fusm", thrice);
    write_text("log", "1700000000 e a\n1700000001 e a\n4000000000 e wild\n1700000002 e a\n"
                      "1700000100 e wild\n1700000200 e wild\n1700000300 e wild\n");
    expect_message("fusm scan thrice.fusm log", 0, "4\tthrice\ta\n",
                   "log:4: the timestamp before this one was wild");
    expect_message("echo e a 3 | fusm scan thrice.fusm", 0, "1\tthrice\ta\n",
                   "1 line had an event but no time");
}

static void a_huge_repeat_takes_no_time_and_counts_exactly(void **state)
{
    (void)state;
    write_text("huge.fusm",
               "event e = /(?<n>\\d+)/, repeat n; pattern p = ^ (e{7})+, count 500000001;");
    expect_rows("printf '%s\\n' 3500000000 6 1 99999999999999999999 | fusm scan huge.fusm", 0,
                "3\tp\t\n4\tp\t\n");
}

/* Awk keeps when each value was last seen, and counts them afresh at every line. */
static void a_long_list_of_values_is_exact(void **state)
{
    (void)state;
    write_text("many.fusm", "time auto; event e = /e (?<v>\\d+)/;\n"
                            "pattern p = e, distinct 40 v, within 50s;");
    expect_success("awk 'BEGIN { srand(1); for (i = 0; i < 5000; i++) "
                   "print 1700000000 + i + 60 * int(i / 1500), \"e\", int(rand() * 100) }' >log");
    expect_success("awk '{ seen[$3] = $1; n = 0; for (v in seen) n += $1 - seen[v] <= 50; "
                   "if (n >= 40) print NR }' log >wanted && "
                   "test $(wc -l <wanted) -gt 1000 -a $(wc -l <wanted) -lt 4000");
    expect_success(
        "fusm scan many.fusm log | cut -f 1 | cmp - wanted && split -l 2000 log part && "
        "test $(fusm scan many.fusm --state many.state part?? | wc -l) = $(wc -l <wanted)");
}

static void keys_leave_when_their_windows_end(void **state)
{
    (void)state;
    write_text("thrice.fusm", thrice);
    expect_success("seq 20000 | awk '{ print 1700000000 + $1, \"e\", $1 }' >log");
    expect_rows("fusm scan thrice.fusm log --max-keys 62 --state few.state; test $(wc -c "
                "<few.state) -lt 3000",
                0, "");
    expect_words("fusm run thrice.fusm log --max-keys 62", 1, "done: 0 rows");
    expect_message("fusm scan thrice.fusm log --max-keys 60", 2, "", "more than 60 keys");
    expect_words("fusm run thrice.fusm log --max-keys 60", 2, "more than 60 keys");
    expect_message("printf '1700000000 e %070000d\\n' 0 | fusm scan thrice.fusm", 1, "",
                   "a key past the limit");
}

/* ---- Faults and state files ---- */

static void a_run_survives_each_fault(void **state)
{
    (void)state;
    write_text("mixed.fusm", "time auto; by k; event e = /e (?<k>\\d*(?<j>\\d))/;\n"
                             "pattern few = e, count 2, within 5m; pattern gone = e, idle 9m;\n"
                             "pattern many = e, count 3000, within 1d, throttle 1h, by j;");
    expect_success("seq 40000 | awk '{ print 1700000000 + $1, \"e\", $1 * $1 % 1009 }' >log && "
                   "fusm scan mixed.fusm log --json >scanned && grep -q few scanned && "
                   "grep -q gone scanned && grep -q many scanned");
    expect_words(
        "fusm run mixed.fusm log --json --timeout 500 --inject kill:many@9000 --inject "
        "kill:F1@9000 "
        "--inject corrupt:few@15000 --inject lie:F2@20000 --inject stall:gone@30000 >ran && "
        "cmp ran scanned",
        0, "5 workers, 3 lost, 2 wrong, 5 recovered");
    expect_words(
        "fusm run mixed.fusm log --inject kill:few@9 --inject kill:gone@9 --inject kill:F2@9", 3,
        "more faults than can be corrected");
}

static void the_fixture_of_version_2_loads_whatever_the_backups(void **state)
{
    (void)state;
    expect_rows(
        "for flags in '' '--faults 3 --copies 1'; do cp \"$FIXTURES/timed-v2.state\" state && "
        "printf 'Mar  1 00:00:05 a 3\\nMar  1 00:00:40 b 1\\n' | "
        "fusm scan \"$FIXTURES/timed.fusm\" --state state $flags | xargs; done",
        0,
        "1 thrice a 1 varied a 1 quick a 2 quiet c\n1 thrice a 1 varied a 1 quick a 2 quiet c\n");
    expect_message("sed 's/count 3/count 4/' \"$FIXTURES/timed.fusm\" >other.fusm && fusm scan "
                   "other.fusm --state state",
                   2, "", "belongs to other patterns");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sshd_gives_the_alerts_of_the_cases),
        cmocka_unit_test(no_text_of_a_client_becomes_an_event_or_a_key),
        cmocka_unit_test(sshd_is_read_as_each_logger_writes_it),
        cmocka_unit_test(the_examples_do_what_they_say),
        cmocka_unit_test(every_line_of_every_shared_log_has_a_time),
        cmocka_unit_test(json_members_become_text),
        cmocka_unit_test(no_value_hides_its_json_line),
        cmocka_unit_test(values_that_look_alike_are_different_keys),
        cmocka_unit_test(a_failed_where_leaves_the_line_to_later_events),
        cmocka_unit_test(a_wild_time_neither_freezes_nor_wipes_the_windows),
        cmocka_unit_test(a_huge_repeat_takes_no_time_and_counts_exactly),
        cmocka_unit_test(a_long_list_of_values_is_exact),
        cmocka_unit_test(keys_leave_when_their_windows_end),
        cmocka_unit_test(a_run_survives_each_fault),
        cmocka_unit_test(the_fixture_of_version_2_loads_whatever_the_backups),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
