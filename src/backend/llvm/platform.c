/* LLVM leaves these choices to a compiler's driver. Matchers use no floating point, but RISC-V and
 * LoongArch objects say how they would pass it, and linkers refuse a mixture. */
#include "backend/llvm/platform.h"

#include "support/alloc.h"
#include "support/text.h"

#include <ctype.h>
#include <llvm-c/Core.h>
#include <string.h>

/* What follows the architecture and the vendor. */
static const char *system_of(const char *triple)
{
    const char *vendor = strchr(triple, '-'), *system = vendor ? strchr(vendor + 1, '-') : NULL;
    return system ? system + 1 : "";
}

static bool names_system(const char *triple)
{
    const char *system = system_of(triple);
    bool none = !*system || starts_with(system, "none") || starts_with(system, "unknown") ||
                starts_with(system, "elf") || starts_with(system, "eabi");
    return !none || strstr(system, "android");
}

/* `none` may also be the vendor, as in aarch64-none-linux-gnu. */
bool platform_is_bare_metal(const struct platform *platform)
{
    const char *triple = platform->triple;
    return !names_system(triple) && (strstr(triple, "-none") || strstr(triple, "-unknown-elf"));
}

/* ---- ABIs ---- */

static const struct abi {
    const char *architecture, *name;
    const char *features; /* that it needs */
} abis[] = {
    {"riscv32", "ilp32", ""},          {"riscv32", "ilp32f", "+f"},
    {"riscv32", "ilp32d", "+f,+d"},    {"riscv32", "ilp32e", "+e"},
    {"riscv64", "lp64", ""},           {"riscv64", "lp64f", "+f"},
    {"riscv64", "lp64d", "+f,+d"},     {"loongarch64", "lp64s", "-f,-d"},
    {"loongarch64", "lp64f", "+f,-d"}, {"loongarch64", "lp64d", "+f,+d"},
};

static const struct abi *find_abi(const struct platform *platform, struct arena *arena,
                                  struct diag *diag)
{
    const char *known = NULL;
    for (size_t i = 0; i < COUNT_OF(abis); i++) {
        if (!starts_with(platform->triple, abis[i].architecture))
            continue;
        if (strcmp(platform->abi, abis[i].name) == 0)
            return &abis[i];
        known = known ? arena_printf(arena, "%s, %s", known, abis[i].name) : abis[i].name;
    }
    if (known)
        diag_error(diag, "unknown ABI '%s' for %s; give one of %s", platform->abi, platform->triple,
                   known);
    else
        diag_error(diag,
                   "--abi is for RISC-V and LoongArch, and not for %s; elsewhere the triple names "
                   "the ABI, as in arm-none-eabihf",
                   platform->triple);
    return NULL;
}

static void add_features(struct platform *platform, const char *features, struct arena *arena)
{
    const char *comma = *platform->features && *features ? "," : "";
    platform->features = arena_printf(arena, "%s%s%s", platform->features, comma, features);
}

/* ---- RISC-V ---- */

static bool is_isa_string(const char *name)
{
    return starts_with(name, "rv32") || starts_with(name, "rv64");
}

const char *platform_plain_triple(const char *triple, const char **cpu, struct arena *arena)
{
    int size = (int)strcspn(triple, "-");
    const char *isa = is_isa_string(triple) ? arena_printf(arena, "%.*s", size, triple) : "";
    if (starts_with(triple, "riscv") && size > (int)strlen("riscv32"))
        isa = arena_printf(arena, "rv%.*s", size - (int)strlen("riscv"), triple + strlen("riscv"));
    if (!is_isa_string(isa) || !strchr("ieg", isa[4]))
        return triple;
    if (!*cpu && isa[4])
        *cpu = isa;
    return arena_printf(arena, "riscv%.2s%s", isa + 2,
                        triple[size] ? triple + size : "-unknown-elf");
}

