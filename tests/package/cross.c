/* The runtime built alone, for this machine and for others, with matchers from the fusm on PATH. */
#include "package/user.h"

#include <stdlib.h>

static void the_runtime_builds_without_the_compilers_dependencies(void **state)
{
    (void)state;
    expect_success("cmake -S \"$SOURCE\" -B alone -DFUSM_COMPILER=OFF -DCMAKE_BUILD_TYPE=None && "
                   "cmake --build alone && cmake --install alone --prefix \"$PWD/runtime\"");
    expect_output("test ! -e runtime/bin && "
                  "sed -En '/^(LLVM|FLEX|BISON|PKG_CONFIG)_/p' alone/CMakeCache.txt",
                  "");
    /* It calls nothing but what any freestanding C may, and has no variables. */
    expect_output("ld -r --whole-archive runtime/lib*/libfusm.a -o whole.o && nm -u -j whole.o | "
                  "sed -E '/^(mem(cpy|set|move|cmp)|_GLOBAL_OFFSET_TABLE_|__stack_chk_.*)$/d' && "
                  "size -A whole.o | awk '/^[.]t?(data|bss)/ && !/^[.]data[.]rel[.]ro/ { n += $2 } "
                  "END { print n + 0 }'",
                  "0\n");
}

static void an_aarch64_project_runs_under_qemu(void **state)
{
    (void)state;
    need_programs("aarch64-linux-gnu-gcc qemu-aarch64");
#define AARCH64                                                                                    \
    " -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 "                                 \
    "-DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc "
    expect_success("cmake -S \"$SOURCE\" -B arm64" AARCH64 "&& cmake --build arm64 --parallel 2 && "
                   "cmake --install arm64 --prefix \"$PWD/sysroot\"");
    copy_app("app");
    expect_success("cmake -S app -B app/build" AARCH64 "\"-DCMAKE_PREFIX_PATH=$PWD/sysroot\" && "
                   "cmake --build app/build");
    expect_output("qemu-aarch64 -L /usr/aarch64-linux-gnu app/build/app", app_output);
#undef AARCH64
}

/* `attributes` are the image's profile, then whether it passes arguments in VFP registers. */
static void check_firmware(const char *flags, const char *attributes)
{
    need_programs("arm-none-eabi-gcc qemu-arm");
    setenv("FLAGS", flags, 1);
    expect_success(
        "rm -rf firmware && cmake -S \"$SOURCE/tests/package/firmware\" -B firmware "
        "\"-DFUSM_SOURCE=$SOURCE\" -DCMAKE_SYSTEM_NAME=Generic -DCMAKE_BUILD_TYPE=MinSizeRel "
        "-DCMAKE_C_COMPILER=arm-none-eabi-gcc \"-DCMAKE_C_FLAGS=$FLAGS\" "
        "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY && cmake --build firmware");
    expect_output("arm-none-eabi-readelf -A firmware/firmware | "
                  "sed -En 's/ *Tag_(CPU_arch|ARM_ISA_use|ABI_VFP_args): //p' | sed '/^No$/d'",
                  attributes);
    expect_success("qemu-arm firmware/firmware");

    /* The image takes no static RAM, and no more flash than docs/install.md promises. */
    struct run_result size = run_shell("arm-none-eabi-size firmware/firmware | tail -n 1");
    char *rest = NULL;
    unsigned long flash = strtoul(size.out.bytes, &rest, 10), ram = strtoul(rest, &rest, 10);
    ram += strtoul(rest, &rest, 10);
    print_message("%s: %lu bytes of flash\n", flags, flash);
    run_result_free(&size);
    assert_in_range(flash, 1, 16 * 1024);
    assert_int_equal(ram, 0);
}

static void a_cortex_m0_image_links_without_a_c_library(void **state)
{
    (void)state;
    check_firmware("-mcpu=cortex-m0 -mthumb", "v6S-M\n");
}

static void a_cortex_m4_image_links_with_the_hard_float_abi(void **state)
{
    (void)state;
    check_firmware("-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16",
                   "v7E-M\nVFP registers\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_runtime_builds_without_the_compilers_dependencies),
        cmocka_unit_test(an_aarch64_project_runs_under_qemu),
        cmocka_unit_test(a_cortex_m0_image_links_without_a_c_library),
        cmocka_unit_test(a_cortex_m4_image_links_with_the_hard_float_abi),
    };
    return cmocka_run_group_tests(tests, user_set_up, NULL);
}
