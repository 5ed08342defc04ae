#include <array>
#include <cstring>

#include "local/machine/copy_meter.hpp"
#include "local/machine/execute.hpp"
#include "local/values/short_buffer.hpp"

namespace lqc::local {
namespace {

void trace(Context* context, const Span* site) {
  if (site != nullptr) add_to_trace(*context, *site);
}

/// No exception may enter native code, which has no unwinding tables.
template <class Work>
[[gnu::always_inline]] inline auto without_throwing(Context* context, const Span* site, Work work)
    -> decltype(work()) {
  try {
    return work();
  } catch (...) {
    capture_failure(*context);
    trace(context, site);
  }
  if constexpr (std::is_same_v<decltype(work()), Status>) {
    return Status::Failed;
  } else {
    return nullptr;
  }
}

Buffer* copy_bytes(const Buffer& original) {
  Buffer* copy = new_buffer(original.shape, 0, original.length);
  copy->length = original.length;
  std::memcpy(copy->data, original.data,
              static_cast<std::size_t>(original.length) * element_bytes(*original.shape));
  note_copy(*copy);
  return copy;
}

Buffer* make_array(Context& context, const Service& service, std::int64_t length, Word second) {
  const auto& [array, fills] = *service.maker;
  const Shape& element = *array->element();
  // Most arrays that are made often are a few numbers long.
  const auto count = static_cast<std::size_t>(length);
  if (!fills && count <= second && second <= kMaxInlineData && !element.has_objects() &&
      second * element.stride <= kMaxInlineData) {
    Buffer* buffer = new_short_buffer(array, int_of(second), second * element.stride);
    buffer->length = length;
    return buffer;
  }
  const std::array<Word, 2> in{count, second};
  Word out = 0;
  service.run(context, in.data(), &out);
  return as_object<Buffer>(out);
}

constexpr NativeSupport kSupport{
    .destroy = destroy,
    .copy =
        [](Context* context, const Buffer* original, const Span* site) {
          return without_throwing(context, site, [&] { return copy_bytes(*original); });
        },
    .settle_copy =
        [](Buffer* original) {
          retain_elements(*original, 0, original->length);
          --original->references;
        },
    .grow =
        [](Context* context, Buffer* buffer, const Span* site) {
          return without_throwing(context, site, [&] { return make_writable(buffer, 1); });
        },
    .new_array =
        [](Context* context, const Service* service, std::int64_t length, Word second,
           const Span* site) {
          return without_throwing(context, site,
                                  [&] { return make_array(*context, *service, length, second); });
        },
    .new_box =
        [](Context* context, const Shape* shape, const Span* site) {
          return without_throwing(context, site,
                                  [&] { return new_object<Box>(shape, box_bytes(*shape)); });
        },
    .new_closure =
        [](Context* context, const Instance* instance, const Span* site) {
          return without_throwing(context, site, [&] { return new_closure(*instance); });
        },
    .global =
        [](Context* context, GlobalSlot* slot, const Span* site) {
          return without_throwing(context, site, [&] { return force(*context, *slot).words(); });
        },
    .call =
        [](Context* context, Routine* callee, const Word* in, Word* out, const Span* site) {
          return without_throwing(context, site, [&] {
            const Status status = invoke(*context, callee_of(*context, callee, in), in, out);
            if (status == Status::Failed) trace(context, site);
            return status;
          });
        },
    .tail_call =
        [](Context* context, Routine* callee, const Word* in) {
          return without_throwing(context, nullptr,
                                  [&] { return request_tail_call(*context, callee, in); });
        },
    .finish_tail_call =
        [](Context* context, Word* out) {
          return without_throwing(context, nullptr, [&] {
            return invoke(*context, *context->tail_callee, context->tail_arguments.data(), out);
          });
        },
    .service =
        [](Context* context, const Service* service, const Word* in, Word* out, const Span* site) {
          return without_throwing(context, site, [&] {
            service->run(*context, in, out);
            return Status::Done;
          });
        },
    .fail =
        [](Context* context, const Span* span, std::uint64_t fault, std::int64_t index,
           std::int64_t length) {
          context->failure =
              std::make_exception_ptr(error_for(static_cast<Fault>(fault), index, length));
          context->trace.clear();
          trace(context, span);
        },
    .trace = trace,
};

// The same code calls these instead when copies are counted. The address that they return to says
// where it was.

Buffer* counted_copy(Context* context, const Buffer* original, const Span* site) {
  const CopyMeter meter(*context, __builtin_return_address(0));
  return kSupport.copy(context, original, site);
}

Buffer* counted_grow(Context* context, Buffer* buffer, const Span* site) {
  const CopyMeter meter(*context, __builtin_return_address(0));
  return kSupport.grow(context, buffer, site);
}

Status counted_service(Context* context, const Service* service, const Word* in, Word* out,
                       const Span* site) {
  const CopyMeter meter(*context, __builtin_return_address(0));
  return kSupport.service(context, service, in, out, site);
}

/// The callee may be the library's, which has no places of its own.
Status counted_call(Context* context, Routine* callee, const Word* in, Word* out,
                    const Span* site) {
  if (site != nullptr) context->place = site;
  return kSupport.call(context, callee, in, out, site);
}

constexpr NativeSupport kCountingSupport = [] {
  NativeSupport support = kSupport;
  support.copy = counted_copy;
  support.grow = counted_grow;
  support.call = counted_call;
  support.service = counted_service;
  return support;
}();

}  // namespace

const NativeSupport& native_support(bool counts_copies) {
  return counts_copies ? kCountingSupport : kSupport;
}

}  // namespace lqc::local
