#ifndef tideline_algebra_large_array_h
#define tideline_algebra_large_array_h

#include <sys/mman.h>

#include <cstdlib>
#include <new>
#include <vector>

namespace tideline
{
  /**
   * Aligns arrays for SIMD loads, and asks for huge pages for the large ones: streaming through a
   * matrix otherwise waits for the translation of an address every 4 kB.
   */
  template <typename T>
  struct LargeAllocator
  {
    using value_type = T;

    LargeAllocator() = default;

    template <typename Other>
    explicit LargeAllocator(const LargeAllocator<Other> & /*other*/)
    {}

    T *allocate(const std::size_t n)
    {
      constexpr std::size_t huge_page = 2 << 20;
      const std::size_t     alignment = n * sizeof(T) > huge_page / 4 ? huge_page : 64;
      const std::size_t     size      = (n * sizeof(T) + alignment - 1) / alignment * alignment;
      void                 *memory    = nullptr;
      if (posix_memalign(&memory, alignment, size) != 0)
        throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
      if (alignment == huge_page)
        madvise(memory, size, MADV_HUGEPAGE);
#endif
      return static_cast<T *>(memory);
    }

    void deallocate(T *memory, std::size_t /*n*/)
    {
      std::free(memory);
    }

    bool operator==(const LargeAllocator & /*other*/) const
    {
      return true;
    }

    bool operator!=(const LargeAllocator & /*other*/) const
    {
      return false;
    }
  };

  template <typename T>
  using LargeArray = std::vector<T, LargeAllocator<T>>;
} // namespace tideline

#endif
