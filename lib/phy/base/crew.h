/* Threads that wait for one job after another. */
#ifndef LTEA_CREW_H
#define LTEA_CREW_H

enum { MAX_CREW = 16 };

typedef struct ltea_crew ltea_crew;

/* The caller counts as member 0. Returns NULL if the threads cannot be started. */
ltea_crew *ltea_crew_create(int members);
void ltea_crew_destroy(ltea_crew *crew);

/* Calls `job` on the caller's thread, and on each other one that wakes before that has returned.
 * Returns when all of those calls have. */
void ltea_crew_run(ltea_crew *crew, void (*job)(void *context, int member), void *context);

#endif
