// How C++ values and types are shown to the C interface. Nothing here is for hosts to name.
#pragma once

#include <lqc/lqc.h>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <forward_list>
#include <lqc/array.hpp>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

namespace lqc::detail {

template <class T, template <class...> class Template>
inline constexpr bool kIs = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool kIs<Template<Arguments...>, Template> = true;

template <class T>
inline constexpr bool kIsSpan = false;
template <class T, std::size_t Size>
inline constexpr bool kIsSpan<std::span<T, Size>> = true;

template <class T>
inline constexpr bool kIsStdArray = false;
template <class T, std::size_t Size>
inline constexpr bool kIsStdArray<std::array<T, Size>> = true;

template <class T>
inline constexpr bool kIsArrayView = false;
template <class T, std::size_t Dimensions>
inline constexpr bool kIsArrayView<ArrayView<T, Dimensions>> = true;

template <class T>
inline constexpr bool kIsOwningArray = false;
template <class T, std::size_t Dimensions>
inline constexpr bool kIsOwningArray<Array<T, Dimensions>> = true;

template <class T>
concept Complex = std::is_same_v<T, std::complex<double>>;
template <class T>
concept Shaped = kIsArrayView<T> || kIsOwningArray<T>;
template <class T>
concept Text = std::is_same_v<T, std::string> || std::is_same_v<T, std::string_view>;
template <class T>
concept Sequence = kIs<T, std::vector> || kIsSpan<T> || kIsStdArray<T>;
template <class T>
concept Tuple = kIs<T, std::tuple> || kIs<T, std::pair>;
template <class T>
concept Optional = kIs<T, std::optional>;
/// Any other class is taken to be an `extern type`.
template <class T>
concept Object = std::is_class_v<T> && !Text<T> && !Sequence<T> && !Tuple<T> && !Optional<T> &&
                 !Complex<T> && !Shaped<T>;

/// The number type that has the layout of T, if there is one.
template <class T>
constexpr lqc_kind number_kind() {
  if (std::is_same_v<T, double>) return LQC_FLOAT;
  if (std::is_same_v<T, float>) return LQC_F32;
  if (Complex<T>) return LQC_COMPLEX;
  if (std::is_same_v<T, std::uint8_t>) return LQC_U8;
  if (!std::is_integral_v<T>) return LQC_NONE;
  if (sizeof(T) == sizeof(std::int64_t)) return std::is_signed_v<T> ? LQC_INT : LQC_U64;
  if (sizeof(T) == sizeof(std::int32_t)) return std::is_signed_v<T> ? LQC_I32 : LQC_U32;
  return LQC_NONE;
}

template <class T>
concept Numbers = Sequence<T> && (number_kind<typename T::value_type>() != LQC_NONE);

template <Shaped T>
constexpr lqc_kind element_kind() {
  using Element = std::remove_const_t<typename T::element_type>;
  static_assert(std::is_same_v<Element, bool> || number_kind<Element>() != LQC_NONE,
                "the elements of an Array or an ArrayView are numbers or bools");
  return std::is_same_v<Element, bool> ? LQC_BOOL : number_kind<Element>();
}

/// <lqc/serialization.hpp> specialises this, so that other hosts need not compile Boost.
template <class T>
struct Serializer {
  static_assert(!std::is_same_v<T, T>, "an extern type needs #include <lqc/serialization.hpp>");
};

template <class T>
std::string spell();

template <class... Parts>
std::string spell_all(std::type_identity<std::tuple<Parts...>>) {
  std::string text;
  ((text += (text.empty() ? "" : ", ") + spell<Parts>()), ...);
  return text;
}

/// The .chor type that T stands for.
template <class T>
std::string spell() {
  if constexpr (std::is_void_v<T>) {
    return "()";
  } else if constexpr (std::is_same_v<T, bool>) {
    return "bool";
  } else if constexpr (Text<T>) {
    return "string";
  } else if constexpr (Complex<T>) {
    return "complex";
  } else if constexpr (Shaped<T>) {
    return "Array" + std::to_string(T::kDimensions) + '<' +
           spell<std::remove_const_t<typename T::element_type>>() + '>';
  } else if constexpr (Optional<T>) {
    return spell<typename T::value_type>();
  } else if constexpr (Sequence<T>) {
    return '[' + spell<typename T::value_type>() + ']';
  } else if constexpr (kIs<T, std::pair>) {
    return spell<std::tuple<typename T::first_type, typename T::second_type>>();
  } else if constexpr (Tuple<T>) {
    return '(' + spell_all(std::type_identity<T>()) + ')';
  } else if constexpr (Object<T>) {
    return typeid(T).name();
  } else {
    static_assert(
        number_kind<T>() != LQC_NONE,
        "use std::int64_t for int, double for float, std::int32_t for i32, float for f32, "
        "std::uint8_t for u8 and so on, or a std::span for a pointer");
    if (std::is_floating_point_v<T>) return sizeof(T) == sizeof(double) ? "float" : "f32";
    if (number_kind<T>() == LQC_INT) return "int";
    return (std::is_signed_v<T> ? "i" : "u") + std::to_string(8 * sizeof(T));
  }
}

template <class T>
lqc_value view_scalar(T value) {
  if constexpr (std::is_same_v<T, bool>) {
    return lqc_bool(value);
  } else if constexpr (std::is_floating_point_v<T>) {
    return lqc_float(static_cast<double>(value));
  } else {
    const auto integer = static_cast<std::int64_t>(value);
    if (std::is_unsigned_v<T> && integer < 0) return lqc_u64(static_cast<std::uint64_t>(value));
    return lqc_int(integer);
  }
}

/// Makes views of C++ values, and keeps the lists of parts that they point to.
class Viewer {
 public:
  /// Objects in an rvalue are moved to the heap, for the library to own.
  template <class Reference>
  lqc_value view(Reference&& value) {
    using T = std::remove_cvref_t<Reference>;
    if constexpr (std::is_same_v<T, std::nullopt_t> || std::is_null_pointer_v<T>) {
      return lqc_none();
    } else if constexpr (Optional<T>) {
      return value ? view(*std::forward<Reference>(value)) : lqc_none();
    } else if constexpr (std::is_arithmetic_v<T>) {
      return view_scalar(value);
    } else if constexpr (Complex<T>) {
      return lqc_complex(value.real(), value.imag());
    } else if constexpr (kIsOwningArray<T>) {
      return view_strided(value.view());
    } else if constexpr (kIsArrayView<T>) {
      return view_strided(value);
    } else if constexpr (Text<T>) {
      return lqc_bytes(value.data(), value.size());
    } else if constexpr (Numbers<T>) {
      return lqc_numbers(number_kind<typename T::value_type>(), value.data(), value.size());
    } else if constexpr (Sequence<T>) {
      return view_list(std::forward<Reference>(value));
    } else if constexpr (Tuple<T>) {
      const auto view_fields = [this](auto&&... fields) {
        return std::vector<lqc_value>{this->view(std::forward<decltype(fields)>(fields))...};
      };
      const auto& parts =
          lists_.emplace_front(std::apply(view_fields, std::forward<Reference>(value)));
      return lqc_tuple(parts.data(), parts.size());
    } else if constexpr (Object<T> && std::is_lvalue_reference_v<Reference>) {
      return lqc_object(typeid(T).name(), const_cast<T*>(std::addressof(value)));
    } else if constexpr (Object<T>) {
      return lqc_object(typeid(T).name(), new T(std::forward<Reference>(value)));
    } else {
      static_assert(std::is_convertible_v<Reference, const char*>,
                    "lqc has no such type: pass a pointer or a C array as a std::span");
      return lqc_string(value);
    }
  }

