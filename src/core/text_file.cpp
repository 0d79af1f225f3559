#include "core/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <memory>
#include <optional>

#include "core/error.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

using namespace std::string_view_literals;

/// Files that get passed for text, by their first bytes.
constexpr std::array<std::pair<std::string_view, const char*>, 14> binary_formats = {{
    {"PK\x03\x04", "this is a workbook or an archive, not text; unpack it, or save the sheet as CSV"},
    {"\xd0\xcf\x11\xe0", "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV"},
    {"\x1f\x8b", "this file is compressed; unpack it first"},
    {"\x89PNG", "this is a PNG picture, which holds colours and not data"},
    {"\xff\xd8\xff", "this is a JPEG picture, which holds colours and not data"},
    {"GIF8", "this is a GIF picture, which holds colours and not data"},
    {"%PDF-", "this is a PDF document, not a file of data"},
    {"II*\0"sv, "this is a TIFF image or raster, but text is expected here"},
    {"MM\0*"sv, "this is a TIFF image or raster, but text is expected here"},
    {"\x89HDF", "this is a binary HDF5 or netCDF file; save a table as CSV, or a raster as GeoTIFF"},
    {"CDF\x01", "this is a binary netCDF file; save a table as CSV, or a raster as GeoTIFF"},
    {"SQLite format 3", "this is a binary GeoPackage or database, which serves only as an outline; save it as CSV"},
    {"\0\0\x27\x0a"sv, "this is a binary shapefile, which serves only as an outline; save its table as CSV"},
    {"\0\0\0\x20\xff\xff\xfc\x1c"sv, "this is a binary Irap grid; save it as Irap ASCII"},
}};

std::optional<std::string> convert_to_utf8(std::string& bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::string piece(std::min<std::size_t>(bytes.size() + 16, 1U << 16U), '\0');
  char* in = bytes.data();
  for (std::size_t left = bytes.size(); left > 0;) {
    char* out = piece.data();
    std::size_t room = piece.size();
    if (iconv(opened, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG) return std::nullopt;
    text.append(piece.data(), out);
  }
  return text;
}

/// Files that were pasted together mix the two, and one stray byte must not garble the other lines' accents.
std::optional<std::string> from_lines_of_utf8_or_windows(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    std::string line(bytes.substr(0, std::min(bytes.find_first_of("\r\n"), bytes.size() - 1) + 1));
    bytes.remove_prefix(line.size());
    const bool ascii = std::ranges::all_of(line, [](unsigned char byte) { return byte < 0x80; });
    std::optional<std::string> converted = ascii ? line : convert_to_utf8(line, "UTF-8");
    if (!converted) converted = convert_to_utf8(line, "WINDOWS-1252");
    if (!converted) return std::nullopt;
    text += *converted;
  }
  return text;
}

/// Wide encodings show by their mark or, without one, by the zero bytes of their first two characters.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32";
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) return "UTF-16";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    // "\r\r\n" is what a text-mode writer on Windows makes of "\r\n".
    const std::string_view rest = std::string_view(text).substr(i);
    if (rest.starts_with("\r\n") || rest.starts_with("\r\r\n")) continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

std::uintmax_t size_of_file(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) throw InputError({path.string()}, "this is a folder, not a file");
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw InputError({path.string()}, "cannot read the file: " + error.message());
  return size;
}

std::string read_from_start(const std::filesystem::path& path, std::size_t size) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(size, '\0');
  if (!file.read(bytes.data(), std::ssize(bytes))) {
    throw InputError({path.string()}, fmt::format("cannot read the file: {}", std::strerror(errno)));
  }
  return bytes;
}

}  // namespace

TextFile decode_text(std::string name, std::string bytes) {
  for (const auto& [mark, message] : binary_formats) {
    if (bytes.starts_with(mark)) throw InputError({name}, message);
  }
  if (bytes.starts_with("\xef\xbb\xbf")) bytes.erase(0, 3);

  const char* wide = wide_encoding(bytes);
  std::optional<std::string> text = convert_to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  if (!text && wide == nullptr) text = from_lines_of_utf8_or_windows(bytes);
  while (text && (text->ends_with('\x1a') || text->ends_with('\0'))) text->pop_back();  // Old end-of-file marks.
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError({name}, "this is binary, and not text in UTF-8, UTF-16 or Windows-1252; save text as UTF-8");
  }
  unify_line_ends(*text);
  return {std::move(name), std::move(*text)};
}

std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes) {
  const std::uintmax_t size = size_of_file(path);
  if (size > most_bytes) {
    throw InputError({path.string()},
                     fmt::format("the file has {}, over the limit of {}", format_bytes(static_cast<double>(size)),
                                 format_bytes(static_cast<double>(most_bytes))));
  }
  return read_from_start(path, size);
}

std::string read_first_bytes(const std::filesystem::path& path) {
  return read_from_start(path, std::min<std::uintmax_t>(size_of_file(path), 1U << 14U));
}

TextFile read_text_file(const std::filesystem::path& path, std::size_t most_bytes) {
  return decode_text(path.string(), read_bytes(path, most_bytes));
}

}  // namespace cyclothem
