#ifndef tideline_output_film_h
#define tideline_output_film_h

#include <tideline/output/observer.h>

#include "output/sketch.h"

namespace tideline
{
  /**
   * The pictures of the report, a line of JSON each. They go to a file as they come, so that a
   * resumed run has the earlier ones. report/page/film.js reads them, and describes their format.
   */
  class Film
  {
  public:
    static constexpr const char *file_name = "report-frames.jsonl";

    /** The film is sized for about so many pictures. */
    static constexpr unsigned int usual_length = 50;

    /** The last picture shows the answer, so it gets more nodes than the others. */
    void add(const Run &run, const State &state, bool is_last);

    /** Drops the pictures from after the checkpoint. */
    void resume(const Run &run);

    void serialize(Archive &archive);

    /** The last picture so far has this time. */
    double time = -HUGE_VAL;

  private:
    /** The whole grid, or one of its supports. */
    struct Part
    {
      Sketch                outside;
      std::optional<Sketch> inside;
    };

    void divide(const Grid                      &grid,
                const std::vector<std::int32_t> &front,
                std::size_t                      max_nodes,
                MPI_Comm                         communicator);

    bool is_thinned() const;

    /** The first is the whole grid, and its supports follow. */
    std::vector<Part> parts;

    unsigned int n_remeshings = 0;

    std::size_t n_bytes = 0;
  };
} // namespace tideline

#endif
