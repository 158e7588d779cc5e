/* The values of --target, --cpu and --abi, with spaces between, before LLVM sees them. */
#include "fuzz.h"

#include "backend/llvm/platform.h"

#include <string.h>

/* Each is a sign and a name. */
static void check_features(const char *features)
{
    for (size_t size = 0; *features; features += size + (features[size] == ',')) {
        size = strcspn(features, ",");
        REQUIRE(size > 1 && strchr("+-", *features));
        REQUIRE(strspn(features + 1, "abcdefghijklmnopqrstuvwxyz0123456789") == size - 1);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    char *words = strndup((const char *)data, size), *rest = words;
    REQUIRE(words);
    const char *triple = strsep(&rest, " \n"), *cpu = strsep(&rest, " \n");
    const char *abi = strsep(&rest, " \n");
    cpu = cpu && *cpu ? cpu : NULL;
    triple = platform_plain_triple(triple, &cpu, &arena);
    struct platform platform = {triple, cpu ? cpu : "", "", abi ? abi : ""};
    struct diag diag = {0};
    bool complete = platform_complete(&platform, &arena, &diag);
    REQUIRE(complete == (diag.errors == 0));
    if (complete) {
        check_features(platform.features);
        REQUIRE(!abi || !*abi || strcmp(platform.abi, abi) == 0);
    }
    free(words);
    arena_free(&arena);
    return 0;
}
