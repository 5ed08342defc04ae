#include <map>
#include <memory>

#include "common.hpp"

namespace everyday {
namespace {

struct Tree {
  Int key = 0;
  std::unique_ptr<Tree> left, right;
};

void add_key(std::unique_ptr<Tree>& tree, Int key) {
  if (tree) return add_key(key < tree->key ? tree->left : tree->right, key);
  tree = std::make_unique<Tree>();
  tree->key = key;
}

bool has_key(const std::unique_ptr<Tree>& tree, Int key) {
  return tree && (key == tree->key || has_key(key < tree->key ? tree->left : tree->right, key));
}

Int height(const std::unique_ptr<Tree>& tree) {
  return tree ? 1 + std::max(height(tree->left), height(tree->right)) : 0;
}

Int search_tree(Int n) {
  Rng rng;
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    std::unique_ptr<Tree> tree;
    for (const Int key : rng.ints(20'000, 100'000)) add_key(tree, key);
    total += height(tree);
    for (const Int key : rng.ints(20'000, 100'000)) total += has_key(tree, key);
  }
  return total;
}

enum class Kind { X, Number, Sum, Product };

struct Term;
using Formula = std::shared_ptr<const Term>;
struct Term {
  Kind kind;
  Int value;
  Formula a, b;
};

Formula leaf(Kind kind, Int value = 0) {
  return std::make_shared<const Term>(Term{kind, value, nullptr, nullptr});
}
Formula both(Kind kind, Formula a, Formula b) {
  return std::make_shared<const Term>(Term{kind, 0, std::move(a), std::move(b)});
}

Formula random_formula(Rng& rng, int depth) {
  const bool heads = rng.below(2) == 0;
  if (depth == 0) return heads ? leaf(Kind::X) : leaf(Kind::Number, rng.below(10));
  Formula a = random_formula(rng, depth - 1), b = random_formula(rng, depth - 1);
  return both(heads ? Kind::Sum : Kind::Product, std::move(a), std::move(b));
}

Formula derived(const Formula& f) {
  if (f->kind == Kind::X) return leaf(Kind::Number, 1);
  if (f->kind == Kind::Number) return leaf(Kind::Number, 0);
  if (f->kind == Kind::Sum) return both(Kind::Sum, derived(f->a), derived(f->b));
  return both(Kind::Sum, both(Kind::Product, derived(f->a), f->b),
              both(Kind::Product, f->a, derived(f->b)));
}

Int evaluate(const Formula& f, Int x) {
  if (f->kind == Kind::X) return x;
  if (f->kind == Kind::Number) return f->value;
  const Int a = evaluate(f->a, x), b = evaluate(f->b, x);
  return (f->kind == Kind::Sum ? a + b : a * b) % 1'000'003;
}

Int derivative(Int n) {
  Rng rng;
  Int total = 0;
  for (Int x = 0; x < n; ++x) total += evaluate(derived(derived(random_formula(rng, 10))), x);
  return total;
}

struct Trie {
  Int count = 0;
  std::map<char, std::unique_ptr<Trie>> children;
};

void add_word(Trie& trie, const std::string& letters) {
  ++trie.count;
  if (letters.empty()) return;
  std::unique_ptr<Trie>& child = trie.children[letters[0]];
  if (!child) child = std::make_unique<Trie>();
  add_word(*child, letters.substr(1));
}

Int shared_prefixes(const Trie& trie) {
  Int total = trie.count > 1;
  for (const auto& [letter, child] : trie.children) total += shared_prefixes(*child);
  return total;
}

Int tries(Int n) {
  Rng rng;
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    Trie trie;
    for (const std::string& word : rng.words(5000)) add_word(trie, word);
    total += shared_prefixes(trie);
  }
  return total;
}

std::vector<Ints> orders_of(const Ints& xs) {
  if (xs.size() <= 1) return {xs};
  std::vector<Ints> found;
  for (Int i = 0; i < std::ssize(xs); ++i) {
    Ints others = xs;
    others.erase(others.begin() + i);
    for (const Ints& rest : orders_of(others)) {
      Ints& order = found.emplace_back(xs.size(), xs[i]);
      std::ranges::copy(rest, order.begin() + 1);
    }
  }
  return found;
}

Int permutations(Int n) {
  Rng rng;
  Int total = 0;
  for (Int i = 0; i < n; ++i) {
    std::vector<Ints> roads(8);
    for (Ints& row : roads) row = rng.ints(8, 1000);
    Int shortest = INT64_MAX;
    for (const Ints& tour : orders_of(range(8))) {
      Int length = 0;
      for (std::size_t k = 1; k < tour.size(); ++k) length += roads[tour[k - 1]][tour[k]];
      shortest = std::min(shortest, length);
    }
    total += shortest;
  }
  return total;
}

}  // namespace

Twins recursion_twins() {
  return {{"search_tree", search_tree},
          {"derivative", derivative},
          {"trie", tries},
          {"permutations", permutations}};
}

}  // namespace everyday
