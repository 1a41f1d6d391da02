/* A pool of threads that help the calling thread through one job at a time.
 *
 * A job is a function that takes pieces of work, such as code blocks, from a shared counter until
 * none is left. The caller runs it too, so it gets done even if no worker is scheduled in time, and
 * the caller never waits for a thread that has not started on it. */
#pragma once

enum { MAX_THREADS = 16 };

typedef struct ltea_thread_pool ltea_thread_pool;

/* threads  2 to MAX_THREADS, counting the caller's
 * Returns NULL if they cannot be started. ltea_free joins them. */
ltea_thread_pool *ltea_thread_pool_create(int threads);

/* Calls `job` on the caller's thread, and on each worker that wakes before that call has returned.
 * Returns once all of those calls have.
 * job      gets `context`, and its thread's number, which is 0 for the caller */
void ltea_thread_pool_run(ltea_thread_pool *pool, void (*job)(void *context, int thread),
                          void *context);
