#include "app/signals.h"

#include <atomic>
#include <csignal>
#include <ctime>
#include <initializer_list>

namespace tideline
{
  namespace
  {
    /** In milliseconds; zero before the first signal. */
    std::atomic<long> interrupted_at = 0;

    /**
     * A user who presses Ctrl-C again wants the run to end now. Launchers, batch systems and
     * `timeout` also repeat their signals, but at once or with SIGTERM.
     */
    void handle(const int signal)
    {
      timespec clock{};
      clock_gettime(CLOCK_MONOTONIC, &clock);
      const long now = 1 + 1000 * clock.tv_sec + clock.tv_nsec / 1000000;
      if (long first = 0; !interrupted_at.compare_exchange_strong(first, now) && signal == SIGINT &&
                          now - first > 500)
        {
          std::signal(SIGINT, SIG_DFL);
          std::raise(SIGINT);
        }
    }
  } // namespace

  void catch_interruptions()
  {
    struct sigaction action = {};
    action.sa_handler       = handle;
    action.sa_flags         = SA_RESTART;
    for (const int signal : {SIGINT, SIGTERM, SIGUSR1})
      sigaction(signal, &action, nullptr);

    // A file that outgrows its limit is then an error like a full disk.
    std::signal(SIGXFSZ, SIG_IGN);
    // Ctrl-C also ends a `tee` that reads the log, and the checkpoint must still be written.
    std::signal(SIGPIPE, SIG_IGN);
  }

  bool is_interrupted()
  {
    return interrupted_at != 0;
  }
} // namespace tideline
