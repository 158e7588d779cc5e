/* The C file may include from the scratch folder, runtime/ and tests/, and begins at _start. */
#include "common/emulated.h"

#include "common/command.h"

#include <stdlib.h>

const struct emulated emulated_aarch64 = {"aarch64-linux-gnu", "aarch64-linux-gnu-gcc", "-O1",
                                          "qemu-aarch64"};
const struct emulated emulated_big_endian = {"aarch64_be-linux-gnu", "aarch64-linux-gnu-gcc",
                                             "-O1 -mbig-endian", "qemu-aarch64_be"};
const struct emulated emulated_cortex_m0 = {"thumbv6m-none-eabi", "arm-none-eabi-gcc",
                                            "-Os -mcpu=cortex-m0 -mthumb", "qemu-arm"};
const struct emulated emulated_cortex_m3 = {"thumbv7m-none-eabi", "arm-none-eabi-gcc",
                                            "-O1 -mcpu=cortex-m3 -mthumb", "qemu-arm"};

void expect_emulated(const struct emulated *machine, const char *arguments, const char *c_file,
                     const char *output)
{
    need_programs(machine->compiler);
    need_programs(machine->emulator);
    setenv("SOURCE", source_path("."), 1);
    struct text command = {0};
    text_printf(&command,
                "fusm build %s --target %s -o matcher.o && %s %s -ffreestanding -nostdlib -static"
                " -ffunction-sections -fdata-sections -Wl,--gc-sections,-z,noexecstack -I."
                " -I\"$SOURCE/runtime\" -I\"$SOURCE/tests\" %s matcher.o \"$SOURCE\"/runtime/*.c"
                " -lgcc -o main && %s ./main",
                arguments, machine->triple, machine->compiler, machine->flags, c_file,
                machine->emulator);
    expect_output(command.bytes, output);
    text_free(&command);
}
