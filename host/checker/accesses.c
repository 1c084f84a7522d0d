// The rules that a job's accesses and arithmetic must keep.
#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

#include "host/checker/checker.h"

typedef struct {
  const char *address;
  size_t size;
  int how;
  uint64_t stored;
  gmr_site site;
} memory_access;

static const char *verb(const memory_access *made) {
  return made->how & GMR_WRITES ? "writes" : "reads";
}

// ---- Arrays ----

gmr_shadow *gmr_add_checked(gmr_checker *checker, uint64_t bytes, size_t item_size,
                            bool has_cells) {
  memset(checker->pages, 0, sizeof checker->pages);  // it may get addresses that others had
  gmr_shadow *shadow = gmr_add_shadow(&checker->shadows, bytes, item_size, has_cells);
  gmr_sound(&checker->job->memory, shadow != NULL);
  return shadow;
}

static int64_t index_of(const gmr_shadow *array, const char *address) {
  int64_t offset = (int64_t)((uintptr_t)address - (uintptr_t)array->start);
  int64_t size = (int64_t)array->item_size;
  return offset / size - (offset % size < 0);
}

// Pointing a vertex at one that is already above it changes no root, so any map may do it.
static bool shortens_path(const gmr_shadow *trees, const memory_access *made) {
  enum { PATIENCE = 1 << 16 };
  if (made->how != (GMR_WRITES | GMR_ATOMICALLY) || trees->item_size != sizeof(uint32_t) ||
      made->size != sizeof(uint32_t)) {
    return false;
  }
  const uint32_t *parent = (const uint32_t *)trees->start;
  uint32_t above = *(const uint32_t *)made->address;
  for (int step = 0; above != made->stored && step < PATIENCE; step++) {
    if (above >= trees->bytes / sizeof *parent || parent[above] == above) return false;
    above = parent[above];
  }
  return above == made->stored;
}

// Its marks then speak of this round, and those of the last vertex of this one.
static void bring_up_to_date(const gmr_checker *checker, gmr_cell *cell) {
  enum { BY_LAST = GMR_READ_BY_LAST | GMR_WRITTEN_BY_LAST };
  uint32_t round = checker->rounds & 0xFFFFFF;
  if (cell->round != round) {
    *cell = (gmr_cell){checker->item, round, cell->marks & GMR_CELL_SET};
  } else if (cell->last != checker->item) {
    cell->marks = (cell->marks & ~BY_LAST) | (cell->marks & BY_LAST) << 2;
    cell->last = checker->item;
  }
}

// Adds marks to the cells of an access, and returns those that any of them had.
static uint32_t mark(const gmr_checker *checker, gmr_shadow *array, const memory_access *made,
                     uint32_t marks) {
  uint64_t offset = (uint64_t)(made->address - array->start);
  uint32_t shift = array->cell_shift;
  uint32_t before = 0;
  for (uint64_t at = offset >> shift; at << shift < offset + made->size; at++) {
    bring_up_to_date(checker, &array->cells[at]);
    before |= array->cells[at].marks;
    array->cells[at].marks |= marks;
  }
  return before;
}

// Before a map that emits is run again, only its own vertex's items are restored.
static bool cannot_be_undone(const gmr_checker *checker, const gmr_shadow *array,
                             const memory_access *made) {
  const gmr_operator *op = checker->round.op;
  return op->combiner != GMR_NO_VALUES && !op->gather.name && !(made->how & GMR_ATOMICALLY) &&
         array->bytes / array->item_size == checker->round.vertex_count &&
         index_of(array, made->address) != checker->item;
}

static void check_vertex_access(gmr_checker *checker, gmr_shadow *array,
                                const memory_access *made) {
  bool writes = made->how & GMR_WRITES;
  uint32_t before =
      mark(checker, array, made, writes ? GMR_WRITTEN_BY_LAST | GMR_CELL_SET : GMR_READ_BY_LAST);
  if (writes && before & GMR_READ_BY_MESSAGE) {
    GMR_FAULT(
        checker, made->site,
        "writes %s in its reduce, while its messages read that; write a second array, and swap "
        "the two after the round",
        array->name.text);
  } else if (writes && before & GMR_READ_BY_LAST && before & GMR_WRITTEN_BY_OTHER &&
             !shortens_path(array, made)) {
    GMR_FAULT(checker, made->site,
              "updates item %" PRId64
              " of %s from several vertices, which run at once; emit to it, or use gmr_count",
              index_of(array, made->address), array->name.text);
  } else if (writes && before & GMR_READ_BY_LAST && cannot_be_undone(checker, array, made)) {
    GMR_FAULT(checker, made->site, "updates another vertex's item of %s; emit to it",
              array->name.text);
  } else if (before & (GMR_WRITTEN_BY_OTHER | (writes ? GMR_READ_BY_OTHER : 0))) {
    gmr_suspect(checker, made->site,
                "has one vertex use an item of %s that another writes in the same round",
                array->name.text);
  }
}

