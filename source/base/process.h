#ifndef tideline_base_process_h
#define tideline_base_process_h

namespace tideline
{
  /**
   * Call before MPI starts. Without a launcher, Open MPI would spend half a second on a daemon and
   * a search for networks that one process does not need.
   */
  void skip_mpi_daemon_if_alone();
} // namespace tideline

#endif
