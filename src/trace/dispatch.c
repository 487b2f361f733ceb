#include <stdlib.h>
#include <strings.h>

#include "trace/passes/kernel.h"
#include "trace/trace.h"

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

void trace_warn_of_unknown_cap(Report *report) {
    const char *cap = getenv("ORRERY_CPU");
    if (cap && *cap && strcasecmp(cap, "generic") != 0 && strcasecmp(cap, "avx2") != 0 &&
        strcasecmp(cap, "avx512") != 0)
        report_warning(report, NOWHERE, "ORRERY_CPU is ignored: it takes generic, avx2 or avx512, not '%s'", cap);
}

const char *trace_instruction_set(void) {
    return kernel_choose()->name;
}
