// Lets any class with Boost.Serialization support be an `extern type`: see Runtime::define_type.
#pragma once

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <lqc/lqc.hpp>
#include <streambuf>

namespace lqc::detail {

class StringWriter : public std::streambuf {
 public:
  explicit StringWriter(std::string& bytes) : bytes_(bytes) {}

 private:
  std::streamsize xsputn(const char* first, std::streamsize count) override {
    bytes_.append(first, static_cast<std::size_t>(count));
    return count;
  }

  std::string& bytes_;
};

class StringReader : public std::streambuf {
 public:
  explicit StringReader(std::string_view bytes) {
    char* first = const_cast<char*>(bytes.data());
    setg(first, first, first + bytes.size());
  }
};

template <class T>
  requires Object<T> || Complex<T>
struct Serializer<T> {
  /// All ranks run one build, and making a locale would cost more than a small object does.
  static constexpr unsigned kFlags = boost::archive::no_header | boost::archive::no_codecvt;
  /// Through a pointer, Boost reaches a private constructor or the class's `load_construct_data`.
  static constexpr bool kThroughPointer = !std::is_default_constructible_v<T>;

  static std::string save(const T& object) {
    std::string bytes;
    StringWriter writer(bytes);
    boost::archive::binary_oarchive archive(writer, kFlags);
    if constexpr (kThroughPointer) {
      const T* const pointer = std::addressof(object);
      archive << pointer;
    } else {
      archive << object;
    }
    return bytes;
  }

  static std::unique_ptr<T> load(std::string_view bytes) {
    StringReader reader(bytes);
    boost::archive::binary_iarchive archive(reader, kFlags);
    if constexpr (kThroughPointer) {
      T* pointer = nullptr;
      archive >> pointer;
      return std::unique_ptr<T>(pointer);
    } else {
      auto object = std::make_unique<T>();
      archive >> *object;
      return object;
    }
  }
};

}  // namespace lqc::detail
