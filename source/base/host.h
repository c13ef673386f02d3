#ifndef tideline_base_host_h
#define tideline_base_host_h

#include <clocale>
#include <string>
#include <vector>

/** The program that calls the library has settings of its own, and gets them back. */
namespace tideline
{
  /**
   * While it lives, this thread reads and writes numbers with decimal points, and the BLAS uses one
   * thread. Its other threads would take the cores of other processes, and change the last digits.
   */
  class OwnSettings
  {
  public:
    OwnSettings();
    ~OwnSettings();

    OwnSettings(const OwnSettings &)            = delete;
    OwnSettings &operator=(const OwnSettings &) = delete;

  private:
    locale_t hosts_locale;
  };

  /** Undoes what a library does to the environment's variables and to the locale as it starts. */
  class KeptEnvironment
  {
  public:
    KeptEnvironment();
    ~KeptEnvironment();

    KeptEnvironment(const KeptEnvironment &)            = delete;
    KeptEnvironment &operator=(const KeptEnvironment &) = delete;

  private:
    const std::string              locale;
    const std::vector<std::string> variables;
  };
} // namespace tideline

#endif
