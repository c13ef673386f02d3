#include "base/process.h"
#include "support/gmock.h"

#include <deal.II/base/mpi.h>

int main(int argc, char **argv)
{
  testing::InitGoogleMock(&argc, argv);
  tideline::skip_mpi_daemon_if_alone();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return RUN_ALL_TESTS();
}
