#include "assembly/assembler.h"
#include "assembly/edge_assembler.h"
#include "meshes/deal_ii_element.h"
#include "meshes/lattice.h"
#include "support/case.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria.h>

namespace tideline::test
{
  namespace
  {
    /** Compares all matrices of one distorted cell with those of FEValues. */
    template <int dim, int spacedim>
    void compare_with_fe_values(const CellShape shape, const unsigned int degree)
    {
      SCOPED_TRACE(testing::Message() << dim << " in " << spacedim << ", degree " << degree);
      const Element element(dim, shape, degree);
      CoarseMesh    coarse;
      coarse.shape = shape;
      coarse.cells.emplace_back();
      std::vector<dealii::Point<spacedim>> vertices;
      for (unsigned int v = 0; v < element.n_corners(); ++v)
        {
          vertices.push_back(to_point<spacedim>(
            element.unit_points[v] +
            0.2 * to_place({std::sin(v + 1.), std::cos(3. * v), std::sin(5. * v)})));
          coarse.vertices.push_back(to_place(vertices.back()));
          coarse.cells[0].push_back(v);
        }

      const LocalMesh     mesh(make_nodal_mesh(coarse, element, spacedim, 0), MPI_COMM_SELF);
      const SlicedPattern pattern = make_pattern(mesh.cells, mesh.unknowns, mesh.partitioner);
      const Assembler     assembler(
        element, mesh.cells, element.is_linear_simplex() ? 1 : 3, mesh.unknowns, pattern, false);
      Points                      velocities(spacedim, mesh.nodes.size());
      Points                      tensor(spacedim * spacedim, assembler.n_points());
      dealii::Tensor<2, spacedim> D;
      for (unsigned int a = 0; a < spacedim; ++a)
        {
          for (std::size_t node = 0; node < mesh.nodes.size(); ++node)
            velocities[a][node] = std::cos(double(node * (a + 2)));
          for (unsigned int b = 0; b < spacedim; ++b)
            std::fill_n(tensor[a * spacedim + b], tensor.size(), D[a][b] = a == b ? 1. + a : 0.3);
        }
      std::vector<SparseMatrix> ours(7, SparseMatrix(pattern));
      std::vector<double>       JxW;
      assembler.add_mass(ours[0], mesh.nodes, JxW);
      assembler.add_diffusion(ours[1], mesh.nodes, 0.7);
      assembler.add_diffusion(ours[2], mesh.nodes, tensor);
      assembler.add_advection(ours[3], mesh.nodes, velocities);
      assembler.add_mass_rate(ours[4], mesh.nodes, velocities);

      ours[5] = ours[0];
      ours[6] = ours[1];
      if (EdgeAssembler::suits(mesh))
        {
          LargeArray<double> row_sums;
          EXPECT_TRUE(EdgeAssembler(mesh, pattern)
                        .assemble(mesh.nodes, {JxW, ours[5], false, row_sums, {{&ours[6], 0.7}}}));
          std::vector<double> expected(pattern.n_rows());
          ours[5].sum_rows(expected.data());
          row_sums.resize(expected.size());
          EXPECT_THAT(row_sums, testing::Pointwise(testing::DoubleNear(1e-14), expected));
        }

      dealii::Triangulation<dim, spacedim> triangulation;
      std::vector<dealii::CellData<dim>>   cells(1);
      cells[0].vertices = coarse.cells[0];
      triangulation.create_triangulation(vertices, cells, {});
      const auto fe = make_finite_element<dim, spacedim>(element);
      using Rule    = dealii::Quadrature<dim>;
      const dealii::MappingFE<dim, spacedim> mapping(
        *make_finite_element<dim, spacedim>(Element(dim, shape, 1)));
      dealii::FEValues<dim, spacedim> values(
        mapping,
        *fe,
        fe->reference_cell().is_hyper_cube() ? Rule(dealii::QGauss<dim>(3)) :
                                               Rule(dealii::QWitherdenVincentSimplex<dim>(3)),
        dealii::update_values | dealii::update_gradients | dealii::update_JxW_values);
      values.reinit(triangulation.begin_active());

      const unsigned int *const nodes = mesh.cells[0];
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          {
            std::array<double, 5> expected = {};
            for (const unsigned int q : values.quadrature_point_indices())
              {
                dealii::Tensor<1, spacedim> velocity;
                double                      divergence = 0;
                for (const unsigned int k : values.dof_indices())
                  {
                    const auto at_node = to_point<spacedim>(place_of(velocities, nodes[k]));
                    velocity += values.shape_value(k, q) * at_node;
                    divergence += values.shape_grad(k, q) * at_node;
                  }
                const double product =
                  values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
                const auto test = values.shape_grad(i, q) * values.JxW(q);
                expected[0] += product;
                expected[1] += 0.7 * test * values.shape_grad(j, q);
                expected[2] += test * D * values.shape_grad(j, q);
                expected[3] -= test * velocity * values.shape_value(j, q);
                expected[4] += divergence * product;
              }
            for (unsigned int form = 0; form < ours.size(); ++form)
              ASSERT_NEAR(ours[form][pattern.slot(nodes[i], nodes[j])],
                          expected[form % expected.size()],
                          1e-12)
                << "form " << form;
          }
    }
  } // namespace

