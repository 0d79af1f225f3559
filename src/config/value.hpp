#pragma once

#include <array>
#include <concepts>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace cyclothem {

/// What a data file is read as. A model's maps are told apart, so that one rank can read them for all.
enum class FileUse { other, raster, cell_values };

/// A tree of values on its way out, as YAML or as JSON. Maps keep the order in which their keys came.
class Value {
 public:
  /// A key whose value is `absent` is left out, where one that is `null` is written.
  enum class Kind { absent, null, number, whole, truth, text, list, map };

  Value() = default;
  /// NaN is written as `auto` in YAML.
  Value(double number);
  Value(bool truth) : kind_(Kind::truth), text_(truth ? "true" : "false") {}
  template <std::integral Whole>
  Value(Whole number) : kind_(Kind::whole), number_(static_cast<double>(number)), text_(std::to_string(number)) {}
  Value(std::string text) : kind_(Kind::text), text_(std::move(text)) {}
  Value(const char* text) : Value(std::string(text)) {}
  template <class T>
  Value(const std::optional<T>& value) : Value(value ? Value(*value) : Value()) {}
  template <class T, std::size_t Count>
  Value(const std::array<T, Count>& values) : Value(row(values)) {}
  template <class T>
  Value(const std::vector<T>& values) : Value(row(values)) {}

  static Value null() { return of_kind(Kind::null); }

  /// A list on one line.
  template <class Values>
  static Value row(const Values& values) {
    Value list = of_kind(Kind::list).on_one_line();
    for (const auto& value : values) list.push_back(value);
    return list;
  }

  static Value map(const std::vector<std::pair<std::string, Value>>& members);

  /// The name of a data file, or absent for an empty path. `files` finds the path again while it lives.
  static Value file(std::filesystem::path& path, FileUse use = FileUse::other);

  /// The member of a map with this key, which is added if there is none.
  Value& operator[](const std::string& key);
  void push_back(Value item);
  [[nodiscard]] Value on_one_line() const;

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] bool is_on_one_line() const { return one_line_; }
  [[nodiscard]] double number() const { return number_; }
  [[nodiscard]] const std::string& text() const { return text_; }               ///< Of any scalar.
  [[nodiscard]] const std::vector<std::string>& keys() const { return keys_; }  ///< Of a map's children.
  [[nodiscard]] const std::vector<Value>& children() const { return children_; }
  [[nodiscard]] std::vector<Value>& children() { return children_; }

  /// The paths behind all data files in the tree, or those of one use. They may be changed in place.
  [[nodiscard]] std::vector<std::filesystem::path*> files(std::optional<FileUse> use = {}) const;

  /// The text of each scalar under its path, such as "grid.cells.1".
  [[nodiscard]] std::map<std::string, std::string> flattened() const;

  /// YAML that reads back to the same values, in YAML 1.1 too. It ends in a new line.
  [[nodiscard]] std::string yaml() const;

 private:
  static Value of_kind(Kind kind);
  void flatten(const std::string& path, std::map<std::string, std::string>& values) const;

  Kind kind_ = Kind::absent;
  bool one_line_ = false;
  double number_ = 0;
  std::string text_;
  std::vector<std::string> keys_;
  std::vector<Value> children_;
  std::filesystem::path* file_ = nullptr;
  FileUse use_ = FileUse::other;
};

}  // namespace cyclothem
