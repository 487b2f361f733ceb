target_sources(orrery_core PRIVATE
  animation.c camera.c extent.c framing.c inspect.c labels.c lighting.c objects.c overhead.c pose.c sampler.c survey.c
  swarms.c texture.c trail.c transform.c)
