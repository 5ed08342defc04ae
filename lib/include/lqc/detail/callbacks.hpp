// C++ functions and classes as callbacks of the C interface. Nothing here is for hosts to name.
#pragma once

#include <exception>
#include <functional>
#include <lqc/detail/values.hpp>

namespace lqc::detail {

/// No exception may unwind into the library: compiled .chor code is on the stack.
template <class Action>
void reporting_exceptions(lqc_reply* reply, const Action& action) noexcept {
  try {
    action();
  } catch (const std::exception& error) {
    lqc_return(reply, lqc_error(error.what()));
  } catch (...) {
    lqc_return(reply, lqc_error("it threw something that is not a std::exception"));
  }
}

template <class T>
void destroy(void* object) {
  delete static_cast<T*>(object);
}

template <class T>
inline constexpr bool kIsWritableSpan = false;
template <class T>
inline constexpr bool kIsWritableSpan<std::span<T>> = !std::is_const_v<T>;

template <class T>
inline constexpr bool kIsWritableArrayView = false;
template <class T, std::size_t Dimensions>
inline constexpr bool kIsWritableArrayView<ArrayView<T, Dimensions>> = !std::is_const_v<T>;

/// One argument of a host function whose parameter has the type `Parameter`.
template <class Parameter>
class Argument {
  using T = std::remove_cvref_t<Parameter>;
  static constexpr bool kWritable =
      std::is_same_v<Parameter, T&> && !kIsSpan<T> && !kIsArrayView<T>;
  static constexpr bool kInPlace = Object<T> && std::is_lvalue_reference_v<Parameter>;

 public:
  static std::string spelling() {
    return (kWritable || kIsWritableSpan<T> || kIsWritableArrayView<T> ? "inout " : "") +
           spell<T>();
  }

  explicit Argument(const lqc_value& value) : value_(make(value)) {}

  Parameter pass() { return static_cast<Parameter&&>(value_); }

  void write_back([[maybe_unused]] lqc_reply* reply, [[maybe_unused]] std::size_t index) {
    if constexpr (kWritable && !kInPlace) {
      lqc_update(reply, index, Viewer().view(std::move(value_)));
    }
  }

 private:
  using Stored = std::conditional_t<kInPlace, Parameter, T>;

  static Stored make(const lqc_value& value) {
    if constexpr (kInPlace) {
      return *static_cast<T*>(value.as.object.pointer);
    } else if constexpr (kIsWritableSpan<T>) {
      const auto numbers = read<std::span<const typename T::value_type>>(value);
      return T(const_cast<typename T::value_type*>(numbers.data()), numbers.size());
    } else if constexpr (kIsWritableArrayView<T>) {
      return array_in<typename T::element_type, T::kDimensions>(value);
    } else {
      return read<T>(value);
    }
  }

  Stored value_;
};

template <class Function, class Signature = decltype(std::function(std::declval<Function>()))>
struct Callback;

template <class Function, class Result, class... Parameters>
struct Callback<Function, std::function<Result(Parameters...)>> {
  using Returned = std::remove_cvref_t<Result>;

  static std::string spelling() {
    std::string parameters;
    ((parameters += (parameters.empty() ? "" : ", ") + Argument<Parameters>::spelling()), ...);
    return "fn(" + parameters + ") -> " + spell<Returned>();
  }

  static void call(void* context, const lqc_value* values, lqc_reply* reply) noexcept {
    reporting_exceptions(reply, [&] {
      apply(*static_cast<Function*>(context), values, reply,
            std::index_sequence_for<Parameters...>());
    });
  }

  template <std::size_t... Index>
  static void apply(Function& function, [[maybe_unused]] const lqc_value* values,
                    [[maybe_unused]] lqc_reply* reply, std::index_sequence<Index...>) {
    [[maybe_unused]] std::tuple<Argument<Parameters>...> arguments(values[Index]...);
    if constexpr (std::is_void_v<Result>) {
      function(std::get<Index>(arguments).pass()...);
    } else {
      lqc_return(reply, Viewer().view(Returned(function(std::get<Index>(arguments).pass()...))));
    }
    (std::get<Index>(arguments).write_back(reply, Index), ...);
  }
};

template <class T>
struct ClassCallbacks {
  static void save(void*, const lqc_value* object, lqc_reply* reply) noexcept {
    reporting_exceptions(reply, [&] {
      const std::string bytes = Serializer<T>::save(*static_cast<T*>(object->as.object.pointer));
      lqc_return(reply, lqc_bytes(bytes.data(), bytes.size()));
    });
  }

  static void load(void*, const lqc_value* bytes, lqc_reply* reply) noexcept {
    reporting_exceptions(reply, [&] {
      T* object = Serializer<T>::load(read<std::string_view>(*bytes)).release();
      lqc_return(reply, lqc_object(typeid(T).name(), object));
    });
  }

  static void copy(void*, const lqc_value* object, lqc_reply* reply) noexcept {
    reporting_exceptions(reply, [&] {
      auto made = std::make_unique<T>(*static_cast<const T*>(object->as.object.pointer));
      lqc_return(reply, lqc_object(typeid(T).name(), made.release()));
    });
  }
};

}  // namespace lqc::detail
