#pragma once

// Each target takes any bytes, and aborts if the code under test breaks a promise.

#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

namespace lqc::fuzz {

void lexer(std::string_view input);
void parser(std::string_view input);
void checker(std::string_view input);
/// For these two, the first byte chooses the shape, or the settings.
void wire(std::string_view input);
void csv(std::string_view input);
void json(std::string_view input);
void npy(std::string_view input);

/// An edit of whole tokens or lines, which is far more likely than one of bytes to leave a program
/// that parses. None if `source` has too few tokens.
std::optional<std::string> mutate_tokens(std::string_view source, unsigned seed);

inline void expect(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

}  // namespace lqc::fuzz
