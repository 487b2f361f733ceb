#include "trace/world/proxies.h"

#include <stdlib.h>

#include "trace/world/world.h"

// A run of the members.
typedef struct {
    uint32_t *first, *end;
    Aabb box, centres;
} Cluster;

static Cluster cluster_of(const World *world, uint32_t *first, uint32_t *end) {
    Cluster cluster = {first, end, AABB_EMPTY, AABB_EMPTY};
    for (const uint32_t *member = first; member < end; member++) {
        Ball bound = world->instances.items[*member].bound;
        cluster.box = aabb_union(cluster.box, ball_box(bound));
        cluster.centres = aabb_union(cluster.centres, (Aabb){ball_centre(bound), ball_centre(bound)});
    }
    return cluster;
}

static Vec3 sides_of(Aabb box) {
    return vec_sub(widen(box.high), widen(box.low));
}

// At the middle of its longest side. Gives the second half.
static Cluster split(const World *world, Cluster *cluster) {
    Vec3 sides = sides_of(cluster->centres), middle = widen(aabb_centre(cluster->centres));
    Vec3 axis =
        sides.x >= sides.y && sides.x >= sides.z ? vec3(1, 0, 0) : (sides.y >= sides.z ? vec3(0, 1, 0) : vec3(0, 0, 1));
    uint32_t *first = cluster->first, *end = cluster->end, *border = first;
    for (uint32_t *member = first; member < end; member++)
        if (vec_dot(vec_sub(widen(ball_centre(world->instances.items[*member].bound)), middle), axis) < 0) {
            uint32_t index = *member;
            *member = *border;
            *border++ = index;
        }
    if (border == first || border == end)
        border = first + (end - first) / 2;
    *cluster = cluster_of(world, first, border);
    return cluster_of(world, border, end);
}

static Proxy proxy_of_instance(const World *world, uint32_t index) {
    const Instance *instance = &world->instances.items[index];
    return (Proxy){instance->bound, (int32_t)index,
                   instance->kind == PRIMITIVE_ROUND_SPHERE && !(instance->flags & INSTANCE_TRANSLUCENT),
                   is_flat_instance(instance), instance->kind == PRIMITIVE_ENDLESS_PLANE};
}

static Proxy proxy_of_cluster(const World *world, const Cluster *cluster) {
    if (cluster->end - cluster->first == 1)
        return proxy_of_instance(world, *cluster->first);
    Float3 centre = aabb_centre(cluster->box);
    return (Proxy){.bound = {centre.x, centre.y, centre.z, (float)vec_length(sides_of(cluster->box)) / 2},
                   .instance = -1};
}

static Cluster *widest_to_split(Cluster *clusters, int count) {
    Cluster *widest = NULL;
    for (Cluster *cluster = clusters; cluster < clusters + count; cluster++)
        if (cluster->end - cluster->first > 1 &&
            (!widest || vec_length(sides_of(cluster->box)) > vec_length(sides_of(widest->box))))
            widest = cluster;
    return widest;
}

bool proxies_build(World *world, Report *report) {
    Proxies *proxies = &world->proxies;
    proxies->count = proxies->members.count = 0;
    proxies->has_spheres = false;
    bool listed = true;
    for (uint32_t k = 0; k < world->instances.count && listed; k++) {
        const Instance *instance = &world->instances.items[k];
        if (instance->kind != PRIMITIVE_NONE && !(instance->flags & INSTANCE_NO_SHADOWS))
            listed = instance->kind == PRIMITIVE_ENDLESS_PLANE ? list_push(proxies, proxy_of_instance(world, k), report)
                                                               : list_push(&proxies->members, k, report);
    }
    if (!listed || !proxies->members.count)
        return listed;
    Cluster clusters[PROXIES_MAX] = {
        cluster_of(world, proxies->members.items, proxies->members.items + proxies->members.count)};
    int count = 1;
    for (Cluster *widest; count < PROXIES_MAX && (widest = widest_to_split(clusters, count)); count++)
        clusters[count] = split(world, widest);
    for (int k = 0; k < count && listed; k++) {
        Proxy proxy = proxy_of_cluster(world, &clusters[k]);
        proxies->has_spheres |= proxy.opaque_sphere;
        listed = list_push(proxies, proxy, report);
    }
    return listed;
}

void proxies_free(Proxies *proxies) {
    free(proxies->items);
    free(proxies->members.items);
}