static void check_other_access(gmr_checker *checker, gmr_shadow *array, const memory_access *made) {
  bool claims = array == checker->round.into && made->how & GMR_READS && made->how & GMR_ATOMICALLY;
  if (!(made->how & GMR_WRITES)) {
    if (checker->round.op->gather.name) mark(checker, array, made, GMR_READ_BY_MESSAGE);
  } else if (claims || shortens_path(array, made)) {
    gmr_suspect(checker, made->site, "changes %s as it goes", array->name.text);
  } else {
    GMR_FAULT(
        checker, made->site,
        "writes %s; only a map over vertices may write state, so emit the value .into the array",
        array->name.text);
  }
}

static void check_array(gmr_checker *checker, gmr_shadow *array, const memory_access *made) {
  uint64_t offset = (uintptr_t)made->address - (uintptr_t)array->start;
  if (array->freed) {
    GMR_FAULT(checker, made->site, "%s %s, which has been freed", verb(made), array->name.text);
  } else if (checker->role == GMR_IN_SCHEDULE) {
    GMR_FAULT(checker, made->site, "%s %s, which is in the device's memory; use %s", verb(made),
              array->name.text, made->how & GMR_WRITES ? "gmr_upload or GMR_FILL" : "gmr_download");
  } else if (index_of(array, made->address) < INT32_MIN) {
    GMR_FAULT(checker, made->site, "%s far beyond the end of an array", verb(made));
  } else if (array->is_read_only && made->how & GMR_WRITES) {
    GMR_FAULT(checker, made->site, "writes %s, which other items share", array->name.text);
  } else if (offset > array->bytes || made->size > array->bytes - offset) {
    GMR_FAULT(checker, made->site, "%s item %" PRId64 " of %s, which has %" PRIu64, verb(made),
              index_of(array, made->address + (offset < array->bytes ? made->size - 1 : 0)),
              array->name.text, array->bytes / array->item_size);
  } else if (array->cells) {
    if (made->how & GMR_READS && !gmr_is_set(array, offset, made->size)) {
      gmr_note_if_used(checker, false, made->site,
                       "reads item %" PRId64 " of %s, which was never set; GMR_FILL it",
                       index_of(array, made->address), array->name.text);
    }
    if (array == checker->round.into) {
      gmr_suspect(checker, made->site, "%s %s while the round's pairs go .into it", verb(made),
                  array->name.text);
    }
    if (made->how & GMR_WRITES) array->is_fresh = false;
    (checker->role == GMR_IN_VERTEX_MAP ? check_vertex_access : check_other_access)(checker, array,
                                                                                    made);
  }
}

// ---- Other memory ----

static bool is_mapped(const char *address) {
  unsigned char unused = 0;
  size_t within = (uintptr_t)address % (size_t)sysconf(_SC_PAGESIZE);
  int before = errno;
  bool mapped = mincore((void *)(address - within), 1, &unused) == 0 || errno != ENOMEM;
  errno = before;
  return mapped;
}

static bool is_in_program(const gmr_checker *checker, const char *address) {
  Dl_info place;
  Dl_info program;
  return dladdr(address, &place) && dladdr(checker->program, &program) &&
         place.dli_fbase == program.dli_fbase;
}

// Whether all of the page may be accessed so, without another look.
static bool check_page(gmr_checker *checker, const memory_access *made) {
  bool in_operator = checker->role != GMR_IN_SCHEDULE;
  if (!is_mapped(made->address)) {
    GMR_FAULT(checker, made->site, "%s through a pointer that is NULL or wild%s", verb(made),
              in_operator ? "; see that its state has every array" : "");
    return false;
  }
  if (!(made->how & GMR_WRITES) || !is_in_program(checker, made->address)) return true;
  if (in_operator) {
    GMR_FAULT(
        checker, made->site,
        "writes a static variable, which other threads, devices and ranks do not share; emit the "
        "value, or use gmr_count");
  }
  return false;
}

