#include "local/bytecode/services.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "core/program.hpp"
#include "local/bytecode/code.hpp"
#include "local/values/heap.hpp"
#include "local/values/interpolation.hpp"
#include "local/values/nans.hpp"
#include "local/values/shape_table.hpp"
#include "local/values/short_text.hpp"
#include "local/values/walk.hpp"

namespace lqc::local {
namespace {

using Effect = Service::Direct::Effect;

template <class Function>
Service::Direct direct(Function* function, std::vector<ShapeKind> parameters, ShapeKind result,
                       Effect effect) {
  return {reinterpret_cast<void (*)()>(function), std::move(parameters), result, effect};
}

Value borrowed(Word object) {
  return Value::copy_of(as_object(object)->shape, &object);
}

std::string_view text_of(const Buffer* string) {
  return text_in(*string);
}

void check_slice(const Buffer& buffer, std::int64_t begin, std::int64_t end) {
  if (begin < 0 || begin > end || end > buffer.length) {
    throw RunError(
        fmt::format("slice {}..{} is out of range for length {}", begin, end, buffer.length));
  }
  if (!buffer.shape->is(ShapeKind::String)) return;
  for (const std::int64_t at : {begin, end}) {
    if (at < buffer.length && (buffer.data[at] & std::byte{0xC0}) == std::byte{0x80}) {
      throw RunError(fmt::format("slice {}..{} splits a character at byte {}", begin, end, at));
    }
  }
}

Buffer* copy_of_run(Buffer& whole, std::int64_t begin, std::int64_t end) {
  const std::int64_t length = end - begin;
  if (length == whole.length) {
    retain(&whole);
    return &whole;
  }
  if (whole.shape->is(ShapeKind::String)) {
    return new_text(whole.shape, text_in(whole).substr(word_of(begin), word_of(length)));
  }
  Buffer* part = new_buffer(whole.shape, 0, length);
  copy_elements(*part, 0, whole, begin, length);
  part->length = length;
  return part;
}

Buffer* counted_copy_of_run(Buffer& whole, std::int64_t begin, std::int64_t end) {
  Buffer* part = copy_of_run(whole, begin, end);
  if (part != &whole) note_copy(*part);
  return part;
}

void check_length(std::int64_t length) {
  if (length < 0) throw RunError(fmt::format("an array cannot have length {}", length));
}

core::RankRuns runs_of(const Buffer* locs) {
  return core::RankRuns(
      {reinterpret_cast<const core::RankRun*>(locs->data), static_cast<std::size_t>(locs->length)});
}

std::int64_t count_members(const Buffer* locs) {
  return runs_of(locs).member_count();
}

std::int64_t position_in(const Buffer* locs, core::Rank rank) {
  if (const auto position = runs_of(locs).position_of(rank)) return *position;
  throw RunError(fmt::format("rank {} is not a member of the set, so it has no index", rank));
}

std::int64_t member_at(const Buffer* locs, std::int64_t index) {
  if (const auto member = runs_of(locs).member_at(index)) return *member;
  throw RunError(
      fmt::format("index {} is out of range for a set of size {}", index, count_members(locs)));
}

/// Lets the interpreter call a math function that has only Binding::direct.
template <class Real>
void call_directly(Service& service, std::size_t arity) {
  const auto address = service.direct->address;
  service.run = [address, arity](Context&, const Word* in, Word* out) {
    const auto argument = [&](std::size_t i) {
      return static_cast<Real>(std::is_same_v<Real, float> ? f32_of(in[i]) : float_of(in[i]));
    };
    *out = word_of(arity == 1
                       ? reinterpret_cast<Real (*)(Real)>(address)(argument(0))
                       : reinterpret_cast<Real (*)(Real, Real)>(address)(argument(0), argument(1)));
  };
}

void call_binding(const Binding& binding, const Shape& shape, Machine& machine, const Word* in,
                  Word* out) {
  constexpr std::size_t kUsualArity = 4;
  const std::size_t count = shape.inout.size();
  std::array<Value, kUsualArity> few;
  std::vector<Value> many(count > kUsualArity ? count : 0);
  const std::span arguments(count > kUsualArity ? many.data() : few.data(), count);
  for (std::size_t i = 0; i < count; ++i) {
    // Built in place: to move a Value that was only now stored would wait for the stores.
    if (shape.parts[i]->words == 1) {
      arguments[i].make_word(shape.parts[i]) = *in;
    } else {
      arguments[i] = Value::adopt(shape.parts[i], in);
    }
    in += shape.parts[i]->words;
  }
  const auto hand_back = [&](Value& value, const Shape* expected) {
    if (expected->words == 0) return;
    if (value.shape() != expected) {
      throw RunError(fmt::format("a native function did not give a {}", to_string(*expected)));
    }
    value.move_to(out);
    out += expected->words;
  };
  Value result = binding.call(machine, arguments);
  hand_back(result, shape.result());
  for (std::size_t i = 0; i < count; ++i) {
    if (shape.inout[i]) hand_back(arguments[i], shape.parts[i]);
  }
}

/// Lowering sees to the NaNs that are not in arrays. To search the arrays costs a pass over them,
/// which only a pure `extern` pays: no other can make replicas differ.
decltype(Binding::call) with_plain_nans(decltype(Binding::call) call) {
  if (!call) return call;
  return [call = std::move(call)](Machine& machine, std::span<Value> arguments) {
    for (Value& argument : arguments) make_nans_plain(argument);
    return call(machine, arguments);
  };
}

}  // namespace

void fill_with(Buffer& buffer, const Word* words) {
  const Shape& element = *buffer.shape->element();
  const std::size_t total = static_cast<std::size_t>(buffer.length) * element.stride;
  if (total == 0) return;
  for (const std::uint32_t at : element.layout.objects) {
    if (Object* object = as_object(words[at])) object->references += word_of(buffer.length);
  }
  if (std::all_of(words, words + element.words, [](Word word) { return word == 0; })) {
    std::memset(buffer.data, 0, total);
    return;
  }
  // The filled part doubles until it is a page or so, which then stays in the cache.
  constexpr std::size_t kMaxStep = 4096;
  store_element(element, words, buffer.data);
  for (std::size_t done = element.stride, step = done; done < total; done += step) {
    if (step < kMaxStep) step = done;
    std::memcpy(buffer.data + done, buffer.data, std::min(step, total - done));
  }
}

Service join_service() {
  return {"join", [](Context&, const Word* in, Word* out) {
            auto* left = as_object<Buffer>(in[0]);
            auto* right = as_object<Buffer>(in[1]);
            if (left->length == 0 && left->capacity < right->length) {
              retain(right);
              release(std::exchange(left, right));
            } else if (right->length > 0) {
              // As in `[x] + xs`, where most of the result is a copy.
              if (right->length > left->length) note_copy(*right);
              left = make_writable(left, right->length);
              copy_elements(*left, left->length, *right, 0, right->length);
              left->length += right->length;
            }
            *out = to_word(left);
          }};
}

Service join_run_service() {
  return {"join_run", [](Context&, const Word* in, Word* out) {
            auto* left = as_object<Buffer>(in[0]);
            if (const std::int64_t count = int_of(in[3]); count > 0) {
              left = make_writable(left, count);
              copy_elements(*left, left->length, *as_object<Buffer>(in[1]), int_of(in[2]), count);
              left->length += count;
            }
            *out = to_word(left);
          }};
}

Service slice_service() {
  return {"slice", [](Context&, const Word* in, Word* out) {
            auto* whole = as_object<Buffer>(in[0]);
            check_slice(*whole, int_of(in[1]), int_of(in[2]));
            *out = to_word(counted_copy_of_run(*whole, int_of(in[1]), int_of(in[2])));
          }};
}

Service trim_service() {
  return {"trim", [](Context&, const Word* in, Word* out) {
            auto* whole = as_object<Buffer>(in[0]);
            const std::int64_t begin = int_of(in[1]);
            const std::int64_t end = int_of(in[2]);
            check_slice(*whole, begin, end);
            if (whole->references > 1) {
              *out = to_word(counted_copy_of_run(*whole, begin, end));
            } else if (try_to_trim(*whole, begin, end)) {
              *out = to_word(whole);
              return;
            } else {
              // Like growing, to give memory back is no copy that a program could avoid.
              *out = to_word(copy_of_run(*whole, begin, end));
            }
            release(whole);
          }};
}

Service set_slice_service() {
  return {
      "set_slice", [](Context&, const Word* in, Word* out) {
        const std::int64_t begin = int_of(in[1]);
        const std::int64_t end = int_of(in[2]);
        const Buffer& source = *as_object<Buffer>(in[3]);
        check_slice(*as_object<Buffer>(in[0]), begin, end);
        if (source.length != end - begin) {
          throw RunError(fmt::format("cannot assign {} elements to the slice {}..{} of length {}",
                                     source.length, begin, end, end - begin));
        }
        Buffer* target = make_writable(as_object<Buffer>(in[0]));
        release_elements(*target, begin, source.length);
        copy_elements(*target, begin, source, 0, source.length);
        *out = to_word(target);
      }};
}

Service new_array_service(const Shape* array) {
  return {"new_array",
          [array](Context&, const Word* in, Word* out) {
            check_length(std::min(int_of(in[0]), int_of(in[1])));
            *out = to_word(new_buffer(array, int_of(in[0]), int_of(in[1])));
          },
          std::nullopt, Service::ArrayMaker::of(array, false)};
}

Service fill_service(const Shape* array) {
  return {"fill",
          [array](Context&, const Word* in, Word* out) {
            check_length(int_of(in[0]));
            Buffer* buffer = new_buffer(array, int_of(in[0]));
            fill_with(*buffer, in + 1);
            *out = to_word(buffer);
          },
          std::nullopt, Service::ArrayMaker::of(array, true)};
}

Service compare_service(const Shape* shape, BinaryOp op) {
  Service service{std::string(spelling(op)), [shape, op](Context&, const Word* in, Word* out) {
                    const View a = View::of(shape, in);
                    const View b = View::of(shape, in + shape->words);
                    if (op == BinaryOp::Equal) {
                      *out = word_of(equal(a, b));
                    } else {
                      *out = word_of(op == BinaryOp::Less ? compare(a, b) < 0 : compare(a, b) <= 0);
                    }
                  }};
  if (shape->is(ShapeKind::String)) {
    bool (*test)(const Buffer*, const Buffer*) = [](auto* a, auto* b) {
      return a == b || text_of(a) == text_of(b);
    };
    if (op == BinaryOp::Less) test = [](auto* a, auto* b) { return text_of(a) < text_of(b); };
    if (op == BinaryOp::LessEqual) test = [](auto* a, auto* b) { return text_of(a) <= text_of(b); };
    service.direct = direct(test, {shape->kind, shape->kind}, ShapeKind::Bool, Effect::Reads);
  }
  return service;
}

Service is_ascii_service() {
  static constexpr bool (*kTest)(const Buffer*) = [](const Buffer* string) {
    unsigned char bits = 0;
    for (const char byte : text_of(string)) bits |= static_cast<unsigned char>(byte);
    return bits < 0x80;
  };
  return {
      "is_ascii",
      [](Context&, const Word* in, Word* out) { *out = word_of(kTest(as_object<Buffer>(*in))); },
      direct(kTest, {ShapeKind::String}, ShapeKind::Bool, Effect::Reads)};
}

Service hash_service(const Shape* shape) {
  Service service{
      "hash", [shape](Context&, const Word* in, Word* out) { *out = hash(View::of(shape, in)); }};
  if (shape->is(ShapeKind::String)) {
    Word (*of_string)(const Buffer*) = [](const Buffer* string) {
      return hash(View{string->shape, nullptr, to_word(string)});
    };
    service.direct = direct(of_string, {shape->kind}, ShapeKind::Int, Effect::Reads);
  }
  return service;
}

Service interpolate_service(const core::expr::Interpolate& text, ShapeList shapes) {
  const Interpolation interpolation(text, shapes);
  return {.name = "interpolate",
          .run = [interpolation](
                     Context& context, const Word* in,
                     Word* out) { *out = to_word(interpolation.run(context.code->shapes(), in)); },
          .taken = interpolation.takes_first() ? 1U : 0U};
}

Service fail_service() {
  return {"fail", [](Context&, const Word* in, Word*) {
            throw RunError(std::string(text_of(as_object<Buffer>(in[0]))));
          }};
}

Service instantiate_service(std::vector<const Shape*> types) {
  return {"instantiate", [types = std::move(types)](Context& context, const Word* in, Word* out) {
            const Value function = borrowed(in[0]);
            const Instance& old = function.instance();
            std::vector<const Shape*> all = old.types;
            all.resize(context.code->program().functions[old.function].outer_types.size());
            all.insert(all.end(), types.begin(), types.end());
            Value::closure(context.code->shapes().instance(old.function, all), function.captures())
                .move_to(out);
          }};
}

Service location_service(std::string_view name) {
  Service service{std::string(name)};
  if (name == "_self") {
    service.run = [](Context& context, const Word*, Word* out) { *out = context.rank; };
  } else if (name == "size") {
    service.run = [](Context&, const Word* in, Word* out) {
      *out = word_of(count_members(as_object<Buffer>(in[0])));
    };
    service.direct = direct(count_members, {ShapeKind::Locs}, ShapeKind::Int, Effect::Reads);
  } else if (name == "index") {
    service.run = [](Context& context, const Word* in, Word* out) {
      *out = word_of(position_in(as_object<Buffer>(in[0]), context.rank));
    };
  } else if (name == "_member") {
    service.run = [](Context&, const Word* in, Word* out) {
      *out = word_of(member_at(as_object<Buffer>(in[0]), int_of(in[1])));
    };
  } else {
    service.run = [](Context& context, const Word* in, Word* out) {
      *out =
          to_word(context.code->shapes().arrow(as_object<Shape>(in[0]), as_object<Shape>(in[1])));
    };
  }
  return service;
}

Service bind_service(Linker& linker, const core::Function& function, const Instance& instance) {
  Service service{function.name};
  const Shape& shape = *instance.shape;
  Binding binding;
  try {
    binding = linker.bind(function, instance);
  } catch (const std::exception& error) {
    service.run = [message = std::string(error.what())](Context&, const Word*, Word*) {
      throw RunError(message);
    };
    return service;
  }
  if (binding.service) return *binding.service;
  if (binding.direct != nullptr) {
    service.direct = {binding.direct, {}, {}, binding.is_pure ? Effect::None : Effect::Any};
    service.direct->guard = binding.guard;
    for (const Shape* part : shape.parameters()) service.direct->parameters.push_back(part->kind);
    if (!shape.result()->is_unit()) service.direct->result = shape.result()->kind;
  }
  if (function.origin == core::Function::Origin::Extern && !function.is_io) {
    binding.call = with_plain_nans(std::move(binding.call));
  }
  if (binding.call || binding.direct == nullptr) {
    service.run = [binding = std::move(binding), &shape](Context& context, const Word* in,
                                                         Word* out) {
      call_binding(binding, shape, *context.machine, in, out);
    };
  } else if (shape.result()->is(ShapeKind::F32)) {
    call_directly<float>(service, shape.inout.size());
  } else {
    call_directly<double>(service, shape.inout.size());
  }
  return service;
}

}  // namespace lqc::local
