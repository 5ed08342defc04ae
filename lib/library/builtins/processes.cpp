#include <array>

#include "library/builtins/builtins.hpp"
#include "library/formats/text.hpp"
#include "os/process.hpp"
#include "support/utf8.hpp"

namespace lqc::library {
namespace {

/// Grows the program's own string, so that a large output is never held twice.
class CapturedText {
 public:
  explicit CapturedText(const Call& call) : call_(call), text_(call.of_text("")) {}

  os::Capture capture() {
    return [this](std::string_view piece) { text_.append(call_.of_text(piece)); };
  }

  Value take() {
    const std::string_view bytes = text_.as_string();
    if (valid_utf8_length(bytes) == bytes.size()) return std::move(text_);
    return call_.of_text(repair_utf8(std::string(bytes)));
  }

 private:
  const Call& call_;
  Value text_;  ///< Not yet known to be UTF-8.
};

os::Command command_of(const Call& call) {
  os::Command command{.arguments = texts_in(call.arguments[0]),
                      .input = call.text(1),
                      .timeout = call.arguments[2].as_float(),
                      .folder = call.text(3),
                      .output_file = call.text(5),
                      .error_file = call.text(6)};
  const Value& variables = call.arguments[4];
  for (std::size_t index = 0; index < variables.size(); ++index) {
    const Value pair = variables.at(index);
    command.variables.emplace_back(pair.field(0).as_string(), pair.field(1).as_string());
  }
  return command;
}

Value run_program(const Call& call) {
  CapturedText output(call);
  CapturedText error(call);
  const int status = os::run_process(command_of(call), output.capture(), error.capture());
  std::array fields{call.of_int(status), output.take(), error.take()};
  return Value::aggregate(call.result, fields);
}

}  // namespace

std::span<const Builtin> process_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({{"_run", run_program}});
  return kBuiltins;
}

}  // namespace lqc::library
