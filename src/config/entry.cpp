#include "config/entry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/numbers.hpp"
#include "core/text.hpp"

namespace cyclothem {

void Entry::fail(const std::string& message) const {
  throw InputError(where_, path_.empty() ? message : path_ + ": " + message);
}

std::string Entry::describe() const {
  switch (kind_) {
    case Kind::scalar:
      return quote(text_);
    case Kind::list:
      return fmt::format("a list of {}", children_.size());
    case Kind::map:
      return "a map";
    case Kind::null:
      break;
  }
  return "nothing";
}

void Entry::allow_keys(const std::vector<std::string>& keys) const {
  for (const Entry& member : members()) {
    if (std::ranges::find(keys, member.key_) == keys.end())
      throw UnknownKey(member.where_, member.path_ + ": unknown key; " + suggestion(member.key_, keys), keys);
  }
}

const Entry* Entry::find(std::string_view key) const {
  const auto found = std::ranges::find(members(), key, &Entry::key_);
  return found == members().end() || found->kind_ == Kind::null ? nullptr : &*found;
}

const Entry& Entry::at(std::string_view key) const {
  const Entry* found = find(key);
  if (found == nullptr) fail(fmt::format("the key '{}' is required", key));
  return *found;
}

const Entry* Entry::either(std::string_view first, std::string_view second) const {
  if (find(first) != nullptr && find(second) != nullptr)
    at(second).fail(fmt::format("give {} or {}, not both", first, second));
  return find(first) != nullptr ? find(first) : find(second);
}

std::span<const Entry> Entry::members() const {
  if (kind_ != Kind::map) fail("expected keys with values (key: value), found " + describe());
  return children_;
}

std::span<const Entry> Entry::items() const {
  if (kind_ != Kind::list) fail("expected a list such as [a, b], found " + describe());
  return children_;
}

std::span<const Entry> Entry::one_or_more() const {
  if (kind_ != Kind::list) return {this, 1};
  if (children_.empty()) fail("the list is empty");
  return children_;
}

const std::string& Entry::text() const {
  if (kind_ != Kind::scalar || text_.empty()) fail("expected a word or a name, found " + describe());
  return text_;
}

const std::string& Entry::verbatim() const { return kind_ == Kind::scalar ? verbatim_ : text(); }

std::filesystem::path Entry::file() const {
  std::string name = text();
  std::error_code ignored;
  // A study saved on Windows separates folders by backslashes.
  if (!std::filesystem::exists(folder_ / name, ignored)) std::ranges::replace(name, '\\', '/');
  return folder_ / name;
}

const Entry* Entry::naming(const std::filesystem::path& path) const {
  if (kind_ == Kind::scalar) return !text_.empty() && file() == path ? this : nullptr;
  for (const Entry& child : children_) {
    if (const Entry* found = child.naming(path)) return found;
  }
  return nullptr;
}

double Entry::number() const {
  const std::optional<double> value = kind_ == Kind::scalar ? parse_number(text_) : std::nullopt;
  if (!value) {
    fail("expected a finite number, found " + describe() +
         (text_.find(',') < text_.size() ? "; use a decimal point" : ""));
  }
  return *value;
}

void Entry::set_number(double number) { verbatim_ = text_ = fmt::format("{}", number); }

double Entry::positive() const {
  if (number() * limits::magnitude < 1) fail("must be above 0, not " + text_);
  return number();
}

double Entry::between(double least, double most) const {
  if (number() < least || number() > most) fail(fmt::format("must be from {:g} to {:g}, not {}", least, most, text_));
  return number();
}

std::int64_t Entry::whole(std::int64_t least, std::int64_t most) const {
  const std::optional<double> value = kind_ == Kind::scalar ? parse_number(text_) : std::nullopt;
  if (!value || *value != std::floor(*value) || *value < static_cast<double>(least) ||
      *value > static_cast<double>(most)) {
    fail(fmt::format("expected a whole number from {} to {}, found {}", least, most, describe()));
  }
  return static_cast<std::int64_t>(*value);
}

std::uint64_t Entry::unsigned_whole() const {
  std::uint64_t value = 0;
  const char* end = text_.data() + text_.size();
  if (const auto [stop, error] = std::from_chars(text_.data(), end, value); error != std::errc() || stop != end) {
    fail("expected a whole number from 0 to 2^64 - 1, found " + describe());
  }
  return value;
}

std::span<const Entry> Entry::triple() const {
  if (kind_ != Kind::list || children_.size() != 3)
    fail("expected three numbers, as in [x, y, z], found " + describe());
  return children_;
}

double Entry::or_auto(const std::function<double(const Entry&)>& read) const {
  return is("auto") ? not_a_number : read(*this);
}

std::array<double, 3> Entry::triple_or_auto(const std::function<double(const Entry&)>& read) const {
  if (is("auto")) return {not_a_number, not_a_number, not_a_number};
  return {triple()[0].or_auto(read), triple()[1].or_auto(read), triple()[2].or_auto(read)};
}

int Entry::position_of(const std::string& word, std::span<const std::string> names, std::string_view what) const {
  const std::optional<int> position = find_name(names, word);
  if (!position) fail(fmt::format("unknown {} {}; {}", what, quote(word), suggestion(word, names)));
  return *position;
}

int Entry::choice(std::span<const std::string> names, std::string_view what) const {
  return position_of(text(), names, what);
}

int Entry::key_choice(std::span<const std::string> names, std::string_view what) const {
  return position_of(key_, names, what);
}

}  // namespace cyclothem
