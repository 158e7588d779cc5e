/* Checks --target and --cpu, since LLVM ignores names that it does not know, or aborts on them. */
#include "backend/llvm/target.h"

#include "backend/backend.h"
#include "support/alloc.h"
#include "support/arena.h"
#include "support/text.h"

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct request {
    const char *triple, *cpu, *abi;
    bool hasty;
    struct arena *arena;
};

/* Takes over a string of LLVM's. */
static const char *keep(struct request *request, char *message)
{
    const char *copy = arena_printf(request->arena, "%s", message);
    LLVMDisposeMessage(message);
    return copy;
}

static bool has_word(struct request *request, const char *list, const char *word)
{
    return strstr(arena_printf(request->arena, ",%s,", list),
                  arena_printf(request->arena, ",%s,", word));
}

static enum isa_kind host_x86_isa(struct request *request)
{
    const char *host = keep(request, LLVMGetHostCPUFeatures());
    for (enum isa_kind kind = ISA_AVX2; kind <= ISA_AVX512; kind++) {
        char *rest = arena_printf(request->arena, "%s", isa_table[kind].features);
        while (rest)
            if (!has_word(request, host, strsep(&rest, ",")))
                return kind - 1;
    }
    return ISA_AVX512;
}

/* A processor's name stands for the best kernels that it can run. Those for AVX-512 need VBMI. */
static bool choose_x86(struct target *target, struct request *request, struct diag *diag)
{
    static const char *const names[] = {
        [ISA_PORTABLE] = "portable",
        [ISA_SSE2] = "baseline,generic,sse2,x86-64,x86-64-v2,k8,core2,penryn,nehalem,westmere,"
                     "sandybridge,ivybridge,silvermont,goldmont,tremont",
        [ISA_AVX2] = "avx2,x86-64-v3,x86-64-v4,haswell,broadwell,skylake,skylake-avx512,"
                     "cascadelake,cooperlake,alderlake,raptorlake,meteorlake,arrowlake,lunarlake,"
                     "gracemont,sierraforest,znver1,znver2,znver3",
        [ISA_AVX512] = "avx512,cannonlake,icelake-client,icelake-server,tigerlake,rocketlake,"
                       "sapphirerapids,emeraldrapids,graniterapids,znver4,znver5",
    };
    const char *cpu = request->cpu;
    request->cpu = "x86-64";
    if (cpu && (starts_with(cpu, "rv32") || starts_with(cpu, "rv64")))
        return diag_error(diag,
                          "--cpu %s needs a RISC-V target, such as --target riscv%.2s-unknown-elf",
                          cpu, cpu + 2);
    target->least = ISA_SSE2;
    target->best = ISA_AVX512;
    if (!cpu)
        return true;
    if (strcmp(cpu, "native") == 0) {
        target->least = target->best = host_x86_isa(request);
        return true;
    }
    for (enum isa_kind kind = ISA_PORTABLE; kind <= ISA_AVX512; kind++)
        if (!strchr(cpu, ',') && has_word(request, names[kind], cpu)) {
            target->least = target->best = kind;
            return true;
        }
    return diag_error(diag,
                      "unknown CPU '%s' for x86-64; give baseline, avx2, avx512, native or "
                      "portable, or a name such as x86-64-v3 or znver4",
                      cpu);
}

static void choose_other(struct target *target, struct request *request)
{
    const char *triple = request->triple, *cpu = request->cpu ? request->cpu : "baseline";
    bool portable = strcmp(cpu, "portable") == 0;
    bool neon = starts_with(triple, "aarch64-") || starts_with(triple, "arm64-");
    target->least = target->best = neon && !portable ? ISA_NEON : ISA_PORTABLE;
    if (strcmp(cpu, "native") == 0)
        request->cpu = keep(request, LLVMGetHostCPUName());
    else if (portable || strcmp(cpu, "baseline") == 0 || (neon && strcmp(cpu, "neon") == 0))
        request->cpu = "";
    /* GCC calls the target `arm` even where the processor has only Thumb instructions. */
    if (starts_with(triple, "arm-") && starts_with(cpu, "cortex-m"))
        request->triple = arena_printf(request->arena, "thumb%s", triple + strlen("arm"));
}

