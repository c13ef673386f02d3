#include <tideline/interop/terms.h>
#include <tideline/parameters/registry.h>

#include <deal.II/grid/tria_accessor.h>

/** The transport -b . grad u, with test functions that lean upstream by half a cell. */
class Upwind : public tideline::CellTerm<2>
{
public:
  Upwind(const tideline::Section &section, const Context & /*context*/)
    : tideline::CellTerm<2>(section.text("Species", "u", "The wind carries this species."))
  {
    const std::vector<double> given = section.point("Wind", "1", 2, "This is the velocity b.");
    wind                            = dealii::Point<2>(given[0], given[1]);
  }

  void add_rate(const dealii::FEValues<2> &fe,
                const State               &state,
                dealii::Vector<double>    &rate) const override
  {
    const double delay = std::sqrt(fe.get_cell()->measure()) / (2 * wind.norm());
    for (const unsigned int q : fe.quadrature_point_indices())
      {
        const double transport = wind * state.gradient(target.species, q);
        for (const unsigned int i : fe.dof_indices())
          rate[i] -=
            transport * (fe.shape_value(i, q) + delay * wind * fe.shape_grad(i, q)) * fe.JxW(q);
      }
  }

private:
  dealii::Tensor<1, 2> wind;
};

const tideline::Registration<tideline::Term, Upwind> upwind("upwind",
                                                            "A wind, with streamline diffusion.");
