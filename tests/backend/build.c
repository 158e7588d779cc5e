/* fusm build as a user runs it. */
#include "common/command.h"

#include <stdlib.h>
#include <string.h>

static const char spec[] = "pattern int = /out of memory/i;\npattern b = /\\d+ ms$/m;\n";

static int write_spec(void **state)
{
    (void)state;
    setenv("RUNTIME", source_path("runtime"), 1);
    write_scratch("a.fusm", spec, strlen(spec));
    return 0;
}

static void every_kind_of_output_is_valid(void **state)
{
    (void)state;
    expect_words("fusm build a.fusm && nm a.o", 0, " a\n");
    expect_success("fusm build a.fusm -o again.o && cmp a.o again.o");
    expect_words("readelf -SW a.o | grep GNU-stack | grep -v X", 0, "GNU-stack");
    expect_success("cc -shared -Wl,-z,text -o a.so a.o");
    expect_words("fusm build a.fusm --emit asm -o a.s && cc -c a.s -o s.o && nm s.o", 0, " a\n");
    expect_words("fusm build a.fusm --emit llvm > a.ll && " LLVM_TOOLS
                 "/opt -passes=verify -disable-output a.ll && "
                 "grep -c '%state' a.ll && grep define a.ll",
                 0, "@a.avx512.pass0.skip(i32 %state, ptr %data");
    expect_words("fusm build a.fusm --emit bitcode && " LLVM_TOOLS
                 "/llvm-dis -o - a.bc | grep '^@a '",
                 0, "constant");
    expect_words("fusm build a.fusm --emit dot", 0, "digraph");
}

static void cpu_pins_one_variant(void **state)
{
    (void)state;
#define FOR_X86 "fusm build a.fusm --target x86_64-linux-gnu --emit asm "
    expect_success(FOR_X86
                   "> all.s && grep -q zmm all.s && grep -q ymm all.s && grep -q cpuid all.s");
    expect_success(FOR_X86 "--cpu avx2 > 2.s && grep -q ymm 2.s && ! grep -E 'zmm|cpuid' 2.s");
    expect_success(FOR_X86
                   "--cpu baseline > 1.s && grep -q xmm 1.s && ! grep -E '[yz]mm|cpuid' 1.s");
    expect_words(FOR_X86 "--cpu pentium9", 2, "unknown CPU 'pentium9'");
    expect_words("fusm build a.fusm --target aarch64-linux-gnu --cpu znver4", 2,
                 "unknown CPU 'znver4'");
    expect_words("fusm build a.fusm --target pdp11-unix", 2, "unknown target 'pdp11-unix'");
    expect_words("fusm build a.fusm --target avr", 2, "not a 32-bit or 64-bit target");
    expect_words(
        "fusm build a.fusm --target arm-none-eabi --cpu cortex-m0 -o m.o && nm -u m.o | xargs", 0,
        "U fusm_abi_1\n");
}

static void headers_compile_whatever_the_names(void **state)
{
    (void)state;
    static const char names[] = "event go; event class; pattern int = go; pattern event_go = class;"
                                "pattern MACHINES = go go;";
    static const char program[] =
        "#include \"h.h\"\n#include \"h.h\"\n"
        "int main(void) { return X_int + X_event_class - X_EVENTS + 1 + X_MACHINES_2 - 2; }\n";
    write_scratch("names.fusm", names, strlen(names));
    write_scratch("h.c", program, strlen(program));
    expect_success(
        "fusm build names.fusm --name X --emit header -o h.h && "
        "cc -std=c99 -Wall -Wextra -pedantic -Werror -I\"$RUNTIME\" h.c -o h && ./h && "
        "c++ -x c++ -std=c++98 -Wall -Wextra -pedantic -Werror -I\"$RUNTIME\" -fsyntax-only h.c");
}

static void symbols_come_from_any_file_name(void **state)
{
    (void)state;
    expect_words("cp a.fusm 'my é-rules.fusm' && fusm build my*.fusm --emit header", 0,
                 "fusm_matcher my_rules;");
    expect_words("cp a.fusm 9.fusm && fusm build 9.fusm --emit header", 0,
                 "fusm_matcher matcher_9;");
    expect_words("cp a.fusm for.fusm && fusm build for.fusm --emit header", 0,
                 "fusm_matcher matcher_for;");
    expect_words("fusm build -e x --emit header", 0, "fusm_matcher matcher;");
    expect_words("fusm build a.fusm --name a-b", 2, "not a C identifier");
    expect_words("fusm build a.fusm --name fusm_feed", 2, "reserved");
}

static void a_failure_leaves_the_old_files(void **state)
{
    (void)state;
    static const char bad[] = "pattern a = /x/;\npattern b = /(y/;\n";
    write_scratch("bad.fusm", bad, strlen(bad));
    expect_words("mkdir out && echo old > out/o && fusm build bad.fusm -o out/o --header out/h", 2,
                 "bad.fusm:2:");
    expect_words("fusm build a.fusm -o out/o --header nowhere/h", 2, "nowhere/h");
    expect_words("fusm build a.fusm -o out/o --header /dev/full", 2, "No space left");
    expect_words("ulimit -f 1; fusm build a.fusm -o out/o", 2, "out/o");
    expect_words("fusm build a.fusm -o out/o --header out/o", 2, "two outputs");
    expect_words("ls -A out | xargs; cat out/o", 0, "o\nold\n");
    expect_words("fusm build a.fusm -o ./a.fusm", 2, "would be overwritten");
    expect_words("fusm build a.fusm --emit llvm > /dev/full", 2, "No space left");
    expect_words("{ fusm build a.fusm --emit llvm; echo \"status $?\" >&2; } | true", 0,
                 "status 2");
    expect_words("fusm build a.fusm --emit exe", 2, "--emit takes");
    expect_words("fusm build a.fusm extra", 2, "extra");
}

static void the_depfile_names_the_imports(void **state)
{
    (void)state;
    static const char importer[] = "import \"odd $name.kiss2\" as odd;\n";
    static const char kiss[] = ".i 1\n.o 1\n1 a b 0\n1 b a 0\n";
    write_scratch("importer.fusm", importer, strlen(importer));
    write_scratch("odd $name.kiss2", kiss, strlen(kiss));
    expect_words("fusm build importer.fusm --cpu portable -o i.o --depfile i.d && cat i.d", 0,
                 "i.o: importer.fusm odd\\ $$name.kiss2\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_output_is_valid),
        cmocka_unit_test(cpu_pins_one_variant),
        cmocka_unit_test(headers_compile_whatever_the_names),
        cmocka_unit_test(symbols_come_from_any_file_name),
        cmocka_unit_test(a_failure_leaves_the_old_files),
        cmocka_unit_test(the_depfile_names_the_imports),
    };
    return cmocka_run_group_tests(tests, write_spec, NULL);
}
