# One turn round a .ray scene, starting from its own camera.
# Settings here replace the scene's; lights and objects here are added to its own.
orrery: 1
scene: "unc.ray"
movie: {duration: 6s, loop: true}
camera:
  orbit:
    azimuth: {0%: 0, 100%: 360}
