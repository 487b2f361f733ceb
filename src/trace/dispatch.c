#include <stdlib.h>
#include <strings.h>

#include "trace/kernel.h"

const Kernel *kernel_choose(void) {
#if defined(__x86_64__)
    const char *cap = getenv("ORRERY_CPU");
    if (cap && !strcasecmp(cap, kernel_generic.name))
        return &kernel_generic;
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
    bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                  __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    if (avx2)
        return avx512 && !(cap && !strcasecmp(cap, kernel_avx2.name)) ? &kernel_avx512 : &kernel_avx2;
#endif
    return &kernel_generic;
}

const char *trace_instruction_set(void) {
    return kernel_choose()->name;
}
