#include "base/thread_pool.h"

#include "base/base.h"

#include <pthread.h>

typedef struct {
    ltea_thread_pool *pool;
    int number;
    pthread_t thread;
} worker;

struct ltea_thread_pool {
    pthread_mutex_t mutex;
    pthread_cond_t wake, idle;
    worker workers[MAX_THREADS];
    int started;
    void (*job)(void *, int); /* NULL while there is none to join */
    void *context;
    unsigned round; /* counts the jobs, so that a worker joins each only once */
    int busy;       /* workers that are inside the job */
    bool ending;
};

static void *serve(void *argument)
{
    const worker *self = argument;
    ltea_thread_pool *pool = self->pool;
    pthread_mutex_lock(&pool->mutex);
    for (unsigned served = 0; !pool->ending;) {
        if (!pool->job || served == pool->round) {
            pthread_cond_wait(&pool->wake, &pool->mutex);
            continue;
        }
        void (*job)(void *, int) = pool->job;
        served = pool->round;
        pool->busy++;
        pthread_mutex_unlock(&pool->mutex);
        job(pool->context, self->number);
        pthread_mutex_lock(&pool->mutex);
        if (--pool->busy == 0)
            pthread_cond_signal(&pool->idle);
    }
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

ltea_thread_pool *ltea_thread_pool_create(int threads)
{
    ltea_thread_pool *pool = ltea_allocate(1, sizeof *pool);
    if (!pool)
        return NULL;
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_cond_init(&pool->wake, NULL);
    pthread_cond_init(&pool->idle, NULL);
    for (; pool->started + 1 < threads; pool->started++) {
        worker *m = &pool->workers[pool->started];
        *m = (worker){.pool = pool, .number = pool->started + 1};
        if (pthread_create(&m->thread, NULL, serve, m) != 0) {
            ltea_thread_pool_destroy(pool);
            return NULL;
        }
    }
    return pool;
}

void ltea_thread_pool_destroy(ltea_thread_pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->mutex);
    pool->ending = true;
    pthread_cond_broadcast(&pool->wake);
    pthread_mutex_unlock(&pool->mutex);
    for (int i = 0; i < pool->started; i++)
        pthread_join(pool->workers[i].thread, NULL);
    pthread_mutex_destroy(&pool->mutex);
    pthread_cond_destroy(&pool->wake);
    pthread_cond_destroy(&pool->idle);
    ltea_free(pool);
}

void ltea_thread_pool_run(ltea_thread_pool *pool, void (*job)(void *, int), void *context)
{
    pthread_mutex_lock(&pool->mutex);
    pool->job = job;
    pool->context = context;
    pool->round++;
    pthread_cond_broadcast(&pool->wake);
    pthread_mutex_unlock(&pool->mutex);
    job(context, 0);
    pthread_mutex_lock(&pool->mutex);
    pool->job = NULL;
    while (pool->busy > 0)
        pthread_cond_wait(&pool->idle, &pool->mutex);
    pthread_mutex_unlock(&pool->mutex);
}
