#include "store/hook_table.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "core/csv_cell.hpp"
#include "grid/tiling.hpp"
#include "store/positional_file.hpp"

namespace cyclothem {
namespace {

using Row = nlohmann::ordered_json;

/// A deeply nested value could exhaust the stack when it is written again, so what lies deeper than any table needs is
/// dropped.
Row parse_row(std::string_view text) {
  return Row::parse(
      text, [](int depth, Row::parse_event_t /*event*/, Row& /*value*/) { return depth < 32; }, false);
}

/// Python writes these for numbers that JSON lacks.
std::string without_non_finite(std::string_view text) {
  std::string result;
  for (bool quoted = false; !text.empty();) {
    std::size_t length = 0;
    for (const std::string_view word : {"NaN", "Infinity", "-Infinity"})
      length += !quoted && text.starts_with(word) ? word.size() : 0;
    const std::string_view plain = text.substr(0, text.front() == '\\' ? 2 : 1);
    result += length > 0 ? "null" : plain;
    quoted = quoted != (plain == "\"");
    text.remove_prefix(length > 0 ? length : plain.size());
  }
  return result;
}

/// Text that a spreadsheet would take for a formula gets an apostrophe in front.
std::string cell_of(const Row& value) {
  if (value.is_null()) return "";
  if (value.is_number() || value.is_boolean()) return value.dump();
  return csv_cell(value.is_string() ? value.get<std::string>() : value.dump());
}

/// In the order in which they first appear.
std::vector<std::string> keys_of(const HookTable& table) {
  std::vector<std::string> keys;
  std::set<std::string> known = {"realization"};
  for (const auto& entry : table.rows) {
    const Row row = parse_row(entry.second);
    for (const auto& item : row.items()) {
      if (known.insert(item.key()).second) keys.push_back(item.key());
    }
  }
  return keys;
}

/// The keys of all ranks' rows, in the order in which they first appear. Collective.
std::vector<std::string> joint_keys(const HookTable& own, const Communicator& ranks) {
  Row keys = Row::object();
  for (const std::string& key : keys_of(own)) keys[key] = nullptr;
  const std::string line = keys.dump() + "\n";
  const std::vector<char> gathered = ranks.gather(std::vector(line.begin(), line.end()));
  HookTable of_each_rank;
  std::istringstream lines(std::string(gathered.begin(), gathered.end()));
  for (std::string one; std::getline(lines, one);) of_each_rank.rows.emplace(of_each_rank.rows.size(), one);
  std::string all = Row(keys_of(of_each_rank)).dump();
  ranks.broadcast(all);
  return parse_row(all).get<std::vector<std::string>>();
}

/// A line of the table is [number, object].
bool is_table_line(const Row& line) {
  return line.is_array() && line.size() == 2 && line[0].is_number_integer() && line[1].is_object();
}

std::string fingerprint_in(std::istream& file) {
  std::string line;
  std::getline(file, line);
  const Row head = parse_row(line);
  return head.contains("cyclothem_hook") && head["cyclothem_hook"].is_string()
             ? head["cyclothem_hook"].get<std::string>()
             : "";
}

}  // namespace

std::vector<std::pair<std::string, std::vector<double>>> HookTable::numeric_columns() const {
  std::vector<std::pair<std::string, std::vector<double>>> columns;
  for (const std::string& key : keys_of(*this)) columns.emplace_back(key, std::vector<double>());
  for (const auto& entry : rows) {
    const Row row = parse_row(entry.second);
    for (auto& [key, values] : columns) {
      if (row.contains(key) && row[key].is_number()) values.push_back(row[key].get<double>());
    }
  }
  std::erase_if(columns, [](const auto& column) { return column.second.empty(); });
  return columns;
}

std::string hook_result(std::string_view output) {
  const Row row = parse_row(without_non_finite(output.substr(output.rfind('\n') + 1)));
  return row.is_object() ? row.dump() : "{}";
}

HookTable read_hook_table(const std::filesystem::path& folder, const std::string& name) {
  std::ifstream file(folder / (name + ".jsonl"));
  HookTable table{fingerprint_in(file)};
  for (std::string line; std::getline(file, line);) {
    const Row row = parse_row(line);
    if (is_table_line(row)) table.rows[row[0].get<std::int64_t>()] = row[1].dump();
  }
  return table;
}

ResultIndex index_hook_table(const std::filesystem::path& folder, const std::string& name,
                             const std::string& fingerprint, const Communicator& ranks) {
  const std::filesystem::path path = folder / (name + ".jsonl");
  std::vector<ResultIndex::Place> own;
  ranks.together([&] {
    std::ifstream file(path, std::ios::binary);
    if (fingerprint_in(file) != fingerprint) return;
    // A rank takes the lines that begin after a byte of its share, so it passes over the one in which it lands.
    const Range bytes = share_of(static_cast<Index>(std::filesystem::file_size(path)), ranks.rank(), ranks.size());
    std::string line;
    std::getline(file.seekg(bytes.first), line);
    for (Index start = bytes.first + std::ssize(line) + 1; start <= bytes.end() && std::getline(file, line);
         start += std::ssize(line) + 1) {
      const Row row = parse_row(line);
      if (!is_table_line(row)) continue;
      const auto first = static_cast<Index>(line.find('{'));
      own.push_back({row[0].get<std::int64_t>(), 0, start + first, static_cast<Index>(line.rfind('}')) + 1 - first});
    }
  });
  return {{path}, std::move(own), ranks};
}

void write_hook_table(const std::filesystem::path& folder, const std::string& name, const std::string& fingerprint,
                      std::span<const std::int64_t> numbers, const std::function<std::string(std::int64_t)>& row_of,
                      const Communicator& ranks) {
  const Range share = share_of(std::ssize(numbers), ranks.rank(), ranks.size());
  HookTable own;
  ranks.together([&] {
    for (const std::int64_t number : numbers.subspan(share.first, share.count)) own.rows[number] = row_of(number);
  });
  const std::vector<std::string> keys = joint_keys(own, ranks);
  std::string lines;
  std::string csv;
  if (ranks.is_root()) {
    lines = Row{{"cyclothem_hook", fingerprint}}.dump() + "\n";
    csv = "realization";
    for (const std::string& key : keys) csv += "," + csv_cell(key);
    csv += "\n";
  }
  for (const auto& [number, text] : own.rows) {
    lines += fmt::format("[{},{}]\n", number, text);
    csv += std::to_string(number);
    const Row row = parse_row(text);
    for (const std::string& key : keys) csv += "," + (row.contains(key) ? cell_of(row[key]) : "");
    csv += "\n";
  }
  ranks.on_root([&] { std::filesystem::create_directories(folder); });
  write_jointly(folder / (name + ".jsonl"), lines, ranks);
  write_jointly(folder / (name + ".csv"), csv, ranks);
}

std::vector<std::string> hook_table_names(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    if (entry.path().extension() != ".jsonl") continue;
    if (std::ifstream file(entry.path()); !fingerprint_in(file).empty()) names.push_back(entry.path().stem().string());
  }
  std::ranges::sort(names);
  return names;
}

void remove_hook_tables(const std::filesystem::path& folder) {
  for (const std::string& name : hook_table_names(folder)) {
    for (const char* extension : {".csv", ".jsonl"}) std::filesystem::remove(folder / (name + extension));
  }
}

}  // namespace cyclothem