 private:
  template <class T>
  lqc_value view_strided(const T& array) {
    std::vector<std::int64_t>& axes = axes_.emplace_front(2 * T::kDimensions);
    for (std::size_t axis = 0; axis < T::kDimensions; ++axis) {
      axes[axis] = array.shape()[axis];
      axes[T::kDimensions + axis] = static_cast<std::int64_t>(
          static_cast<std::uint64_t>(array.strides()[axis]) * sizeof(*array.data()));
    }
    return lqc_strided(element_kind<T>(), array.data(), T::kDimensions, axes.data());
  }

  template <class Reference>
  lqc_value view_list(Reference&& elements) {
    using Element = typename std::remove_cvref_t<Reference>::value_type;
    std::vector<lqc_value>& parts = lists_.emplace_front();
    parts.reserve(elements.size());
    for (auto&& element : elements) {
      if constexpr (std::is_same_v<Element, bool>) {
        parts.push_back(view_scalar<bool>(element));
      } else if constexpr (std::is_lvalue_reference_v<Reference>) {
        parts.push_back(view(element));
      } else if constexpr (kIsSpan<Reference>) {
        // The elements are not the span's to give away, and a copy would not outlive its view.
        static_assert(std::is_arithmetic_v<Element>, "return a std::vector instead of this span");
        parts.push_back(view(element));
      } else {
        parts.push_back(view(std::move(element)));
      }
    }
    return lqc_list(parts.data(), parts.size());
  }

