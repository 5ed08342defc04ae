#include "jit/jit.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>

#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#include "jit/module.hpp"

namespace lqc::jit {

#ifdef LQC_LLVM_VERSION

namespace {

std::string real_path(const char* path) {
  const std::unique_ptr<char, void (*)(void*)> resolved(realpath(path, nullptr), std::free);
  return resolved ? resolved.get() : "";
}

/// The program or shared library that this code is part of.
std::string own_file() {
  Dl_info symbol{};
  void* extra = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_file), &symbol, &extra, RTLD_DL_LINKMAP);
  const auto* object = static_cast<const link_map*>(extra);
  const bool is_program = object == nullptr || *object->l_name == '\0';
  return real_path(is_program ? "/proc/self/exe" : object->l_name);
}

std::vector<std::string> places_to_look() {
  const std::string file = own_file();
  const std::string folder = file.substr(0, file.rfind('/'));
  std::vector<std::string> places;
  for (const char* relative : {"/lqc/", "/../" LQC_INSTALL_LIBDIR "/lqc/", "/"}) {
    places.push_back(folder + relative + LQC_MODULE_NAME);
  }
  // An installed copy must not depend on the build tree, nor trust whoever can write there.
  const std::string build_tree = real_path(LQC_BUILD_TREE);
  if (!build_tree.empty() && file.starts_with(build_tree + "/")) {
    places.emplace_back(LQC_MODULE_IN_BUILD_TREE);
  }
  return places;
}

}  // namespace

std::string_view llvm_version() {
  return LQC_LLVM_VERSION;
}

std::shared_ptr<local::Compiler> load() {
  const std::vector<std::string> places = places_to_look();
  for (const std::string& path : places) {
    if (real_path(path.c_str()).empty()) continue;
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
  throw std::runtime_error(fmt::format("cannot find {}", places.front()));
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
