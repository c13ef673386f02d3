#ifndef tideline_algebra_archive_h
#define tideline_algebra_archive_h

#include <tideline/algebra/system.h>

#include <string>
#include <type_traits>
#include <vector>

namespace tideline
{
  /**
   * A plugin's part of a checkpoint. One function both saves and loads:
   *
   * @code
   * void serialize(Archive &archive) override { archive("last state", last); }
   * @endcode
   *
   * Loading a name that was not saved leaves the value as it is, so a plugin may gain members. All
   * processes make the same calls, and hold the same numbers and texts. Only a Vector or a State is
   * distributed, and it comes back on any number of processes.
   */
  class Archive
  {
  public:
    virtual ~Archive() = default;

    virtual bool is_loading() const = 0;

    void operator()(const std::string &name, std::vector<double> &values) { numbers(name, values); }

    void operator()(const std::string &name, std::string &value) { text(name, value); }

    /** A vector with the layout of the solution, or an empty one. */
    void operator()(const std::string &name, Vector &value) { vector(name, value); }

    /** Its snapshot is made anew for its time. A state without one is not saved. */
    void operator()(const std::string &name, State &value) { state(name, value); }

    /** Whole numbers are exact up to 2^53. */
    template <typename Number>
    std::enable_if_t<std::is_arithmetic_v<Number>> operator()(const std::string &name,
                                                              Number            &value)
    {
      std::vector<double> one = {static_cast<double>(value)};
      numbers(name, one);
      value = static_cast<Number>(one.at(0));
    }

    template <typename Item>
    void operator()(const std::string &name, std::vector<Item> &items)
    {
      std::size_t size = items.size();
      (*this)(name + "/size", size);
      items.resize(size);
      for (std::size_t i = 0; i < size; ++i)
        (*this)(name + "/" + std::to_string(i), items[i]);
    }

  private:
    virtual void numbers(const std::string &name, std::vector<double> &values) = 0;
    virtual void text(const std::string &name, std::string &value)             = 0;
    virtual void vector(const std::string &name, Vector &value)                = 0;
    virtual void state(const std::string &name, State &value)                  = 0;
  };
} // namespace tideline

#endif
