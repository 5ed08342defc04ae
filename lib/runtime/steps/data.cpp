// The steps that only make and move values.

#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

class CopyStep final : public Step {
 public:
  explicit CopyStep(network::Operand value) : value_(value) {}
  Step* run(State& /*state*/, Slot* frame) override {
    return finish(frame, frame[value_.reg.index], value_.last);
  }

 private:
  network::Operand value_;
};

class ConstantStep final : public Step {
 public:
  explicit ConstantStep(Value value) : slot_{std::move(value)} {}
  Step* run(State& /*state*/, Slot* frame) override { return finish(frame, slot_, false); }

 private:
  Slot slot_;
};

class MakeLocationStep final : public Step {
 public:
  explicit MakeLocationStep(const network::Set& set) : rank_(set) {}
  Step* run(State& state, Slot* frame) override {
    return finish(frame, state.machine.shapes().simple(local::ShapeKind::Loc),
                  static_cast<local::Word>(rank_.get(frame)));
  }

 private:
  RankSite rank_;
};

class MakeSetStep final : public Step {
 public:
  explicit MakeSetStep(network::Set set) : set_(std::move(set)), memo_(set_.variables) {}
  Step* run(State& state, Slot* frame) override {
    const auto make = [&] {
      return Value::of_locs(state.machine.shapes(), evaluate(set_, frame, state.endpoint.ranks()));
    };
    return finish(frame, Value(memo_.get(frame, make)));
  }

 private:
  network::Set set_;
  Memo<Value> memo_;
};

class MakeTypeStep final : public Step {
 public:
  MakeTypeStep(const network::Type& type, local::Shapes& shapes) : type_(type, shapes) {}
  Step* run(State& /*state*/, Slot* frame) override {
    const local::Shape* shape = type_.get(frame);
    return finish(frame, shape == nullptr ? Value() : Value::of_type(shape));
  }

 private:
  TypeSite type_;
};

/// Its result is the alias's hidden register.
class AliasStep final : public Step {
 public:
  explicit AliasStep(Variable variable) : variable_(variable) {}
  Step* run(State& state, Slot* frame) override {
    return finish(frame, Value::of_int(state.machine.shapes(), variable_.resolve(frame)));
  }

 private:
  Variable variable_;
};

class LoadStep final : public Step {
 public:
  LoadStep(Variable variable, bool last) : variable_(variable), last_(last) {}
  Step* run(State& /*state*/, Slot* frame) override {
    return finish(frame, frame[variable_.resolve(frame)], last_);
  }

 private:
  Variable variable_;
  bool last_;
};

class StoreStep final : public Step {
 public:
  StoreStep(Variable variable, network::Operand value) : variable_(variable), value_(value) {}
  Step* run(State& /*state*/, Slot* frame) override {
    frame[variable_.resolve(frame)].assign(frame[value_.reg.index], value_.last);
    return next;
  }

 private:
  Variable variable_;
  network::Operand value_;
};

class ConstructStep final : public Step {
 public:
  explicit ConstructStep(const network::Construct& node) : node_(node) {}
  Step* run(State& /*state*/, Slot* frame) override {
    Compound made(Compound::Kind::Data, node_.variant, node_.fields.size());
    for (std::size_t i = 0; i < node_.fields.size(); ++i) {
      made.fields()[i] = take(frame, node_.fields[i]);
    }
    return finish(frame, std::move(made));
  }

 private:
  const network::Construct& node_;
};

class ExtractStep final : public Step {
 public:
  explicit ExtractStep(const network::Extract& node) : node_(node) {}
  Step* run(State& /*state*/, Slot* frame) override {
    const Compound& whole = frame[node_.value.reg.index].compound;
    Slot field;
    if (whole.is(Compound::Kind::Data) && node_.index < whole.fields().size()) {
      field = whole.fields()[node_.index];
    }
    release(frame, node_.value);
    return finish(frame, field, true);
  }

 private:
  network::Extract node_;
};

class IsVariantStep final : public Step {
 public:
  explicit IsVariantStep(const network::IsVariant& node)
      : value_(node.value), variant_(node.variant) {}
  Step* run(State& state, Slot* frame) override {
    const Compound& value = frame[value_.reg.index].compound;
    const bool fits = value.is(Compound::Kind::Data) && value.tag() == variant_;
    release(frame, value_);
    return finish(frame, state.machine.shapes().simple(local::ShapeKind::Bool), fits ? 1 : 0);
  }

 private:
  network::Operand value_;
  std::uint32_t variant_;
};

class ClearStep final : public Step {
 public:
  explicit ClearStep(const network::Clear& node) : registers_(node.registers) {}
  Step* run(State& /*state*/, Slot* frame) override {
    for (const network::Register reg : registers_) {
      if (!frame[reg.index].is_trivial()) return clear_in_full(frame);
      frame[reg.index].value.reset();
    }
    return next;
  }

 private:
  [[gnu::noinline]] Step* clear_in_full(Slot* frame) const {
    for (const network::Register reg : registers_) frame[reg.index].reset();
    return next;
  }

  std::vector<network::Register> registers_;
};

}  // namespace

Step* Builder::build(const network::Copy& node, const Place& place) {
  return add<CopyStep>(place, node.value);
}

Step* Builder::build(const network::Unit& /*node*/, const Place& place) {
  return build_constant(Value::unit(state_.machine.shapes()), place);
}

Step* Builder::build_constant(Value value, const Place& place) {
  return add<ConstantStep>(place, std::move(value));
}

Step* Builder::build(const network::MakeSet& node, const Place& place) {
  if (node.is_location) return add<MakeLocationStep>(place, node.set);
  return add<MakeSetStep>(place, node.set);
}

Step* Builder::build(const network::MakeType& node, const Place& place) {
  return add<MakeTypeStep>(place, node.type, state_.machine.shapes());
}

Step* Builder::build(const network::Alias& node, const Place& place) {
  return add<AliasStep>(place, variable(node.variable));
}

Step* Builder::build(const network::Load& node, const Place& place) {
  return add<LoadStep>(place, variable(node.variable), node.last);
}

Step* Builder::build(const network::Store& node, const Place& place) {
  return add<StoreStep>(place, variable(node.variable), node.value);
}

Step* Builder::build(const network::Construct& node, const Place& place) {
  return add<ConstructStep>(place, node);
}

Step* Builder::build(const network::Extract& node, const Place& place) {
  return add<ExtractStep>(place, node);
}

Step* Builder::build(const network::IsVariant& node, const Place& place) {
  return add<IsVariantStep>(place, node);
}

Step* Builder::build(const network::Clear& node, const Place& place) {
  return add<ClearStep>(place, node);
}

}  // namespace lqc::runtime