  TEST(Assembler, AgreesWithFEValues)
  {
    for (const CellShape shape : {CellShape::simplex, CellShape::hypercube})
      for (const unsigned int degree : {1, 2})
        {
          compare_with_fe_values<1, 1>(shape, degree);
          compare_with_fe_values<1, 2>(shape, degree);
          compare_with_fe_values<2, 2>(shape, degree);
          compare_with_fe_values<2, 3>(shape, degree);
          compare_with_fe_values<3, 3>(shape, degree);
        }
  }

  TEST(Jacobian, AgreesWithDifferencesOfTheSlope)
  {
    for (const Settings &element : {Settings{},
                                    {"Discretization/Mass matrix=lumped"},
                                    {"Mesh/Cell shape=hypercube", "Discretization/Degree=2"}})
      {
        const Case      problem(element + Settings{"Species=u, v",
                                              "Mesh/box/Subdivisions=4",
                                              "Mesh/box/Periodic=y",
                                              "Time/Start=0.3",
                                              "Motion/Type=formula",
                                              "Motion/formula/Position=X*(1 + t*X); Y + t*X",
                                              "Equation/Material velocity=y; 1",
                                              "Species u/Diffusion=1 + u^2*v",
                                              "Species u/Reaction=u*v - exp(x*u)",
                                              "Species u/Flux=xmax: -u^4 + v",
                                              "Species v/Diffusion=2 + u; v/4; v/4; 1 + x",
                                              "Species v/Reaction=sin(u)",
                                              "Species v/Dirichlet=xmin: 1",
                                              "Species u/Initial value=rand()",
                                              "Species v/Initial value=rand()"});
        const Snapshot &snapshot = *problem.state().snapshot;
        const Vector   &u        = problem.state().u;

        // A solve leaves zero in the prescribed entries.
        Vector direction = u;
        snapshot.mass_solver().solve(direction, u, 1e-3);
        direction /= direction.linfty_norm();

        Vector difference = u;
        snapshot.linearize(u)->apply(difference, direction);
        const double size = difference.l2_norm();
        for (const double h : {-1e-5, 1e-5})
          {
            Vector shifted = u;
            Vector product = u;
            shifted.add(h, direction);
            snapshot.apply_stiffness(product, shifted);
            snapshot.add_forcing(product, -1, shifted);
            difference.add(-1 / (2 * h), product);
          }
        EXPECT_LT(difference.l2_norm(), 1e-8 * size);
      }
  }
} // namespace tideline::test
