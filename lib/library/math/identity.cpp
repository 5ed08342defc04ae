// Which code the C library's math functions run. To compare results would not do: two versions of
// `sin` differ for about one argument in a thousand.

#include <link.h>
#include <sys/auxv.h>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <algorithm>
#include <vector>

#include "library/math/functions.hpp"

namespace lqc::library {
namespace {

struct IdentitySearch {
  void add(std::uint64_t number) { identity += std::to_string(number) + ' '; }

  std::vector<std::uintptr_t> functions;
  std::string identity;
};

/// A library can be known by its notes, which hold its build id, and by its sizes. Where in it a
/// function is shows which variant the loader has picked, by the processor and by GLIBC_TUNABLES.
int describe_if_math(dl_phdr_info* object, std::size_t /*size*/, void* erased) {
  IdentitySearch& search = *static_cast<IdentitySearch*>(erased);
  const std::span segments(object->dlpi_phdr, object->dlpi_phnum);
  bool is_math = std::string_view(object->dlpi_name).find("/libm.so") != std::string_view::npos;
  for (const std::uintptr_t function : search.functions) {
    const std::uintptr_t offset = function - object->dlpi_addr;
    const auto holds_it = [&](const ElfW(Phdr) & segment) {
      return segment.p_type == PT_LOAD && offset - segment.p_vaddr < segment.p_memsz;
    };
    if (std::ranges::none_of(segments, holds_it)) continue;
    search.add(offset);
    is_math = true;
  }
  if (!is_math) return 0;
  for (const ElfW(Phdr) & segment : segments) {
    search.add(segment.p_memsz);
    if (segment.p_type != PT_NOTE) continue;
    search.identity.append(reinterpret_cast<const char*>(object->dlpi_addr + segment.p_vaddr),
                           segment.p_memsz);
  }
  return 0;
}

/// A vendor's math library may look at the processor on each call.
void describe_processor(IdentitySearch& search) {
  search.add(getauxval(AT_HWCAP));
  search.add(getauxval(AT_HWCAP2));
#if defined(__x86_64__)
  constexpr unsigned kSteppingBits = 4;
  unsigned model = 0;
  unsigned features = 0;
  unsigned unused = 0;
  __get_cpuid(1, &model, &unused, &features, &unused);
  search.add(model >> kSteppingBits);
  search.add(features);
#endif
}

}  // namespace

std::string system_math_identity() {
  IdentitySearch search;
  for (const MathFunction& function : system_math()) {
    // The others are wrapped in code of our own.
    if (function.unary == nullptr || function.name == "lgamma") continue;
    search.functions.push_back(reinterpret_cast<std::uintptr_t>(function.unary));
    search.functions.push_back(reinterpret_cast<std::uintptr_t>(function.unary_f32));
  }
  describe_processor(search);
  dl_iterate_phdr(describe_if_math, &search);
  return search.identity;
}

}  // namespace lqc::library
