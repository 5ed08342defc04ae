// usage: everyday_twins NAME --n=SIZE, where programs/NAME.chor is the program that it mirrors.

#include <malloc.h>

#include <cstdio>

#include "common.hpp"

int main(int argc, char** argv) {
  using namespace everyday;
  // lqc keeps up to 32 MiB of freed memory. Without the same, a twin would mostly time page faults.
  constexpr int kKeptBytes = 32 << 20;
  mallopt(M_TRIM_THRESHOLD, kKeptBytes);
  mallopt(M_MMAP_THRESHOLD, kKeptBytes);
  const Strings arguments(argv + 1, argv + argc);
  Twins twins;
  for (const auto field :
       {sorting_twins, graph_twins, string_twins, hashing_twins, numeric_twins, recursion_twins}) {
    twins.merge(field());
  }
  const std::string flag = "--n=";
  if (arguments.size() != 2 || !twins.contains(arguments[0]) || !arguments[1].starts_with(flag)) {
    std::fputs("usage: everyday_twins NAME --n=SIZE\n", stderr);
    return 2;
  }
  const Int n = std::stoll(arguments[1].substr(flag.size()));
  std::printf("result = %.17g\n", twins.at(arguments[0])(n));
}
