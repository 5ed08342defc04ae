#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>

#include "core/ids.hpp"
#include "support/source.hpp"

namespace lqc::check {

class LocalChecker;

struct LocalBinding {
  LocalChecker* owner;
  core::LocalId local;
  Span declaration;
};

struct ChorBinding {
  core::VariableId variable;
  std::size_t function_depth = 0;  ///< How many `chor` bodies enclose the binder.
  std::size_t conclave_depth = 0;
};

using Binding = std::variant<LocalBinding, ChorBinding, core::TypeVariableId>;

/// The names bound inside one declaration. Shadowed ones stay visible, because in `S.e` a name
/// means its innermost binding that S holds.
class Scope {
 public:
  /// Forgets the names bound during its life.
  class Block {
   public:
    explicit Block(Scope& scope) : scope_(scope), size_(scope.order_.size()) {}
    Block(const Block&) = delete;
    Block& operator=(const Block&) = delete;
    ~Block() {
      for (; scope_.order_.size() > size_; scope_.order_.pop_back()) {
        scope_.order_.back()->second.pop_back();
      }
    }

   private:
    Scope& scope_;
    std::size_t size_;
  };

  void bind(const std::string& name, Binding binding) {
    auto& entry = *bindings_.try_emplace(name).first;
    entry.second.push_back(binding);
    order_.push_back(&entry);
  }

  /// The bindings of one name, from the innermost outwards.
  struct Found {
    std::span<const Binding> stack;
    auto begin() const { return stack.rbegin(); }
    auto end() const { return stack.rend(); }
    bool empty() const { return stack.empty(); }
  };

  Found find(const std::string& name) const {
    const auto found = bindings_.find(name);
    return found == bindings_.end() ? Found() : Found{found->second};
  }

  std::vector<std::string> names() const {
    std::vector<std::string> visible;
    visible.reserve(order_.size());
    for (const auto* entry : order_) visible.push_back(entry->first);
    return visible;
  }

 private:
  using Bindings = std::unordered_map<std::string, std::vector<Binding>>;
  Bindings bindings_;
  std::vector<Bindings::value_type*> order_;
};

}  // namespace lqc::check
