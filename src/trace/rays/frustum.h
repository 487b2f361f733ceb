// What a rectangle of the picture can see.
#pragma once

#include "trace/accel/traverse.h"
#include "trace/world/picture.h"

// The four sides of what a part of the picture sees: a point p is outside one where dot(normal, p) > offset.
typedef struct {
    Float3 normals[4];
    float offsets[4];
    float left, right, bottom, top; // on the picture, with y from -1 to 1
} Frustum;

OUTLINE Frustum frustum_of(const Picture *picture, int x, int y, int width, int height) {
    const Optics *optics = &picture->world->optics;
    float pixel = 2 / (float)picture->image->height;
    Frustum frustum = {.left = ((float)x - (float)picture->image->width / 2) * pixel, .top = 1 - (float)y * pixel};
    frustum.right = frustum.left + (float)width * pixel;
    frustum.bottom = frustum.top - (float)height * pixel;
    const float sides[] = {-frustum.left, frustum.right, -frustum.bottom, frustum.top};
    for (int k = 0; k < 4; k++) {
        float outward = k % 2 ? 1 : -1;
        frustum.normals[k] = (Float3){k < 2 ? outward : 0, k < 2 ? 0 : outward, sides[k] * optics->slope};
        frustum.offsets[k] = sides[k] * optics->spot;
    }
    return frustum;
}

INLINE bool misses_ball(const Frustum *frustum, Ball ball) {
    for (int k = 0; k < 4; k++) {
        Float3 n = frustum->normals[k];
        if (n.x * ball.x + n.y * ball.y + n.z * ball.z - frustum->offsets[k] > ball.radius * sqrtf(1 + n.z * n.z))
            return true;
    }
    return false;
}

OUTLINE bool misses_box(const Frustum *frustum, Aabb box) {
    for (int k = 0; k < 4; k++) {
        Float3 n = frustum->normals[k];
        if (minf(n.x * box.low.x, n.x * box.high.x) + minf(n.y * box.low.y, n.y * box.high.y) +
                minf(n.z * box.low.z, n.z * box.high.z) >
            frustum->offsets[k])
            return true;
    }
    return false;
}

// No ray meets a plane if those at the corners all head away from it, on one side.
OUTLINE bool misses_plane(const Frustum *frustum, const Optics *optics, const Instance *plane) {
    const Transform *to_local = &plane->to_local;
    int above = 0, below = 0;
    for (int corner = 0; corner < 4; corner++) {
        float across = to_local->x.y * (corner & 1 ? frustum->right : frustum->left) +
                       to_local->y.y * (corner & 2 ? frustum->top : frustum->bottom);
        float height = across * optics->spot + to_local->origin.y, climb = across * optics->slope - to_local->z.y;
        above += height > 0 && climb >= 0;
        below += height < 0 && climb <= 0;
    }
    return above == 4 || below == 4;
}

// The same in the space that `to_world` leads out of.
OUTLINE Frustum frustum_within(Frustum frustum, const Affine *to_world) {
    for (int k = 0; k < 4; k++) {
        Vec3 normal = widen(frustum.normals[k]);
        frustum.offsets[k] -= (float)vec_dot(normal, to_world->origin);
        frustum.normals[k] =
            float3(vec3(vec_dot(normal, to_world->x), vec_dot(normal, to_world->y), vec_dot(normal, to_world->z)));
    }
    return frustum;
}

INLINE unsigned children_in_frustum(const Frustum *frustum, const BvhNode *node) {
    unsigned children = 0;
    for (int k = 0; k < BVH_WIDTH; k += LANES) {
        Vecs centre = load3(node->centre[0] + k, BVH_WIDTH), reach = load3(node->reach[0] + k, BVH_WIDTH);
        Mask inside = ~negative(reach.x);
        for (int side = 0; side < 4; side++) {
            Vecs normal = splat3(frustum->normals[side]), slant = {vabs(normal.x), vabs(normal.y), vabs(normal.z)};
            inside &= at_most(dot(normal, centre) - dot(slant, reach), splat(frustum->offsets[side]));
        }
        children |= mask_bits(inside) << k;
    }
    return children;
}

// Lists the leaves whose boxes it may see, and gives how many; or -1 if there are more than `most`.
OUTLINE int list_leaves_in_frustum(const Frustum *frustum, const Bvh *bvh, BvhLink *leaves, int most) {
    BvhLink stack[STACK_SIZE], *top = stack;
    int count = 0;
    if (bvh->count && !misses_box(frustum, bvh->box))
        *top++ = bvh->root;
    while (top > stack) {
        BvhLink link = *--top;
        if (link & BVH_LEAF) {
            if (count == most)
                return -1;
            leaves[count++] = link;
            continue;
        }
        const BvhNode *node = &bvh->nodes.items[link];
        for (unsigned left = children_in_frustum(frustum, node); left; left &= left - 1)
            *top++ = node->children[__builtin_ctz(left)];
    }
    return count;
}
