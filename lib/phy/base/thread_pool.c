#include "base/thread_pool.h"

#include "base/base.h"

#include <pthread.h>

struct ltea_thread_pool {
    pthread_mutex_t mutex;
    pthread_cond_t wake, idle;
    pthread_t workers[MAX_THREADS];
    int started, numbered;
    void (*job)(void *, int); /* NULL while there is none to join */
    void *context;
    unsigned round; /* counts the jobs, so that a worker joins each only once */
    int busy;       /* workers that are inside the job */
    bool ending;
};

static void *serve(void *argument)
{
    ltea_thread_pool *pool = argument;
    pthread_mutex_lock(&pool->mutex);
    const int number = ++pool->numbered;
    for (unsigned served = 0; !pool->ending;) {
        if (!pool->job || served == pool->round) {
            pthread_cond_wait(&pool->wake, &pool->mutex);
            continue;
        }
        void (*job)(void *, int) = pool->job;
        served = pool->round;
        pool->busy++;
        pthread_mutex_unlock(&pool->mutex);
        job(pool->context, number);
        pthread_mutex_lock(&pool->mutex);
        if (--pool->busy == 0)
            pthread_cond_signal(&pool->idle);
    }
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

static void join_workers(void *object)
{
    ltea_thread_pool *pool = object;
    pthread_mutex_lock(&pool->mutex);
    pool->ending = true;
    pthread_cond_broadcast(&pool->wake);
    pthread_mutex_unlock(&pool->mutex);
    for (int i = 0; i < pool->started; i++)
        pthread_join(pool->workers[i], NULL);
    pthread_mutex_destroy(&pool->mutex);
    pthread_cond_destroy(&pool->wake);
    pthread_cond_destroy(&pool->idle);
}

ltea_thread_pool *ltea_thread_pool_create(int threads)
{
    ltea_thread_pool *pool = ltea_create(sizeof *pool, NULL);
    if (!pool)
        return NULL;
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_cond_init(&pool->wake, NULL);
    pthread_cond_init(&pool->idle, NULL);
    ltea_on_free(pool, join_workers);
    for (; pool->started + 1 < threads; pool->started++) {
        if (pthread_create(&pool->workers[pool->started], NULL, serve, pool) != 0) {
            ltea_free(pool);
            return NULL;
        }
    }
    return pool;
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
