// Everyday work with the standard containers: counting words, shortest paths,
// a cache, and a calculator that throws.

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <queue>
#include <set>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

namespace {

class Random {
public:
  unsigned below(unsigned limit) {
    seed = seed * 1103515245 + 12345;
    return (seed >> 8) % limit;
  }

private:
  unsigned seed = 1;
};

void countWords(Random &random) {
  std::unordered_map<std::string, int> counts;
  for (int index = 0; index < 40000; index++) {
    std::string word;
    for (unsigned left = 2 + random.below(4); left > 0; left--)
      word += static_cast<char>('a' + random.below(6));
    counts[word]++;
  }
  std::vector<std::pair<std::string, int>> ranked(counts.begin(), counts.end());
  std::sort(ranked.begin(), ranked.end(), [](const auto &a, const auto &b) {
    return std::tie(b.second, a.first) < std::tie(a.second, b.first);
  });
  std::map<size_t, std::set<std::string>> byLength;
  for (const auto &[word, count] : ranked)
    byLength[word.size()].insert(word);
  std::printf("%s occurs %d times\n", ranked[0].first.c_str(),
              ranked[0].second);
  for (const auto &[length, words] : byLength)
    std::printf("%zu words of %zu letters\n", words.size(), length);
}

struct Road {
  unsigned to;
  long length;
};

void findPaths(Random &random) {
  std::vector<std::vector<Road>> roads(12000);
  for (auto &from : roads)
    std::generate_n(std::back_inserter(from), 5, [&] {
      return Road{random.below(roads.size()), 1 + random.below(99)};
    });
  using Visit = std::pair<long, unsigned>;
  std::priority_queue<Visit, std::vector<Visit>, std::greater<>> pending;
  std::vector<std::optional<long>> distances(roads.size());
  for (pending.emplace(0, 0); !pending.empty();) {
    const auto [distance, town] = pending.top();
    pending.pop();
    if (distances[town])
      continue;
    distances[town] = distance;
    for (const Road road : roads[town])
      pending.emplace(distance + road.length, road.to);
  }
  const auto add = [](long sum, auto next) { return sum + next.value_or(0); };
  std::printf("all paths: %ld\n",
              std::accumulate(distances.begin(), distances.end(), 0L, add));
}

void useCache(Random &random) {
  std::list<unsigned> recent;
  std::map<unsigned, std::list<unsigned>::iterator> places;
  std::deque<bool> hits;
  for (int index = 0; index < 30000; index++) {
    const unsigned key = random.below(1 + random.below(2000));
    const auto [place, isNew] = places.try_emplace(key);
    if (isNew)
      place->second = recent.insert(recent.begin(), key);
    else
      recent.splice(recent.begin(), recent, place->second);
    if (recent.size() > 500) {
      places.erase(recent.back());
      recent.pop_back();
    }
    hits.push_back(!isNew);
  }
  std::printf("%td hits\n", std::count(hits.begin(), hits.end(), true));
}

struct Term {
  virtual ~Term() = default;
  virtual unsigned value(unsigned x) const { return x; }
};

struct Operation : Term {
  unsigned value(unsigned x) const override {
    return apply(left->value(x), right->value(x + 1));
  }

  std::function<unsigned(unsigned, unsigned)> apply;
  std::unique_ptr<Term> left, right;
};

unsigned divide(unsigned a, unsigned b) {
  if (b == 0)
    throw std::domain_error(std::to_string(a) + " divided by zero");
  return a / b;
}

std::unique_ptr<Term> grow(Random &random, int depth) {
  if (depth == 0)
    return std::make_unique<Term>();
  auto term = std::make_unique<Operation>();
  if (random.below(2))
    term->apply = std::plus<>();
  else
    term->apply = std::bit_xor<>();
  term->left = grow(random, depth - 1);
  term->right = grow(random, depth - 1);
  return term;
}

void calculate(Random &random) {
  const auto term = grow(random, 10);
  try {
    for (unsigned x = 200, sum = 0;; x--)
      sum += divide(sum + term->value(x), x);
  } catch (const std::exception &error) {
    std::printf("%s\n", error.what());
  }
}

} // namespace

int main(int argc, char **argv) {
  for (int rounds = argc > 1 ? std::atoi(argv[1]) : 1; rounds > 0; rounds--) {
    Random random;
    for (const auto task : {countWords, findPaths, useCache, calculate})
      task(random);
  }
}
