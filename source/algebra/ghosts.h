#ifndef tideline_algebra_ghosts_h
#define tideline_algebra_ghosts_h

#include <deal.II/base/partitioner.h>

/** For arrays that hold a process's own entries, and then its ghosts. */
namespace tideline
{
  template <typename Number>
  void update_ghosts(const dealii::Utilities::MPI::Partitioner &partitioner, Number *values)
  {
    if (partitioner.n_mpi_processes() == 1)
      return;
    thread_local std::vector<Number> buffer;
    buffer.resize(partitioner.n_import_indices());
    const unsigned int              n = partitioner.locally_owned_size();
    const dealii::ArrayView<Number> ghosts(values + n, partitioner.n_ghost_indices());
    std::vector<MPI_Request>        requests;
    partitioner.export_to_ghosted_array_start<Number>(
      0, {values, n}, {buffer.data(), buffer.size()}, ghosts, requests);
    partitioner.export_to_ghosted_array_finish<Number>(ghosts, requests);
  }

  /** Adds the ghosts to their owners' entries. */
  template <typename Number>
  void add_ghosts(const dealii::Utilities::MPI::Partitioner &partitioner, Number *values)
  {
    if (partitioner.n_mpi_processes() == 1)
      return;
    thread_local std::vector<Number> buffer;
    buffer.resize(partitioner.n_import_indices());
    const unsigned int              n = partitioner.locally_owned_size();
    const dealii::ArrayView<Number> ghosts(values + n, partitioner.n_ghost_indices());
    std::vector<MPI_Request>        requests;
    partitioner.import_from_ghosted_array_start<Number>(
      dealii::VectorOperation::add, 0, ghosts, {buffer.data(), buffer.size()}, requests);
    partitioner.import_from_ghosted_array_finish<Number>(
      dealii::VectorOperation::add, {buffer.data(), buffer.size()}, {values, n}, ghosts, requests);
  }
} // namespace tideline

#endif
