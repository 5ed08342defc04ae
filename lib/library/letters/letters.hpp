#pragma once

// Each version of a C library knows more letters than the last, so to ask the one that a rank runs
// on could make replicas differ. These use tables, which the build takes from its own C library.

namespace lqc::library {

bool is_unicode_letter(char32_t point);
/// These leave anything else as it is.
char32_t upper_case_of(char32_t letter);
char32_t lower_case_of(char32_t letter);

}  // namespace lqc::library
