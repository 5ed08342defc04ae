/* The C interface of lqc, and the whole binary interface of its shared library: the C++ header and
 * the Fortran module are written over it. Later releases add to it and change nothing in it.
 *
 * A function marked "collective" is called by every rank of the runtime's communicator, in the same
 * order. If it fails, it fails on every rank, and the runtime and its programs stay usable. */
#ifndef LQC_LQC_H
#define LQC_LQC_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define LQC_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors */

enum { LQC_OK = 0, LQC_FAILED = 1 };

/* These two describe this thread's last failure, until its next one. */
LQC_API const char* lqc_error_message(void);
/* A diagnostic code, such as "missing-extern". */
LQC_API const char* lqc_error_code(void);

/* This library's version, with those of MPI and LLVM. It needs no MPI_Init. */
LQC_API const char* lqc_version(void);

/* ---- Values */

typedef enum lqc_kind {
  LQC_NONE = 0,     /* No value: this rank does not hold it. */
  LQC_BOOL = 1,     /* as.integer, 0 or 1. */
  LQC_INT = 2,      /* as.integer, for every integer type but `u64`. As an element: int64_t. */
  LQC_I32 = 3,      /* Only as an element: int32_t. */
  LQC_U8 = 4,       /* Only as an element: uint8_t. */
  LQC_FLOAT = 5,    /* as.real, for `float` and `f32`. As an element: double. */
  LQC_F32 = 6,      /* Only as an element: float. */
  LQC_STRING = 7,   /* `size` bytes at as.text. They need not end in a null. */
  LQC_NUMBERS = 8,  /* An array of `size` numbers of kind `element` at as.numbers. */
  LQC_LIST = 9,     /* Any other array: `size` elements at as.parts. */
  LQC_TUPLE = 10,   /* A tuple or struct: `size` fields at as.parts. */
  LQC_OBJECT = 11,  /* A value of an `extern type`: as.object. */
  LQC_ERROR = 12,   /* A failure to make a value: a message of `size` bytes at as.text. */
  LQC_U32 = 13,     /* Only as an element: uint32_t. */
  LQC_U64 = 14,     /* as.u64. As an element: uint64_t. */
  LQC_COMPLEX = 15, /* as.z. As an element: two doubles, as in `double _Complex`. */
  LQC_ARRAY = 16,   /* An `Array1` to `Array4`: `size` extents at as.array.axes, and row-major
                     * elements of kind `element` at as.array.data. A `bool` takes one byte. */
  LQC_STRIDED = 17, /* The same, but the extents are followed by the distance in bytes between
                     * neighbours on each axis. Only a host makes these. */
  LQC_ENUM = 18,    /* The variant whose position is `element`, with `size` fields at as.parts. */
  LQC_OPTION = 19,  /* Only in an lqc_type. Its values are LQC_ENUMs: None is 0, and Some is 1. */
  LQC_STRUCT = 20,  /* Only in an lqc_type. Its values are LQC_TUPLEs. */
  LQC_MAP = 21,     /* Only in an lqc_type. Its values are LQC_LISTs of (key, value) tuples. */
  LQC_FUNCTION = 22 /* Only in an lqc_type. */
} lqc_kind;

/* A view of a value. It owns nothing. */
typedef struct lqc_value {
  int32_t kind;    /* An lqc_kind. */
  int32_t element; /* An lqc_kind. */
  size_t size;
  union {
    int64_t integer;
    uint64_t u64;
    double real;
    const char* text;
    const void* numbers;
    const struct lqc_value* parts;
    struct {
      void* pointer;
      const char* type; /* The id given to lqc_define_type. */
    } object;
    struct {
      double re, im;
    } z;
    struct {
      const void* data;
      const int64_t* axes;
    } array;
  } as;
} lqc_value;

static inline lqc_value lqc_none(void) {
  lqc_value value = {LQC_NONE, LQC_NONE, 0, {0}};
  return value;
}

static inline lqc_value lqc_bool(int truth) {
  lqc_value value = {LQC_BOOL, LQC_NONE, 0, {truth != 0}};
  return value;
}

static inline lqc_value lqc_int(int64_t integer) {
  lqc_value value = {LQC_INT, LQC_NONE, 0, {integer}};
  return value;
}

static inline lqc_value lqc_u64(uint64_t integer) {
  lqc_value value = {LQC_U64, LQC_NONE, 0, {0}};
  value.as.u64 = integer;
  return value;
}

static inline lqc_value lqc_float(double real) {
  lqc_value value = {LQC_FLOAT, LQC_NONE, 0, {0}};
  value.as.real = real;
  return value;
}

static inline lqc_value lqc_complex(double re, double im) {
  lqc_value value = {LQC_COMPLEX, LQC_NONE, 0, {0}};
  value.as.z.re = re;
  value.as.z.im = im;
  return value;
}

