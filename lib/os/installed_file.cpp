#include "os/installed_file.hpp"

#include <dlfcn.h>
#include <link.h>

#include <cstdlib>
#include <memory>
#include <vector>

#include "os/error.hpp"
#include "os/files.hpp"

namespace lqc::os {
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

std::vector<std::string> folders_to_search() {
  const std::string file = own_file();
  const std::string folder = file.substr(0, file.rfind('/'));
  std::vector<std::string> folders;
  for (const char* relative : {"/lqc/", "/../" LQC_INSTALL_LIBDIR "/lqc/", "/"}) {
    folders.push_back(folder + relative);
  }
  // An installed copy must not depend on the build tree, nor trust whoever can write there.
  const std::string build_tree = real_path(LQC_BUILD_TREE);
  if (!build_tree.empty() && file.starts_with(build_tree + "/")) {
    folders.emplace_back(LQC_PRIVATE_FOLDER "/");
  }
  return folders;
}

}  // namespace

std::string installed_file(std::string_view name) {
  const std::vector<std::string> folders = folders_to_search();
  for (const std::string& folder : folders) {
    if (std::string path = folder + std::string(name); is_file(path)) return path;
  }
  throw Error("cannot find " + folders.front() + std::string(name));
}

}  // namespace lqc::os
