#pragma once

#include <lqc/lqc.h>

#include <forward_list>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/local_code.hpp"
#include "local/values/shape.hpp"

namespace lqc::api {

/// The lqc_types of one program, which stay where they are. Every shape here has a host spelling.
class TypeTable {
 public:
  const lqc_type& of(const local::Shape& shape);
  const lqc_type& of_extern(const core::Function& function, const local::Shape& shape);
  /// Gives `type` its name and its members.
  const lqc_type& add(lqc_type type, std::string name, std::vector<lqc_member> members);

 private:
  struct Node {
    lqc_type type;
    std::string name;
    std::vector<lqc_member> members;
  };

  std::vector<lqc_member> members_of(const local::Shape& shape);
  std::vector<lqc_member> fields_of(const local::Shape& shape, std::uint32_t variant);

  std::forward_list<Node> nodes_;
  std::unordered_map<const local::Shape*, const lqc_type*> known_;
};

}  // namespace lqc::api
