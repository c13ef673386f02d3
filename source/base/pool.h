#ifndef tideline_base_pool_h
#define tideline_base_pool_h

#include <memory>
#include <vector>

namespace tideline
{
  /**
   * Recycles objects with large storage. An object is free again when the last pointer to it
   * outside the pool is gone.
   */
  template <typename T>
  class Pool
  {
  public:
    /** A free object as it was left, or else a new one from the arguments. */
    template <typename... Arguments>
    std::shared_ptr<T> acquire(const Arguments &...arguments)
    {
      for (const std::shared_ptr<T> &object : objects)
        if (object.use_count() == 1)
          return object;
      return objects.emplace_back(std::make_shared<T>(arguments...));
    }

    /** An object that passes the test, free or not; or else null. */
    template <typename Test>
    std::shared_ptr<T> find(const Test &test) const
    {
      for (const std::shared_ptr<T> &object : objects)
        if (test(*object))
          return object;
      return nullptr;
    }

  private:
    std::vector<std::shared_ptr<T>> objects;
  };
} // namespace tideline

#endif
