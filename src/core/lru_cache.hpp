#pragma once

#include <algorithm>
#include <map>
#include <memory>

#include "core/numbers.hpp"

namespace cyclothem {

/// Keeps the values that were last asked for, as many as fit in a number of bytes. A value says its own `memory()`.
template <class Key, class Value>
class LruCache {
 public:
  explicit LruCache(double most_bytes) : most_bytes_(most_bytes) {}

  /// `arguments` construct the value if it is not kept.
  template <class... Arguments>
  std::shared_ptr<Value> get(const Key& key, const Arguments&... arguments) {
    auto found = items_.find(key);
    if (found == items_.end()) {
      auto value = std::make_shared<Value>(arguments...);
      for (bytes_ += value->memory(); bytes_ > most_bytes_ && !items_.empty();) drop_oldest();
      found = items_.emplace(key, Item{std::move(value)}).first;
    }
    found->second.used = ++clock_;
    return found->second.value;
  }

 private:
  struct Item {
    std::shared_ptr<Value> value;
    Index used = 0;
  };

  void drop_oldest() {
    const auto oldest = std::ranges::min_element(items_, {}, [](const auto& item) { return item.second.used; });
    bytes_ -= oldest->second.value->memory();
    items_.erase(oldest);
  }

  double most_bytes_;
  double bytes_ = 0;
  Index clock_ = 0;
  std::map<Key, Item> items_;
};

}  // namespace cyclothem
