#include "config/value.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// The shortest digits that read back exactly. An exponent gets a decimal point, without which YAML 1.1 reads text.
std::string exact_digits(double number) {
  if (std::isnan(number)) return "auto";
  std::string digits = fmt::format("{}", number);
  if (digits.find('.') == std::string::npos && digits.find('e') != std::string::npos)
    digits.insert(digits.find('e'), ".0");
  return digits;
}

/// Quotes names that another program's YAML would take for numbers or truth values.
void emit_text(const std::string& text, YAML::Emitter& out) {
  static const std::vector<std::string> truths = {"yes", "no", "true", "false", "on", "off"};
  if (text.find_first_of("0123456789+-") == 0 || find_name(truths, text)) out << YAML::DoubleQuoted;
  out << text;
}

void emit(const Value& value, YAML::Emitter& out) {
  const bool is_map = value.kind() == Value::Kind::map;
  if (is_map || value.kind() == Value::Kind::list) {
    if (value.is_on_one_line()) out << YAML::Flow;
    out << (is_map ? YAML::BeginMap : YAML::BeginSeq);
    for (std::size_t n = 0; n < value.children().size(); ++n) {
      if (value.children()[n].kind() == Value::Kind::absent) continue;
      if (is_map) emit_text(value.keys()[n], out);
      emit(value.children()[n], out);
    }
    out << (is_map ? YAML::EndMap : YAML::EndSeq);
  } else if (value.kind() == Value::Kind::text) {
    emit_text(value.text(), out);
  } else if (value.text().empty()) {
    out << YAML::Null;
  } else {
    out << value.text();
  }
}

}  // namespace

Value::Value(double number) : kind_(Kind::number), number_(number), text_(exact_digits(number)) {}

Value Value::of_kind(Kind kind) {
  Value value;
  value.kind_ = kind;
  return value;
}

Value Value::map(const std::vector<std::pair<std::string, Value>>& members) {
  Value value = of_kind(Kind::map);
  for (const auto& [key, member] : members) value[key] = member;
  return value;
}

Value Value::file(std::filesystem::path& path, FileUse use) {
  if (path.empty()) return {};
  Value value(path.string());
  value.file_ = &path;
  value.use_ = use;
  return value;
}

Value& Value::operator[](const std::string& key) {
  kind_ = Kind::map;
  if (const auto found = std::ranges::find(keys_, key); found != keys_.end()) return children_[found - keys_.begin()];
  keys_.push_back(key);
  return children_.emplace_back();
}

void Value::push_back(Value item) {
  kind_ = Kind::list;
  children_.push_back(std::move(item));
}

Value Value::on_one_line() const {
  Value copy = *this;
  copy.one_line_ = true;
  return copy;
}

std::vector<std::filesystem::path*> Value::files(std::optional<FileUse> use) const {
  std::vector<std::filesystem::path*> all(file_ != nullptr && use.value_or(use_) == use_ ? 1 : 0, file_);
  for (const Value& child : children_) std::ranges::copy(child.files(use), std::back_inserter(all));
  return all;
}

void Value::flatten(const std::string& path, std::map<std::string, std::string>& values) const {
  if (kind_ != Kind::absent && kind_ != Kind::null && kind_ != Kind::list && kind_ != Kind::map) values[path] = text_;
  for (std::size_t n = 0; n < children_.size(); ++n)
    children_[n].flatten((path.empty() ? "" : path + ".") + (keys_.empty() ? std::to_string(n + 1) : keys_[n]), values);
}

std::map<std::string, std::string> Value::flattened() const {
  std::map<std::string, std::string> values;
  flatten("", values);
  return values;
}

std::string Value::yaml() const {
  YAML::Emitter out;
  emit(*this, out);
  return std::string(out.c_str()) + "\n";
}

}  // namespace cyclothem
