#include "base/pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/limit.h"
#include "base/memory.h"

// Rays recurse to LIMIT_DEPTH, and some C libraries give a thread little stack by default.
enum { STACK_BYTES = 8 << 20 };

typedef struct Loop {
    PoolTask *task;
    void *context;
    size_t count;
    atomic_size_t next_index;
    int helpers; // workers inside it
    struct Loop *next;
} Loop;

struct Pool {
    pthread_mutex_t lock;
    pthread_cond_t loop_added, helper_left;
    Loop *loops;
    bool closing;
    int started, numbered;
    pthread_t workers[];
};

// Reads up to two numbers from a file of the cgroup; one that is absent, or `max`, reads as 0.
static void read_numbers(const char *group, const char *name, long numbers[2]) {
    char path[4200], text[64] = "", *rest;
    snprintf(path, sizeof path, "/sys/fs/cgroup%s/%s", group, name);
    FILE *file = fopen(path, "re");
    if (file && !fgets(text, sizeof text, file))
        text[0] = 0;
    if (file)
        fclose(file);
    numbers[0] = strtol(text, &rest, 10);
    numbers[1] = strtol(rest, NULL, 10);
}

static int within_quota(int cores, long quota, long period) {
    return quota > 0 && period > 0 && (quota + period - 1) / period < cores ? (int)((quota + period - 1) / period)
                                                                            : cores;
}

// Any group above ours may set the quota, in cgroup version 2's file or version 1's pair.
static int within_group_quotas(int cores, char *group) {
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = 0;
        long limit[2], period[2];
        read_numbers(group, "cpu.max", limit);
        cores = within_quota(cores, limit[0], limit[1]);
        char old_group[4100];
        snprintf(old_group, sizeof old_group, "/cpu%s", group);
        read_numbers(old_group, "cpu.cfs_quota_us", limit);
        read_numbers(old_group, "cpu.cfs_period_us", period);
        cores = within_quota(cores, limit[0], period[0]);
    }
    return cores;
}

int usable_cores(void) {
    cpu_set_t set;
    int cores = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : (int)sysconf(_SC_NPROCESSORS_ONLN);
    FILE *groups = fopen("/proc/self/cgroup", "re");
    char line[4096];
    while (groups && fgets(line, sizeof line, groups)) {
        line[strcspn(line, "\n")] = 0;
        char *group = strchr(line, '/');
        if (group && (strstr(line, "::") || strstr(line, ":cpu,") || strstr(line, "cpu:")))
            cores = within_group_quotas(cores, group);
    }
    if (groups)
        fclose(groups);
    return cores < 1 ? 1 : (cores > LIMIT_THREADS ? LIMIT_THREADS : cores);
}

static void run_loop(Loop *loop, int worker) {
    for (size_t index; (index = atomic_fetch_add(&loop->next_index, 1)) < loop->count;)
        loop->task(loop->context, index, worker);
}

static void *serve(void *argument) {
    Pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    int worker = ++pool->numbered;
    while (!pool->closing) {
        Loop *loop = pool->loops;
        while (loop && atomic_load(&loop->next_index) >= loop->count)
            loop = loop->next;
        if (!loop) {
            pthread_cond_wait(&pool->loop_added, &pool->lock);
            continue;
        }
        loop->helpers++;
        pthread_mutex_unlock(&pool->lock);
        run_loop(loop, worker);
        pthread_mutex_lock(&pool->lock);
        if (--loop->helpers == 0)
            pthread_cond_broadcast(&pool->helper_left);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static int start_workers(Pool *pool, int count) {
    pthread_attr_t attributes;
    int error = pthread_attr_init(&attributes);
    if (error)
        return error;
    error = pthread_attr_setstacksize(&attributes, STACK_BYTES);
    while (!error && pool->started < count) {
        error = pthread_create(&pool->workers[pool->started], &attributes, serve, pool);
        pool->started += !error;
    }
    pthread_attr_destroy(&attributes);
    return error;
}

Pool *pool_create(int threads, Report *report) {
    if (threads < 1)
        threads = usable_cores();
    Pool *pool = allocate(1, sizeof *pool + (size_t)threads * sizeof(pthread_t), report);
    if (!pool)
        return NULL;
    pool->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    pool->loop_added = pool->helper_left = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    int error = start_workers(pool, threads - 1);
    if (error) {
        report_failure(report, "cannot start %d threads: %s", threads, strerror(error));
        pool_destroy(pool);
        return NULL;
    }
    return pool;
}

void pool_destroy(Pool *pool) {
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->loop_added);
    pthread_mutex_unlock(&pool->lock);
    for (int k = 0; k < pool->started; k++)
        pthread_join(pool->workers[k], NULL);
    free(pool);
}

int pool_threads(const Pool *pool) {
    return pool ? pool->started + 1 : 1;
}

void pool_for(Pool *pool, size_t count, PoolTask *task, void *context) {
    Loop loop = {.task = task, .context = context, .count = count};
    if (count < 2 || !pool || !pool->started) {
        run_loop(&loop, 0);
        return;
    }
    pthread_mutex_lock(&pool->lock);
    loop.next = pool->loops;
    pool->loops = &loop;
    pthread_cond_broadcast(&pool->loop_added);
    pthread_mutex_unlock(&pool->lock);

    run_loop(&loop, 0);

    pthread_mutex_lock(&pool->lock);
    Loop **link = &pool->loops;
    while (*link != &loop)
        link = &(*link)->next;
    *link = loop.next;
    while (loop.helpers)
        pthread_cond_wait(&pool->helper_left, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}
