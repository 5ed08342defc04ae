// A program's `Array1` to `Array4`, as a C++ host holds them. <lqc/lqc.hpp> includes this.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace lqc {

/// Elements that lie elsewhere. What lqc gives to a host is always dense and row-major.
template <class T, std::size_t Dimensions>
class ArrayView {
 public:
  using element_type = T;
  using Shape = std::array<std::int64_t, Dimensions>;
  static constexpr std::size_t kDimensions = Dimensions;

  /// Dense and row-major: the last index runs fastest.
  ArrayView(T* data, const Shape& shape) : data_(data), shape_(shape) {
    std::uint64_t stride = 1;
    for (std::size_t axis = Dimensions; axis-- > 0;) {
      strides_[axis] = static_cast<std::int64_t>(stride);
      stride *= static_cast<std::uint64_t>(shape[axis]);
    }
  }
  /// `strides` are in elements, and may be negative. `first` has all its indices 0.
  ArrayView(T* first, const Shape& shape, const Shape& strides)
      : data_(first), shape_(shape), strides_(strides) {}

  T* data() const { return data_; }
  const Shape& shape() const { return shape_; }
  const Shape& strides() const { return strides_; }

  std::size_t size() const {
    std::size_t count = 1;
    for (const std::int64_t extent : shape_) count *= static_cast<std::size_t>(extent);
    return count;
  }

  /// The indices are not checked.
  template <class... Indices>
    requires(sizeof...(Indices) == Dimensions)
  T& operator()(Indices... indices) const {
    std::int64_t offset = 0;
    std::size_t axis = 0;
    ((offset += static_cast<std::int64_t>(indices) * strides_[axis++]), ...);
    return data_[offset];
  }

 private:
  T* data_;
  Shape shape_;
  Shape strides_{};
};

/// Elements of its own, dense and row-major.
template <class T, std::size_t Dimensions>
class Array {
  static_assert(!std::is_same_v<T, bool>, "pass bools through an ArrayView");

 public:
  using element_type = T;
  using Shape = std::array<std::int64_t, Dimensions>;
  static constexpr std::size_t kDimensions = Dimensions;

  Array() = default;
  /// Of zeros.
  explicit Array(const Shape& shape) : shape_(shape) { elements_.resize(view().size()); }

  T* data() { return elements_.data(); }
  const T* data() const { return elements_.data(); }
  const Shape& shape() const { return shape_; }
  std::size_t size() const { return elements_.size(); }

  ArrayView<T, Dimensions> view() { return {data(), shape_}; }
  ArrayView<const T, Dimensions> view() const { return {data(), shape_}; }

  template <class... Indices>
  T& operator()(Indices... indices) {
    return view()(indices...);
  }
  template <class... Indices>
  const T& operator()(Indices... indices) const {
    return view()(indices...);
  }

  bool operator==(const Array&) const = default;

 private:
  Shape shape_{};
  std::vector<T> elements_;
};

}  // namespace lqc
