#include "api/callbacks.hpp"

#include <fmt/format.h>

#include <array>
#include <stdexcept>
#include <utility>

#include "api/host_values.hpp"
#include "api/views.hpp"
#include "library/native/elements.hpp"
#include "os/float_state.hpp"

void lqc_reply::give(std::optional<std::size_t> index, const lqc_value& value) noexcept {
  if (failure) return;
  const lqc::os::DefaultFloats floats;
  if (value.kind == LQC_ERROR) {
    failure.emplace(value.as.text == nullptr ? std::string_view()
                                             : std::string_view(value.as.text, value.size));
    return;
  }
  try {
    accept(index, value);
  } catch (const std::exception& error) {
    failure = fmt::format("{} is wrong: {}",
                          index ? fmt::format("its update of argument {}", *index) : "its result",
                          error.what());
  }
}

namespace lqc::api {
namespace {

using local::Shape;
using local::ShapeKind;
using local::Value;

class FunctionReply final : public lqc_reply {
 public:
  FunctionReply(const Shape& function, local::Machine& machine, std::span<Value> arguments)
      : function_(function), machine_(machine), arguments_(arguments) {}

  void accept(std::optional<std::size_t> index, const lqc_value& value) override {
    if (!index) {
      if (value.kind != LQC_NONE) result = take_value(*function_.result(), value, machine_);
    } else if (*index < arguments_.size() && function_.inout[*index]) {
      Value updated = take_value(*function_.parts[*index], value, machine_);
      replaced_.push_back(std::exchange(arguments_[*index], std::move(updated)));
    } else {
      throw MisfitError("that is not an `inout` parameter");
    }
  }

  Value result;

 private:
  const Shape& function_;
  local::Machine& machine_;
  std::span<Value> arguments_;
  std::vector<Value> replaced_;  ///< The callback still has views of them.
};

/// Lets the callback write through its view without changing any other variable.
void unshare(Value& value) {
  const Shape& shape = *value.shape();
  if (shape.is(ShapeKind::Host)) value.mutable_host_object();
  const bool is_array = shape.is(ShapeKind::Array) || shape.axes() > 0;
  if (is_array && library::is_c_element(*shape.element())) library::writable_elements_in(value);
}

Value call_back(const library::ForeignFunction& function, const HostFunction& host,
                const Shape& shape, const lqc_type& type, local::Machine& machine,
                std::span<Value> arguments) {
  Views views;
  std::array<lqc_value, 8> few;
  const std::span<lqc_value> viewed =
      arguments.size() <= few.size() ? few : views.new_parts(arguments.size());
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    if (shape.inout[index]) unshare(arguments[index]);
    viewed[index] = views.of_argument(arguments[index]);
  }

  FunctionReply reply(shape, machine, arguments);
  reply.type = &type;
  function.run(machine, [&] { host.callback(host.context.get(), viewed.data(), &reply); });
  if (!reply.failure && reply.result.empty() && !shape.result()->is_unit()) {
    reply.failure = "it gave no result";
  }
  if (reply.failure) {
    throw std::runtime_error(
        fmt::format("the host function `{}` failed: {}", function.name(), *reply.failure));
  }
  return std::move(reply.result);
}

}  // namespace

HostContext own_context(void* context, lqc_release release) {
  return {context, [release](void* pointer) {
            const os::HostFloats floats;
            if (release != nullptr) release(pointer);
          }};
}

local::Binding bind_callback(const library::ForeignFunction& function, const HostFunction& host,
                             const Shape& shape, const lqc_type& type) {
  return {.call = [&function, host, &shape, &type](local::Machine& machine,
                                                   std::span<Value> arguments) {
    return call_back(function, host, shape, type, machine, arguments);
  }};
}

}  // namespace lqc::api
