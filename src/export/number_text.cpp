#include "export/number_text.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace cyclothem {
namespace {

/// The table has the powers of ten within so many decades of 1.
constexpr int decades = 40;

constexpr std::array<double, 2 * decades + 1> powers_of_ten = [] {
  std::array<double, 2 * decades + 1> powers{};
  double power = 1;
  for (int n = 0; n <= decades; ++n, power *= 10) {
    powers[decades + n] = power;
    powers[decades - n] = 1 / power;
  }
  return powers;
}();

/// For each number under 1000: its three digits, and how many are left without the zeros at their end.
constexpr std::array<std::array<char, 4>, 1000> digit_triples = [] {
  std::array<std::array<char, 4>, 1000> triples{};
  for (int n = 0; n < 1000; ++n) {
    const int left = 3 - (n % 10 == 0 ? 1 : 0) - (n % 100 == 0 ? 1 : 0) - (n == 0 ? 1 : 0);
    triples[n] = {static_cast<char>('0' + n / 100), static_cast<char>('0' + n / 10 % 10),
                  static_cast<char>('0' + n % 10), static_cast<char>(left)};
  }
  return triples;
}();

}  // namespace

char* format_rounded(double value, char* text) {
  if (value == 0 || value == 1) {  // As most fractions are.
    *text = value == 0 ? '0' : '1';
    return text + 1;
  }
  if (!(value > 1e-30 && value < 1e30))
    return std::to_chars(text, text + rounded_room, value, std::chars_format::general, rounded_digits).ptr;
  // The binary exponent times log10(2), which is 1233/4096, gives the decimal one or one less.
  int exponent = static_cast<int>((std::bit_cast<std::uint64_t>(value) >> 52U) - 1023 + 4096) * 1233 / 4096 - 1233;
  exponent += value * powers_of_ten[decades + 5 - exponent] >= 999999.5 ? 1 : 0;
  const auto number = static_cast<unsigned>(std::lrint(value * powers_of_ten[decades + 5 - exponent]));
  const std::array<char, 4>& first = digit_triples[number / 1000];
  const std::array<char, 4>& last = digit_triples[number % 1000];
  const int count = last[3] > 0 ? 3 + last[3] : first[3];
  const auto put_digits = [&](char* at) {
    std::memcpy(at, first.data(), 4);
    std::memcpy(at + 3, last.data(), 4);
  };
  if (exponent < 0 && exponent >= -4) {
    std::copy_n("0.000", 5, text);
    put_digits(text + 1 - exponent);
    return text + 1 - exponent + count;
  }
  // The digits go one place to the right, and those before the point then move back.
  const bool scientific = exponent < 0 || exponent >= rounded_digits;
  const int whole = scientific ? 1 : exponent + 1;
  put_digits(text + 1);
  for (int n = 0; n < rounded_digits; ++n) text[n] = n < whole ? text[n + 1] : text[n];
  text[whole] = '.';
  text += count > whole ? count + 1 : whole;
  if (!scientific) return text;
  text[0] = 'e';
  text[1] = exponent < 0 ? '-' : '+';
  std::memcpy(text + 2, &digit_triples[std::abs(exponent)][1], 2);
  return text + 4;
}

}  // namespace cyclothem
