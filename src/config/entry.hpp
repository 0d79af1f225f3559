#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "core/text_file.hpp"

namespace cyclothem {

/// The error of a key that its map does not take.
class UnknownKey : public InputError {
 public:
  UnknownKey(const Location& where, const std::string& message, std::vector<std::string> keys)
      : InputError(where, message), known(std::move(keys)) {}

  std::vector<std::string> known;
};

/// A value of a study that knows its line and the keys that lead to it, so that every complaint can name both.
class Entry {
 public:
  enum class Kind { null, scalar, list, map };

  /// Parses YAML with its aliases and merge keys expanded. `folder` is what relative paths in it start from.
  static Entry parse(const TextFile& file, const std::filesystem::path& folder);

  /// Applies "path.to.key=VALUE". A number in the path picks from a list, counting from 1. An empty value removes the
  /// key or the item.
  void set(const std::string& assignment, const std::string& flag);

  /// The members or items, of which a scalar has none, for changing them in place.
  [[nodiscard]] std::span<Entry> children() { return children_; }
  void set_number(double number);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] const Location& where() const { return where_; }
  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] bool is(std::string_view word) const { return kind_ == Kind::scalar && text_ == word; }

  [[noreturn]] void fail(const std::string& message) const;

  /// Demands a map with no other keys.
  void allow_keys(const std::vector<std::string>& keys) const;

  /// Nothing for a key that is absent or null.
  [[nodiscard]] const Entry* find(std::string_view key) const;
  [[nodiscard]] const Entry& at(std::string_view key) const;

  /// Whichever of two keys that exclude each other is there.
  [[nodiscard]] const Entry* either(std::string_view first, std::string_view second) const;

  [[nodiscard]] std::span<const Entry> members() const;
  [[nodiscard]] std::span<const Entry> items() const;

  /// A list's items, or the value itself.
  [[nodiscard]] std::span<const Entry> one_or_more() const;

  [[nodiscard]] const std::string& text() const;
  /// With any spaces at its ends, and empty if it is.
  [[nodiscard]] const std::string& verbatim() const;
  [[nodiscard]] std::filesystem::path file() const;
  /// The value, here or beneath, that stands for this path. Null if there is none.
  [[nodiscard]] const Entry* naming(const std::filesystem::path& path) const;
  [[nodiscard]] double number() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double between(double least, double most) const;
  [[nodiscard]] std::int64_t whole(std::int64_t least, std::int64_t most) const;
  [[nodiscard]] std::uint64_t unsigned_whole() const;

  /// Demands a list of three, for x, y and z.
  [[nodiscard]] std::span<const Entry> triple() const;

  /// What `read` makes of the value, or NaN for `auto`.
  [[nodiscard]] double or_auto(const std::function<double(const Entry&)>& read) const;

  /// The same for each of three, and for a single `auto` that stands for all.
  [[nodiscard]] std::array<double, 3> triple_or_auto(const std::function<double(const Entry&)>& read) const;

  /// The position of the value, or of its key, among names. `what` says what they are.
  [[nodiscard]] int choice(std::span<const std::string> names, std::string_view what) const;
  template <std::size_t Count>
  [[nodiscard]] int choice(const std::array<const char*, Count>& names, std::string_view what) const {
    return choice(std::vector<std::string>(names.begin(), names.end()), what);
  }
  [[nodiscard]] int key_choice(std::span<const std::string> names, std::string_view what) const;

 private:
  friend class EntryBuilder;

  [[nodiscard]] std::string describe() const;
  [[nodiscard]] int position_of(const std::string& word, std::span<const std::string> names,
                                std::string_view what) const;

  Kind kind_ = Kind::null;
  std::string key_;
  std::string text_;
  std::string verbatim_;
  std::vector<Entry> children_;
  std::string path_;
  Location where_;
  std::filesystem::path folder_;
};

}  // namespace cyclothem
