#pragma once

// A host's functions and classes, as the local machine wants them.

#include <lqc/lqc.h>

#include <memory>
#include <optional>
#include <string>

#include "library/native/foreign_function.hpp"
#include "local/bytecode/linker.hpp"

/// Where a callback's answers go. No exception may unwind through the callback, which is C.
struct lqc_reply {
  virtual ~lqc_reply() = default;
  /// `index` is that of an `inout` parameter, or none for the result.
  virtual void accept(std::optional<std::size_t> index, const lqc_value& value) = 0;
  /// Calls `accept`, or else keeps the reason why not.
  void give(std::optional<std::size_t> index, const lqc_value& value) noexcept;

  std::optional<std::string> failure;
};

namespace lqc::api {

/// A host's context, which is released with its last copy.
using HostContext = std::shared_ptr<void>;
HostContext own_context(void* context, lqc_release release);

struct HostFunction {
  std::string type;  ///< As the host wrote it.
  // Just one of these two is set.
  lqc_function function = nullptr;
  lqc_callback callback = nullptr;
  HostContext context;
};

/// `host` has a callback, and the host signature of `shape`.
local::Binding bind_callback(const library::ForeignFunction& function, const HostFunction& host,
                             const local::Shape& shape);

class HostClass final : public local::HostType {
 public:
  struct Methods {
    lqc_callback save = nullptr;
    lqc_callback load = nullptr;
    lqc_callback copy = nullptr;
    lqc_release destroy = nullptr;
  };

  HostClass(std::string name, std::string id, Methods methods);

  const std::string& id() const { return id_; }

  void destroy(void* object) const noexcept override;
  void* clone(const void* object) const override;
  std::string save(const void* object) const override;
  void* load(std::string_view bytes) const override;

 private:
  struct Reply;
  void run(lqc_callback method, std::string_view verb, const lqc_value& argument,
           Reply& reply) const;

  std::string name_;
  std::string id_;
  Methods methods_;
};

/// Of a Host shape. Null if the host has not defined it.
inline const HostClass* class_of(const local::Shape& shape) {
  return static_cast<const HostClass*>(shape.owner->host_type(shape));
}

}  // namespace lqc::api
