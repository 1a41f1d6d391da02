#include "base/crew.h"

#include "base/base.h"

#include <pthread.h>

typedef struct {
    ltea_crew *crew;
    int number;
    pthread_t thread;
} member;

struct ltea_crew {
    pthread_mutex_t mutex;
    pthread_cond_t wake, idle;
    member members[MAX_CREW];
    int started;
    void (*job)(void *, int); /* NULL while there is none to join */
    void *context;
    unsigned round;
    int busy;
    bool ending;
};

static void *serve(void *argument)
{
    const member *self = argument;
    ltea_crew *c = self->crew;
    pthread_mutex_lock(&c->mutex);
    for (unsigned served = 0; !c->ending;) {
        if (!c->job || served == c->round) {
            pthread_cond_wait(&c->wake, &c->mutex);
            continue;
        }
        void (*job)(void *, int) = c->job;
        served = c->round;
        c->busy++;
        pthread_mutex_unlock(&c->mutex);
        job(c->context, self->number);
        pthread_mutex_lock(&c->mutex);
        if (--c->busy == 0)
            pthread_cond_signal(&c->idle);
    }
    pthread_mutex_unlock(&c->mutex);
    return NULL;
}

ltea_crew *ltea_crew_create(int members)
{
    ltea_crew *c = ltea_allocate(1, sizeof *c);
    if (!c)
        return NULL;
    pthread_mutex_init(&c->mutex, NULL);
    pthread_cond_init(&c->wake, NULL);
    pthread_cond_init(&c->idle, NULL);
    for (; c->started + 1 < members; c->started++) {
        member *m = &c->members[c->started];
        *m = (member){.crew = c, .number = c->started + 1};
        if (pthread_create(&m->thread, NULL, serve, m) != 0) {
            ltea_crew_destroy(c);
            return NULL;
        }
    }
    return c;
}

void ltea_crew_destroy(ltea_crew *c)
{
    if (!c)
        return;
    pthread_mutex_lock(&c->mutex);
    c->ending = true;
    pthread_cond_broadcast(&c->wake);
    pthread_mutex_unlock(&c->mutex);
    for (int i = 0; i < c->started; i++)
        pthread_join(c->members[i].thread, NULL);
    pthread_mutex_destroy(&c->mutex);
    pthread_cond_destroy(&c->wake);
    pthread_cond_destroy(&c->idle);
    ltea_free(c);
}

void ltea_crew_run(ltea_crew *c, void (*job)(void *, int), void *context)
{
    pthread_mutex_lock(&c->mutex);
    c->job = job;
    c->context = context;
    c->round++;
    pthread_cond_broadcast(&c->wake);
    pthread_mutex_unlock(&c->mutex);
    job(context, 0);
    pthread_mutex_lock(&c->mutex);
    c->job = NULL;
    while (c->busy > 0)
        pthread_cond_wait(&c->idle, &c->mutex);
    pthread_mutex_unlock(&c->mutex);
}
