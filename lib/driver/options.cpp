#include "driver/options.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstdlib>

#include "driver/rejection.hpp"
#include "jit/jit.hpp"

namespace lqc::driver {
namespace {

std::optional<std::int64_t> count_in_environment(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr || *value == '\0') return std::nullopt;
  const std::string_view text = value;
  std::int64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc() || *end != '\0' || count < 0) {
    throw Rejection(kUsage, fmt::format("{} takes a whole number, not `{}`", name, text));
  }
  return count;
}

}  // namespace

bool read_switch(std::string_view name, std::string_view text) {
  if (text == "on" || text == "true") return true;
  if (text == "off" || text == "false") return false;
  throw Rejection(kUsage, fmt::format("the option `{}` takes on or off, not `{}`", name, text));
}

void RunOptions::set(std::string_view name, const std::string& text) {
  if (name == "jit") {
    jit = read_switch(name, text);
  } else if (name == "overlap") {
    overlap = read_switch(name, text);
  } else if (name == "check-replicas") {
    check_replicas = read_switch(name, text);
  } else if (name == "plugin") {
    plugins.push_back(text);
  } else if (name != "sync") {
    throw Rejection(kUsage, fmt::format("there is no option `{}`", name));
  } else if (text == "barrier" || text == "relaxed") {
    runtime.barriers = text == "barrier";
  } else {
    throw Rejection(kUsage,
                    fmt::format("the option `sync` takes barrier or relaxed, not `{}`", text));
  }
}

void RunOptions::read_environment() {
  jit_threshold = count_in_environment("LQC_JIT_THRESHOLD");
  portable_math = count_in_environment("LQC_PORTABLE_MATH").value_or(0) != 0;
  runtime.synchronous_sends = count_in_environment("LQC_SYNCHRONOUS_SENDS").value_or(0) != 0;
  if (const auto bytes = count_in_environment("LQC_MAX_MESSAGE_BYTES")) {
    runtime.max_message_bytes = static_cast<std::size_t>(*bytes);
  }
}

std::string version_text(std::string_view mpi) {
  const std::string_view llvm = jit::llvm_version();
  return fmt::format("lqc {}\nMPI: {}\nLLVM: {}", LQC_VERSION, mpi,
                     llvm.empty() ? "none, so this build interprets all local code" : llvm);
}

}  // namespace lqc::driver
