#include <array>
#include <cctype>
#include <cstdio>

#include "common.hpp"

namespace everyday {
namespace {

std::string with_spaces(const Strings& words) {
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty()) line += ' ';
    line += word;
  }
  return line;
}

Strings split(const std::string& text, char separator) {
  Strings pieces;
  std::size_t start = 0;
  for (std::size_t end = 0; (end = text.find(separator, start)) != std::string::npos;
       start = end + 1) {
    pieces.push_back(text.substr(start, end - start));
  }
  pieces.push_back(text.substr(start));
  return pieces;
}

Int word_count(Int n) {
  Rng rng;
  const Strings vocabulary = rng.words(20'000);
  Strings text;
  for (Int i = 0; i < n; ++i) {
    Strings words;
    for (const Int at : rng.ints(10, 20'000)) words.push_back(vocabulary[at]);
    text.push_back(with_spaces(words));
  }
  std::unordered_map<std::string, Int> counts;
  for (std::string line : text) {
    for (char& c : line) c = static_cast<char>(std::toupper(c));
    for (const std::string& word : split(line, ' ')) ++counts[word];
  }
  std::vector<std::pair<Int, std::string>> ranked;
  ranked.reserve(counts.size());
  for (const auto& [word, count] : counts) ranked.emplace_back(-count, word);
  std::sort(ranked.begin(), ranked.end());
  ranked.resize(10);
  return checksum(ranked, [](const auto& entry) { return checksum(entry.second) - entry.first; });
}

Int anagrams(Int n) {
  std::unordered_map<std::string, Strings> groups;
  for (const std::string& word : Rng().words(n)) {
    std::string letters = word;
    std::sort(letters.begin(), letters.end());
    groups[letters].push_back(word);
  }
  Int total = 0;
  for (const auto& [letters, group] : groups) total += std::ssize(group) * std::ssize(group);
  return total;
}

std::string encrypted(const std::string& text, const Ints& key) {
  std::string secret;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    secret += std::isalpha(c) ? static_cast<char>((c - 'a' + key[i % key.size()]) % 26 + 'a') : c;
  }
  return secret;
}

std::string run_lengths(const std::string& text) {
  std::string coded;
  char previous = 0;
  Int count = 0;
  for (const char c : text) {
    if (c != previous && count > 0) coded += std::to_string(std::exchange(count, 0)) + previous;
    previous = c;
    ++count;
  }
  return coded + std::to_string(count) + previous;
}

Int cipher(Int n) {
  Rng rng;
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    total =
        mix(total, checksum(run_lengths(encrypted(with_spaces(rng.words(12)), {3, 1, 4, 1, 5}))));
  }
  return total;
}

Int log_lines(Int n) {
  Rng rng;
  const Strings users = rng.words(100);
  Strings log;
  for (int i = 0; i < n; ++i) {
    const std::string& user = users[rng.below(100)];
    const auto page = static_cast<int>(rng.below(1000));
    std::array<char, 80> line{};
    std::snprintf(line.data(), line.size(), "%d,%s,/page/%d,%.2f", i, user.c_str(), page,
                  rng.real() * 100);
    log.emplace_back(line.data());
  }
  Int total = 0;
  for (const std::string& line : log) {
    const Strings fields = split(line, ',');
    if (fields[2].starts_with("/page/1") || fields[1].find('e') != std::string::npos) {
      total = mix(total, std::stoll(fields[0]) + static_cast<Int>(std::stod(fields[3])));
    }
  }
  return total;
}

Int edits_between(const std::string& a, const std::string& b) {
  Ints previous = range(std::ssize(b) + 1);
  for (Int i = 0; i < std::ssize(a); ++i) {
    Ints current{i + 1};
    for (Int j = 0; j < std::ssize(b); ++j) {
      current.push_back(
          std::min({previous[j + 1] + 1, current[j] + 1, previous[j] + (a[i] != b[j])}));
    }
    previous = std::move(current);
  }
  return previous.back();
}

Int edit_distance(Int n) {
  Rng rng;
  Strings strands(n);
  for (std::string& strand : strands) strand = rng.word(40, 4);
  Int total = 0;
  for (const std::string& a : strands) {
    for (const std::string& b : strands) total += edits_between(a, b);
  }
  return total;
}

Int kmers(Int n) {
  const std::string genome = Rng().word(n, 4);
  std::unordered_map<std::string, Int> counts;
  for (Int i = 0; i <= n - 8; ++i) ++counts[genome.substr(i, 8)];
  Int most = 0;
  for (const auto& [kmer, count] : counts) most = std::max(most, count);
  return mix(std::ssize(counts), most);
}

}  // namespace

Twins string_twins() {
  return {{"word_count", word_count}, {"anagrams", anagrams},           {"cipher", cipher},
          {"log_lines", log_lines},   {"edit_distance", edit_distance}, {"kmers", kmers}};
}

}  // namespace everyday
