#include "parallel/machine.hpp"

#include <fmt/format.h>
#include <link.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <limits>

#include "core/fingerprint.hpp"
#include "core/numbers.hpp"
#include "core/text.hpp"

namespace cyclothem {
namespace {

double number_in_file(const std::filesystem::path& path) {
  std::string word;
  std::ifstream(path) >> word;
  return parse_number(word).value_or(infinity);
}

/// The tightest limit on this process's control group or any above it, in either version of control groups.
double control_group_limit() {
  double least = infinity;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string_view> parts = split(line, ':');
    if (parts.size() != 3 || (!parts[1].empty() && parts[1] != "memory")) continue;
    std::filesystem::path folder = std::filesystem::path("/sys/fs/cgroup") / parts[1];
    for (const std::string_view name : split(parts[2], '/')) {
      folder /= name;
      least = std::min(least, number_in_file(folder / (parts[1].empty() ? "memory.max" : "memory.limit_in_bytes")));
    }
  }
  return least;
}

/// Infinite if the variable is absent or 0, which to SLURM means no limit.
double positive_variable(const char* name) {
  const char* text = std::getenv(name);
  const double value = text != nullptr ? parse_number(text).value_or(0) : 0;
  return value > 0 ? value : infinity;
}

double slurm_limit() {
  constexpr double mebibyte = 1 << 20;
  return mebibyte * std::min(positive_variable("SLURM_MEM_PER_NODE"),
                             positive_variable("SLURM_MEM_PER_CPU") * positive_variable("SLURM_CPUS_ON_NODE"));
}

/// Looks for the GNU build id among the notes of one loaded object, if that object holds this function.
int read_build_id(dl_phdr_info* object, std::size_t /*size*/, void* result) {
  const std::span headers(object->dlpi_phdr, object->dlpi_phnum);
  const auto here = reinterpret_cast<std::uintptr_t>(&read_build_id) - object->dlpi_addr;
  if (std::ranges::none_of(headers,
                           [&](const auto& h) { return h.p_type == PT_LOAD && here - h.p_vaddr < h.p_memsz; })) {
    return 0;
  }
  for (const auto& header : headers) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers.
    const auto* start = reinterpret_cast<const unsigned char*>(object->dlpi_addr + header.p_vaddr);
    for (std::size_t at = 0; header.p_type == PT_NOTE && at + sizeof(ElfW(Nhdr)) < header.p_memsz;) {
      const auto* note = reinterpret_cast<const ElfW(Nhdr)*>(start + at);
      at += sizeof(*note) + (note->n_namesz + 3UL) / 4 * 4;
      if (note->n_type == NT_GNU_BUILD_ID && note->n_descsz >= 6) {
        *static_cast<std::string*>(result) = fmt::format("{:02x}", fmt::join(start + at, start + at + 6, ""));
      }
      at += (note->n_descsz + 3UL) / 4 * 4;
    }
  }
  return 1;
}

/// Equal for two processes only if they can see each other's ids: the same boot of one node, and the same container.
std::string node_identity() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  std::array<char, 256> host{};
  ::gethostname(host.data(), host.size() - 1);
  std::error_code unknown;
  const std::filesystem::path container = std::filesystem::read_symlink("/proc/self/ns/pid", unknown);
  return Fingerprint().add(boot).add(host.data()).add(container.string()).text();
}

/// Fields 3 and 22 of /proc/PID/stat. Both are empty if it cannot be read.
struct ProcessStatus {
  explicit ProcessStatus(const std::string& pid) {
    std::string line;
    std::getline(std::ifstream("/proc/" + pid + "/stat"), line);
    // The second field is the program's name in brackets, and may hold anything.
    const std::vector<std::string_view> fields = split(std::string_view(line).substr(line.rfind(')') + 1), ' ');
    if (fields.size() <= 20) return;
    state = fields[1];
    start = fields[20];
  }

  std::string state;
  std::string start;  ///< In ticks since the boot. It tells a process from a later one with the same id.
};

}  // namespace

std::string process_identity() {
  return fmt::format("{}-{}-{}", node_identity(), ::getpid(), ProcessStatus("self").start);
}

bool is_known_to_have_ended(const std::string& identity) {
  const std::vector<std::string_view> parts = split(identity, '-');
  if (parts.size() != 3 || parts[0] != node_identity()) return false;
  const double pid = parse_number(parts[1]).value_or(0);
  if (pid < 1 || pid > std::numeric_limits<pid_t>::max()) return false;
  if (::kill(static_cast<pid_t>(pid), 0) != 0 && errno == ESRCH) return true;
  const ProcessStatus status{std::string(parts[1])};
  return !status.state.empty() && (status.state == "Z" || status.start != parts[2]);
}

std::string build_id() {
  std::string id = "unknown";
  dl_iterate_phdr(read_build_id, &id);
  return id;
}

double memory_for_each_rank(const Communicator& ranks) {
  const double physical = static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
  rlimit address_space{};
  ::getrlimit(RLIMIT_AS, &address_space);
  const double share = std::min({physical, control_group_limit(), slurm_limit()}) / ranks.node().size();
  return ranks.min(std::min(share, static_cast<double>(address_space.rlim_cur)));
}

std::string processor_name() {
  std::string name;
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line) && !line.empty();) {
    const std::vector<std::string_view> parts = split(line, ':');
    const std::string_view key = trim(parts[0]);
    if (parts.size() != 2) continue;
    if (key == "model name") name.insert(0, trim(parts[1]));
    if (key == "cpu family" || key == "model" || key == "CPU implementer" || key == "CPU part")
      name += fmt::format(", {} {}", key, trim(parts[1]));
  }
  return name.empty() || name.front() == ',' ? "a processor" + name : name;
}

}  // namespace cyclothem