/* Passes over a version, such as 2 or 2p1. */
static const char *skip_version(const char *at)
{
    size_t major = strspn(at, "0123456789");
    bool minor = major > 0 && at[major] == 'p' && isdigit((unsigned char)at[major + 1]);
    return minor ? at + major + 1 + strspn(at + major + 1, "0123456789") : at + major;
}

/* An extension is one letter, or begins with s, x or z and goes on to the next underscore. LLVM
 * says which of them it does not know. */
static bool add_extensions(struct platform *platform, const char *at, struct arena *arena)
{
    if (!*at || !strchr("ieg", *at) || at[strspn(at, "abcdefghijklmnopqrstuvwxyz0123456789_")])
        return false;
    while (*(at += strspn(at, "_"))) {
        int size = 1;
        while (strchr("sxz", *at) && !strchr("_", *skip_version(at + size)))
            size++;
        if (*at == 'g')
            add_features(platform, "+m,+a,+f,+d,+zicsr,+zifencei", arena);
        else if (*at != 'i')
            add_features(platform, arena_printf(arena, "+%.*s", size, at), arena);
        at = skip_version(at + size);
    }
    return true;
}

static bool has_extension(const struct platform *platform, char letter, struct arena *arena)
{
    return strstr(arena_printf(arena, "%s,", platform->features),
                  arena_printf(arena, "+%c,", letter));
}

/* As clang does, it takes the best ABI that the extensions allow. */
static bool take_isa_string(struct platform *platform, struct arena *arena, struct diag *diag)
{
    const char *isa = platform->cpu, *width = platform->triple + strlen("riscv");
    if (strncmp(isa + 2, width, 2) != 0 || !add_extensions(platform, isa + 4, arena))
        return diag_error(diag, "'%s' is not an instruction set of %s; write one like rv%.2simac",
                          isa, platform->triple, width);
    platform->cpu = "";
    bool doubles = has_extension(platform, 'd', arena), few = has_extension(platform, 'e', arena);
    bool floats = doubles || has_extension(platform, 'f', arena);
    if (!*platform->abi) {
        platform->abi = arena_printf(arena, "%s%s", *width == '3' ? "ilp32" : "lp64",
                                     few       ? "e"
                                     : doubles ? "d"
                                     : floats  ? "f"
                                               : "");
        return true;
    }
    char needed = platform->abi[strlen(platform->abi) - 1];
    bool fits =
        needed == 'e' ? !doubles : !few && (needed == 'd' ? doubles : needed != 'f' || floats);
    return fits || diag_error(diag, "the ABI %s does not go with %s", platform->abi, isa);
}

/* Systems assume RV64GC or RV32GC. On bare metal, the base set runs on every core. */
static bool complete_riscv(struct platform *platform, struct arena *arena, struct diag *diag)
{
    bool usual = !*platform->cpu && names_system(platform->triple);
    if (usual && !*platform->abi)
        platform->abi = starts_with(platform->triple, "riscv32") ? "ilp32d" : "lp64d";
    const struct abi *abi = *platform->abi ? find_abi(platform, arena, diag) : NULL;
    if (*platform->abi && !abi)
        return false;
    if (is_isa_string(platform->cpu))
        return take_isa_string(platform, arena, diag);
    add_features(platform, usual ? "+m,+a,+c" : "", arena);
    add_features(platform, abi ? abi->features : "", arena);
    return true;
}

/* ---- LoongArch ---- */

/* A triple may end in sf or f32 to name the ABI, and LLVM complains unless the two agree. */
static bool complete_loongarch(struct platform *platform, struct arena *arena, struct diag *diag)
{
    const char *triple = platform->triple, *gnu = strstr(triple, "-gnu");
    if (!*platform->abi)
        platform->abi = strstr(triple, "sf") ? "lp64s" : strstr(triple, "f32") ? "lp64f" : "lp64d";
    const struct abi *abi = find_abi(platform, arena, diag);
    if (!abi)
        return false;
    add_features(platform, abi->features, arena);
    char kind = abi->name[strlen("lp64")];
    if (gnu)
        platform->triple = arena_printf(arena, "%.*s-gnu%s", (int)(gnu - triple), triple,
                                        kind == 's'   ? "sf"
                                        : kind == 'f' ? "f32"
                                                      : "");
    return true;
}

