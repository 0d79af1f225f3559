#include "export/keyword.hpp"

#include <fmt/format.h>
#include <array>
#include <charconv>

#include "export/number_text.hpp"

namespace cyclothem {

Keyword::Keyword(OutputFile& file, std::string_view name, int digits) : file_(file), digits_(digits) {
  file.write(fmt::format("{}\n", name));
}

void Keyword::end() {
  put_run();
  file_.write("\n/\n\n");
}

void Keyword::put_run() {
  if (repeats_ == 0) return;
  std::array<char, 64> word{' '};
  char* end = word.data() + 1;
  if (repeats_ > 1) {
    end = std::to_chars(end, end + 20, repeats_).ptr;
    *end++ = '*';
  }
  end = digits_ == rounded_digits ? format_rounded(value_, end)
                                  : std::to_chars(end, end + 32, value_ + 0.0, std::chars_format::general, digits_).ptr;
  repeats_ = 0;
  width_ += end - word.data();
  if (width_ > 100) {
    file_.write("\n");
    width_ = end - word.data();
  }
  file_.write({word.data(), end});
}

}  // namespace cyclothem