static void check_state(gmr_checker *checker, const memory_access *made) {
  if (made->how & GMR_WRITES) {
    GMR_FAULT(checker, made->site,
              "writes a field of its state, which is a copy; emit the value, or use gmr_count");
  } else if (checker->round.lacks_state) {
    GMR_FAULT(checker, made->site, "reads its state, but its round was given no state (NULL)");
  }
}

static void check_host_memory(gmr_checker *checker, const memory_access *made) {
  for (size_t i = 0; i < checker->round.host_count; i++) {
    if (!gmr_extent_has(checker->round.host_memory[i], made->address)) continue;
    GMR_FAULT(
        checker, made->site,
        "%s the host's memory, which a GPU cannot; make an array with GMR_NEW, and gmr_upload "
        "to it",
        verb(made));
  }
}

void gmr_probe_access(const volatile void *address, size_t size, int how, uint64_t stored,
                      const void *code) {
  gmr_checker *checker = gmr_current_checker;
  if (!checker || size == 0) return;
  memory_access made = {(const char *)address, size, how, stored, {.code = code}};
  uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
  if (checker->role != GMR_IN_SCHEDULE) {
    if (gmr_extent_has((gmr_extent){frame, checker->operator_stack - frame}, address)) {
      if (gmr_extent_has(checker->round.state, address)) check_state(checker, &made);
      return;
    }
    check_host_memory(checker, &made);
  }
  uintptr_t page = (uintptr_t)address >> 12;
  uintptr_t *known = &checker->pages[(how & GMR_WRITES) != 0][page % GMR_KNOWN_PAGES];
  if (*known == ~page) return;
  gmr_shadow *array = gmr_shadow_at(checker->shadows, address);
  if (array) {
    check_array(checker, array, &made);
  } else if (check_page(checker, &made)) {
    *known = ~page;
  }
}

void gmr_probe_allocation(const void *block, size_t size) {
  gmr_checker *checker = gmr_current_checker;
  if (!checker || !block) return;
  gmr_put_bytes(&checker->host_blocks, &(gmr_extent){(uintptr_t)block, size}, sizeof(gmr_extent));
  gmr_sound(&checker->job->memory, !checker->host_blocks.failed);
}

void gmr_probe_release(const void *block, const void *code) {
  gmr_checker *checker = gmr_current_checker;
  if (!checker || !block) return;
  const gmr_shadow *array = gmr_shadow_at(checker->shadows, block);
  if (array) {
    GMR_FAULT(checker, (gmr_site){.code = code}, "gives %s to free(); use gmr_free_array",
              array->name.text);
  }
  gmr_extent *blocks = (gmr_extent *)checker->host_blocks.data;
  for (size_t i = checker->host_blocks.size / sizeof *blocks; i-- > 0;) {
    if (blocks[i].start != (uintptr_t)block) continue;
    checker->host_blocks.size -= sizeof *blocks;
    blocks[i] = blocks[checker->host_blocks.size / sizeof *blocks];
    break;
  }
}

// ---- What operators tell of themselves ----

void gmr_probe_state(const void *state, size_t size) {
  if (gmr_current_checker) gmr_current_checker->round.state = (gmr_extent){(uintptr_t)state, size};
}

// A hub's neighbours would be copied for each of its links, so they are left where they are.
const void *gmr_probe_list(gmr_list_kind kind, const void *items, uint64_t count, size_t size) {
  enum { HUB = 1 << 10 };
  gmr_checker *checker = gmr_current_checker;
  if (!checker || (checker->round.op->over == GMR_OVER_LINKS && count > HUB)) return items;
  gmr_copied_list *list = &checker->lists[kind];
  if (!list->copy || count * size > list->capacity) {
    if (list->copy) gmr_retire_shadow(&checker->shadows, list->copy);
    list->capacity = 2 * (count + 1) * size;
    list->copy = gmr_add_checked(checker, list->capacity, size, false);
    if (!list->copy) {
      gmr_leave_job(checker);
      return items;
    }
    list->copy->is_read_only = kind != GMR_VALUE_LIST;
    list->copy->name = kind == GMR_VALUE_LIST ? (gmr_array_name){"a key's list of values"}
                                              : (gmr_array_name){"a list of neighbours"};
  }
  list->copy->bytes = count * size;
  list->copy->item_size = size;
  if (count) memcpy(list->copy->start, items, count * size);
  return list->copy->start;
}

void gmr_probe_undefined(const char *deed, bool traps, gmr_site site) {
  gmr_checker *checker = gmr_current_checker;
  if (checker && traps) GMR_FAULT(checker, site, "%s", deed);
  if (checker && !traps) gmr_note_if_used(checker, true, site, "%s", deed);
}
