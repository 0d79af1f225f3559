#include "console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "core/text.hpp"

namespace cyclothem {
namespace {

/// Names from a user's files must not reach a terminal as control sequences.
std::string printable(std::string text) {
  for (std::size_t n = 0; n < text.size(); ++n) {
    const auto byte = static_cast<unsigned char>(text[n]);
    if ((byte < ' ' && byte != '\n' && byte != '\t') || byte == 0x7f) text[n] = '?';
    if (byte == 0xc2 && (static_cast<unsigned char>(text[n + 1]) & 0xe0U) == 0x80U) text.replace(n, 2, "?");
  }
  return text;
}

void put(const std::string& text, std::FILE* stream) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

}  // namespace

Console::Console(bool speaker)
    : speaker_(speaker), terminal_(::isatty(STDERR_FILENO) == 1), progress_interval_(terminal_ ? 0.1 : 5) {}

void Console::say(const std::string& line) {
  if (!speaker_) return;
  put((bar_is_shown_ ? "\r\x1b[K" : "") + printable(line) + "\n", stderr);
  bar_is_shown_ = false;
}

void Console::note(const std::string& message) { say(message); }
void Console::show_warning(const std::string& message) { say("warning: " + message); }
void Console::error(const std::string& message) { say("error: " + message); }

void Console::progress(const Progress& state) {
  if (!speaker_) return;
  if (state.last && bar_is_shown_) put("\r\x1b[K", stderr);
  if (state.last) bar_is_shown_ = false;
  if (state.last || state.done == 0 || since_progress_.seconds() < progress_interval_) return;
  since_progress_.restart();

  const double rate = static_cast<double>(state.done) / state.seconds;
  const std::string text =
      fmt::format("{}/{} realizations, {}, {} left", state.done, state.total,
                  rate >= 1 ? fmt::format("{:.1f} a second", rate) : format_duration(1 / rate) + " each",
                  format_duration(static_cast<double>(state.total - state.done) / rate));
  if (terminal_) {
    constexpr std::int64_t width = 20;
    put(fmt::format("\r[{:<{}}] {}\x1b[K", std::string(width * state.done / state.total, '#'), width, text), stderr);
    bar_is_shown_ = true;
  } else {
    say(text);
    progress_interval_ = std::min(1.5 * progress_interval_, 300.0);
  }
}

void Console::print(const std::string& text) const {
  if (speaker_) put(printable(text), stdout);
}

void Console::print_json(const Json& document) const {
  if (speaker_) put(document.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n", stdout);
}

}  // namespace cyclothem
