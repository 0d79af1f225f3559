#include "signals.hpp"

#include <csignal>
#include <initializer_list>

namespace cyclothem {
namespace {

volatile std::sig_atomic_t stop_requested = 0;

}  // namespace

void catch_stop_signals() {
  for (const int number : {SIGUSR1, SIGTERM, SIGINT}) {
    struct sigaction action {};
    action.sa_handler = [](int /*number*/) { stop_requested = 1; };
    action.sa_flags = static_cast<int>(SA_RESTART | (number == SIGINT ? SA_RESETHAND : 0));
    sigaction(number, &action, nullptr);
  }
  // A limit on file size then fails a write, as a full disk does, and does not kill the run.
  std::signal(SIGXFSZ, SIG_IGN);
}

bool stop_was_requested() { return stop_requested != 0; }

}  // namespace cyclothem
