/* The table of instruction sets. dispatch.c tests for exactly these features at run time. */
#include "backend/analysis/isa.h"

#include <llvm/Config/llvm-config.h>

#define AVX2_FEATURES "+avx2,+bmi,+bmi2,+popcnt"

/* From LLVM 22 on AVX-512 implies 512-bit registers, and no CPU is said to have this feature. */
#if LLVM_VERSION_MAJOR >= 22
#define WIDE_REGISTERS ""
#else
#define WIDE_REGISTERS ",+evex512"
#endif

const struct isa isa_table[] = {
    {"portable", "", 0, 0, ISA_PORTABLE},
    {"baseline", "", 16, 0, ISA_SSE2},
    {"avx2", AVX2_FEATURES, 32, 16, ISA_AVX2},
    {"avx512", AVX2_FEATURES ",+avx512f,+avx512bw,+avx512vl,+avx512vbmi" WIDE_REGISTERS, 64, 128,
     ISA_AVX512},
    {"neon", "+neon", 16, 16, ISA_NEON},
};
