#include "jit/jit.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <stdexcept>
#include <string>

#include "jit/module.hpp"
#include "os/installed_file.hpp"

namespace lqc::jit {

#ifdef LQC_LLVM_VERSION

std::string_view llvm_version() {
  return LQC_LLVM_VERSION;
}

std::shared_ptr<local::Compiler> load() {
  const std::string path = os::installed_file(LQC_MODULE_NAME);
  // It is never closed: LLVM registers destructors that must run at exit.
  void* module = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* entry = module != nullptr ? dlsym(module, "lqc_new_compiler") : nullptr;
  if (entry == nullptr) throw std::runtime_error(fmt::format("cannot load LLVM: {}", dlerror()));
  local::Compiler* compiler = reinterpret_cast<decltype(&lqc_new_compiler)>(entry)(kFingerprint);
  if (compiler == nullptr) {
    throw std::runtime_error(fmt::format("{} belongs to another version of lqc", path));
  }
  return std::shared_ptr<local::Compiler>(compiler);
}

#else

std::string_view llvm_version() {
  return {};
}

std::shared_ptr<local::Compiler> load() {
  throw std::runtime_error("this build of lqc has no LLVM");
}

#endif

}  // namespace lqc::jit