  std::forward_list<std::vector<lqc_value>> lists_;
  std::forward_list<std::vector<std::int64_t>> axes_;
};

/// Whether this rank has every part of `value` that T does not make optional.
template <class T>
bool is_held(const lqc_value& value) {
  if constexpr (Optional<T>) {
    return true;
  } else if constexpr (Tuple<T>) {
    const auto all = [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      return (is_held<std::tuple_element_t<Index, T>>(value.as.parts[Index]) && ...);
    };
    return value.kind != LQC_NONE && all(std::make_index_sequence<std::tuple_size_v<T>>());
  } else {
    return value.kind != LQC_NONE;
  }
}

template <class T>
T read(const lqc_value& value);

template <class T>
T read_list(const lqc_value& value) {
  T elements;
  elements.reserve(value.size);
  for (const lqc_value& part : std::span(value.as.parts, value.size)) {
    elements.push_back(read<typename T::value_type>(part));
  }
  return elements;
}

/// Whether its elements may be written is for the caller to know.
template <class Element, std::size_t Dimensions>
ArrayView<Element, Dimensions> array_in(const lqc_value& value) {
  std::array<std::int64_t, Dimensions> shape{};
  std::copy_n(value.as.array.axes, Dimensions, shape.begin());
  return {static_cast<Element*>(const_cast<void*>(value.as.array.data)), shape};
}

template <class T>
T read_shaped(const lqc_value& value) {
  using Element = typename T::element_type;
  const auto view = array_in<const Element, T::kDimensions>(value);
  if constexpr (kIsArrayView<T>) {
    static_assert(std::is_const_v<Element>, "take an Array, or an ArrayView of const elements");
    return view;
  } else {
    T array(view.shape());
    std::copy_n(view.data(), view.size(), array.data());
    return array;
  }
}

template <class T>
T read_sequence(const lqc_value& value) {
  using Element = typename T::value_type;
  if constexpr (kIs<T, std::vector> && !Numbers<T>) {
    return read_list<T>(value);
  } else {
    if constexpr (kIs<T, std::vector> && Complex<Element>) {
      if (value.kind == LQC_LIST) return read_list<T>(value);
    }
    static_assert(
        Numbers<T> && (kIs<T, std::vector> || std::is_same_v<T, std::span<const Element>>),
        "take an array as a std::vector, or as a std::span of const numbers");
    const auto* first = static_cast<const Element*>(value.as.numbers);
    return T(first, first + value.size);
  }
}

/// The library has checked that `value` has the type `spell<T>()`.
template <class T>
T read(const lqc_value& value) {
  if constexpr (Optional<T>) {
    using Held = typename T::value_type;
    return is_held<Held>(value) ? T(std::in_place, read<Held>(value)) : T();
  } else if constexpr (std::is_integral_v<T>) {
    return value.kind == LQC_U64 ? static_cast<T>(value.as.u64) : static_cast<T>(value.as.integer);
  } else if constexpr (std::is_floating_point_v<T>) {
    return static_cast<T>(value.as.real);
  } else if constexpr (Complex<T>) {
    // A host may have made it an `extern type`.
    if (value.kind == LQC_OBJECT) return *static_cast<const T*>(value.as.object.pointer);
    return T(value.as.z.re, value.as.z.im);
  } else if constexpr (Shaped<T>) {
    return read_shaped<T>(value);
  } else if constexpr (Text<T>) {
    return T(value.as.text, value.size);
  } else if constexpr (Sequence<T>) {
    return read_sequence<T>(value);
  } else if constexpr (Tuple<T>) {
    const auto all = [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      return T(read<std::tuple_element_t<Index, T>>(value.as.parts[Index])...);
    };
    return all(std::make_index_sequence<std::tuple_size_v<T>>());
  } else if constexpr (std::is_copy_constructible_v<T>) {
    return *static_cast<const T*>(value.as.object.pointer);
  } else {
    const T& object = *static_cast<const T*>(value.as.object.pointer);
    return std::move(*Serializer<T>::load(Serializer<T>::save(object)));
  }
}

}  // namespace lqc::detail
