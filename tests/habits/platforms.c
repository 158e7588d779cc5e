/* Objects for other platforms, linked with what clang makes for them, and run where qemu can. */
#include "common/command.h"

#include <stdlib.h>

#define PROBE "fusm build -e abc --name probe --faults 0 "
#define CLANG                                                                                      \
    "clang-19 -O1 -ffreestanding -fno-stack-protector -I\"$SOURCE/runtime\" "                      \
    "-c \"$SOURCE/tests/habits/platform_main.c\" -o main.o "
#define LINK "ld.lld-19 --fatal-warnings -e start main.o probe.o -o program "

static int set_up(void **state)
{
    (void)state;
    setenv("SOURCE", source_path("."), 1);
    setenv("BUILD", FUSM_BUILD_DIR, 1);
    return 0;
}

/* Nothing may say a word. */
static void link_with_clang(const char *fusm_flags, const char *clang_flags, const char *then)
{
    struct text command = {0};
    text_printf(&command, PROBE "%s && " CLANG "%s && %s", fusm_flags, clang_flags, then);
    expect_rows(command.bytes, 0, "");
    text_free(&command);
}

static void riscv_and_loongarch_get_their_usual_abis_or_the_one_named(void **state)
{
    (void)state;
    need_programs("clang-19 ld.lld-19 qemu-riscv64 qemu-riscv32 qemu-loongarch64");
    static const char *const cases[][3] = {
        {"--target riscv64-linux-gnu", "--target=riscv64-linux-gnu",
         LINK "&& qemu-riscv64 program"},
        {"--target riscv64-linux-gnu --abi lp64", "--target=riscv64-linux-gnu -mabi=lp64", LINK},
        {"--target riscv64gc-unknown-none-elf", "--target=riscv64-unknown-elf -march=rv64gc", LINK},
        {"--target riscv32-unknown-elf --cpu rv32imac", "--target=riscv32-unknown-elf",
         LINK "&& qemu-riscv32 program"},
        {"--target riscv64", "--target=riscv64", LINK "-r"},
        {"--target rv32imac", "--target=riscv32-unknown-elf", LINK},
        {"--target riscv32-unknown-elf --cpu rv32i2p1_m2_afc_zba1p0 --abi ilp32f",
         "--target=riscv32-unknown-elf -march=rv32imafc -mabi=ilp32f", LINK},
        {"--target rv32emc", "--target=riscv32-unknown-elf -march=rv32emc", LINK},
        {"--target loongarch64-linux-gnu", "--target=loongarch64-linux-gnu -mno-lsx",
         LINK "&& qemu-loongarch64 program"},
        {"--target loongarch64-linux-gnu --abi lp64s", "--target=loongarch64-linux-gnusf", LINK},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        link_with_clang(cases[i][0], cases[i][1], cases[i][2]);
    expect_words(PROBE "--target riscv64-linux-gnu --abi lp64 && " CLANG
                       "--target=riscv64-linux-gnu && " LINK,
                 ANY_FAILURE, "different floating-point ABI");
}

static void what_a_platform_lacks_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {PROBE "--target riscv64-linux-gnu --abi ilp32", "give one of lp64, lp64f, lp64d"},
        {PROBE "--target riscv64-linux-gnu --cpu rv32imac", "not an instruction set of"},
        {PROBE "--target rv32imac --abi ilp32d", "does not go with rv32imac"},
        {PROBE "--target rv32imac_znothing", "unknown CPU 'rv32imac_znothing'"},
        {PROBE "--target x86_64-linux-gnu --cpu rv32imac", "needs a RISC-V target"},
        {PROBE "--target aarch64-linux-gnu --abi lp64", "--abi is for RISC-V and LoongArch"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        expect_message(cases[i][0], 2, "", cases[i][1]);
}

static void webassembly_windows_and_macos_link(void **state)
{
    (void)state;
    need_programs("clang-19 wasm-ld-19 lld-link-19 ld64.lld-19");
    link_with_clang("--target wasm32-unknown-unknown", "--target=wasm32-unknown-unknown",
                    "wasm-ld-19 --fatal-warnings --entry start main.o probe.o -o program");
#define WINDOWS "lld-link-19 /wx /entry:start /subsystem:console main.o probe.o /out:program.exe"
    link_with_clang("--target x86_64-pc-windows-msvc", "--target=x86_64-pc-windows-msvc", WINDOWS);
    link_with_clang("--target aarch64-pc-windows-msvc", "--target=aarch64-pc-windows-msvc",
                    WINDOWS);
#define MACOS(arch)                                                                                \
    "ld64.lld-19 -fatal_warnings -arch " arch " -platform_version macos 11 11 -e _start main.o "   \
    "probe.o -o program"
    link_with_clang("--target arm64-apple-macos11", "--target=arm64-apple-macos11", MACOS("arm64"));
    link_with_clang("--target x86_64-apple-darwin", "--target=x86_64-apple-macos11",
                    MACOS("x86_64"));
}

static void the_vendor_none_is_not_bare_metal(void **state)
{
    (void)state;
    expect_rows(
        "for triple in aarch64-none-linux-gnu armv7a-none-linux-androideabi "
        "x86_64-none-linux-android riscv64-none-linux-gnu; do " PROBE
        "--cpu portable --target $triple -o none.o && " PROBE
        "--cpu portable --target $(echo $triple | sed s/none/unknown/) && cmp none.o probe.o; "
        "done",
        0, "");
    need_programs("ld.lld-19");
#define SHARE "--cpu portable && ld.lld-19 -shared -z text probe.o -o probe.so"
    expect_success(PROBE "--target aarch64-none-linux-gnu " SHARE);
    expect_words(PROBE "--target aarch64-none-elf " SHARE, ANY_FAILURE, "recompile with -fPIC");
}

static void objects_and_the_runtime_keep_cet_and_bti(void **state)
{
    (void)state;
    need_programs("clang-19 ld.lld-19 readelf qemu-aarch64");
    link_with_clang("--target x86_64-linux-gnu", "--target=x86_64-linux-gnu -fcf-protection",
                    LINK "-z cet-report=error && readelf -n program | grep -q 'IBT, SHSTK'");
    /* qemu enforces BTI in a program that has the note. */
    link_with_clang("--target aarch64-linux-gnu",
                    "--target=aarch64-linux-gnu -mbranch-protection=standard",
                    LINK "-z bti-report=error && readelf -n program | grep -q 'BTI, PAC' && "
                         "qemu-aarch64 -cpu max program");
    expect_rows(PROBE
                "--target x86_64-linux-gnu --emit asm | grep -A 3 '^probe.feed:' | grep -c endbr64",
                0, "1\n");
#if defined(__x86_64__) || defined(__aarch64__)
    expect_rows(
        "ld -r --whole-archive \"$BUILD/runtime/libfusm.a\" -o whole.o && readelf -n whole.o | "
        "grep -Ec 'IBT, SHSTK|BTI, PAC'",
        0, "1\n");
#endif
}

/* Each reply is awaited, so the program has dealt with one step before the next begins. */
static void a_running_program_swaps_in_new_rules(void **state)
{
    (void)state;
    expect_output(
        "publish() { fusm build --name rules --cpu portable \"$@\" && cc -shared rules.o -o new.so "
        "&& "
        "mv new.so rules.so; }\n"
        "ask() { echo 'Out of memory' >&3; read -r reply <&4; echo \"$reply\"; }\n"
        "cp \"$BUILD/examples/alert_rules.so\" rules.so; mkfifo lines replies\n"
        "\"$BUILD/examples/reload\" rules.so <lines >replies 2>said & exec 3>lines 4<replies\n"
        "ask; publish -e Out; ask; kill -HUP $!; ask; kill -HUP $!; ask\n"
        "echo broken >new.so; mv new.so rules.so; kill -HUP $!; ask\n"
        "publish -e absent -e of --compact; kill -HUP $!; ask\n"
        "grep -c deleted /proc/$!/maps; exec 3>&-; wait $! && tail -n 1 said",
        "oom ends at 13\noom ends at 13\np1 ends at 3\np1 ends at 3\np1 ends at 3\np2 ends at 6\n"
        "0\nkeeping the old rules\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(riscv_and_loongarch_get_their_usual_abis_or_the_one_named),
        cmocka_unit_test(what_a_platform_lacks_is_refused),
        cmocka_unit_test(webassembly_windows_and_macos_link),
        cmocka_unit_test(the_vendor_none_is_not_bare_metal),
        cmocka_unit_test(objects_and_the_runtime_keep_cet_and_bti),
        cmocka_unit_test(a_running_program_swaps_in_new_rules),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
