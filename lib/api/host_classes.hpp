#pragma once

// A host's `extern type`s, as the local machine wants them.

#include <string>
#include <utility>

#include "api/callbacks.hpp"

namespace lqc::api {

class HostClass : public local::HostType {
 public:
  /// What stands for it in the host's types.
  const std::string& id() const { return id_; }
  /// Whether the host passes the bytes of `save`, and never a pointer.
  virtual bool is_serialized() const = 0;
  virtual lqc_value view(const void* object) const = 0;

 protected:
  struct Reply;

  HostClass(std::string name, std::string id) : name_(std::move(name)), id_(std::move(id)) {}

  /// Throws unless the host gives an answer. `verb` is for that message.
  void run(lqc_callback method, void* context, std::string_view verb, const lqc_value& argument,
           Reply& reply) const;

 private:
  std::string name_;
  std::string id_;
};

/// Its objects are the host's own. See lqc_define_type.
class ObjectClass final : public HostClass {
 public:
  struct Methods {
    lqc_callback save = nullptr;
    lqc_callback load = nullptr;
    lqc_callback copy = nullptr;
    lqc_release destroy = nullptr;
  };

  ObjectClass(std::string name, std::string id, Methods methods)
      : HostClass(std::move(name), std::move(id)), methods_(methods) {}

  bool is_serialized() const override { return false; }
  lqc_value view(const void* object) const override;
  void destroy(void* object) const noexcept override;
  void* clone(const void* object) const override;
  std::string save(const void* object) const override;
  void* load(std::string_view bytes) const override;

 private:
  Methods methods_;
};

/// Its objects are bytes, so nothing that the host does can change one. See lqc_define_serialized.
class SerializedClass final : public HostClass {
 public:
  struct Keying {
    lqc_callback callback = nullptr;
    HostContext context;
  };

  SerializedClass(const std::string& name, Keying keying)
      : HostClass(name, name), keying_(std::move(keying)) {}

  bool is_serialized() const override { return true; }
  lqc_value view(const void* object) const override;
  void destroy(void* object) const noexcept override;
  void* clone(const void* object) const override;
  std::string save(const void* object) const override;
  void* load(std::string_view bytes) const override;
  std::string key(const void* object) const override;

 private:
  Keying keying_;
};

/// Of a Host shape. Null if the host has not defined it.
inline const HostClass* class_of(const local::Shape& shape) {
  return static_cast<const HostClass*>(shape.owner->host_type(shape));
}

}  // namespace lqc::api
