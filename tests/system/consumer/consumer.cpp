// Writes three realizations of a study into one raw file, from whichever ranks make them. Usage: consumer STUDY FILE

#include <cyclothem/cyclothem.hpp>

namespace {

bool refuses_a_bad_setting(const char* study) {
  try {
    const cyclothem::Simulator simulator(study, MPI_COMM_WORLD, {"realizations=0"});
  } catch (const cyclothem::StudyError&) {
    return true;
  }
  return false;
}

void write_realizations(const char* study, const char* path) {
  MPI_File file = MPI_FILE_NULL;
  MPI_File_open(MPI_COMM_WORLD, path, MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL, &file);
  cyclothem::Simulator simulator(study, MPI_COMM_WORLD, {"realizations=3"});
  simulator.run([&](const cyclothem::Realization& one) {
    const auto size = static_cast<int>(one.facies.size());
    MPI_File_write_at(file, one.number * size, one.facies.data(), size, MPI_BYTE, MPI_STATUS_IGNORE);
  });
  MPI_File_close(&file);
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const bool fine = argc == 3 && refuses_a_bad_setting(argv[1]);
  if (fine) write_realizations(argv[1], argv[2]);
  MPI_Finalize();
  return fine ? 0 : 1;
}
