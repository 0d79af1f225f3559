#include "config/keys.hpp"

#include <algorithm>

namespace cyclothem {

Keys& Keys::add(std::string name, Read read, Write write) {
  keys_.push_back({std::move(name), std::move(read), std::move(write)});
  return *this;
}

Keys& Keys::truth(const std::string& name, bool& member) {
  return value(name, member, [](const Entry& entry) {
    return entry.choice(std::vector<std::string>{"false", "true"}, "choice") == 1;
  });
}

Keys& Keys::file(std::string name, std::filesystem::path& path) {
  return add(
      std::move(name), [&path](const Entry& entry) { path = entry.file(); }, [&path] { return Value::file(path); });
}

Keys& Keys::map(std::string name, const Keys& keys) {
  return add(
      std::move(name), [keys](const Entry& entry) { keys.read(entry); }, [keys] { return keys.write(); });
}

Keys& Keys::required() {
  keys_.back().required = true;
  return *this;
}

Keys& Keys::unless(bool condition) {
  if (condition) keys_.back().write = [] { return Value(); };
  return *this;
}

Keys& Keys::excludes(std::string other) {
  keys_.back().excluded = std::move(other);
  return *this;
}

Keys& Keys::read_last() {
  keys_.back().late = true;
  return *this;
}

Keys& Keys::then(Read check) {
  checks_.push_back(std::move(check));
  return *this;
}

Keys& Keys::on_one_line() {
  one_line_ = true;
  return *this;
}

Keys& Keys::include(const Keys& other) {
  keys_.insert(keys_.end(), other.keys_.begin(), other.keys_.end());
  checks_.insert(checks_.end(), other.checks_.begin(), other.checks_.end());
  return *this;
}

void Keys::read(const Entry& entry) const {
  std::vector<std::string> names(keys_.size());
  std::ranges::transform(keys_, names.begin(), &Key::name);
  entry.allow_keys(names);
  for (const Key& key : keys_) {
    if (!key.excluded.empty()) static_cast<void>(entry.either(key.excluded, key.name));
  }
  for (const bool late : {false, true}) {
    for (const Key& key : keys_) {
      if (key.late == late && (key.required || entry.find(key.name) != nullptr)) key.read(entry.at(key.name));
    }
  }
  for (const Read& check : checks_) check(entry);
}

Value Keys::write() const {
  Value members;
  for (const Key& key : keys_) {
    if (Value value = key.write(); value.kind() != Value::Kind::absent) members[key.name] = std::move(value);
  }
  return one_line_ ? members.on_one_line() : members;
}

}  // namespace cyclothem
