#include "base/process.h"
#include "support/gmock.h"

#include <deal.II/base/mpi.h>

// Open MPI and Gmsh keep memory to the end, which the sanitizer would report as our leaks.
extern "C" const char *__asan_default_options() // NOLINT(bugprone-reserved-identifier)
{
  return "detect_leaks=0";
}

int main(int argc, char **argv)
{
  testing::InitGoogleMock(&argc, argv);
  tideline::skip_mpi_daemon_if_alone();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return RUN_ALL_TESTS();
}
