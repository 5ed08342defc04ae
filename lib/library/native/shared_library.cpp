#include "library/native/shared_library.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include "os/descriptor.hpp"
#include "os/exit.hpp"
#include "os/files.hpp"

namespace lqc::library {

void* load_library(const std::string& name, std::string_view folder, os::FloatState& modes) {
  // dlopen would take an empty name for the program itself.
  if (name.empty()) throw Error("the name of a library cannot be empty");
  // With lazy binding, a missing symbol would kill the job in the middle of its run.
  constexpr int kFlags = RTLD_NOW | RTLD_LOCAL;
  const std::string beside = std::string(folder) + name;
  const bool is_beside = !name.starts_with('/') && os::is_file(beside);
  // A bare name means the system's library, if there is one.
  const bool is_bare = name.find('/') == std::string::npos;
  const os::LibraryFloats floats(modes);
  void* library = is_bare || !is_beside ? dlopen(os::c_string(name).c_str(), kFlags) : nullptr;
  if (library == nullptr && is_beside) library = dlopen(beside.c_str(), kFlags);
  if (library == nullptr) throw Error(fmt::format("cannot load {}", dlerror()));
  return library;
}

CFunction find_function(void* library, const std::string& name) {
  // The C library's own would end the job with no word.
  if (name == "_exit" || name == "_Exit") return reinterpret_cast<CFunction>(os::watched_exit);
  void* address = dlsym(library, name.c_str());
  Dl_info info{};
  void* entry = nullptr;
  if (address != nullptr && dladdr1(address, &info, &entry, RTLD_DL_SYMENT) != 0 &&
      entry != nullptr && ELF64_ST_TYPE(static_cast<ElfW(Sym)*>(entry)->st_info) == STT_OBJECT) {
    return nullptr;
  }
  return reinterpret_cast<CFunction>(address);
}

}  // namespace lqc::library
