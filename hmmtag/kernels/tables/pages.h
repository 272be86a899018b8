/* Large blocks of memory, in huge pages where the system has them: a cache is read all over, and
   is then faulted in only once. They come straight from the system and go straight back, since
   aligned blocks would leave holes in malloc's heap that it never fills. */

#include <stdlib.h>
#include <string.h>

#define HUGE_PAGE (1 << 21)

#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
#include <stdint.h>
#include <sys/mman.h>

/* Beyond this, moving the pages saves holding a second copy. */
#define LARGEST_COPIED (8 * HUGE_PAGE)

static size_t whole_pages(size_t size) { return (size + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE; }

static void *allocate(size_t size) {
    if (size < HUGE_PAGE) return malloc(size);

    /* Take a page too many, and give back what lies outside the aligned part. */
    size = whole_pages(size);
    char *start =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return NULL;
    size_t before = -(uintptr_t)start & (HUGE_PAGE - 1);
    if (before) munmap(start, before);
    munmap(start + before + size, HUGE_PAGE - before);

    madvise(start + before, size, MADV_HUGEPAGE);
    return start + before;
}

static void release(void *start, size_t size) {
    if (size < HUGE_PAGE) free(start);
    else munmap(start, whole_pages(size));
}

static void *grow(void *start, size_t size, size_t new_size) {
    if (new_size < HUGE_PAGE) return realloc(start, new_size);

    void *moved;
    if (size >= LARGEST_COPIED) {
        moved = mremap(start, whole_pages(size), whole_pages(new_size), MREMAP_MAYMOVE);
        return moved == MAP_FAILED ? NULL : moved;
    }
    moved = allocate(new_size);
    if (moved && start) {
        memcpy(moved, start, size);
        release(start, size);
    }
    return moved;
}

#else
#define allocate(size) malloc(size)
#define release(start, size) free(start)
#define grow(start, size, new_size) realloc(start, new_size)
#endif
