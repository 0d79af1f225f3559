#pragma once

#include <string_view>

#include "export/writers.hpp"

namespace cyclothem {

/// The permeability that gives water at 20 °C a conductivity of 1 m/s: viscosity over density and gravity, in mD.
constexpr double millidarcies = 1.002e-3 / (998.2 * 9.80665) / 9.869233e-16;

/// The values of one Eclipse keyword, with repeats as "3*0.5", in lines well within Eclipse's 132 characters.
class Keyword {
 public:
  Keyword(OutputFile& file, std::string_view name, int digits);

  void add(double value) {
    if (value != value_) put_run();
    value_ = value;
    ++repeats_;
  }

  void end();

 private:
  void put_run();

  OutputFile& file_;
  int digits_;
  double value_ = 0;
  Index repeats_ = 0;
  Index width_ = 0;
};

}  // namespace cyclothem
