#include "core/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "core/limits.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

/// Cuts text into rows by RFC 4180. A separator of ' ' stands for any run of spaces and tabs.
class RowScanner {
 public:
  RowScanner(std::string_view text, char separator) : text_(text), separator_(separator) {}

  [[nodiscard]] bool done() const { return text_.empty(); }

  /// The line of the first quote that ran past its line's end and never closed properly, or 0.
  [[nodiscard]] int open_quote() const { return open_quote_; }

  TableRow next() {
    TableRow row{line_, {}};
    row.cells.reserve(width_);
    do {
      skip_padding();
      std::optional<std::string> cell = text_.starts_with('"') ? quoted() : std::nullopt;
      if (!cell) cell = plain();
      if (row.cells.size() <= limits::table_columns) row.cells.emplace_back(trim(*cell));
    } while (take_separator());
    while (separator_ == ' ' && !row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    width_ = row.cells.size();
    return row;
  }

 private:
  [[nodiscard]] bool separates(char letter) const {
    return letter == separator_ || (separator_ == ' ' && letter == '\t');
  }

  void skip_padding() {
    while (text_.starts_with(' ') || (separator_ != '\t' && text_.starts_with('\t'))) text_.remove_prefix(1);
  }

  std::string plain() {
    const auto* end = std::find_if(text_.begin(), text_.end(), [&](char c) { return c == '\n' || separates(c); });
    std::string cell(text_.begin(), end);
    text_.remove_prefix(cell.size());
    return cell;
  }

  /// Nothing if the quote is part of the text, as in `"soft" clay`.
  std::optional<std::string> quoted() {
    std::string cell;
    std::size_t at = 1;
    for (; at < text_.size(); ++at) {
      if (text_[at] == '"' && !text_.substr(++at).starts_with('"')) break;
      cell += text_[at];
    }
    const bool closed = at > cell.size() + 1 && text_[at - 1] == '"';
    while (separator_ != ' ' && at < text_.size() && text_[at] == ' ') ++at;
    const auto lines = static_cast<int>(std::count(cell.begin(), cell.end(), '\n'));
    if (!closed || (at < text_.size() && text_[at] != '\n' && !separates(text_[at]))) {
      if (open_quote_ == 0 && (lines > 0 || !closed)) open_quote_ = line_;
      return std::nullopt;
    }
    line_ += lines;
    text_.remove_prefix(at);
    return cell;
  }

  bool take_separator() {
    if (text_.empty()) return false;
    const bool more = text_.front() != '\n';
    if (!more) ++line_;
    text_.remove_prefix(1);
    return more;
  }

  std::string_view text_;
  char separator_;
  std::size_t width_ = 0;  ///< Of the last row.
  int line_ = 1;
  int open_quote_ = 0;
};

constexpr int rows_searched = 200;  ///< For the header.

struct HeaderChoice {
  char separator = ',';
  int line = 0;
  int score = -1;
  std::size_t width = 0;
};

std::size_t filled_width(const TableRow& row) {
  const auto last = std::find_if(row.cells.rbegin(), row.cells.rend(), [](const auto& cell) { return !cell.empty(); });
  return row.cells.rend() - last;
}

/// A name such as "#12" is none.
bool is_comment(std::string_view cell) { return cell == "#" || cell.starts_with("# ") || cell.starts_with("##"); }

HeaderChoice choose_header(std::string_view text, const HeaderScore& score) {
  HeaderChoice best;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    RowScanner scanner(text.substr(0, 1U << 20U), separator);
    for (int n = 0; n < rows_searched && !scanner.done(); ++n) {
      const TableRow row = scanner.next();
      if (filled_width(row) == 0) continue;
      // Spaces also cut up titles and names, so they count only where nothing else separates.
      const auto separated = [](const std::string& cell) { return cell.find_first_of(";|") != std::string::npos; };
      if (separator == ' ' && (best.score >= 3 || std::any_of(row.cells.begin(), row.cells.end(), separated))) continue;
      // Where no heading is known, the first row that has several cells is the one to show in the message.
      const int found = score(row.cells);
      const bool wider = found == 0 && best.score == 0 && best.width < 3 && filled_width(row) >= 3 && separator != ' ';
      if (found > best.score || wider) best = {separator, row.line, found, filled_width(row)};
    }
  }
  return best;
}

}  // namespace

bool is_missing_mark(std::string_view cell) {
  static constexpr std::array<std::string_view, 13> marks = {"na",   "nan", "#n/a", "n/a", "n.a.",   "null",  "<null>",
                                                             "<na>", "\\n", "-",    "--",  "\u2013", "\u2014"};
  constexpr std::size_t longest = 6;  // Of the marks, so that other cells need no folding.
  return !cell.empty() && cell.size() <= longest && std::ranges::count(marks, fold(cell)) > 0;
}

std::vector<std::string> split_row(std::string_view row, char separator) {
  return RowScanner(row, separator).next().cells;
}

Table table_from_rows(std::string file, std::vector<TableRow> rows, const HeaderScore& score) {
  std::erase_if(rows, [](const TableRow& row) { return filled_width(row) == 0; });
  if (rows.empty()) throw InputError({file}, "the sheet is empty");
  const auto searched = rows.begin() + std::min<std::ptrdiff_t>(rows_searched, std::ssize(rows));
  const auto header = std::ranges::max_element(rows.begin(), searched, {}, [&](auto& row) { return score(row.cells); });
  Table table{std::move(file), std::move(*header), {}};
  rows.erase(rows.begin(), header + 1);
  std::erase_if(rows, [&](const TableRow& row) { return row.cells == table.header.cells || is_comment(row.cells[0]); });
  table.rows = std::move(rows);
  return table;
}

Table parse_table(const TextFile& file, const HeaderScore& score) {
  const HeaderChoice choice = choose_header(file.text, score);
  if (choice.line == 0) throw InputError({file.name}, "the file is empty");
  Table table{file.name, {}, {}};
  RowScanner scanner(file.text, choice.separator);
  while (!scanner.done() && table.header.line < choice.line) table.header = scanner.next();
  if (table.header.cells.size() > limits::table_columns) {
    throw InputError(table.at(table.header), fmt::format("more than {} columns", limits::table_columns));
  }

  Problems problems;
  const std::size_t width = table.header.cells.size();
  while (!scanner.done()) {
    TableRow row = scanner.next();
    const std::size_t filled = filled_width(row);
    if (filled == 0 || row.cells == table.header.cells) continue;
    const std::string& first = row.cells.front();
    if (first.starts_with('#') && (filled == 1 || row.cells.size() != width || is_comment(first))) continue;
    if (filled > width || (choice.separator == ' ' && filled < width)) {
      problems.add(table.at(row), fmt::format("{} values under a header of {} columns", filled, width));
      problems.advise("A value that holds the separator, such as a name or a decimal comma, needs double quotes.");
    }
    table.rows.push_back(std::move(row));
    if (table.rows.size() > limits::table_rows)
      throw InputError({file.name}, fmt::format("more than the limit of {} rows", limits::table_rows));
  }
  if (scanner.open_quote() >= choice.line) problems.add({file.name, scanner.open_quote()}, "a quote is never closed");
  problems.raise();
  return table;
}

}  // namespace cyclothem
