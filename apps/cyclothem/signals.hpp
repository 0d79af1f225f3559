#pragma once

namespace cyclothem {

/// Turns SIGUSR1, SIGTERM and SIGINT into a request to stop. A second SIGINT ends the program at once.
void catch_stop_signals();

bool stop_was_requested();

}  // namespace cyclothem
