// Preloaded into MPICH's ranks. They poll UCX without pause, so with more ranks than cores each
// message waits for the scheduler to take a core away. Open MPI yields by itself in that case.

#include <dlfcn.h>
#include <sched.h>
#include <stddef.h>

unsigned ucp_worker_progress(void* worker) {
  static unsigned (*real)(void*) = NULL;
  if (real == NULL) *(void**)&real = dlsym(RTLD_NEXT, "ucp_worker_progress");
  const unsigned events = real(worker);
  if (events == 0) sched_yield();
  return events;
}
