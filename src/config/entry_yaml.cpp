// The parts of Entry that read YAML.

#include <fmt/format.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <set>

#include "config/entry.hpp"
#include "core/text.hpp"

namespace cyclothem {

/// Copies a YAML tree within the limits on depth and size, which aliases could otherwise pass at no cost in bytes.
class EntryBuilder {
 public:
  /// Text from the command line has no lines worth naming.
  EntryBuilder(std::string file, std::filesystem::path folder, bool has_lines)
      : file_(std::move(file)), folder_(std::move(folder)), has_lines_(has_lines) {}

  Entry load(const std::string& text, const std::string& path) {
    refuse_second_document(text);
    try {
      return build(YAML::Load(text), path, 0);
    } catch (const YAML::DeepRecursion& error) {
      throw InputError(at(error.mark), fmt::format("nested more than {} deep", limits::nesting));
    } catch (const YAML::Exception& error) {
      throw InputError(at(error.mark), "not valid YAML: " + error.msg + context(text, error.mark.line));
    }
  }

  static std::string join(const std::string& path, std::string_view key) {
    constexpr std::size_t longest = 120;  // A line of a message. Deep nesting would else cost its square in memory.
    const std::string whole = fmt::format("{}{}{}", path, path.empty() ? "" : ".", key);
    return whole.size() > longest ? "..." + whole.substr(whole.size() - longest) : whole;
  }

 private:
  [[nodiscard]] Location at(const YAML::Mark& mark) const { return {file_, has_lines_ ? mark.line + 1 : 0}; }

  /// YAML::Load would drop it unseen, and YAML::LoadAll never ends on some text, such as a lone comma.
  void refuse_second_document(const std::string& text) const {
    bool begun = false;
    bool ended = false;
    int number = 0;
    for (std::string_view line : split(text, '\n')) {
      ++number;
      if (const std::string_view mark = trim(line.substr(0, 4));
          (mark == "---" || mark == "...") && line[0] == mark[0]) {
        ended = begun;
        line.remove_prefix(3);
      }
      if (trim(line).empty() || trim(line).starts_with('#') || line.starts_with('%')) continue;
      if (ended)
        throw InputError({file_, has_lines_ ? number : 0},
                         "a second YAML document begins here; remove the --- before it");
      begun = true;
    }
  }

  /// A parser notices an open bracket only some lines later, so those before are shown too.
  static std::string context(const std::string& text, int line) {
    const std::vector<std::string_view> lines = split(text, '\n');
    std::string shown;
    for (int n = std::max(line - 3, 0); n <= line && n < std::ssize(lines); ++n) {
      shown += fmt::format("\n  {:>4} | {}", n + 1, lines[n].substr(0, 160));
    }
    if (shown.find('\t') != std::string::npos) shown += "\nYAML is indented by spaces, not tabs.";
    if (shown.find('\\') != std::string::npos) shown += "\nA path with backslashes needs single quotes, or none.";
    return shown;
  }

  Entry build(const YAML::Node& node, const std::string& path, int depth) {
    Entry entry;
    entry.path_ = path;
    entry.where_ = at(node.Mark());
    if (depth > limits::nesting)
      throw InputError(entry.where_, fmt::format("nested more than {} deep", limits::nesting));
    if (++values_ > limits::study_values) entry.fail(fmt::format("the study has over {} values", limits::study_values));
    if (node.IsScalar()) {
      entry.kind_ = Entry::Kind::scalar;
      entry.verbatim_ = node.Scalar();
      entry.text_ = trim(entry.verbatim_);
      entry.folder_ = folder_;
      if (bytes_ += entry.verbatim_.size(); bytes_ > 4 * limits::study_bytes)
        entry.fail("the study's aliases expand too far");
    } else if (node.IsSequence()) {
      entry.kind_ = Entry::Kind::list;
      for (const YAML::Node& item : node) {
        entry.children_.push_back(build(item, join(path, std::to_string(entry.children_.size() + 1)), depth + 1));
      }
    } else if (node.IsMap()) {
      entry.kind_ = Entry::Kind::map;
      add_members(entry, node, depth);
    }
    return entry;
  }

  void add_members(Entry& entry, const YAML::Node& node, int depth) {
    std::set<std::string> keys;
    std::vector<Entry> merged;
    for (const auto& pair : node) {
      const Entry key = build(pair.first, entry.path_, depth + 1);
      if (key.is("<<")) {
        const Entry sources = build(pair.second, entry.path_, depth + 1);
        for (const Entry& source : sources.one_or_more())
          merged.insert(merged.end(), source.members().begin(), source.members().end());
        continue;
      }
      Entry& member = entry.children_.emplace_back(build(pair.second, join(entry.path_, key.text()), depth + 1));
      member.key_ = key.text();
      member.where_ = key.where_;
      if (!keys.insert(member.key_).second) member.fail("this key stands twice");
    }
    for (Entry& member : merged) {
      if (keys.insert(member.key_).second) entry.children_.push_back(std::move(member));
    }
  }

  std::string file_;
  std::filesystem::path folder_;
  bool has_lines_;
  std::size_t values_ = 0;
  std::size_t bytes_ = 0;
};

Entry Entry::parse(const TextFile& file, const std::filesystem::path& folder) {
  Entry root = EntryBuilder(file.name, folder, true).load(file.text, "");
  root.where_.line = 0;
  if (root.kind_ != Kind::map) root.fail("a study is a YAML map with the keys grid, facies and model");
  return root;
}

void Entry::set(const std::string& assignment, const std::string& flag) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals == 0)
    throw InputError({flag}, "expected path.to.key=VALUE, found " + quote(assignment));
  const std::string path(trim(assignment.substr(0, equals)));
  const std::vector<std::string_view> keys = split(path, '.');
  if (std::ssize(keys) > limits::nesting) throw InputError({flag}, "the path is too long");
  bool removes = trim(assignment.substr(equals + 1)).empty();
  Entry* entry = this;
  Entry* parent = this;
  for (const std::string_view key : keys) {
    parent = entry;
    if (entry->kind_ == Kind::list) {
      const double position = parse_number(key).value_or(0);
      if (position < 1 || position > static_cast<double>(entry->children_.size())) {
        throw InputError({flag}, fmt::format("{} is a list; expected a position from 1 to {}, found {}", entry->path_,
                                             entry->children_.size(), quote(key)));
      }
      entry = &entry->children_[static_cast<std::size_t>(position) - 1];
      continue;
    }
    auto found = std::ranges::find(entry->children_, key, &Entry::key_);
    entry->kind_ = Kind::map;
    entry->text_.clear();
    if (found == entry->children_.end()) {
      removes = false;  // It stands as null instead, so that a misspelt key is still refused.
      found = entry->children_.emplace(found);
      found->key_ = key;
      found->path_ = EntryBuilder::join(entry->path_, key);
      found->where_ = {flag};
    }
    entry = &*found;
  }
  if (removes) {
    parent->children_.erase(parent->children_.begin() + (entry - parent->children_.data()));
    return;
  }
  *entry = EntryBuilder(flag, {}, false).load(assignment.substr(equals + 1), path);
  entry->key_ = keys.back();
}

}  // namespace cyclothem
