#pragma once

/// Compiles a function once for each width of vector unit. The loader picks one by the processor.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define LQC_VECTOR_CLONES [[gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define LQC_VECTOR_CLONES
#endif