static LLVMTargetMachineRef new_machine(LLVMTargetRef kind, const struct platform *platform,
                                        bool hasty)
{
    LLVMTargetMachineOptionsRef options = LLVMCreateTargetMachineOptions();
    LLVMTargetMachineOptionsSetCPU(options, platform->cpu);
    LLVMTargetMachineOptionsSetFeatures(options, platform->features);
    LLVMTargetMachineOptionsSetABI(options, platform->abi);
    LLVMTargetMachineOptionsSetCodeGenOptLevel(options, hasty ? LLVMCodeGenLevelNone
                                                              : LLVMCodeGenLevelDefault);
    LLVMTargetMachineOptionsSetRelocMode(options, platform_is_bare_metal(platform) ? LLVMRelocStatic
                                                                                   : LLVMRelocPIC);
    LLVMTargetMachineRef machine =
        LLVMCreateTargetMachineWithOptions(kind, platform->triple, options);
    LLVMDisposeTargetMachineOptions(options);
    return machine;
}

/* The only sign that LLVM gives of an unknown processor is a line on standard error. */
static bool create_machine(struct target *target, LLVMTargetRef kind, const struct request *request,
                           struct diag *diag)
{
    fflush(stderr);
    int complaints = memfd_create("llvm", MFD_CLOEXEC), saved = dup(STDERR_FILENO);
    bool listening = complaints >= 0 && saved >= 0 && dup2(complaints, STDERR_FILENO) >= 0;
    target->machine = new_machine(kind, &target->platform, request->hasty);
    bool known = !listening || lseek(complaints, 0, SEEK_END) == 0;
    if (listening)
        dup2(saved, STDERR_FILENO);
    if (saved >= 0)
        close(saved);
    if (complaints >= 0)
        close(complaints);
    if (!target->machine)
        return diag_error(diag, "LLVM cannot generate code for '%s'", request->triple);
    if (!known)
        return diag_error(diag, "unknown CPU '%s' for %s", request->cpu, request->triple);

    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(target->machine);
    unsigned pointer_bytes = LLVMPointerSize(layout);
    LLVMDisposeTargetData(layout);
    return pointer_bytes >= 4 ||
           diag_error(diag, "'%s' is not a 32-bit or 64-bit target", request->triple);
}

/* The assembly parsers are for the CPUID instructions in dispatch.c. */
static void register_targets(bool all)
{
    if (all) {
        LLVMInitializeAllTargetInfos();
        LLVMInitializeAllTargets();
        LLVMInitializeAllTargetMCs();
        LLVMInitializeAllAsmPrinters();
        LLVMInitializeAllAsmParsers();
    } else {
        LLVMInitializeNativeTarget();
        LLVMInitializeNativeAsmPrinter();
        LLVMInitializeNativeAsmParser();
    }
}

static bool open_request(struct target *target, struct request *request, bool jit,
                         struct diag *diag)
{
    const char *host = keep(request, LLVMGetDefaultTargetTriple()), *given = request->triple;
    register_targets(given != NULL);
    const char *plain = given ? platform_plain_triple(given, &request->cpu, request->arena) : NULL;
    request->triple = plain ? keep(request, LLVMNormalizeTargetTriple(plain)) : host;
    if (request->cpu && strcmp(request->cpu, "native") == 0 &&
        strncmp(request->triple, host, strcspn(host, "-") + 1) != 0)
        return diag_error(diag, "--cpu native does not go with the target '%s'", given);

    if (!starts_with(request->triple, "x86_64-") && !starts_with(request->triple, "amd64-")) {
        choose_other(target, request);
    } else {
        if (!choose_x86(target, request, diag))
            return false;
        enum isa_kind most = jit ? host_x86_isa(request) : ISA_AVX512;
        if (target->least > most)
            return diag_error(diag, "this CPU cannot run %s code", isa_table[target->least].name);
        if (jit)
            target->least = target->best = MIN(target->best, most);
    }

    LLVMTargetRef kind = NULL;
    char *message = NULL;
    if (LLVMGetTargetFromTriple(request->triple, &kind, &message)) {
        LLVMDisposeMessage(message);
        return diag_error(diag, "unknown target '%s'; give a triple such as aarch64-linux-gnu",
                          given ? given : host);
    }
    target->platform =
        (struct platform){request->triple, request->cpu, "", request->abi ? request->abi : ""};
    return platform_complete(&target->platform, request->arena, diag) &&
           create_machine(target, kind, request, diag);
}

bool target_open(struct target *target, const struct backend_goal *goal, struct diag *diag)
{
    *target = (struct target){0};
    struct request request = {goal->triple, goal->cpu, goal->abi, goal->hasty, &target->arena};
    if (goal->hasty && !goal->cpu)
        request.cpu = "portable";
    bool ok = open_request(target, &request, goal->jit, diag);
    if (!ok)
        target_close(target);
    return ok;
}

void target_close(struct target *target)
{
    if (target->machine)
        LLVMDisposeTargetMachine(target->machine);
    arena_free(&target->arena);
    *target = (struct target){0};
}
