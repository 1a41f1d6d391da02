/* Threads that wait for one job after another. */
#pragma once

enum { MAX_THREADS = 16 };

typedef struct ltea_thread_pool ltea_thread_pool;

/* The caller counts as member 0. Returns NULL if the threads cannot be started. */
ltea_thread_pool *ltea_thread_pool_create(int workers);
void ltea_thread_pool_destroy(ltea_thread_pool *pool);

/* Calls `job` on the caller's thread, and on each other one that wakes before that has returned.
 * Returns when all of those calls have. */
void ltea_thread_pool_run(ltea_thread_pool *pool, void (*job)(void *context, int worker),
                          void *context);