bool platform_complete(struct platform *platform, struct arena *arena, struct diag *diag)
{
    if (starts_with(platform->triple, "riscv"))
        return complete_riscv(platform, arena, diag);
    if (starts_with(platform->triple, "loongarch64"))
        return complete_loongarch(platform, arena, diag);
    return !*platform->abi || find_abi(platform, arena, diag);
}

/* ---- Marks ---- */

/* The C interface cannot name these ways to merge the flags of two modules. */
enum {
    FLAG_MUST_AGREE = 1,
    FLAG_TAKES_LEAST = 8,
};

static void add_flag(LLVMModuleRef module, unsigned merging, const char *name, const char *text)
{
    LLVMContextRef context = LLVMGetModuleContext(module);
    LLVMTypeRef word = LLVMInt32TypeInContext(context);
    LLVMMetadataRef parts[] = {LLVMValueAsMetadata(LLVMConstInt(word, merging, false)),
                               LLVMMDStringInContext2(context, name, strlen(name)),
                               text ? LLVMMDStringInContext2(context, text, strlen(text))
                                    : LLVMValueAsMetadata(LLVMConstInt(word, 1, false))};
    LLVMMetadataRef flag = LLVMMDNodeInContext2(context, parts, COUNT_OF(parts));
    LLVMAddNamedMetadataOperand(module, "llvm.module.flags", LLVMMetadataAsValue(context, flag));
}

static void mark_functions(LLVMModuleRef module, const char *name, const char *value)
{
    LLVMAttributeRef attribute = LLVMCreateStringAttribute(
        LLVMGetModuleContext(module), name, (unsigned)strlen(name), value, (unsigned)strlen(value));
    for (LLVMValueRef at = LLVMGetFirstFunction(module); at; at = LLVMGetNextFunction(at))
        if (!LLVMIsDeclaration(at))
            LLVMAddAttributeAtIndex(at, LLVMAttributeFunctionIndex, attribute);
}

static bool uses_elf(const char *triple)
{
    static const char *const others[] = {"-apple-", "darwin", "macos", "windows",
                                         "uefi",    "macho",  "coff"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (strstr(triple, others[i]))
            return false;
    return true;
}

/* One object without these notes turns the protection off for the whole program. Processors that
 * lack it take the added instructions as no-ops, but those before the i686 do not. */
static void protect_control_flow(const char *triple, LLVMModuleRef module)
{
    static const char *const arm_marks[][2] = {{"branch-target-enforcement", ""},
                                               {"sign-return-address", "non-leaf"},
                                               {"guarded-control-stack", ""}};
    if (starts_with(triple, "x86_64-") || starts_with(triple, "amd64-") ||
        starts_with(triple, "i686-")) {
        add_flag(module, FLAG_TAKES_LEAST, "cf-protection-branch", NULL);
        add_flag(module, FLAG_TAKES_LEAST, "cf-protection-return", NULL);
    }
    if (!starts_with(triple, "aarch64") && !starts_with(triple, "arm64"))
        return;
    for (size_t i = 0; i < COUNT_OF(arm_marks); i++) {
        add_flag(module, FLAG_TAKES_LEAST, arm_marks[i][0], NULL);
        mark_functions(module, arm_marks[i][0], arm_marks[i][1]);
    }
    mark_functions(module, "sign-return-address-key", "a_key");
}

void platform_mark(const struct platform *platform, LLVMModuleRef module)
{
    if (*platform->abi)
        add_flag(module, FLAG_MUST_AGREE, "target-abi", platform->abi);
    /* Only architectures without vector kernels have any, so none are overwritten. */
    if (*platform->features)
        mark_functions(module, "target-features", platform->features);
    if (uses_elf(platform->triple))
        protect_control_flow(platform->triple, module);
}
