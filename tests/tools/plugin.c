#include <stdint.h>
#include <stdlib.h>

__attribute__((visibility("default"))) int64_t triple(int64_t x) {
  return 3 * x;
}

/* Differs between the processes of a job, so a program that calls it `pure` is wrong. */
__attribute__((visibility("default"))) int64_t launch_rank(void) {
  const char* rank = getenv("PMIX_RANK");
  return rank == NULL ? 0 : strtol(rank, NULL, 10);
}
