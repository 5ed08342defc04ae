#include "os/system.hpp"

#include <array>
#include <cstdlib>

#include "library/builtins/builtins.hpp"
#include "library/formats/text.hpp"
#include "os/descriptor.hpp"
#include "os/process.hpp"

namespace lqc::library {
namespace {

Value print_line(const Call& call) {
  call.machine.print(call.text(0));
  return {};
}

Value print_error_line(const Call& call) {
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

Value run_program(const Call& call) {
  os::ProcessOutput ended = os::run_process(texts_in(call.arguments[0]), call.text(1));
  std::array fields{call.of_int(ended.status), call.of_text(repair_utf8(std::move(ended.output))),
                    call.of_text(repair_utf8(std::move(ended.error)))};
  return Value::aggregate(call.result, fields);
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
      {"_run", run_program},
  });
  return kBuiltins;
}

}  // namespace lqc::library
