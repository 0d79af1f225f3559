#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/entry.hpp"
#include "config/value.hpp"

namespace cyclothem {

/// The keys of one map of a study, each declared once: its name, how it is read, and how it is written. From that come
/// the refusal of unknown keys, the study as it is stored, its list of data files, and the test of the JSON Schema.
///
/// A function `Keys keys_of(Spec&)` binds the keys to a spec, which must outlive them:
///
///     return Keys().file("collars", spec.collars).value("z_factor", spec.z_factor, &Entry::positive);
class Keys {
 public:
  using Read = std::function<void(const Entry&)>;
  using Write = std::function<Value()>;

  /// `read` is called if the key is there. `write` may give an absent value, which leaves the key out.
  Keys& add(std::string name, Read read, Write write);

  /// A key whose value is what `parse` makes of its entry. An empty optional is not written.
  template <class T, class Parse>
  Keys& value(const std::string& name, T& member, Parse parse) {
    return add(
        name, [&member, parse](const Entry& entry) { member = static_cast<T>(std::invoke(parse, entry)); },
        [&member] { return Value(member); });
  }

  /// One of some names, as its position among them in an enumeration, a number or a bool.
  template <class T, class Names>
  Keys& choice(const std::string& name, T& member, const Names& names, const std::string& what) {
    const std::vector<std::string> all(names.begin(), names.end());
    return add(
        name, [&member, all, what](const Entry& entry) { member = static_cast<T>(entry.choice(all, what)); },
        [&member, all] { return Value(all[static_cast<std::size_t>(member)]); });
  }

  Keys& truth(const std::string& name, bool& member);

  /// A data file, which a run copies into its folder.
  Keys& file(std::string name, std::filesystem::path& path);

  /// A map with keys of its own.
  Keys& map(std::string name, const Keys& keys);

  /// The same for one that may be absent. `keys_of` takes a `T&`.
  template <class T, class KeysOf>
  Keys& map(const std::string& name, std::optional<T>& member, KeysOf keys_of) {
    return add(
        name, [&member, keys_of](const Entry& entry) { keys_of(member.emplace()).read(entry); },
        [&member, keys_of] { return member ? keys_of(*member).write() : Value(); });
  }

  /// A list of maps. `keys_of` takes a `T&`, which is already in the list.
  template <class T, class KeysOf>
  Keys& list(const std::string& name, std::vector<T>& members, KeysOf keys_of) {
    const auto read = [&members, keys_of](const Entry& entry) {
      for (const Entry& item : entry.items()) keys_of(members.emplace_back()).read(item);
    };
    return add(name, read, [&members, keys_of] {
      Value items;
      for (T& member : members) items.push_back(keys_of(member).write());
      return items;
    });
  }

  // These qualify the key that was declared last.

  Keys& required();
  /// Leaves it unwritten, as for a value that is the default.
  Keys& unless(bool condition);
  /// Refuses it beside another key.
  Keys& excludes(std::string other);
  /// Reads it after the others, on whose values it depends.
  Keys& read_last();

  // These qualify the map.

  /// Runs on the whole map once its keys are read, for what concerns several of them.
  Keys& then(Read check);
  Keys& on_one_line();
  /// Adds the keys and checks of another.
  Keys& include(const Keys& other);

  /// Reads the keys in the order of their declaration. Throws an InputError at the first fault.
  void read(const Entry& entry) const;

  /// Absent if no key has anything to write.
  [[nodiscard]] Value write() const;

 private:
  struct Key {
    std::string name;
    Read read;
    Write write;
    std::string excluded;
    bool required = false;
    bool late = false;
  };

  std::vector<Key> keys_;
  std::vector<Read> checks_;
  bool one_line_ = false;
};

/// Parsers for `Keys::value`.
namespace parse {

using Number = std::function<double(const Entry&)>;

inline Number between(double least, double most) {
  return [=](const Entry& entry) { return entry.between(least, most); };
}

inline auto whole(std::int64_t least, std::int64_t most) {
  return [=](const Entry& entry) { return entry.whole(least, most); };
}

/// NaN for `auto`.
inline Number or_auto(const Number& number) {
  return [=](const Entry& entry) { return entry.or_auto(number); };
}

/// For x, y and z.
template <class Parse>
auto triple(Parse one) {
  return [=](const Entry& entry) {
    const std::span<const Entry> items = entry.triple();
    return std::array{std::invoke(one, items[0]), std::invoke(one, items[1]), std::invoke(one, items[2])};
  };
}

}  // namespace parse

}  // namespace cyclothem
