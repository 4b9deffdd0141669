/* R's memory that frees itself. */
#include <pomp/r-math.h>
#include <stddef.h>
#include <stdint.h>

typedef struct allocation {
  struct allocation *earlier;
  max_align_t contents[];
} allocation;

static _Thread_local allocation *latest;

void *R_alloc(size_t count, int size) {
  int fits = size >= 0 && (double)count * size < (double)(SIZE_MAX / 2);
  allocation *made = fits ? calloc(1, sizeof(allocation) + count * (size_t)size) : NULL;
  if (!made) pomp_error("R_alloc cannot give %td elements of %d bytes", (ptrdiff_t)count, size);
  made->earlier = latest;
  latest = made;
  return made->contents;
}

void *S_alloc(size_t count, int size) { return R_alloc(count, size); }

void pomp_release_allocations(void) {
  while (latest) {
    allocation *earlier = latest->earlier;
    free(latest);
    latest = earlier;
  }
}
