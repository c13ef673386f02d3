#ifndef tideline_app_signals_h
#define tideline_app_signals_h

namespace tideline
{
  /** From now on SIGINT, SIGTERM and SIGUSR1 only make is_interrupted() true. */
  void catch_interruptions();

  bool is_interrupted();
} // namespace tideline

#endif
