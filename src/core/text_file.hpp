#pragma once

#include <filesystem>
#include <string>

#include "core/limits.hpp"

namespace cyclothem {

/// A user's file, decoded to UTF-8 with "\n" at the ends of lines.
struct TextFile {
  std::string name;  ///< For messages.
  std::string text;
};

/// Takes UTF-8 with or without a mark, UTF-16 and UTF-32, and Windows-1252 for what is not valid UTF-8.
TextFile decode_text(std::string name, std::string bytes);

/// Throws an InputError if the file is missing or too large.
std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes = limits::data_bytes);

/// The first bytes of a file of any size, which tell its format. Throws an InputError if it is missing.
std::string read_first_bytes(const std::filesystem::path& path);

/// Throws an InputError if the file is missing, too large or not text.
TextFile read_text_file(const std::filesystem::path& path, std::size_t most_bytes = limits::data_bytes);

}  // namespace cyclothem
