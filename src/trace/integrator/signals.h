// The table of signals.
#pragma once

#include "trace/integrator/glossy.h"
#include "trace/integrator/visibility.h"

// With this many rays a ratio is nearly unbiased.
enum { RATIO_RAYS_MIN = 8 };

INLINE const SignalType *signal_type(Signal signal) {
    static const SignalType types[] = {
        [SIGNAL_OCCLUSION] = {occlusion_applies, estimate_occlusion, DIMENSION_OCCLUSION, 64, 40, 0.3f, 2, 0.5f, 0.15f,
                              true},
        [SIGNAL_ENVIRONMENT] = {environment_applies, estimate_environment, DIMENSION_ENVIRONMENT, 64, 64, 0.3f, 2,
                                0.85f, 0.25f, true},
        [SIGNAL_BOUNCE] = {bounce_applies, estimate_bounce, DIMENSION_BOUNCE, 64, 48, 0.5f, 2, 0.85f, 0.4f, false},
        [SIGNAL_GLOSSY] = {glossy_applies, estimate_glossy, DIMENSION_GLOSSY, 32, 48, 0.4f, 1, 0.5f, 0.6f, true},
        [SIGNAL_FROSTED] = {frosted_applies, estimate_frosted, DIMENSION_FROSTED, 32, 64, 0.5f, 1, 0.5f, 0.5f, false},
        [SIGNAL_SHADOW] = {shadow_applies, estimate_shadow, DIMENSION_LIGHT, 128, 24, 0.14f, 0, 0.5f, 0.4f, true},
    };
    return &types[signal < SIGNAL_SHADOW ? signal : SIGNAL_SHADOW];
}

INLINE uint32_t signal_dimension(const Site *site, Signal signal, const WorldLight *light) {
    uint32_t own = light ? (uint32_t)(light - site->packet->world->lights.items) : 0;
    return path_dimension(site->path, signal_type(signal)->dimension + own);
}

// The eye sees about the root of the light, and so of its noise, and it makes much of what is dark. Gives a power of
// two.
INLINE Floats rays_for(const Site *site, Floats budget, Floats weight) {
    const World *world = site->packet->world;
    Floats visible = vsqrt(vclamp(path_weight(site->path) * vmax(weight * world->gain, splat(0.08f)), 0, 1));
    return power_of_two_from(vmax(0.7f * world->ray_budget * budget * visible, splat(1)));
}

INLINE void clear_estimate(Estimate *estimate) {
    for (int k = 0; k < SIGNAL_VALUES_MAX; k++)
        estimate->values[k] = splat(0);
    estimate->blocked = estimate->nearness = splat(0);
}

INLINE void estimate_signal(const Site *site, Signal signal, const WorldLight *light, const Draws *draws,
                            Estimate *estimate) {
    clear_estimate(estimate);
    signal_type(signal)->estimate(site, light, draws, estimate);
    for (int k = 0; k < signal_values(signal); k++)
        estimate->values[k] /= draws->count;
}

// For a sample that casts its own rays: its share of the pixel's.
OUTLINE Draws own_draws(const Site *site, Signal signal, const WorldLight *light, Floats weight, Mask active) {
    const Packet *packet = site->packet;
    Draws draws = {.count = splat(1), .active = active, .unbiased = site->path->scattered || packet->world->converges};
    if (!site->path->scattered)
        draws.count = rays_for(site, signal_type(signal)->rays * packet->budget_share * packet->share, weight);
    if (draws.unbiased && site->path->catches_shade && signal == SIGNAL_ENVIRONMENT) {
        draws.unbiased = false;
        draws.count = vmax(draws.count, splat(RATIO_RAYS_MIN));
    }
    draws.number = path_number(packet, site->path) * (Bits)to_ints(draws.count);
    draws.first = sobol_point(draws.number, signal_dimension(site, signal, light));
    return draws;
}
