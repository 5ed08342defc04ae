#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "local_programs/generator/generator.hpp"

namespace lqc::local_programs {
namespace {

std::int64_t as_int(Wide value) {
  return static_cast<std::int64_t>(value);
}

Datum& element_of(Datum& array, Wide index) {
  if (index >= 0 && index < static_cast<Wide>(array.parts.size()))
    return array.parts[as_int(index)];
  throw Failure{
      fmt::format("index {} is out of range for length {}", as_int(index), array.parts.size())};
}

std::pair<Data::iterator, Data::iterator> slice_of(Datum& array, Wide begin, Wide end) {
  if (begin < 0 || begin > end || end > static_cast<Wide>(array.parts.size())) {
    throw Failure{fmt::format("slice {}..{} is out of range for length {}", as_int(begin),
                              as_int(end), array.parts.size())};
  }
  return {array.parts.begin() + as_int(begin), array.parts.begin() + as_int(end)};
}

Datum& locate(const Place& place, Frame& frame, const Place::Indices& indices) {
  Datum* part = &frame.slots[place.slot];
  auto index = indices.begin();
  for (const Place::Step& step : place.steps) {
    part = step.index ? &element_of(*part, *index++) : &part->parts[step.field];
  }
  return *part;
}

/// The ways from `type` to a part that is wanted, each as the numbers of its fields.
void find_paths(const Type& type, const std::function<bool(const Type&)>& wanted,
                std::vector<std::size_t>& path, std::vector<std::vector<std::size_t>>& found) {
  // Numeric arrays have productions of their own.
  if (type.is(Kind::Dense)) return;
  if (wanted(type)) found.push_back(path);
  if (!type.is(Kind::Array) && !type.is_record()) return;
  for (std::size_t i = 0; i < type.parts.size(); ++i) {
    path.push_back(i);
    find_paths(*type.parts[i], wanted, path, found);
    path.pop_back();
  }
}

}  // namespace

Expr Place::read() const {
  return {text, [place = *this](Frame& frame) {
            Datum* part = &frame.slots[place.slot];
            for (const Step& step : place.steps) {
              part = step.index ? &element_of(*part, step.index->run(frame).integer)
                                : &part->parts[step.field];
            }
            if (place.slice.empty()) return frame.copy(*part);
            const Wide begin = place.slice[0].run(frame).integer;
            const auto [first, last] = slice_of(*part, begin, place.slice[1].run(frame).integer);
            return frame.copy({.parts = Data(first, last)});
          }};
}

Place::Indices Place::evaluate(Frame& frame) const {
  Indices indices;
  for (const Step& step : steps) {
    if (step.index) indices.push_back(step.index->run(frame).integer);
  }
  for (const Expr& end : slice) indices.push_back(end.run(frame).integer);
  return indices;
}

Datum Place::load(Frame& frame, const Indices& indices) const {
  Datum& part = locate(*this, frame, indices);
  if (slice.empty()) return frame.copy(part);
  const auto [first, last] = slice_of(part, indices.end()[-2], indices.back());
  return frame.copy({.parts = Data(first, last)});
}

void Place::store(Frame& frame, const Indices& indices, Datum value) const {
  Datum& part = locate(*this, frame, indices);
  if (slice.empty()) {
    part = std::move(value);
    return;
  }
  const auto [first, last] = slice_of(part, indices.end()[-2], indices.back());
  if (last - first != std::ssize(value.parts)) {
    throw Failure{fmt::format("cannot assign {} elements to the slice {}..{} of length {}",
                              value.parts.size(), as_int(indices.end()[-2]), as_int(indices.back()),
                              last - first)};
  }
  std::ranges::move(value.parts, first);
}

bool Place::plainly_overlaps(const Place& other) const {
  return slot == other.slot && (text.starts_with(other.text) || other.text.starts_with(text));
}

Generator::Variable Generator::declare(const Type& type, Use use) {
  const std::size_t slot = slots_++;
  const std::string name =
      slot == 0 ? "n" : fmt::format("{}{}", use >= Use::Counter ? 'i' : 'v', slot);
  return scope_.variables.emplace_back(Variable{name, &type, slot, use});
}

Place Generator::place_of(const Variable& variable) {
  return {variable.name, variable.type, variable.slot};
}

Place Generator::some_place(const Wanted& wanted, bool is_written) {
  require(!is_written || scope_.may_assign);
  std::vector<Variable> roots;
  for (const Variable& variable : scope_.variables) {
    if (!is_written || variable.use == Use::Mutable) roots.push_back(variable);
  }
  return part_of(roots, wanted);
}

Place Generator::some_place(const Type& type, bool is_written) {
  return some_place([&](const Type& other) { return &other == &type; }, is_written);
}

Place Generator::part_of(const std::vector<Variable>& roots, const Wanted& wanted) {
  std::vector<std::vector<std::size_t>> paths;
  for (std::size_t i = 0; i < roots.size(); ++i) {
    std::vector path{i};
    find_paths(*roots[i].type, wanted, path, paths);
  }
  // Of two, the one that goes deeper.
  std::vector<std::size_t> path = random_.among(paths);
  if (auto other = random_.among(paths); other.size() > path.size()) path = std::move(other);

  Place place = place_of(roots[path.front()]);
  for (std::size_t i = 1; i < path.size(); ++i) {
    Place::Step& step = place.steps.emplace_back(Place::Step{path[i]});
    if (place.type->is(Kind::Array)) {
      step.index = some_index();
      place.text += "[" + step.index->text + "]";
    } else {
      place.text += fmt::format(".{}{}", place.type->is(Kind::Struct) ? "f" : "", step.field);
    }
    place.type = place.type->parts[step.field];
  }
  return place;
}

Place Generator::sliced(Place array, Expr begin, Expr end) const {
  array.text += fmt::format("[{}..{}]", begin.text, end.text);
  array.slice = {std::move(begin), std::move(end)};
  return array;
}

Expr Generator::size() const {
  return place_of(scope_.variables.front()).read();
}

Expr Generator::integer(Wide value) const {
  return constant(*int_, {value});
}

/// It assigns nothing, so the oracle can hold on to the array while it evaluates the index.
Expr Generator::some_index() {
  const Nested nested(*this);
  scope_.may_assign = false;
  const auto counter = [&](Use least) {
    std::vector<Variable> counters;
    for (const Variable& variable : scope_.variables) {
      if (variable.use >= least) counters.push_back(variable);
    }
    return place_of(random_.among(counters)).read();
  };
  const auto apply = [&](const std::string& name, Expr a, Expr b) {
    return operation(name, *int_, {std::move(a), std::move(b)});
  };
  const auto beside = [&](Use least) {
    const std::string name = random_.among({"+", "-"});
    return apply(name, counter(least), integer(1));
  };
  const auto computed = [&] { return some_place(*int_, false).read(); };
  return choose<Expr>({
      {60, [&] { return counter(Use::Counter); }},
      {30, [&] { return beside(Use::InnerCounter); }},
      {14, [&] { return integer(random_.below(2)); }},
      {6, [&] { return apply("-", apply("-", size(), integer(1)), counter(Use::Counter)); }},
      {3, [&] { return apply("%", beside(Use::InnerCounter), size()); }},
      {4, [&] { return apply("%", apply("&", computed(), integer(255)), size()); }},
      // These may well be out of range.
      {2, [&] { return beside(Use::Counter); }},
      {1, [&] { return apply("*", counter(Use::Counter), integer(2)); }},
      {1, computed},
  });
}

}  // namespace lqc::local_programs
