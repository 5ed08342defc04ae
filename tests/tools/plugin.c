#include <stdint.h>

__attribute__((visibility("default"))) int64_t triple(int64_t x) {
  return 3 * x;
}
