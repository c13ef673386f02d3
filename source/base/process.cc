#include "base/process.h"

#include <cstdlib>
#include <initializer_list>

namespace tideline
{
  void skip_mpi_daemon_if_alone()
  {
    for (const char *name :
         {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_SIZE", "SLURM_PROCID"})
      if (std::getenv(name) != nullptr)
        return;
    const int overwrite = 0;
    setenv("OMPI_MCA_ess_singleton_isolated", "1", overwrite);
    setenv("OMPI_MCA_pml", "ob1", overwrite);
    setenv("OMPI_MCA_btl", "self", overwrite);
    // Open MPI would list the machine's devices, which a lone process never uses.
    setenv("HWLOC_COMPONENTS", "-linux:pci,-linux:io,-pci,-gl,-opencl", overwrite);
    // Such processes would share one session folder, which each removes while another may start.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", overwrite);
  }
} // namespace tideline
