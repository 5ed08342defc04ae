// The build runs this, to write the tables of letters.cpp.

#include <clocale>
#include <cwctype>
#include <fstream>
#include <iostream>

namespace {

constexpr wint_t kCodePointEnd = 0x110000;

void list_edges(std::ostream& out, locale_t locale) {
  out << "constexpr auto kLetterEdges = std::to_array<char32_t>({\n";
  bool is_inside = false;
  for (wint_t point = 0; point <= kCodePointEnd; ++point) {
    const bool is_letter = point < kCodePointEnd && iswalpha_l(point, locale) != 0;
    if (is_letter != is_inside) out << point << ",\n";
    is_inside = is_letter;
  }
  out << "});\n";
}

void list_changes(std::ostream& out, const char* name, wint_t (*change)(wint_t, locale_t),
                  locale_t locale) {
  out << "constexpr auto " << name << " = std::to_array<CaseChange>({\n";
  for (wint_t point = 0; point < kCodePointEnd; ++point) {
    const wint_t other = change(point, locale);
    if (other != point) out << '{' << point << ", " << other << "},\n";
  }
  out << "});\n";
}

}  // namespace

int main(int count, char** arguments) {
  const locale_t locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  if (count != 2 || locale == nullptr) {
    std::cerr << "list_letters needs a file to write, and the locale C.UTF-8\n";
    return 1;
  }
  std::ofstream out(arguments[1]);
  list_edges(out, locale);
  list_changes(out, "kToUpper", towupper_l, locale);
  list_changes(out, "kToLower", towlower_l, locale);
  freelocale(locale);
  return out.flush() ? 0 : 1;
}