static inline lqc_value lqc_bytes(const char* bytes, size_t size) {
  lqc_value value = {LQC_STRING, LQC_NONE, size, {0}};
  value.as.text = bytes;
  return value;
}

static inline lqc_value lqc_string(const char* text) {
  return text ? lqc_bytes(text, strlen(text)) : lqc_none();
}

static inline lqc_value lqc_numbers(lqc_kind element, const void* numbers, size_t size) {
  lqc_value value = {LQC_NUMBERS, LQC_NONE, size, {0}};
  value.element = element;
  value.as.numbers = numbers;
  return value;
}

static inline lqc_value lqc_array(lqc_kind element, const void* data, size_t dimensions,
                                  const int64_t* extents) {
  lqc_value value = {LQC_ARRAY, LQC_NONE, dimensions, {0}};
  value.element = element;
  value.as.array.data = data;
  value.as.array.axes = extents;
  return value;
}

/* `first` is the element whose indices are all 0. A stride may be negative, or 0. */
static inline lqc_value lqc_strided(lqc_kind element, const void* first, size_t dimensions,
                                    const int64_t* extents_then_strides) {
  lqc_value value = lqc_array(element, first, dimensions, extents_then_strides);
  value.kind = LQC_STRIDED;
  return value;
}

static inline lqc_value lqc_list(const lqc_value* elements, size_t size) {
  lqc_value value = {LQC_LIST, LQC_NONE, size, {0}};
  value.as.parts = elements;
  return value;
}

static inline lqc_value lqc_tuple(const lqc_value* fields, size_t size) {
  lqc_value value = lqc_list(fields, size);
  value.kind = LQC_TUPLE;
  return value;
}

static inline lqc_value lqc_enum(int32_t variant, const lqc_value* fields, size_t size) {
  lqc_value value = lqc_list(fields, size);
  value.kind = LQC_ENUM;
  value.element = variant;
  return value;
}

static inline lqc_value lqc_object(const char* type, void* pointer) {
  lqc_value value = {LQC_OBJECT, LQC_NONE, 0, {0}};
  value.as.object.pointer = pointer;
  value.as.object.type = type;
  return value;
}

static inline lqc_value lqc_error(const char* message) {
  lqc_value value = lqc_string(message);
  value.kind = LQC_ERROR;
  return value;
}

/* An option or a `param`. A string is read as it would be on the command line. */
typedef struct lqc_setting {
  const char* name;
  lqc_value value;
} lqc_setting;

/* ---- Runtimes */

typedef struct lqc_runtime lqc_runtime;

/* Collective. The options are "sync", "jit", "overlap", "plugin", "check-calls" and
 * "check-replicas". */
LQC_API int lqc_runtime_create(MPI_Comm communicator, const lqc_setting* options, size_t count,
                               lqc_runtime** runtime);
/* The same, from a communicator's Fortran handle. */
LQC_API int lqc_runtime_create_fortran(MPI_Fint communicator, const lqc_setting* options,
                                       size_t count, lqc_runtime** runtime);
/* Its programs stay usable. It takes null, and may be called after MPI_Finalize. */
LQC_API void lqc_runtime_free(lqc_runtime* runtime);

typedef void (*lqc_release)(void* context);
typedef void (*lqc_failure_handler)(void* context, const char* message);

/* The handler runs on a rank that fails during a call, before the job is aborted. `release`, if it
 * is not null, gets the context when the library has finished with it. */
LQC_API int lqc_on_failure(lqc_runtime* runtime, lqc_failure_handler handler, void* context,
                           lqc_release release);

/* ---- Externs. They serve the programs that are loaded afterwards, and are checked then. */

typedef void (*lqc_function)(void);

/* Supplies an `extern fn` with a C function, which is called as a plugin's is. `type` is what the
 * function expects, such as "fn([float], int) -> float". */
LQC_API int lqc_define(lqc_runtime* runtime, const char* name, const char* type,
                       lqc_function function);

typedef struct lqc_reply lqc_reply;
typedef void (*lqc_callback)(void* context, const lqc_value* arguments, lqc_reply* reply);

/* Supplies an `extern fn` of any type with a function that takes views. They are good until it
 * returns. It may write through the view of an `inout` LQC_NUMBERS, LQC_ARRAY or LQC_OBJECT. */
LQC_API int lqc_define_callback(lqc_runtime* runtime, const char* name, const char* type,
                                lqc_callback callback, void* context, lqc_release release);

/* Gives a callback's result, or its failure as an lqc_error. The value is copied at once, except
 * that the objects in it become the library's. */
LQC_API void lqc_return(lqc_reply* reply, lqc_value result);
/* Gives the `inout` parameter at `index` a new value, in the same way. */
LQC_API void lqc_update(lqc_reply* reply, size_t index, lqc_value value);

