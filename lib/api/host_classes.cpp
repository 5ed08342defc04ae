#include "api/host_classes.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "api/host_values.hpp"
#include "os/float_state.hpp"

namespace lqc::api {
namespace {

struct Serialized {
  std::string bytes;
  mutable std::optional<std::string> key;  ///< Once the host has been asked for it.
};

const Serialized& as_serialized(const void* object) {
  return *static_cast<const Serialized*>(object);
}

}  // namespace

struct HostClass::Reply final : lqc_reply {
  explicit Reply(lqc_kind wanted) : wanted(wanted) {}

  void accept(std::optional<std::size_t> index, const lqc_value& value) override {
    if (index || value.kind != wanted) throw MisfitError("it is of the wrong kind");
    if (wanted == LQC_OBJECT) object = value.as.object.pointer;
    if (wanted == LQC_STRING) bytes.emplace(value.as.text, value.size);
  }

  lqc_kind wanted;
  void* object = nullptr;
  std::optional<std::string> bytes;
};

void HostClass::run(lqc_callback method, void* context, std::string_view verb,
                    const lqc_value& argument, Reply& reply) const {
  {
    const os::HostFloats floats;
    method(context, &argument, &reply);
  }
  if (!reply.failure && (reply.object != nullptr || reply.bytes)) return;
  throw std::runtime_error(fmt::format("the host could not {} a `{}`: {}", verb, name_,
                                       reply.failure.value_or("it gave no result")));
}

lqc_value ObjectClass::view(const void* object) const {
  return lqc_object(id().c_str(), const_cast<void*>(object));
}

void ObjectClass::destroy(void* object) const noexcept {
  const os::HostFloats floats;
  methods_.destroy(object);
}

void* ObjectClass::clone(const void* object) const {
  if (methods_.copy == nullptr) return load(save(object));
  Reply reply(LQC_OBJECT);
  run(methods_.copy, nullptr, "copy", view(object), reply);
  return reply.object;
}

std::string ObjectClass::save(const void* object) const {
  Reply reply(LQC_STRING);
  run(methods_.save, nullptr, "save", view(object), reply);
  return std::move(*reply.bytes);
}

void* ObjectClass::load(std::string_view bytes) const {
  Reply reply(LQC_OBJECT);
  run(methods_.load, nullptr, "load", lqc_bytes(bytes.data(), bytes.size()), reply);
  return reply.object;
}

lqc_value SerializedClass::view(const void* object) const {
  const std::string& bytes = as_serialized(object).bytes;
  return lqc_bytes(bytes.data(), bytes.size());
}

void SerializedClass::destroy(void* object) const noexcept {
  delete &as_serialized(object);
}

void* SerializedClass::clone(const void* object) const {
  return new Serialized(as_serialized(object));
}

std::string SerializedClass::save(const void* object) const {
  return as_serialized(object).bytes;
}

void* SerializedClass::load(std::string_view bytes) const {
  return new Serialized{std::string(bytes)};
}

std::string SerializedClass::key(const void* object) const {
  const Serialized& serialized = as_serialized(object);
  if (keying_.callback == nullptr) return serialized.bytes;
  if (!serialized.key) {
    Reply reply(LQC_STRING);
    run(keying_.callback, keying_.context.get(), "compare", view(object), reply);
    serialized.key = std::move(reply.bytes);
  }
  return *serialized.key;
}

}  // namespace lqc::api
