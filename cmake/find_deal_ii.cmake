# Finds deal.II, and checks what it was built with.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  if(deal.II_CONSIDERED_VERSIONS)
    list(GET deal.II_CONSIDERED_VERSIONS 0 found)
    set(found ", but found only ${found}")
  endif()
  message(FATAL_ERROR "tideline needs deal.II 9.4 or newer${found} (Debian: libdeal.ii-dev). "
    "Name the folder in which it is installed by -DDEAL_II_DIR=/path/to/deal.II.")
endif()

foreach(feature MPI TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} lacks ${feature}. Name another by "
      "-DDEAL_II_DIR, or build it with -DDEAL_II_WITH_MPI=ON -DDEAL_II_WITH_TRILINOS=ON.")
  endif()
endforeach()
foreach(feature P4EST METIS)
  if(NOT DEAL_II_WITH_${feature})
    message(STATUS "deal.II lacks ${feature}, so tideline divides meshes among processes less well.")
  endif()
endforeach()

# Newer versions of deal.II accept a Trilinos without the two packages that multigrid needs. This
# looks for them once the project has a compiler.
function(check_deal_ii_for_ml)
  set(folders ${DEAL_II_INCLUDE_DIRS})
  if(TARGET dealii::interface_trilinos)
    get_target_property(folders dealii::interface_trilinos INTERFACE_INCLUDE_DIRECTORIES)
  endif()
  find_file(TIDELINE_ML_HEADER ml_MultiLevelPreconditioner.h HINTS ${folders}
    PATH_SUFFIXES trilinos)
  if(NOT TIDELINE_ML_HEADER)
    message(FATAL_ERROR "The Trilinos of the deal.II in ${DEAL_II_PATH} lacks the packages ML and "
      "Epetra. Build it with -DTrilinos_ENABLE_ML=ON -DTrilinos_ENABLE_Epetra=ON.")
  endif()
endfunction()
