# An orrery keyframe file. Save it as scene.yaml, then try:
#   orrery preview scene.yaml --live    to watch it as you edit
#   orrery render scene.yaml            to make scene.mp4
orrery: 1
movie: {size: 1280x720, fps: 30, duration: 4s, loop: true}
background: {top: "#6fb0ee", bottom: white} # hex colours need their quotes

# Any number, vector or colour can move: give values at times, or a formula that starts with "=".
camera:
  target: [0, 1.4, 0]
  orbit:
    distance: 10
    elevation: 14
    azimuth: {0%: 0, 100%: 360}

# Leave out the lights, and you get a rig that follows the camera.
lights:
  - {type: ambient, color: 0.35}
  - {type: directional, from: [-2, 5, 3], color: 0.7, spread: 12}

# y is up, and angles are in degrees.
objects:
  - shape: plane
    material: {color: "#dfe6ee", pattern: {type: checker, size: 2, color: "#a9b8cb"}, specular: 0}

  - name: ball
    shape: sphere
    material: {color: tomato, pattern: {type: stripes, count: 8, color: white}}
    spin: {axis: [1, 2, 0], angle: "=360 * u"} # u goes from 0 to 1 over the movie
    position:
      0s: {value: [0, 3, 0], ease: quad-in} # an ease shapes the way to the next key
      0.5s: {value: [0, 1, 0], ease: quad-out}
      1s: [0, 3, 0]
      after: repeat

  - shape: sphere
    copies: 8 # formulas tell them apart by i, from 0 to n - 1
    radius: 0.35
    position: [0, 0.35, 0]
    orbit: {distance: 2.6, azimuth: "=360 * i / n"}
    material: {color: orange, diffuse: 0.8, specular: 0.6, reflect: 0.1}
