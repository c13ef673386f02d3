#ifndef tideline_base_wide_loops_h
#define tideline_base_wide_loops_h

/**
 * Compiles a function for AVX2 too, which the program takes where the processor has it. That has no
 * fused operations, so both give the same bits. Clang cannot do this for templates.
 */
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__)
#  define TIDELINE_WIDE_LOOPS __attribute__((target_clones("avx2", "default")))
#else
#  define TIDELINE_WIDE_LOOPS
#endif

#endif
