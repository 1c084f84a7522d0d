// Not for direct use: see <graphmr/job.h>. Has a schedule's calls tell the engine the types of
// their pointers, and their line.
#ifndef GRAPHMR_DETAIL_TYPED_H
#define GRAPHMR_DETAIL_TYPED_H

#include "graphmr/detail/types.h"
#include "graphmr/graphmr.h"

typedef struct gmr_job gmr_job;

// How a call sees an array, and any memory of the host's that it copies to or from.
typedef struct gmr_view {
  int line;
  gmr_c_type array;
  gmr_c_type host;
  size_t host_bytes;  // SIZE_MAX if the compiler cannot tell
} gmr_view;

GMR_API void *gmr_new_typed_array(gmr_job *job, uint64_t count, gmr_c_type type, int line);
GMR_API void gmr_fill_viewed(gmr_job *job, void *array, const void *value, gmr_view view);
GMR_API void gmr_upload_viewed(gmr_job *job, void *array, uint64_t first, uint64_t count,
                               const void *host, gmr_view view);
GMR_API void gmr_download_viewed(gmr_job *job, const void *array, uint64_t first, uint64_t count,
                                 void *host, gmr_view view);
GMR_API void gmr_output_viewed(gmr_job *job, const char *name, gmr_type type, const void *array,
                               gmr_view view);

// `value` is a long double, which holds any number exactly, unless the items are no numbers.
GMR_API void gmr_fill_converted(gmr_job *job, void *array, const void *value, gmr_view view);

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and initialisers
// clang-format off
#ifdef __cplusplus
#define GMR_NEW_ARRAY(job, Type, count) gmr_new_array(job, count, sizeof(Type))
#define GMR_FILL_ARRAY(job, array, value) gmr_fill_array(job, array, &(__typeof__(*(array))){value})
#else

#define GMR_POINTEE(...) \
  (*_Generic((__VA_ARGS__), void *: "", const void *: "", int: "", default: (__VA_ARGS__)))
#define GMR_POINTEE_TYPE(...) \
  {NULL, sizeof GMR_POINTEE(__VA_ARGS__), GMR_KIND_OF(GMR_POINTEE(__VA_ARGS__))}

#define GMR_VIEW(array) ((gmr_view){__LINE__, GMR_POINTEE_TYPE(array), {NULL}, SIZE_MAX})
#define GMR_VIEWS(array, ...)                                                   \
  ((gmr_view){__LINE__, GMR_POINTEE_TYPE(array), GMR_POINTEE_TYPE(__VA_ARGS__), \
              __builtin_object_size((const void *)(__VA_ARGS__), 0)})

#define GMR_NEW_ARRAY(job, Type, count) \
  gmr_new_typed_array(job, count, (gmr_c_type)GMR_C_TYPE(Type), __LINE__)

#define GMR_WIDEST(item) \
  __typeof__(__builtin_choose_expr(GMR_KIND_OF(item) == GMR_KIND_OTHER, item, 0.0L))
#define GMR_FILL_ARRAY(job, array, ...) \
  gmr_fill_converted(job, array, &(GMR_WIDEST(*(array))){__VA_ARGS__}, GMR_VIEW(array))

#define gmr_fill_array(job, array, ...) \
  gmr_fill_viewed(job, array, __VA_ARGS__, GMR_VIEWS(array, __VA_ARGS__))
#define gmr_upload(job, array, first, count, ...) \
  gmr_upload_viewed(job, array, first, count, __VA_ARGS__, GMR_VIEWS(array, __VA_ARGS__))
#define gmr_download(job, array, first, count, ...) \
  gmr_download_viewed(job, array, first, count, __VA_ARGS__, GMR_VIEWS(array, __VA_ARGS__))
#define gmr_output_array(job, name, type, array) \
  gmr_output_viewed(job, name, type, array, GMR_VIEW(array))

#endif
// clang-format on
// NOLINTEND(bugprone-macro-parentheses)

#endif