/* Supplies an `extern type`. `id`, a word, stands for it in values and types: it may be `name`.
 * `save` turns an object into lqc_bytes, `load` turns those into a new object, and `copy`, which
 * may be null, turns an object into a new one. Their context is null. */
LQC_API int lqc_define_type(lqc_runtime* runtime, const char* name, const char* id,
                            lqc_callback save, lqc_callback load, lqc_callback copy,
                            lqc_release destroy);

/* ---- Programs */

typedef struct lqc_program lqc_program;

/* Collective. Rank 0 alone reads the file and its imports. */
LQC_API int lqc_load(lqc_runtime* runtime, const char* path, const lqc_setting* params,
                     size_t count, lqc_program** program);
/* Collective. Every rank gives the same `size` bytes of text. */
LQC_API int lqc_compile(lqc_runtime* runtime, const char* text, size_t size,
                        const lqc_setting* params, size_t count, lqc_program** program);
/* It takes null, and may be called after MPI_Finalize. */
LQC_API void lqc_program_free(lqc_program* program);

/* Collective. Calls a top-level `chor`. An argument is ignored on a rank that does not hold it, and
 * is never written. `result_type`, such as "[float]", is checked unless it is null. `result`,
 * unless it is null, gets LQC_NONE on a rank that does not hold it, and otherwise a view that is
 * good until the program's next call returns.
 *
 * A failure while the `chor` runs does not return: it aborts the job. */
LQC_API int lqc_call(lqc_program* program, const char* name, const lqc_value* arguments,
                     size_t count, const char* result_type, lqc_value* result);

/* Collective. The program's pools record their results in this file from now on, and skip the tasks
 * that it has, as with `lqc-run --journal`. An earlier journal is closed, even if this fails. */
LQC_API int lqc_open_journal(lqc_program* program, const char* path, int accept_edits);

/* ---- For the binding of another language, which learns the program's types while it runs */

typedef struct lqc_type lqc_type;

typedef struct lqc_member {
  const char* name; /* Of a field or a variant. Otherwise it is empty. */
  const lqc_type* type;
  int32_t is_inout;
} lqc_member;

/* A description, which lasts as long as its program. Its members are, for each kind:
 *
 *   LQC_LIST, LQC_ARRAY    the element. Every `[T]` is an LQC_LIST here
 *   LQC_MAP                the key and the value
 *   LQC_TUPLE, LQC_STRUCT  the fields
 *   LQC_ENUM, LQC_OPTION   the variants, each as an LQC_TUPLE
 *   LQC_FUNCTION           the parameters, then the result
 *
 * A number has the kind that it has as an element. What this rank does not hold is LQC_NONE. */
struct lqc_type {
  int32_t kind;       /* An lqc_kind. */
  int32_t dimensions; /* Of an LQC_ARRAY. */
  int32_t is_pure;    /* Of an `extern fn`. */
  const char* name;   /* As the program writes the type. A function has its own name. */
  size_t size;
  const lqc_member* members;
};

/* The type of a `chor` that lqc_call can call. It is not collective. */
LQC_API int lqc_chor_type(lqc_program* program, const char* name, const lqc_type** type);
/* In the callback of an `extern fn`, its type. */
LQC_API const lqc_type* lqc_callback_type(const lqc_reply* reply);

/* As lqc_define_callback, for whatever type a program declares with so many parameters. */
LQC_API int lqc_define_untyped(lqc_runtime* runtime, const char* name, size_t fewest_parameters,
                               size_t most_parameters, lqc_callback callback, void* context,
                               lqc_release release);

/* Supplies every `extern type` that has no definition of its own. Its objects pass both ways in
 * serialized form, as lqc_bytes. `key` turns those into the lqc_bytes that objects are compared by.
 * If it is null, they are compared as they are. */
LQC_API int lqc_define_serialized(lqc_runtime* runtime, lqc_callback key, void* context,
                                  lqc_release release);

typedef struct lqc_kept lqc_kept;

/* Keeps the elements of an LQC_NUMBERS or LQC_ARRAY where they are, and unchanged by the program,
 * until lqc_kept_free. `array` is a view that the program gave, and is still good. If nothing else
 * will read the elements, `is_writable` gets 1. What the host has itself lent to the call in
 * progress is not kept. */
LQC_API int lqc_keep(lqc_program* program, const lqc_value* array, lqc_kept** kept,
                     int* is_writable);
/* It takes null, and may follow lqc_program_free. During a call, only a callback may use it. */
LQC_API void lqc_kept_free(lqc_kept* kept);

/* Writes the place that this rank has got to, such as "job.chor:12:5", and a null. Outside a `chor`
 * the text is empty. A signal handler may call it, on the thread that is making the call. */
LQC_API void lqc_whereabouts(const lqc_program* program, char* text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
