// libFuzzer's entry point, for the parser that $CYCLOTHEM_FUZZ names.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <iostream>

#ifdef CYCLOTHEM_FUZZ_STUDY
#include "fuzz/study_readers.hpp"
#else
#include "fuzz/file_readers.hpp"
#endif

namespace {

cyclothem::FuzzedReader chosen_reader() {
#ifdef CYCLOTHEM_FUZZ_STUDY
  const cyclothem::FuzzedReaders readers = cyclothem::study_readers();
#else
  const cyclothem::FuzzedReaders readers = cyclothem::file_readers();
#endif
  const char* name = std::getenv("CYCLOTHEM_FUZZ");
  if (name != nullptr && readers.contains(name)) return readers.at(name);
  std::cerr << "Set CYCLOTHEM_FUZZ to one of:";
  for (const auto& reader : readers) std::cerr << ' ' << reader.first;
  std::cerr << '\n';
  std::_Exit(2);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name for it.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const cyclothem::FuzzedReader reader = chosen_reader();
  cyclothem::is_taken(reader, {data, data + size});
  return 0;
}
