#include "os/system.hpp"

#include <fmt/format.h>

#include <array>
#include <cstdlib>
#include <utility>

#include "library/builtins/builtins.hpp"
#include "library/formats/text.hpp"
#include "os/descriptor.hpp"
#include "os/exit.hpp"
#include "os/foreign_output.hpp"

namespace lqc::library {
namespace {

Value print_line(const Call& call) {
  call.machine.print(call.text(0));
  return {};
}

Value print_error_line(const Call& call) {
  os::flush_foreign_output();
  // One write, so that lines from different ranks do not mix.
  os::write_fully(STDERR_FILENO, std::string(call.text(0)) + '\n');
  return {};
}

Value sleep_for(const Call& call) {
  os::sleep_seconds(call.arguments[0].as_float());
  return {};
}

Value environment_variable(const Call& call) {
  Value found = Value::array(call.result);
  if (const char* value = std::getenv(os::c_string(call.text(0)).c_str())) {
    found.push(call.of_text(repair_utf8(value)));
  }
  return found;
}

Value exit_job(const Call& call) {
  const std::int64_t status = call.integer(0);
  if (!std::in_range<std::uint8_t>(status)) {
    throw local::RunError(fmt::format("an exit status is from 0 to 255, not {}", status));
  }
  throw os::ExitRequest{static_cast<int>(status)};
}

}  // namespace

std::span<const Builtin> system_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"_print", print_line},
      {"_eprint", print_error_line},
      {"now", [](const Call& call) { return Value::from_real(call.result, os::seconds_now()); }},
      {"sleep", sleep_for},
      {"hostname", [](const Call& call) { return call.of_text(repair_utf8(os::host_name())); }},
      {"_env", environment_variable},
      {"_entropy", [](const Call& call) { return Value::from_word(call.result, os::entropy()); }},
      {"exit", exit_job},
  });
  return kBuiltins;
}

}  // namespace lqc::library
